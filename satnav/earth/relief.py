"""The height of the ground, and where lines of sight meet it; see csrc/terrain.h."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from satnav._core import terrain
from satnav._core.runtime import in_parallel, isa
from satnav.arrays import Array, Floats, paged

_TILE_DEG = 0.04  # a line of sight starts from the highest ground of such tiles near it
_SIGHTS_A_TASK = 2**16


class Relief:
    """Heights at even steps north and east, in degrees, with the surface bilinear between them.

    `heights_km` are finite. Beyond them the surface falls to 0 within one step, unless they go
    round the globe or reach a pole.
    """

    def __init__(
        self, heights_km: Array, south: float, west: float, north_step: float, east_step: float
    ) -> None:
        rows, columns = heights_km.shape
        self.heights_km = padded = np.pad(np.ascontiguousarray(heights_km, np.float32), 1)
        self.south, self.west = south - north_step, west - east_step
        self.north_step, self.east_step = north_step, east_step
        if (turn := round(360 / east_step)) <= columns:
            padded[:, 0], padded[:, -1] = padded[:, turn], padded[:, columns + 1 - turn]
        if self.south <= -90:
            padded[0] = padded[1]
        if south + rows * north_step >= 90:
            padded[-1] = padded[-2]
        self.tile = max(1, round(_TILE_DEG / north_step))
        down, across = (np.arange(0, n, self.tile) for n in padded.shape)
        self.peaks_km = padded
        if self.tile > 1:
            self.peaks_km = np.maximum.reduceat(np.maximum.reduceat(padded, across, 1), down)
        self.lowest_km, self.highest_km = float(padded.min()), float(self.peaks_km.max())

    def meet(self, sights: Sequence[Array]) -> Array:
        """The heights at which lines of sight first reach the ground.

        `sights` are contiguous float32 arrays: the latitude and longitude on the ellipsoid, the
        satellite's zenith angle and azimuth there, and perhaps the Sun's. They are changed in place
        to those of the ground.
        """
        height, instructions = paged(sights[0].shape, np.float32), isa()
        out, *flat = (values.reshape(-1) for values in (height, *sights))
        in_parallel(
            lambda k: terrain.meet(instructions, self, [values[k] for values in flat], out[k]),
            height.size,
            _SIGHTS_A_TASK,
        )
        return height

    def height_km(self, latitude: Array, longitude: Array) -> Floats:
        """The height at places."""
        sights = np.zeros((4, *np.shape(latitude)), np.float32)
        sights[0], sights[1] = latitude, longitude
        return self.meet(list(sights)).astype(np.float64)


@dataclass(frozen=True)
class Land:
    """The ground's height above the ellipsoid and above sea level. With no geoid they are one."""

    surface: Relief
    altitude: Relief
