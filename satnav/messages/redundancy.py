"""The fields that a message may add to its elements, and what the elements make of each."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from satnav.arrays import Floats, bearings, norm, turned, wrapped
from satnav.earth.frames import sidereal_deg, to_earth_fixed
from satnav.earth.orientation import ROTATION_RAD_S
from satnav.earth.time import DAY, to_tai
from satnav.messages.fields import Field
from satnav.orbit import brouwer, kepler
from satnav.orbit.elements import SIX, Elements
from satnav.orbit.secular import secular_rates_deg_s

STATE = ("x_km", "y_km", "z_km", "x_dot_km_s", "y_dot_km_s", "z_dot_km_s")
REPEATED = tuple(f"repeated_{name}" for name in SIX)
TIMED = {"longitude_deg", "sidereal_angle_deg", "node_day", "node_longitude_deg"}

# Each field in words, and its unit.
WORDS = {
    "semi_major_axis_km": ("semi-major axis", "km"),
    "eccentricity": ("eccentricity", ""),
    "inclination_deg": ("inclination", "deg"),
    "raan_deg": ("ascending node", "deg"),
    "arg_perigee_deg": ("argument of perigee", "deg"),
    "mean_anomaly_deg": ("mean anomaly", "deg"),
    "true_anomaly_deg": ("true anomaly", "deg"),
    "period_min": ("period", "min"),
    "nodal_period_min": ("nodal period", "min"),
    "perigee_height_km": ("height of perigee", "km"),
    "apogee_height_km": ("height of apogee", "km"),
    "perigee_speed_km_h": ("velocity at perigee", "km/h"),
    "apogee_speed_km_h": ("velocity at apogee", "km/h"),
    "perigee_latitude_deg": ("latitude of perigee", "deg"),
    "arg_perigee_rate_deg_day": ("motion of perigee", "deg/day"),
    "raan_rate_deg_day": ("motion of the node", "deg/day"),
    "longitude_deg": ("longitude", "deg"),
    "sidereal_angle_deg": ("sidereal angle", "deg"),
    "node_day": ("time of the node", "days"),
    "node_longitude_deg": ("longitude of the node", "deg"),
}
WORDS |= {f"{axis}_km": (f"position {axis.upper()}", "km") for axis in "xyz"}
WORDS |= {f"{axis}_dot_km_s": (f"velocity {axis.upper()} DOT", "km/s") for axis in "xyz"}
WORDS |= {f"repeated_{name}": (f"repeated {WORDS[name][0]}", WORDS[name][1]) for name in SIX}

# What the agencies' own constants and theories may differ by, from ours and from one another.
_MOTION = 6e-6  # relative: their GM runs from 398600.4 to 398604.6
_RADIUS_KM = 0.03
_THEORY_KM = 2.0
_STATION_DEG = 0.15  # a longitude with one decimal is only the nominal station


class Expected(NamedTuple):
    value: Floats
    allowance: Floats | float = 0.0


def expected(six: Floats, like: Elements, stated: Mapping[str, Field]) -> dict[str, Expected]:
    """The stated fields by each column of `six`, which has the epoch and the kind of `like`."""
    gravity, mean = like.gravity, like.kind == "brouwer-mean"
    now = brouwer.osculating_from_mean(six, gravity) if mean else six
    position, velocity = kepler.to_state(now, gravity.gm_km3_s2)
    slack_km = _THEORY_KM if mean else 1e-6
    slack_km_s = norm(velocity) * (_MOTION + 2 * slack_km / norm(position))
    found = _shape(six, like, stated) | dict(zip(REPEATED, map(Expected, six), strict=True))
    for k in range(3):
        found[STATE[k]] = Expected(position[:, k], slack_km)
        found[STATE[k + 3]] = Expected(velocity[:, k], slack_km_s)
    if "longitude_deg" in stated:
        fixed = turned(to_earth_fixed(like.frame, to_tai(like.epoch)), position)
        nominal = stated["longitude_deg"].step > 0.05
        # Some took UT1 for UTC, or mean sidereal time for apparent; each costs up to 0.005.
        found["longitude_deg"] = Expected(bearings(fixed)[1], _STATION_DEG if nominal else 0.01)
    if "sidereal_angle_deg" in stated:
        found |= _node(now, like)
    return {name: found[name] for name in stated}


def _shape(six: Floats, like: Elements, stated: Mapping[str, Field]) -> dict[str, Expected]:
    (a, e), (i, perigee), gravity = six[:2], np.radians(six[[2, 4]]), like.gravity
    motion = np.degrees(np.sqrt(gravity.gm_km3_s2 / a**3)) * DAY
    anomaly, apse, node = secular_rates_deg_s(*six[:3], gravity=gravity) * DAY
    theory = 0.01 * motion * gravity.j2 * (gravity.radius_km / (a * (1 - e * e))) ** 2
    period, plain, nodal = 360 * 1440 / np.array([anomaly, motion, anomaly + apse])
    slack = _MOTION + theory / motion
    if "period_min" in stated:  # NASA's "anomalistic" period is as a rule the two-body one
        two_body = abs(plain - stated["period_min"].value) < abs(
            period - stated["period_min"].value
        )
        period = np.where(two_body, plain, period)
    found = {
        "period_min": Expected(period, period * slack),
        "nodal_period_min": Expected(nodal, nodal * (slack + 3e-5)),
        "perigee_latitude_deg": Expected(np.degrees(np.arcsin(np.sin(i) * np.sin(perigee)))),
        "arg_perigee_rate_deg_day": Expected(apse, theory),
        "raan_rate_deg_day": Expected(node, theory),
    }
    for end, radius in (("perigee", a * (1 - e)), ("apogee", a * (1 + e))):
        speed = 3600 * np.sqrt(gravity.gm_km3_s2 * (2 / radius - 1 / a))
        found[f"{end}_height_km"] = Expected(radius - gravity.radius_km, _RADIUS_KM)
        found[f"{end}_speed_km_h"] = Expected(speed, speed * _MOTION)
    return found


def _node(osculating: Floats, like: Elements) -> dict[str, Expected]:
    """The ascending node nearest the epoch, as a TBUS bulletin gives it."""
    _, e, _, node, perigee, anomaly = osculating
    wait_s = wrapped(kepler.mean_from_true_deg(-perigee, e) - anomaly) / like.mean_motion_deg_s
    day = (like.epoch - like.epoch.astype("datetime64[Y]")) / np.timedelta64(1, "D") + 1
    sidereal = sidereal_deg(to_tai(like.epoch), apparent=True) + np.zeros_like(node)
    longitude = node - sidereal - np.degrees(ROTATION_RAD_S) * wait_s
    return {
        "sidereal_angle_deg": Expected(sidereal, 0.005),
        "node_day": Expected(day + wait_s / DAY, (0.5 + 0.01 * abs(wait_s)) / DAY),
        "node_longitude_deg": Expected(longitude % 360, 0.02 + 1e-4 * abs(wait_s)),
    }
