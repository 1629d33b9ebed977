from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from satnav.arrays import Floats, Indices

def best_isa() -> int: ...
def forward(
    isa: int,
    cones: object,
    row_sweep: Floats,
    columns: Floats,
    height: float | Floats,
    outputs: Sequence[NDArray[Any] | None],
    double_precision: bool,
) -> None: ...
def inverse(
    isa: int,
    cones: object,
    places: Floats,
    least_angle: float,
    greatest_angle: float,
    horizon: float,
) -> tuple[Indices, Floats]: ...
