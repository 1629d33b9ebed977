"""The constants of the Earth's gravity that a set of elements was made with."""

from dataclasses import dataclass
from functools import cache
from math import factorial
from pathlib import Path

import numpy as np

from satnav.arrays import Floats
from satnav.errors import SatnavError


@dataclass(frozen=True)
class Gravity:
    """The constants of the Earth's gravity field, for `Elements` and `make_orbit`.

    Args:
        gm_km3_s2: The constant of gravitation times the Earth's mass.
        radius_km: The equatorial radius to which the harmonics refer.
        j2: The zonal harmonic of degree 2, not normalised. It is positive for the Earth.
        j3: The zonal harmonic of degree 3, not normalised.
        j4: The zonal harmonic of degree 4, not normalised.

    Raises:
        Nothing: The values are not checked, so wrong ones give a wrong orbit, or an error later
            when they are used.

    Example:
        >>> from satnav.orbit import Gravity
        >>> wgs72 = Gravity(398600.8, 6378.135, j2=1.082616e-3, j3=-2.53881e-6, j4=-1.65597e-6)
        >>> wgs72.radius_km
        6378.135
    """

    gm_km3_s2: float
    radius_km: float
    j2: float
    j3: float
    j4: float


EGM96 = Gravity(398600.4415, 6378.1363, 1.08262668e-3, -2.53265649e-6, -1.61962159e-6)
WGS72 = Gravity(398600.8, 6378.135, 1.082616e-3, -2.53881e-6, -1.65597e-6)  # of two-line elements
SMITH_1980 = Gravity(398603.00314, 6378.214, 1082.28e-6, -2.30e-6, -2.12e-6)

_NAMED = {"egm96": EGM96, "wgs72": WGS72, "smith-1980": SMITH_1980}


def named_gravity(name: str | None) -> Gravity | None:
    if name and name.lower() not in _NAMED:
        raise SatnavError(f"The constants {name!r} are none of {', '.join(_NAMED)}.")
    return _NAMED[name.lower()] if name else None


@cache
def egm96_harmonics() -> Floats:
    """C and S by degree and order, [2, 9, 9], not normalised."""
    table = np.zeros((2, 9, 9))
    table[0, 0, 0] = 1
    for degree, order, *pair in np.loadtxt(Path(__file__).with_name("egm96.txt")):
        n, m = int(degree), int(order)
        square = (2 if m else 1) * (2 * n + 1) * factorial(n - m) / factorial(n + m)
        table[:, n, m] = 1e-6 * np.sqrt(square) * np.array(pair)
    return table
