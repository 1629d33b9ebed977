"""One image's view of a target: its pixel for each cell, a strip at a time."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from satnav._core import sampling
from satnav._core.runtime import isa
from satnav.arrays import Array, Floats, angle_between_deg, direction
from satnav.navigation.footprint import KM_PER_DEG, Footprint
from satnav.navigation.geometry import Geometry, Ground, Seen

_MOST_PARTS = 63
_CELLS_A_STRIP = 2**18


class Plane(NamedTuple):
    """Rows by columns of an image, and the cells that they fill. See csrc/sample.h."""

    method: str
    values: Array
    fill: Array
    runs: list[Array | None]
    wraps: bool
    out: Array


@dataclass(frozen=True)
class Strip:
    """The pixels for a window of the target, laid out as csrc/sample.h has them."""

    window: tuple[slice, slice]
    pixels: Array
    split: int

    @property
    def middles(self) -> Seen:
        """Row, column and the zenith angle's cosine at the centre of each cell."""
        each = slice(1 + self.split // 2, -1, self.split)
        return Seen(*self.pixels[:, each, each])

    def sample(self, planes: Sequence[Plane]) -> bool:
        """Fill planes whose cells are those of the window, and say whether any is seen."""
        return sampling.sample(isa(), planes, self.pixels, self.split)


class Mapping(ABC):
    """For an average, each cell is `split` into parts that cover only `part_pixels` each."""

    def __init__(self, source: Geometry, target: Geometry, part_pixels: float | None) -> None:
        self.source, self.target = source, target
        self.split = _split(source, target, part_pixels) if part_pixels else 1

    def cells(self, row: Floats, column: Floats) -> Ground:
        """The places of the parts of cells, which are counted in parts."""
        return self.target.places(*((index + 0.5) / self.split - 0.5 for index in (row, column)))

    @cached_property
    def runs(self) -> list[Array | None]:
        """For each axis with gaps or scans, the number of the run that each pixel belongs to."""
        joined = [axis.joined[:-1] for axis in self.source.axes]
        return [None if j[1:].all() else np.cumsum(~j, dtype=np.int32) for j in joined]

    @property
    def strip_rows(self) -> int:
        columns = self.target.shape[1]
        return max(
            1, min(_CELLS_A_STRIP // columns, 8 * _CELLS_A_STRIP // (columns * self.split**2))
        )

    @property
    def sample_rows(self) -> int:
        """How many rows to give `sample` at a time."""
        return self.strip_rows

    def sample(self, rows: slice, planes: Sequence[Plane]) -> bool:
        """Fill planes whose cells are these whole rows, and say whether any is seen."""
        strip = self.strip(rows)
        columns = strip.window[1] if strip else slice(0, 0)
        for plane in planes:
            plane.out[:, : columns.start] = plane.out[:, columns.stop :] = plane.fill
        return strip is not None and strip.sample(
            [p._replace(out=p.out[:, columns]) for p in planes]
        )

    @abstractmethod
    def strip(self, rows: slice) -> Strip | None:
        """Cut to the columns that may be seen; None if there are none."""


def _split(source: Geometry, target: Geometry, part_pixels: float) -> int:
    seen, cells = Footprint.of(source), Footprint.of(target)
    if seen is None or cells is None:
        return 1
    finest = (v.flat[np.nanargmin(seen.pixel_km[0])] for v in (seen.latitude, seen.longitude))
    apart = angle_between_deg(direction(cells.latitude, cells.longitude), direction(*finest))
    cell_km = cells.pixel_km.max(axis=0).flat[np.nanargmin(apart)]
    cell_km = np.fmax(cell_km, np.nanmedian(cells.pixel_km))
    parts = max(cell_km / seen.usual_pixel_km / part_pixels, cell_km / KM_PER_DEG)
    return min(int(parts + 0.9) | 1, _MOST_PARTS) if min(target.shape) > 1 else _MOST_PARTS
