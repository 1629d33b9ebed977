"""Dates, sidereal time, kinds of latitude and the Sun, by UTC. Arrays keep their shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from satnav.arrays import Floats, bearings, norm, transposed, turned
from satnav.earth.ellipsoid import WGS84, check_latitude
from satnav.earth.frames import sidereal_deg, to_earth_fixed
from satnav.earth.sun import sun_earth_fixed_km
from satnav.earth.sun_models import approximate_km, keplerian_km
from satnav.earth.time import DAY, J2000_JD, TimeLike, as_utc, calendar_seconds, to_tai
from satnav.errors import SatnavError

# The power of the ratio of the Earth's radii that multiplies the geodetic latitude's tangent.
_LATITUDES = {"geodetic": 0, "reduced": 1, "geocentric": 2}
_SUN_MODELS = {"keplerian": keplerian_km, "approximate": approximate_km}


@dataclass(frozen=True)
class SunPosition:
    """In the true equator and equinox of date; and the place where the Sun is overhead."""

    right_ascension_deg: Floats
    declination_deg: Floats
    distance_km: Floats
    latitude: Floats
    longitude: Floats


def julian_date(time: TimeLike) -> Floats:
    """Days from noon of 1 January 4713 BC, on UTC's calendar."""
    return np.asarray(J2000_JD + calendar_seconds(as_utc(time)) / DAY)[()]


def sidereal_time_deg(time: TimeLike, *, apparent: bool = True, ut1: bool = False) -> Floats:
    """At Greenwich, by IAU 1982 and 1994. With `ut1`, the times are UT1, as in an almanac."""
    given = calendar_seconds(as_utc(time)) if ut1 else None
    return sidereal_deg(to_tai(time), apparent=apparent, ut1=given)[()]


def converted_latitude_deg(latitude_deg: ArrayLike, *, source: str, target: str) -> Floats:
    """Between the geodetic, geocentric and reduced latitudes of a point on WGS84."""
    for kind in (source, target):
        if kind not in _LATITUDES:
            raise SatnavError(f"The kind of latitude {kind!r} is none of {', '.join(_LATITUDES)}.")
    check_latitude(latitude_deg)
    ratio, angle = WGS84.polar_radius_km / WGS84.equatorial_radius_km, np.radians(latitude_deg)
    stretch = ratio ** (_LATITUDES[target] - _LATITUDES[source])
    return np.asarray(np.degrees(np.arctan2(stretch * np.sin(angle), np.cos(angle))))[()]


def sun_position(time: TimeLike, model: str = "erfa") -> SunPosition:
    """By ERFA, or by the "keplerian" or the "approximate" model of Smith (1980)."""
    if model != "erfa" and model not in _SUN_MODELS:
        raise SatnavError(f"The solar model {model!r} is none of erfa, {', '.join(_SUN_MODELS)}.")
    turn = to_earth_fixed("TOD", tai := to_tai(time))
    if model == "erfa":
        of_date = turned(transposed(turn), sun_earth_fixed_km(tai))
    else:
        of_date = _SUN_MODELS[model](calendar_seconds(as_utc(time)) / DAY)
    (declination, ascension), below = bearings(of_date), bearings(turned(turn, of_date))
    return SunPosition(ascension % 360, declination, norm(of_date), below[0], below[1][()])
