"""The table of cones from which both kernels work; see csrc/geometry.h."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from satnav._core import geometry
from satnav._core.runtime import in_parallel, isa
from satnav.arrays import Array, Floats, Indices, norm
from satnav.earth.ellipsoid import Ellipsoid

# In the order of the kernel's outputs.
KERNEL_VARIABLES = (
    "latitude",
    "longitude",
    "sensor_zenith_angle",
    "sensor_azimuth_angle",
    "solar_zenith_angle",
    "solar_azimuth_angle",
    "nadir_angle",
    "relative_azimuth_angle",
    "scattering_angle",
    "glint_angle",
    "slant_range",
)

_NODES = -np.cos(np.linspace(0, np.pi, 6))  # with both ends, so that the pieces join
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES, increasing=True))
_TOLERANCE_KM = 5e-6
_HALVINGS = 5
_PIXELS_A_TASK = 2**20  # two huge pages of each float32 output, so that threads seldom share one
_POINTS_A_TASK = 2**15


@dataclass(frozen=True)
class Cones:
    """P, A, B, C, the Sun and the nadir, Earth-fixed, as polynomials in pieces of the sweep."""

    coefficients: Floats
    start: float
    length: float
    straight: float
    band: float
    ellipsoid: Ellipsoid

    @classmethod
    def fit(
        cls,
        exact: Callable[[Floats], Floats],
        span: tuple[float, float],
        longest: float,
        straight: float,
        band: float,
        ellipsoid: Ellipsoid,
    ) -> "Cones":
        """Halve pieces of the `longest` length until lines of sight are within 5 mm of `exact`."""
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
            if (error[:, 0] + error[:, 1:4].max(axis=1) * norm(middle[:, 0])).max() < _TOLERANCE_KM:
                break
        return cls(
            coefficients,
            start,
            length,
            straight,
            length / math.ceil(length / band) if band else 0.0,
            ellipsoid,
        )

    def forward(
        self,
        row_sweep: Floats,
        column_sweep: Floats,
        angle_deg: Floats,
        height_km: float | Floats,
        names: Sequence[str],
        dtype: DTypeLike,
    ) -> dict[str, Array]:
        """Variables, each [rows, columns]. A list of points is a single row."""
        shape = len(row_sweep), len(column_sweep)
        outputs = {name: np.empty(shape, dtype) for name in names}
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
            in_parallel(
                lambda k: fill(slice(cuts[k.start], cuts[k.stop]), whole, table), len(cuts) - 1, 1
            )
        return outputs

    def _task_rows(self, row_sweep: Floats, columns: int) -> list[int]:
        """Where tasks begin, and the last ends. A band that is split would be fitted twice."""
        cuts = np.arange(0, len(row_sweep), max(1, _PIXELS_A_TASK // columns))
        if self.band:
            bands = np.floor((row_sweep - self.start) / self.band)
            starts = np.flatnonzero(np.diff(bands, prepend=np.nan))
            cuts = np.unique(starts[np.searchsorted(starts, cuts, "right") - 1])
        return [*cuts.tolist(), len(row_sweep)]

    def inverse(
        self, places: Floats, angles_deg: tuple[float, float], horizon: float = 0.0
    ) -> tuple[Indices, Floats]:
        """Each sighting of latitudes, longitudes and heights, [3, n], between two scan angles.

        Returns which place it is, and rows of sweep, scan angle and the zenith angle's cosine.
        """
        return geometry.inverse(isa(), self, np.ascontiguousarray(places), *angles_deg, horizon)
