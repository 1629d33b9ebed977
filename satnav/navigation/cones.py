"""The table of cones from which both kernels work; see csrc/geometry.h."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from satnav._core import geometry
from satnav._core.runtime import in_parallel, isa, threads
from satnav.arrays import Array, Floats, Heights, Indices, norm, paged
from satnav.earth.ellipsoid import Ellipsoid
from satnav.errors import warn
from satnav.navigation.geometry import Ground
from satnav.variables import VARIABLES, Names

# The kernel's outputs are in this order.
KERNEL_VARIABLES = tuple(name for name in VARIABLES if name != "observation_time")

_NODES = -np.cos(np.linspace(0, np.pi, 6))  # with both ends, so that the pieces join
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES, increasing=True))
TOLERANCE_KM = 5e-6
_HALVINGS = 5
_PIXELS_A_TASK = 2**20  # two huge pages of each float32 output, so that threads seldom share one
_POINTS_A_TASK = 2**15
_WORST_KM = 0.01  # a fit that ends further off than this is reported


class Sweeps(NamedTuple):
    """A pixel's sweep is that of its row plus that of its column."""

    row: Floats
    column: Floats


class Crossings(NamedTuple):
    """An entry for each time that a cone crosses a place, with its index among those asked for."""

    place: Indices
    sweep: Floats
    angle_deg: Floats
    cos_zenith: Floats


@dataclass(frozen=True)
class Cones:
    """The satellite's position, the cone's A, B and C, the Sun and the nadir, all Earth-fixed.

    Each is held as a polynomial in pieces of the sweep.
    """

    coefficients: Floats
    start: float
    length: float
    straight: float
    band: float
    ellipsoid: Ellipsoid
    viewpoint: Floats | None = None  # the position and nadir of a satellite that is elsewhere

    @classmethod
    def fit(
        cls,
        exact: Callable[[Floats], Floats],
        span: tuple[float, float],
        longest: float,
        straight: float,
        band: float,
        ellipsoid: Ellipsoid,
        must_be_smooth: bool,
        tolerance_km: float = TOLERANCE_KM,
    ) -> "Cones":
        """Halve pieces of the `longest` length until lines of sight are within the tolerance."""
        start, end = span
        for halving in range(_HALVINGS + 1):
            pieces = math.ceil((end - start) / longest) * 2**halving
            length = (end - start) / pieces
            within = (np.append(_NODES, 0) + 1) / 2
            sweeps = start + length * (np.arange(pieces)[:, None] + within)
            values = exact(sweeps.ravel()).reshape(pieces, len(within), -1, 3)
            nodes, middle = values[:, :-1] - values[:, -1:], values[:, -1]
            coefficients = np.einsum("tn,pnvc->ptvc", _TO_COEFFICIENTS, nodes, order="C")
            error = norm(coefficients[:, 0])
            coefficients[:, 0] += middle
            worst_km = (error[:, 0] + error[:, 1:4].max(axis=1) * norm(middle[:, 0])).max()
            if worst_km < tolerance_km:
                break
        if worst_km > _WORST_KM and must_be_smooth:
            warn(
                "The orbit or the attitude jumps or turns sharply within the image. Near there, "
                f"positions may be {worst_km:.2g} km off."
            )
        band = length / math.ceil(length / band) if band else 0.0
        return cls(coefficients, start, length, straight, band, ellipsoid)

    def forward(
        self, sweeps: Sweeps, angle_deg: Floats, height_km: Heights, names: Names, dtype: DTypeLike
    ) -> dict[str, Array]:
        """Variables, each [rows, columns]. A list of points is a single row."""
        row_sweep, column_sweep = sweeps
        shape = len(row_sweep), len(column_sweep)
        outputs = {name: paged(shape, dtype) for name in names}
        instructions, double = isa(), np.dtype(dtype) == np.float64

        def columns(part: slice) -> Floats:
            angle = np.radians(angle_deg[part])
            return np.array([column_sweep[part], np.cos(angle), np.sin(angle)])

        def fill(rows: slice, part: slice, table: Floats) -> None:
            height = height_km
            if isinstance(height, np.ndarray):
                height = np.ascontiguousarray(height[rows, part], np.float64)
            out = [outputs[n][rows, part] if n in outputs else None for n in KERNEL_VARIABLES]
            geometry.forward(instructions, self, row_sweep[rows], table, height, out, double)

        whole = slice(None)
        if shape[0] == 1:
            in_parallel(lambda part: fill(whole, part, columns(part)), shape[1], _POINTS_A_TASK)
        elif shape[1]:
            table, cuts = columns(whole), self._task_rows(row_sweep, shape[1])
            tasks = list(map(slice, cuts, cuts[1:]))
            in_parallel(lambda k: fill(tasks[k.start], whole, table), len(tasks), 1)
        return outputs

    def _task_rows(self, row_sweep: Floats, columns: int) -> list[int]:
        """Where tasks begin, and the last ends. A band that is split would be fitted twice."""
        count = math.ceil(len(row_sweep) * columns / _PIXELS_A_TASK)
        count = count if count <= 1 else math.ceil(count / threads()) * threads()  # none idles
        cuts = np.unique(np.arange(count) * len(row_sweep) // max(count, 1))
        if self.band:
            bands = np.floor((row_sweep - self.start) / self.band)
            starts = np.flatnonzero(np.diff(bands, prepend=np.nan))
            cuts = np.unique(starts[np.searchsorted(starts, cuts, "right") - 1])
        return [*cuts.tolist(), len(row_sweep)]

    def inverse(
        self, places: Ground, height_km: Heights, ends_deg: Floats, horizon: float = 0.0
    ) -> Crossings:
        """Each sighting between two scan angles whose zenith angle's cosine is above `horizon`."""
        table = np.array(np.broadcast_arrays(*places, height_km))
        place, found = geometry.inverse(isa(), self, table, min(ends_deg), max(ends_deg), horizon)
        return Crossings(place, *found)
