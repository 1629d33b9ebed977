"""The mean orbits of the Sun and Moon, in the mean equator of date. Angles are in radians."""

import math
from typing import TypeAlias

from satnav.earth.moon import MOON_GM_KM3_S2
from satnav.earth.sun import AU_KM, SUN_GM_KM3_S2
from satnav.earth.time import DAY

Vector: TypeAlias = tuple[float, float, float]

YEAR_S = 365.25 * DAY
OBLIQUITY = math.radians(23.43928)
SUN_RAD_S, SUN_ECCENTRICITY = math.radians(0.98564736) / DAY, 0.016709
MOON_KM, MOON_ECCENTRICITY, MOON_TILT = 384_400.0, 0.0549, math.radians(5.145)
MOON_NODE_RAD_S = math.radians(-0.05295377) / DAY
# How fast the equator of date turns about its own y and z axes (IAU 2006).
PRECESSION_RAD_S = math.radians(20.04192 / 3600) / YEAR_S, math.radians(-46.12157 / 3600) / YEAR_S

# GM over the cube of the distance, averaged over the body's orbit.
SUN_TIDE = SUN_GM_KM3_S2 / AU_KM**3 / (1 - SUN_ECCENTRICITY**2) ** 1.5
MOON_TIDE = MOON_GM_KM3_S2 / MOON_KM**3 / (1 - MOON_ECCENTRICITY**2) ** 1.5
# Over the cycle of the Moon's node, the two act as one ring in the ecliptic.
ECLIPTIC_TIDE = SUN_TIDE + MOON_TIDE * (1 - 1.5 * math.sin(MOON_TILT) ** 2)

_COS, _SIN = math.cos(OBLIQUITY), math.sin(OBLIQUITY)


def from_ecliptic(x: float, y: float, z: float = 0.0) -> Vector:
    return x, _COS * y - _SIN * z, _SIN * y + _COS * z


def sun_mean_longitude(tai: float) -> float:
    return math.radians(280.46646) + SUN_RAD_S * tai


def sun_perigee(tai: float) -> float:
    return math.radians(282.93735 + 0.0171946 * tai / YEAR_S)


def sun(tai: float) -> tuple[float, float]:
    """Its true longitude, good to 0.01 degrees, and 1 au over its distance."""
    mean, e = sun_mean_longitude(tai), SUN_ECCENTRICITY
    anomaly = mean - sun_perigee(tai)
    centre = 2 * e * math.sin(anomaly) + 1.25 * e * e * math.sin(2 * anomaly)
    return mean + centre, (1 + e * math.cos(anomaly + centre)) / (1 - e * e)


def toward(longitude: float) -> Vector:
    return from_ecliptic(math.cos(longitude), math.sin(longitude))


def moon_node(tai: float) -> float:
    return math.radians(125.04455) + MOON_NODE_RAD_S * tai


def moon_pole(node: float) -> Vector:
    sin = math.sin(MOON_TILT)
    return from_ecliptic(sin * math.sin(node), -sin * math.cos(node), math.cos(MOON_TILT))
