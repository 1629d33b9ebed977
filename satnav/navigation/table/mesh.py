"""A table of positions, prepared for the kernels of csrc/mesh.h."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from satnav._core import mesh as kernels
from satnav._core.runtime import in_parallel, isa
from satnav.arrays import Array, Floats, Indices, Mask, cross, dot
from satnav.earth.ellipsoid import MEAN_RADIUS_KM
from satnav.navigation.table.runs import Steps, steps_between_rows, unit_vectors
from satnav.navigation.table.tree import tree_of

_POINTS_A_TASK = 2**15
_TILES_A_TASK = 2**10
_WIDEST_TILE = 0.15  # radians
_PASS = 1.6  # radians of ground track, within which no place is seen twice, scans aside
_LEAP = 0.05  # a longer gap may lead to another orbit
_ABUTTING = 0.75  # pixels that a scan reaches past its last row, so that slivers are closed
_USUAL_HEIGHT_KM = 800
_SCAN_WEIGHT = 0.002  # of a line from a scan's middle, against the zenith angle's cosine


class Found(NamedTuple):
    """An entry for each sighting of a place, with its index among those asked for."""

    place: Array
    row: Floats
    column: Floats
    off_middle: Floats  # how many lines it is from the middle of its scan

    def best(self, rank: Floats, count: int) -> tuple[Floats, Floats, Floats]:
        """For each of `count` places, the row, column and rank of its best sighting, or NaN."""
        chosen = kernels.choose(self.place, rank, count).astype(np.intp)  # -1 for none
        row, column, best = (np.append(v, np.nan)[chosen] for v in (self.row, self.column, rank))
        return row, column, best


class Tiles(NamedTuple):
    boxes: Array
    outlines: Array


class Mesh:
    """Latitudes and longitudes in degrees, with NaN for none.

    The kernels want scan lines along the rows. If the positions show that they lie along the
    columns, the attributes are `turned`, but the methods take and give the caller's order.
    """

    def __init__(self, latitude: Array, longitude: Array) -> None:
        dtype = np.float32 if latitude.dtype == longitude.dtype == np.float32 else np.float64
        latitude, longitude = (np.require(v, dtype, "A") for v in (latitude, longitude))
        down = steps_between_rows(latitude, longitude)
        along = steps_between_rows(latitude.T, longitude.T)
        folds, lengths = zip(
            *((s.fold.sum(), np.nansum(s.length)) for s in (down, along)), strict=True
        )
        self.turned = bool(
            folds[1] > folds[0] or (not folds[0] and lengths[1] > max(lengths[0], _PASS))
        )
        if self.turned:
            latitude, longitude, down, along = latitude.T, longitude.T, along, down
        self.latitude, self.longitude, self._down, self._along = latitude, longitude, down, along
        self.runs = down.runs, along.runs
        self.spans = _spans(down), _spans(along)
        width = along.usual or down.usual or 1 / MEAN_RADIUS_KM
        aspect = self._handedness() * (down.usual or width) / width
        self.steps = 4 * max(down.longest, along.longest, width), width, aspect

    def _handedness(self) -> float:
        """-1 if rows run south where columns run east, and 1 for the mirror image."""
        rows, columns = (np.arange(0, n - 1, 1 + n // 30) for n in self.latitude.shape)
        nodes = (np.ix_(rows + i, columns + j) for i, j in ((0, 0), (1, 0), (0, 1)))
        here, below, beside = (unit_vectors(self.latitude[k], self.longitude[k]).T for k in nodes)
        return (
            1.0 if np.nansum(np.sign(dot(here, cross(beside - here, below - here)))) > 0 else -1.0
        )

    @property
    def order(self) -> slice:
        """Takes a pair from the caller's order to that of the kernels, or back."""
        return slice(None, None, -1 if self.turned else 1)

    @cached_property
    def tiles(self) -> Tiles:
        count = len(self.spans[0]) * len(self.spans[1])
        tiles = Tiles(np.empty(count, kernels.BOX), np.empty(count, kernels.OUTLINE))
        in_parallel(
            lambda k: kernels.boxes(isa(), self, k.start, k.stop, *tiles), count, _TILES_A_TASK
        )
        return tiles

    @cached_property
    def _tree(self) -> Array:
        return tree_of(self.tiles.boxes.reshape(len(self.spans[0]), -1))

    @cached_property
    def passes(self) -> Indices:
        """For each tile, the number of its stretch of orbit."""
        length = np.nan_to_num(self._down.length)
        flown = np.append(0, np.cumsum(np.where(self._down.gap & (length > _LEAP), _PASS, length)))
        number = (flown // _PASS).astype(np.intp)[self.spans[0]["first"].astype(np.intp)]
        return np.repeat(number, len(self.spans[1]))

    def parts(self) -> list[Mask]:
        """Sets of tiles that each see a place at most once: of each pass, every other scan."""
        scan = np.append(0, np.cumsum(self._down.fold))[self.spans[0]["first"].astype(np.intp)]
        number = 2 * self.passes + np.repeat(scan % 2, len(self.spans[1]))
        return [number == k for k in np.unique(number)]

    def likely_cos_zenith(self) -> Floats:
        """For each of the kernels' columns, as from a satellite above the middle of the swath."""
        across = np.append(0, np.cumsum(np.nan_to_num(self._along.length, nan=self._along.usual)))
        angle = np.minimum(np.abs(across - across[-1] / 2), 0.45)
        below = np.cos(angle) - MEAN_RADIUS_KM / (MEAN_RADIUS_KM + _USUAL_HEIGHT_KM)
        return np.asarray(below / np.hypot(below, np.sin(angle)))

    def places(self, row: Floats, column: Floats) -> tuple[Floats, Floats]:
        """The latitudes and longitudes of fractional pixels."""
        out = np.empty((2, len(row)))

        def some(k: slice) -> None:
            pixels = np.array([row[k], column[k]][self.order], np.float64)
            kernels.places(isa(), self, pixels, found := np.empty_like(pixels))
            out[:, k] = found

        in_parallel(some, len(row), _POINTS_A_TASK)
        return out[0], out[1]

    def find(self, latitude: Floats, longitude: Floats, tiles: Mask | None = None) -> Found:
        """The sightings of places by all tiles, or by those marked. A near miss is NaN."""
        pairs = kernels.candidates(isa(), self._tree, *_plain(latitude, longitude))
        if tiles is not None:
            pairs = pairs[tiles[pairs["tile"]]]
        kernels.solve(isa(), self, kernels.by_tile(pairs, len(self.tiles.boxes)), pairs)
        tile = pairs["tile"].astype(np.intp)
        top, left, middle = (values[tile] for values in self._corners)
        row, column = top + pairs["y"], left + pairs["x"]
        first, second = (row, column)[self.order]
        return Found(pairs["place"].copy(), first, second, np.abs(row - middle))

    @cached_property
    def _corners(self) -> tuple[Floats, Floats, Floats]:
        """For each tile, its first row and column, and the middle row of its scan."""
        down, across = np.divmod(np.arange(len(self.tiles.boxes)), len(self.spans[1]))
        return (
            self.spans[0]["first"][down],
            self.spans[1]["first"][across],
            self.spans[0]["middle"][down],
        )

    def gathered(self, latitude: Floats, longitude: Floats) -> Array:
        """An order of the places in which each part needs few tiles, so that `find` is quick."""
        _ = self._tree  # it is made once, before any threads ask for it
        return kernels.gather(*_plain(latitude, longitude))

    def rank(self, found: Found, cos_zenith: Callable[[Array, Array], Array]) -> Floats:
        """The scan that sees a place nearer its middle wins, and of two passes the steeper view."""
        rank = -_SCAN_WEIGHT * found.off_middle
        if self.passes[-1]:
            rank = cos_zenith(found.row, found.column) + rank * self._down.fold.any()
        return rank


def _plain(latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
    north, east = (np.require(v, np.float64, ["C", "A"]) for v in (latitude, longitude))
    return north, east


def _spans(steps: Steps) -> Array:
    """Each run, cut into equal spans that fit a tile."""
    starts = np.flatnonzero(np.append(True, steps.gap | steps.fold))
    lengths = np.diff(starts, append=len(steps.gap) + 1)
    most = int(np.clip(_WIDEST_TILE / max(steps.longest, 1e-9), 1, kernels.LONGEST_SPAN))
    pieces = -(-lengths // most)
    run = np.repeat(np.arange(len(starts)), pieces)
    k = np.arange(len(run)) - (np.cumsum(pieces) - pieces)[run]
    first, stop = (starts[run] + lengths[run] * n // pieces[run] for n in (k, k + 1))
    spans = np.empty(len(run), kernels.SPAN)
    spans["first"], spans["count"] = first, stop - first
    # How far past its outer pixels a span reaches. Neighbouring tiles must overlap a little.
    reach = np.concatenate(
        [[0.501], np.select([steps.gap, steps.fold], [0.501, _ABUTTING], 0.6), [0.501]]
    )
    spans["low"], spans["high"] = first - reach[first], stop - 1 + reach[stop]
    spans["least"], spans["most"] = (starts - 0.4999)[run], (starts + lengths - 0.5001)[run]
    middle = starts + (lengths - 1) / 2
    if len(starts) > 2 and steps.fold.any():  # a crop may have cut the first scan and the last
        cut = np.maximum(np.median(lengths) - lengths[[0, -1]], 0) / 2
        middle[[0, -1]] += cut * [-1, 1]
    spans["middle"] = middle[run]
    return spans
