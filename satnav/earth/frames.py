"""Reference frames, and the rotation from each to Earth-fixed axes.

TEME   true equator and mean equinox of date: two-line elements
TOD    true equator and equinox of date: the agencies' messages
MOD    mean equator and equinox of date
B1950  mean equator and equinox of 1950.0
GCRS   also J2000, which is within 0.02 arcseconds of it
ITRF   Earth-fixed
"""

from collections.abc import Callable

import erfa
import numpy as np

from satnav._core import rotation as core
from satnav.arrays import Floats, cross, rotation, stacked, transposed
from satnav.earth.orientation import ROTATION_RAD_S, earth_orientation
from satnav.earth.time import interpolated, tt_date

SLOW_STEP_S = 6 * 3600.0  # nutation is linear over this to 0.0003 arcseconds


def _equinoxes_deg(tai: Floats) -> Floats:
    return np.asarray(np.degrees(erfa.eqeq94(*tt_date(tai))))


def _gcrs_to_true_of_date(tai: Floats) -> Floats:
    """IAU 2006/2000A, turned to the equinox of the 1982 sidereal time that the core gives."""
    date = tt_date(tai)
    # Both angles take UT1, but their difference moves by only 0.0001 arcseconds a minute.
    origins = np.degrees(erfa.gmst82(*date) - erfa.era00(*date)) + _equinoxes_deg(tai)
    return np.asarray(rotation("z", origins) @ erfa.c2i06a(*date))


# From each inertial frame to the true equator and equinox of date.
_TO_TRUE_OF_DATE: dict[str, Callable[[Floats], Floats]] = {
    "TOD": lambda tai: np.broadcast_to(np.eye(3), (len(tai), 3, 3)),
    "TEME": lambda tai: rotation("z", _equinoxes_deg(tai)),
    "MOD": lambda tai: erfa.nutm80(*tt_date(tai)),
    "B1950": lambda tai: _gcrs_to_true_of_date(tai) @ _b1950_to_j2000(),
    "GCRS": _gcrs_to_true_of_date,
}
INERTIAL_FRAMES = tuple(_TO_TRUE_OF_DATE)


def _b1950_to_j2000() -> Floats:
    """The FK4 axes in FK5: precession, and the 0.525 arcseconds by which their equinoxes differ."""
    return transposed(erfa.pmat76(*erfa.epb2jd(1950.0))) @ rotation("z", 0.525 / 3600)


def sidereal_deg(tai: Floats, *, apparent: bool, ut1: Floats | None = None) -> Floats:
    """Greenwich sidereal time (IAU 1982 and 1994), mean or apparent."""
    ut1 = earth_orientation(tai)[0] if ut1 is None else ut1
    equinoxes = interpolated(_equinoxes_deg, tai, SLOW_STEP_S) if apparent else 0.0
    rows, shape = stacked(ut1=ut1, equinoxes=equinoxes)
    return core.sidereal(rows).reshape(shape)


def to_earth_fixed(frame: str, tai: Floats) -> Floats:
    """Matrices that take a vector from the axes of `frame` to Earth-fixed axes."""
    if frame == "ITRF":
        return np.broadcast_to(np.eye(3), (*np.shape(tai), 3, 3))
    ut1, x, y = earth_orientation(tai)
    rows, shape = stacked(angle=sidereal_deg(tai, apparent=frame != "TEME", ut1=ut1), x=x, y=y)
    matrices = core.matrices(rows).reshape(*shape, 3, 3)
    if frame in ("TEME", "TOD"):
        return matrices
    return matrices @ interpolated(_TO_TRUE_OF_DATE[frame], tai, SLOW_STEP_S)


def between_inertial(source: str, target: str, tai: Floats) -> Floats:
    """Matrices that take a vector from one inertial frame to another."""
    into, out_of = (interpolated(_TO_TRUE_OF_DATE[f], tai, SLOW_STEP_S) for f in (source, target))
    return transposed(out_of) @ into


def rotation_velocity(position_km: Floats) -> Floats:
    """The inertial velocity, in km/s and Earth-fixed axes, of a point that turns with the Earth."""
    return cross([0, 0, ROTATION_RAD_S], position_km)
