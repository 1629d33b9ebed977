"""Brouwer's (1959) theory of J2, J3 and J4, in Lyddane's (1963) form for small e and i.

Elements are arrays with a, e, i, node, perigee and mean anomaly along the first axis. Within, the
symbols are Brouwer's: g is the argument of perigee, f the true anomaly, and eta² = 1 - e².
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satnav.arrays import Floats, wrapped
from satnav.errors import SatnavError, warn
from satnav.orbit import kepler
from satnav.orbit.elements import Elements
from satnav.orbit.gravity import Gravity
from satnav.orbit.secular import SecularOrbit

CRITICAL_DEG = 63.43495
_NEAR_CRITICAL_DEG = 2.0
_MIRRORED_DEG = 150.0  # Lyddane's variables are singular at 180 degrees


class _Terms(NamedTuple):
    """Changes of the elements, in radians. The longitude is node + perigee + mean anomaly."""

    e: Floats
    e_anomaly: Floats  # e times the change of the mean anomaly
    inclination: Floats
    half_node: Floats  # sin(i/2) times the change of the node
    longitude: Floats


def _long_period(e: Floats, i: Floats, g: Floats, near: Floats, gravity: Gravity) -> _Terms:
    """`near` is the Earth's radius over the semi-latus rectum."""
    c, s, eta = np.cos(i), np.sin(i), np.sqrt(1 - e * e)
    j2, j4 = gravity.j2 * near**2 / 16, -5 / 16 * gravity.j4 / gravity.j2 * near**2
    j3 = -gravity.j3 / gravity.j2 * near / 2
    # 1 / (1 - 5 cos² i), faded to 0 at the critical inclination, where these terms have no period.
    divisor = 1 - 5 * c * c
    inverse = -np.expm1(-100 * divisor**2) / np.where(divisor == 0, 1, divisor)
    k = (j2 * (1 - 15 * c * c) - j4 * (1 - 7 * c * c)) * inverse
    slope = 2 * c * (s * s * inverse * (5 * k - 15 * j2 + 7 * j4) - k)  # of k sin² i, by cos i
    node = e * e * slope / 2 * np.sin(2 * g)
    return _Terms(
        e=eta**2 * s * (e * s * k * np.cos(2 * g) + j3 * np.sin(g)),
        e_anomaly=eta**3 * s * (e * s * k * np.sin(2 * g) - j3 * np.cos(g)),
        inclination=-e * c * (e * s * k * np.cos(2 * g) + j3 * np.sin(g)),
        half_node=np.sin(i / 2) * node + j3 * e * c * np.cos(g) / (2 * np.cos(i / 2)),
        longitude=(eta**3 - 1 - e * e / 2) * s * s * k * np.sin(2 * g)
        + (1 - c) * node
        + j3 * e * s * np.cos(g) * (eta + 1 / (1 + eta) + c / (1 + c)),
    )


def _short_period(
    e: Floats, i: Floats, g: Floats, anomaly: Floats, gamma: Floats
) -> tuple[Floats, _Terms]:
    """The relative change of the axis, and the other terms. `gamma` is J2 (R/p)² / 2."""
    c, s, eta = np.cos(i), np.sin(i), np.sqrt(1 - e * e)
    f_deg = kepler.true_from_mean_deg(np.degrees(anomaly), e)
    f, centre = np.radians(f_deg), np.radians(wrapped(f_deg - np.degrees(anomaly)))
    sin1, sin2, sin3 = (np.sin(2 * g + k * f) for k in (1, 2, 3))
    cos1, cos2, cos3 = (np.cos(2 * g + k * f) for k in (1, 2, 3))
    flat, tilted, q = 3 * c * c - 1, 3 * s * s, 1 + e * np.cos(f)
    cubic = np.cos(f) * (q * q + q + 1)
    powers = (q * q + q) / eta**2
    swing = 2 * flat * (powers + 1) * np.sin(f)
    swing += tilted * ((1 - powers) * sin1 + (powers + 1 / 3) * sin3)
    centre, sines = 6 * (centre + e * np.sin(f)), 3 * sin2 + e * (3 * sin1 + sin3)
    node = -gamma / 2 * c * (centre - sines)
    stretch = flat * (e * eta + e / (1 + eta) + cubic) + tilted * (e + cubic) * cos2
    along = (5 * c * c - 1) * centre + (3 - 5 * c * c) * sines + e * eta**2 / (1 + eta) * swing
    return gamma / eta**2 * (flat * (q**3 - eta**3) + tilted * q**3 * cos2), _Terms(
        e=gamma / 2 * (stretch - eta**2 * s * s * (3 * cos1 + cos3)),
        e_anomaly=-gamma / 4 * eta**3 * swing,
        inclination=gamma / 2 * c * s * (3 * cos2 + e * (3 * cos1 + cos3)),
        half_node=np.sin(i / 2) * node,
        longitude=gamma / 4 * along + node,
    )


