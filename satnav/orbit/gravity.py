"""The constants of the Earth's gravity that a set of elements was made with."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Gravity:
    gm_km3_s2: float
    radius_km: float
    j2: float
    j3: float
    j4: float


EGM96 = Gravity(398600.4415, 6378.1363, 1.08262668e-3, -2.53265649e-6, -1.61962159e-6)
WGS72 = Gravity(398600.8, 6378.135, 1.082616e-3, -2.53881e-6, -1.65597e-6)  # of two-line elements
SMITH_1980 = Gravity(398603.00314, 6378.214, 1082.28e-6, -2.30e-6, -2.12e-6)
