"""Mapping by the smooth inverse of a geometry, which a lattice interpolates."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from satnav._core import sampling
from satnav._core.runtime import isa
from satnav.arrays import Floats
from satnav.navigation.geometry import Geometry, Ground, Seen
from satnav.resampling.lattice import Lattice
from satnav.resampling.mapping import Mapping, Plane, Strip

_PART_PIXELS = 8  # how far a parallelogram may stand for the shape of a cell
_CELLS_A_TASK = 2**20  # two huge pages of float32, so that threads seldom share one


class InverseMapping(Mapping):
    def __init__(self, source: Geometry, target: Geometry, height_km: float, method: str) -> None:
        super().__init__(source, target, _PART_PIXELS if method == "average" else None)
        self._height_km = height_km
        shape = target.shape[0] * self.split, target.shape[1] * self.split
        rough = target.mesh(0.0) is not None
        self._lattices = [
            Lattice.of(part, source, partial(self._see, part), shape, self._seeds(part), rough)
            for _, part in source.parts()
        ]
        # Most lattices give the pixels as they are, and then need no strips in memory.
        self._direct = (
            len(self._lattices) == 1
            and method != "average"
            and source.zones is None
            and all(axis.nearly_even for axis in source.axes)
            and np.isfinite(target.axes[0].values).all()
        )

    @property
    def sample_rows(self) -> int:
        rows = max(1, _CELLS_A_TASK // self.target.shape[1] // 64) * 64  # as patches are cut
        return rows if self._direct else self.strip_rows

    def sample(self, rows: slice, planes: Sequence[Plane]) -> bool:
        if not self._direct:
            return super().sample(rows, planes)
        near = self._lattices[0].within(rows.start, rows.stop - 1)
        return sampling.sample_lattice(isa(), planes, near, rows, slice(0, self.target.shape[1]))

    def _see(self, part: Geometry, row: Floats, column: Floats) -> Seen:
        return part.coordinates(self.cells(row, column), self._height_km)

    def _seeds(self, part: Geometry) -> Floats:
        """Cells that the part sees, so that a small image is not lost between the first nodes."""
        counts = (min(n, max(24, n // 100)) for n in part.shape)
        along = (np.linspace(0, n - 1, k) for n, k in zip(part.shape, counts, strict=True))
        row, column = (index.ravel() for index in np.meshgrid(*along))
        places = part.at(row, column, ("latitude", "longitude"), self._height_km)
        cells: Floats = np.array(self.target.pixels(Ground(**places))[:2])
        return np.maximum((cells[:, np.isfinite(cells[0])] + 0.5) * self.split - 0.5, 0)

    def strip(self, rows: slice) -> Strip | None:
        split, top = self.split, rows.start * self.split - 1
        near = [lattice.within(top, rows.stop * split) for lattice in self._lattices]
        if not (near := [lattice for lattice in near if len(lattice.squares)]):
            return None
        _, left, side = np.concatenate([lattice.squares for lattice in near]).T
        last = min(-(-int((left + side).max()) // split), self.target.shape[1])
        window = rows, slice(int(left.min()) // split, last)
        best = np.empty((3, *((s.stop - s.start) * split + 2 for s in window)), np.float32)
        zones = self.source.zones
        for k, lattice in enumerate(near):
            found = np.empty_like(best) if k else best
            if zones is not None or not self.source.axes[1].nearly_even:
                # Read whole below, but `expand` sets it only under its patches. To clear it for
                # every image would slow a remap by several per cent.
                found[1] = np.nan
            lattice.expand(top, window[1].start * split - 1, found)
            if zones is not None:
                knots = self.source.axes[1].steps(np.array(zones))
                knots = knots[:, np.argsort(knots[0])]
                found[1] = np.interp(found[1], knots[1], knots[0])
            for axis, steps in zip(self.source.axes, found, strict=False):
                if not axis.nearly_even:
                    steps[:] = axis.index_of_steps(steps)
                    found[0][np.isnan(steps)] = np.nan
            if k:
                with np.errstate(invalid="ignore"):
                    better = ~np.isnan(found[0]) & (np.isnan(best[0]) | (found[2] > best[2]))
                np.copyto(best, found, where=better)
        strip = Strip(window, best, split)
        strip.middles.row[np.isnan(self.target.axes[0].values[rows])] = np.nan
        return strip
