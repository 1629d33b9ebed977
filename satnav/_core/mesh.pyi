from collections.abc import Sequence
from typing import Any

import numpy as np

from satnav.arrays import Array, Floats

LONGEST_SPAN: int
BOX: np.dtype[Any]
OUTLINE: np.dtype[Any]
BRANCH: np.dtype[Any]
CHART: np.dtype[Any]
PAIR: np.dtype[Any]
SPAN: np.dtype[Any]

def places(isa: int, table: object, pixels: Floats, out: Floats) -> None: ...
def boxes(isa: int, table: object, first: int, stop: int, out: Array, outlines: Array) -> None: ...
def gather(latitude: Floats, longitude: Floats) -> Array: ...
def candidates(isa: int, tree: Array, latitude: Floats, longitude: Floats) -> Array: ...
def by_tile(pairs: Array, tiles: int) -> Array: ...
def solve(isa: int, table: object, order: Array, pairs: Array) -> None: ...
def choose(place: Array, rank: Floats, places: int) -> Array: ...
def extents(isa: int, bounds: Array, chart: Array, charts: Array) -> Array: ...
def draw(
    isa: int,
    table: object,
    spans: Sequence[Array],
    placed: object,
    first_row: int,
    first_column: int,
    out: Array,
) -> None: ...
def sample(
    isa: int,
    table: object,
    spans: Sequence[Array],
    placed: object,
    planes: Sequence[Any],
    rows: slice,
    columns: int,
) -> bool: ...