def _mirrored(six: Floats) -> Floats:
    """The orbit's image in a plane through the poles, in which a zonal field is the same."""
    a, e, i, node, perigee, anomaly = six
    return np.array([a, e, 180 - i, -node % 360, perigee, anomaly])


def _regular(six: Floats) -> Floats:
    """Lyddane's variables: a, the longitude, and two vectors that pass smoothly through 0."""
    a, e, (i, node, perigee, anomaly) = six[0], six[1], np.radians(six[2:])
    shape, plane = e * np.exp(1j * (node + perigee)), np.sin(i / 2) * np.exp(1j * node)
    return np.array([a, node + perigee + anomaly, shape, plane])


def _classical(regular: Floats) -> Floats:
    a, longitude, shape, plane = regular
    node, apse = np.angle(plane), np.angle(shape)
    tilt = 2 * np.arcsin(np.minimum(np.abs(plane), 1))
    angles = np.degrees([tilt, node, apse - node, longitude.real - apse]) % 360
    return np.array([a.real, np.abs(shape), *angles])


def _periodic(mean: Floats, gravity: Gravity) -> Floats:
    """What the periodic terms add to Lyddane's variables."""
    a, e, (i, node, g, anomaly) = mean[0], mean[1], np.radians(mean[2:])
    near = gravity.radius_km / (a * (1 - e * e))
    axis, short = _short_period(e, i, g, anomaly, gravity.j2 * near**2 / 2)
    terms = _Terms(*np.add(short, _long_period(e, i, g, near, gravity)))
    # Lyddane adds to e exp(iM); the whole vector then turns with the longitude.
    shape = (e + terms.e - 1j * terms.e_anomaly) * np.exp(1j * terms.longitude) - e
    plane = np.cos(i / 2) * terms.inclination / 2 + 1j * terms.half_node
    return np.array(
        [a * axis, terms.longitude, shape * np.exp(1j * (node + g)), plane * np.exp(1j * node)]
    )


def osculating_from_mean(mean: Floats, gravity: Gravity) -> Floats:
    if np.all(mean[2] > _MIRRORED_DEG):
        return _mirrored(osculating_from_mean(_mirrored(mean), gravity))
    return _classical(_regular(mean) + _periodic(mean, gravity))


def mean_from_osculating(six: Floats, gravity: Gravity) -> Floats:
    if np.all(six[2] > _MIRRORED_DEG):
        return _mirrored(mean_from_osculating(_mirrored(six), gravity))
    target, mean, last = _regular(six), six, np.zeros(1)
    with np.errstate(invalid="ignore"):
        for _ in range(50):
            periodic = _periodic(mean, gravity)
            mean = _classical(target - periodic)
            if np.abs(periodic - last).max() < 1e-7:
                return mean
            last = periodic
    raise SatnavError("This orbit has no Brouwer mean elements; use the model numerical.")


@dataclass(frozen=True)
class BrouwerOrbit:
    """Secular motion of Brouwer mean elements, with the periodic terms added."""

    elements: Elements

    def __post_init__(self) -> None:
        tilt = self.elements.inclination_deg
        if abs(min(tilt, 180 - tilt) - CRITICAL_DEG) < _NEAR_CRITICAL_DEG:
            warn(
                f"An inclination of {tilt:.2f} degrees is near the critical one, where Brouwer's "
                "long-period terms of J2 and J4 fail. They are faded out, which can cost "
                "kilometres on an eccentric orbit; the model numerical has no such limit."
            )

    @property
    def frame(self) -> str:
        return self.elements.frame

    def propagate(self, tai: Floats) -> tuple[Floats, Floats]:
        mean, gravity = SecularOrbit(self.elements).elements_at(tai), self.elements.gravity
        if not len(tai):
            return np.empty((0, 3)), np.empty((0, 3))
        with np.errstate(invalid="ignore"):
            return kepler.to_state(osculating_from_mean(mean, gravity), gravity.gm_km3_s2)
