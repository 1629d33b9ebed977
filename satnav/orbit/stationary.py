"""The ideal satellite of a fixed grid, which stands still over the Earth."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from satnav.arrays import Floats, direction


@dataclass(frozen=True)
class StationaryOrbit:
    longitude_deg: float
    radius_km: float
    frame: ClassVar[str] = "ITRF"

    def propagate(self, tai: Floats) -> tuple[Floats, Floats]:
        position = self.radius_km * direction(np.zeros_like(tai), self.longitude_deg)
        return position, np.zeros_like(position)
