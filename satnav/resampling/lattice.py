"""The pixel for each cell of a target, from the exact inverse at a few nodes.

Square patches of 5 x 5 nodes are quartered until their fourth differences are within the tolerance,
or every cell is a node. The inverse runs on smoothly past the image's edges, limb and gaps, which
are then cut out cell by cell, so that they need no small patches.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from satnav._core import sampling
from satnav._core.runtime import in_parallel, isa
from satnav.arrays import Array, Floats, Indices, Mask
from satnav.navigation.geometry import Geometry, Seen

TOLERANCE = 0.05  # of a source pixel
_HORIZON_TOLERANCE = 1e-5  # of the zenith angle's cosine, which is 60 m on the ground
_LARGEST = 256
_NODES_A_TASK = 2**15
_GRID = np.indices((5, 5))
_NEW = (_GRID % 2).sum(axis=0) > 0  # the nodes that a patch does not have from its parent

Shape = tuple[int, int]


@dataclass(frozen=True)
class Lattice:
    """`squares` holds the first row, first column and side of each patch; see csrc/lattice.h."""

    squares: Indices
    nodes: Floats
    limits: Floats  # [2, 3]: what is seen lies between these

    @staticmethod
    def of(
        part: Geometry,
        whole: Geometry,
        see: Callable[[Floats, Floats], Seen],
        shape: Shape,
        seeds: Floats,
        rough: bool,
    ) -> "Lattice":
        """For a part of an image. `see` is its `coordinates` of the target's cells.

        `seeds` are the rows and columns, [2, n], of cells that it is known to see. In a `rough`
        target, such as a swath whose scans overlap, every cell is a node.
        """
        spans = [np.array(axis.span(0.5)) for axis in part.axes]
        if (zones := whole.zones) is not None:
            spans[1] = np.interp(spans[1], *zones)
        spans = [np.sort(axis.steps(span)) for span, axis in zip(spans, whole.axes, strict=True)]
        limits = np.array([*spans, [0, np.inf]]).T

        def exact(cells: Floats) -> Floats:
            parts = in_parallel(lambda k: see(*cells[:, k]), len(cells[0]), _NODES_A_TASK)
            found = np.hstack(parts)
            found[:2] = [axis.steps(v) for axis, v in zip(whole.axes, found, strict=False)]
            return found

        side = 4 if rough else min(_LARGEST, max(4, 2 ** int(np.log2(max(shape)) - 2)))
        corners = side * np.indices([-(-n // side) for n in shape]).reshape(2, -1)
        nodes, new = np.empty((corners.shape[1], 3, 5, 5)), np.ones((5, 5), bool)
        squares, kept = [np.empty((0, 3), np.intp)], [nodes[:0]]
        while corners.size:
            cells = corners[..., None] + side / 4 * _GRID[:, None, new]
            nodes[:, :, new] = exact(cells.reshape(2, -1)).reshape(3, len(nodes), -1).swapaxes(0, 1)
            wanted = _near(nodes, limits) | _holds(corners, side, seeds)
            done = wanted & (_smooth(nodes) | (side == 4))
            squares.append(np.column_stack([*corners[:, done], np.full(done.sum(), side)]))
            kept.append(nodes[done])
            side, new = side // 2, _NEW
            corners, nodes = _quartered(corners[:, wanted & ~done], nodes[wanted & ~done], side)
            inside = (shape > corners.T).all(axis=1)
            corners, nodes = corners[:, inside], nodes[inside]
        return Lattice(np.concatenate(squares), np.concatenate(kept), limits)

    def within(self, first_row: int, last_row: int) -> "Lattice":
        top, _, side = self.squares.T
        here = (top <= last_row) & (top + side > first_row)
        return Lattice(self.squares[here], self.nodes[here], self.limits)

    def expand(self, first_row: int, first_column: int, out: Array) -> None:
        """Into [3, rows, columns]: steps along both axes, and the cosine. See `Axis.steps`."""
        sampling.expand(isa(), self, first_row, first_column, out)


def _near(nodes: Floats, limits: Floats) -> Mask:
    """Whether what lies between the nodes could be in the image."""
    flat = nodes.reshape(len(nodes), 3, 25)
    low, high = np.fmin.reduce(flat, axis=2), np.fmax.reduce(flat, axis=2)
    reach = (high - low) * np.where(np.isnan(flat[:, :1]).any(axis=2), 0.5, 0.1)
    return np.asarray(((high + reach >= limits[0]) & (low - reach <= limits[1])).all(axis=1))


def _holds(corners: Indices, side: int, seeds: Floats) -> Mask:
    def key(cells: Array) -> Array:
        return np.asarray([2**32, 1] @ (cells // side).astype(np.int64))

    return np.isin(key(corners), key(seeds))


def _smooth(nodes: Floats) -> Mask:
    weights = np.array([1.0, -4, 6, -4, 1])
    rough = np.maximum(np.abs(nodes @ weights), np.abs(weights @ nodes)).max(axis=2)
    level = nodes[:, 2].min(axis=(1, 2)) < 0.02
    horizon = rough[:, 2] < np.where(level, _HORIZON_TOLERANCE, 1e-3)
    return np.asarray((rough[:, :2].max(axis=1) < 0.8 * TOLERANCE) & horizon)


def _quartered(corners: Indices, nodes: Floats, side: int) -> tuple[Indices, Floats]:
    quarters = [(0, 0), (0, 1), (1, 0), (1, 1)]
    children = np.empty((4, *nodes.shape))
    for child, (i, j) in zip(children, quarters, strict=True):
        child[..., ::2, ::2] = nodes[..., 2 * i : 2 * i + 3, 2 * j : 2 * j + 3]
    moved = [corners + side * np.array(quarter)[:, None] for quarter in quarters]
    return np.hstack(moved), children.reshape(-1, 3, 5, 5)
