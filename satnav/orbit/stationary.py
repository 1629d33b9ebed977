"""The ideal satellite of a fixed grid, which stands still over the Earth."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from satnav.arrays import Floats, direction


@dataclass(frozen=True)
class StationaryOrbit:
    longitude_deg: float
    radius_km: float
    latitude_deg: float = 0.0  # geocentric
    frame: ClassVar[str] = "ITRF"

    def propagate(self, tai: Floats) -> tuple[Floats, Floats]:
        position = self.radius_km * direction(
            np.full_like(tai, self.latitude_deg), self.longitude_deg
        )
        return position, np.zeros_like(position)
