"""The solar models of Smith (1980), repaired as docs/analysis.md lists. Navigation uses ERFA's.

Each gives the Sun's position in km, in the equator and equinox of date, at days of UTC from J2000.
"""

import numpy as np

from satnav._core import kepler as core
from satnav._core.runtime import isa
from satnav.arrays import Floats, direction, rotation, stacked, turned

_AU_KM = 1.496e8


def keplerian_km(days: Floats) -> Floats:
    """Appendix D: a fixed ellipse, with perigee passed at 1978-01-01 23:00."""
    axis_km = 149_596_138.2
    motion_deg = np.degrees(0.017202099 * 1.00000152 * (_AU_KM / axis_km) ** 1.5)
    mean = motion_deg * (days + 8034.5 + 1 / 24) % 360
    rows, shape = stacked(a=axis_km, e=0.016751, i=23.452, node=0, perigee=281.221, mean=mean)
    return np.asarray(core.state(isa(), rows, 1.0).reshape(2, *shape, 3)[0])


def approximate_km(days: Floats) -> Floats:
    """Appendix E: NESS's polynomials in the days from 1957-09-18."""
    d = days + 15445.5
    longitude = 176.6497849094 + 0.985647344955 * d + 2.269569821e-13 * d**2
    anomaly = np.radians(254.4366103435 + 0.985600262200 * d - 1.174374040e-13 * d**2)
    moons_node = np.radians(222.9417640505 - 0.052953656538 * d + 1.557466263e-12 * d**2)
    nutation = 2.558333e-3 * np.cos(moons_node) + 1.533889e-4 * np.cos(2 * np.radians(longitude))
    obliquity = 23.444780594 - 3.564529622e-7 * d + nutation
    in_ecliptic = direction(0.0, longitude + np.degrees(0.033502) * np.sin(anomaly))
    distance = _AU_KM * 10 ** (-7.27412e-3 * np.cos(anomaly))
    return np.asarray(turned(rotation("x", obliquity), in_ecliptic) * distance[..., None])
