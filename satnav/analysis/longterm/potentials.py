"""Disturbing functions, in km²/s², averaged over the satellite's orbit.

Each is symmetric about an axis s. It takes the semi-major axis and the products e·e, e·s and j·s,
which may be complex or arrays: e is the eccentricity vector, and j is √(1 − e²) times the normal.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from satnav.analysis.longterm import sky
from satnav.earth.moon import MOON_GM_KM3_S2
from satnav.orbit.gravity import EGM96

Potential: TypeAlias = Callable[[float, Any, Any, Any], Any]

_GM, _RADIUS = EGM96.gm_km3_s2, EGM96.radius_km
_MOON_E2 = sky.MOON_ECCENTRICITY**2
_MOON_DEGREE_4 = MOON_GM_KM3_S2 / sky.MOON_KM**5 * (1 + 1.5 * _MOON_E2) / (1 - _MOON_E2) ** 3.5


def j2(a: float, ee: Any, es: Any, js: Any) -> Any:
    jj = 1 - ee
    return _GM * EGM96.j2 * _RADIUS**2 / (4 * a**3) * (3 * js * js - jj) / jj**2.5


def j2_squared(a: float, ee: Any, es: Any, js: Any) -> Any:
    """Brouwer's secular term, which is of the size of J4's."""
    h, cc = (1 - ee) ** 0.5, js * js / (1 - ee)
    shape = 5 * h * h + 4 * h - 5 + cc * (10 - 24 * h - 18 * h * h + cc * (35 + 36 * h + 5 * h * h))
    return 3 * _GM * EGM96.j2**2 * _RADIUS**4 / (128 * a**5) * shape / h**7


def j3(a: float, ee: Any, es: Any, js: Any) -> Any:
    jj = 1 - ee
    return 3 * _GM * EGM96.j3 * _RADIUS**3 / (8 * a**4) * es * (5 * js * js - jj) / jj**3.5


def j4(a: float, ee: Any, es: Any, js: Any) -> Any:
    cc = js * js / (1 - ee)
    secular = 3 * (1 + 1.5 * ee) * (3 - 30 * cc + 35 * cc * cc)
    periodic = 15 * (7 * cc - 1) * (ee * (1 - cc) - 2 * es * es)
    return -_GM * EGM96.j4 * _RADIUS**4 / (64 * a**5) * (secular + periodic) / (1 - ee) ** 3.5


def sunlight(a: float, ee: Any, es: Any, js: Any) -> Any:
    """For a unit acceleration away from s."""
    return 1.5 * a * es


def tide(a: float, ee: Any, es: Any, js: Any) -> Any:
    """Degree 2 of a body toward s, for a unit GM/r³."""
    return a * a / 4 * (1 - 6 * ee + 15 * es * es - 3 * js * js)


def tide_degree_4(a: float, ee: Any, es: Any, js: Any) -> Any:
    """For a unit GM/r⁵."""
    x, y = es * es, js * js
    mixed = x * (70 - 700 * ee + 735 * x - 490 * y) + y * (100 * ee - 30 + 35 * y)
    return 3 * a**4 / 64 * (3 - 20 * ee + 80 * ee * ee + mixed)


# A body that circles the pole s acts as one at s, times the Legendre polynomial's value at zero.


def ring(a: float, ee: Any, es: Any, js: Any) -> Any:
    return -tide(a, ee, es, js) / 2


def moon(a: float, ee: Any, es: Any, js: Any) -> Any:
    return sky.MOON_TIDE * ring(a, ee, es, js) + 3 / 8 * _MOON_DEGREE_4 * tide_degree_4(
        a, ee, es, js
    )
