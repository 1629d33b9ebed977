"""Mapping by drawing a mesh of positions on the target."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from satnav._core import mesh as kernels
from satnav._core.runtime import isa, one_thread
from satnav.arrays import Array, Mask, direction, norm
from satnav.navigation.geometry import Geometry, Seen
from satnav.navigation.table.mesh import Mesh
from satnav.resampling.charts import Charts, charts_for
from satnav.resampling.mapping import Mapping, Plane, Strip

_PART_PIXELS = 2  # a part takes its pixels from one scan, so it must be far smaller than one
_BLOCK = 8  # cells: the width of a kernel's vector, and the step in looking for bad charts
_ROWS_A_TASK = 128


class _Placed(NamedTuple):
    """Tiles, each with the number of its chart and its least and greatest row and column."""

    tile: Array
    chart: Array
    extents: Array
    charts: Array

    def where(self, wanted: Mask) -> "_Placed":
        return _Placed(self.tile[wanted], self.chart[wanted], self.extents[wanted], self.charts)

    def within(self, top: int, bottom: int, columns: int) -> "_Placed":
        first, last, left, right = self.extents.T
        return self.where(
            (last > top - 2) & (first < bottom + 2) & (right > -2) & (left < columns + 2)
        )


class ForwardMapping(Mapping):
    """Where no chart holds, or the target is no even map, each cell's pixel is sought in the mesh.

    `ranked` asks for the zenith angle's cosine, which only a choice between views needs.
    """

    def __init__(
        self, source: Geometry, mesh: Mesh, target: Geometry, method: str, ranked: bool
    ) -> None:
        super().__init__(source, target, _PART_PIXELS if method == "average" else None)
        self._mesh, self._ranked = mesh, ranked or bool(mesh.passes[-1])
        self._inset = method == "bilinear"
        self._spans = tuple(map(_inset, mesh.spans)) if self._inset else mesh.spans
        self._charts: Charts | None = None
        self._placed = _Placed(np.empty(0, np.int32), np.empty(0), np.empty((0, 4)), np.empty(0))
        even = target.crs and all(axis.nearly_even for axis in target.axes)
        if even and target.shape[1] >= _BLOCK:
            self._charts, self._placed = self._charted()
        self._all_drawn = self._charts is not None and bool(self._charts.sound.all())
        # Then no strips are needed in memory.
        self._direct = self._all_drawn and not self._ranked and method != "average"

    def _charted(self) -> tuple[Charts, _Placed]:
        tile = np.flatnonzero(self._mesh.tiles.boxes["half"][:, 0] >= 0).astype(np.int32)
        boxes, (_, width, aspect) = self._mesh.tiles.boxes.take(tile), self._mesh.steps
        charts = charts_for(boxes, self.target, self.split, width * min(1, abs(aspect)))
        extents = kernels.extents(isa(), boxes, charts.of_tile, charts.table)
        placed = _Placed(tile, charts.of_tile, extents, charts.table)
        return charts, placed.where(charts.sound[charts.of_tile])

    @cached_property
    def runs(self) -> list[Array | None]:
        """None also where every answer lies between two pixels of a run, which spares the test."""
        drawn = self._inset and self._all_drawn
        return [
            None if not run[-1] or (drawn and np.bincount(run).min() > 1) else run
            for run in self._mesh.runs[self._mesh.order]
        ]

    @property
    def sample_rows(self) -> int:
        return _ROWS_A_TASK if self._direct else self.strip_rows

    def sample(self, rows: slice, planes: Sequence[Plane]) -> bool:
        if not self._direct:
            return super().sample(rows, planes)
        columns = self.target.shape[1]
        here = self._placed.within(rows.start, rows.stop, columns)
        return kernels.sample(isa(), self._mesh, self._spans, here, planes, rows, columns)

    def strip(self, rows: slice) -> Strip | None:
        top, height = rows.start * self.split - 1, (rows.stop - rows.start) * self.split + 2
        columns, sought = slice(0, self.target.shape[1]), self._sought(top, height)
        wide = columns.stop * self.split
        here = self._placed.within(top, top + height, wide)
        if sought is None:
            if not len(here.tile):
                return None
            ends = np.clip(
                [here.extents[:, 2].min() - _BLOCK, here.extents[:, 3].max() + _BLOCK], 0, wide
            )
            columns = slice(int(ends[0] // self.split), int(-(-ends[1] // self.split)))
            columns = (
                columns if columns.stop - columns.start >= _BLOCK else slice(0, wide // self.split)
            )
        shape = height, (columns.stop - columns.start) * self.split + 2
        best, passes = None, self._mesh.passes[here.tile]
        for number in np.unique(passes):
            found = self._drawn(here.where(passes == number), top, columns, shape)
            if best is not None:
                np.copyto(found, best, where=best[2] >= found[2])
            best = found
        best = np.full((3, *shape), np.nan, np.float32) if best is None else best
        if sought is not None:
            row, column = np.nonzero(sought)
            best[:, sought] = self._searched(row + float(top), column - 1.0)
        return Strip((rows, columns), best, self.split)

    def _drawn(self, placed: _Placed, top: int, columns: slice, shape: tuple[int, int]) -> Array:
        found, left = np.empty((3, *shape), np.float32), columns.start * self.split - 1
        kernels.draw(isa(), self._mesh, self._spans, placed, top, left, found)
        if self._mesh.turned:
            found[:2] = found[1::-1].copy()
        if self._ranked:
            np.copyto(
                found[2], self.source.cos_zenith(found[0], found[1]), where=found[2] > -np.inf
            )
        return found

    def _sought(self, top: int, height: int) -> Mask | None:
        """The cells of a strip that must be searched for, or None if there are none."""
        shape = height, self.target.shape[1] * self.split + 2
        if self._charts is None:
            return np.ones(shape, bool)
        if not (bad := ~self._charts.sound).any():
            return None
        row, column = np.meshgrid(
            *(np.arange(0.0, n + _BLOCK, _BLOCK) for n in shape), indexing="ij"
        )
        where = direction(*self.cells(row.ravel() + top, column.ravel() - 1)).reshape(*row.shape, 3)
        step = max(np.fmax.reduce(norm(np.diff(where, axis=k)), None, initial=0) for k in (0, 1))
        least = np.cos(np.minimum(self._charts.reach[bad] + 2 * step, np.pi))
        near = (where @ self._charts.centre[bad].T > least).any(axis=2)
        near = near[:-1, :-1] | near[1:, :-1] | near[:-1, 1:] | near[1:, 1:]
        return near.repeat(_BLOCK, 0).repeat(_BLOCK, 1)[:height, : shape[1]] if near.any() else None

    def _searched(self, row: Array, column: Array) -> Seen:
        with one_thread():
            found = self._mesh.find(*self.cells(row, column))
        rank = self._mesh.rank(found, self.source.cos_zenith)
        best = Seen(*found.best(rank, len(row)))
        return best._replace(cos_zenith=self.source.cos_zenith(best.row, best.column))


def _inset(spans: Array) -> Array:
    """Spans whose answers stay between the outer pixels' centres.

    Bilinear sampling gives the same values there as further out, and is much faster.
    """
    spans, inset = spans.copy(), np.where(spans["most"] - spans["least"] > 1, 0.505, 0)
    spans["least"] += inset
    spans["most"] -= inset
    return spans
