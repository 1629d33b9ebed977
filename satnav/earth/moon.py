"""Where the Moon is, from ERFA."""

import erfa
import numpy as np

from satnav.arrays import Floats
from satnav.earth.sun import AU_KM
from satnav.earth.time import tt_date

MOON_GM_KM3_S2 = 4902.8001


def moon_gcrs_km(tai: Floats) -> Floats:
    """The Moon's position from the Earth's centre, good to about 30 km."""
    return np.asarray(erfa.moon98(*tt_date(tai))["p"] * AU_KM)
