from collections.abc import Sequence

from satnav.arrays import Array, Floats, Indices

METHODS: tuple[str, ...]
TYPES: tuple[str, ...]

def expand(
    isa: int,
    squares: Indices,
    nodes: Floats,
    low: Sequence[float],
    high: Sequence[float],
    first_row: int,
    first_column: int,
    out: Array,
) -> None: ...
def sample(
    isa: int,
    method: str,
    values: Array,
    fill: Array,
    runs: Sequence[Array | None],
    wraps: bool,
    pixels: Array,
    split: int,
    out: Array,
) -> None: ...
