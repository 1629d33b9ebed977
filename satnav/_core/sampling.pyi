from collections.abc import Sequence
from typing import Any

from satnav.arrays import Array

METHODS: tuple[str, ...]
TYPES: tuple[str, ...]

def expand(isa: int, lattice: Any, first_row: int, first_column: int, out: Array) -> None: ...
def sample(isa: int, planes: Sequence[Any], pixels: Array, split: int) -> bool: ...
def sample_lattice(
    isa: int, planes: Sequence[Any], lattice: Any, rows: slice, columns: slice
) -> bool: ...
