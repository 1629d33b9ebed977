"""Sunlight that acts on only a part of each orbit. Arcs are in eccentric anomaly."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from satnav.analysis.longterm.engine import GM
from satnav.arrays import Floats, cross, unit
from satnav.orbit.gravity import EGM96

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


class Lit(NamedTuple):
    """An ellipse, and the direction of the Sun along its perigee, semi-latus rectum and normal."""

    a: float
    e: float
    sun: Floats


Arc: TypeAlias = Callable[[Lit], tuple[float, float]]


def rates_over(arc: Arc, state: Floats, sun: Floats, acceleration: float) -> Floats:
    """The mean rates of a state that is pushed away from the Sun along this arc."""
    a, e, pole = float(state[0]), min(math.hypot(*state[1:4]), 1 - 1e-9), unit(state[4:])
    toward = state[1:4] if e > 1e-12 else np.eye(3)[np.argmin(np.abs(pole))]
    across = unit(cross(pole, toward))
    axes = np.array([cross(across, pole), across, pole])
    first, last = arc(Lit(a, e, axes @ sun))
    if first == last:
        return np.zeros(7)
    force, h, n = -acceleration * (axes @ sun), math.sqrt(1 - e * e), math.sqrt(GM / a**3)
    anomaly = first + (last - first) * (_NODES + 1) / 2
    cos, sin, share = np.cos(anomaly), np.sin(anomaly), (last - first) * _WEIGHTS / (4 * np.pi)
    r = a * np.array([cos - e, h * sin, 0 * sin])
    dt, dr = share * (1 - e * cos), a * n * share * np.array([-sin, h * cos, 0 * sin])
    work, momentum = force @ dr, n * a * a
    axis_rate = 2 * a * a / GM * work.sum()
    e_rate = cross(force, [0, 0, momentum * h * dt.sum()]) + r @ work - force * (r * dr).sum()
    j_rate = cross(r @ dt, force) / momentum - [0, 0, h * axis_rate / (2 * a)]
    return np.concatenate([[axis_rate], e_rate / GM @ axes, j_rate @ axes])


def shadow(lit: Lit) -> tuple[float, float]:
    """Within the cylinder behind the Earth."""
    a, e, (x, y, z) = lit
    radius = EGM96.radius_km / a
    if abs(z) * (1 - e) >= radius:
        return 0.0, 0.0
    # As polynomials in exp(iE): the distance from the Earth, and that toward the Sun.
    wave = complex(x, -y * math.sqrt(1 - e * e)) / 2
    far, sunward = np.array([-e / 2, 1, -e / 2]), np.array([wave, -e * x, wave.conjugate()])
    edge = np.convolve(far, far) - np.convolve(sunward, sunward) - [0, 0, radius**2, 0, 0]
    ends = [
        float(np.angle(root))
        for root in np.roots(edge)
        if abs(abs(root) - 1) < 1e-7 and (wave * root).real * 2 < e * x
    ]
    if len(ends) != 2:
        return 0.0, 0.0
    first, last = sorted(ends)
    return (first, last) if last - first < np.pi else (last, first + 2 * np.pi)
