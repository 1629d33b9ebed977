"""Where the Sun is, from ERFA."""

import erfa
import numpy as np

from satnav.arrays import Floats, norm, turned, unit
from satnav.earth.frames import SLOW_STEP_S, to_earth_fixed
from satnav.earth.time import interpolated, tt_date

AU_KM = 149_597_870.7
SUN_GM_KM3_S2 = 1.32712440041e11
SUN_RADIUS_KM = 695_700.0
SUNLIGHT_KM_S2 = 4.56e-9  # the push at 1 au on a black body of 1 m²/kg


def _direction_and_distance(tai: Floats) -> Floats:
    heliocentric, barycentric, _ = erfa.ufunc.epv00(*tt_date(tai))
    distance = norm(heliocentric["p"])[..., None]
    seen = unit(-heliocentric["p"] / distance + barycentric["v"] / erfa.DC)  # with aberration
    return np.concatenate([seen, distance * AU_KM], axis=-1)


def sun_gcrs_km(tai: Floats) -> Floats:
    """The Sun's apparent position from the Earth's centre."""
    sun = interpolated(_direction_and_distance, tai, SLOW_STEP_S)
    return unit(sun[..., :3]) * sun[..., 3:]


def sun_earth_fixed_km(tai: Floats) -> Floats:
    return turned(to_earth_fixed("GCRS", tai), sun_gcrs_km(tai))
