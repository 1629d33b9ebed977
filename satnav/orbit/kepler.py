"""Motion on an ellipse: anomalies, and elements to and from position and velocity."""

import numpy as np
from numpy.typing import ArrayLike

from satnav._core import kepler as core
from satnav._core.runtime import isa
from satnav.arrays import Floats, cross, dot, norm, stacked, unit, vectors


def eccentric_anomaly_deg(mean_anomaly_deg: ArrayLike, eccentricity: ArrayLike) -> Floats:
    """The root of Kepler's equation, to 1e-12 degrees. NaN unless 0 <= e < 1."""
    rows, shape = stacked(mean_anomaly_deg=mean_anomaly_deg, eccentricity=eccentricity)
    return core.solve(isa(), rows).reshape(shape)


def mean_from_true_deg(true_anomaly_deg: ArrayLike, eccentricity: ArrayLike) -> Floats:
    true, e = np.radians(true_anomaly_deg), np.asarray(eccentricity, np.float64)
    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(true), e + np.cos(true))
    return np.asarray(np.degrees(eccentric - e * np.sin(eccentric)) % 360)


def to_state(elements: Floats, gm_km3_s2: float) -> tuple[Floats, Floats]:
    """Position and velocity from a, e, i, node, perigee and mean anomaly along the first axis."""
    rows = np.ascontiguousarray(elements, np.float64).reshape(6, -1)
    position, velocity = core.state(isa(), rows, gm_km3_s2).reshape(2, *elements.shape[1:], 3)
    return position, velocity


def from_state(position: Floats, velocity: Floats, gm_km3_s2: float) -> Floats:
    """The reverse of `to_state`. An equatorial orbit has its node at the equinox."""
    momentum, radius = cross(position, velocity), norm(position)
    toward_perigee = cross(velocity, momentum) / gm_km3_s2 - position / radius[..., None]
    x, y, z = np.moveaxis(momentum, -1, 0)
    node = np.where(np.hypot(x, y) > 0, np.arctan2(x, -y), 0)
    along = vectors(np.cos(node), np.sin(node), 0)
    across = cross(unit(momentum), along)
    perigee, latitude = (
        np.degrees(np.arctan2(dot(v, across), dot(v, along))) for v in (toward_perigee, position)
    )
    e = norm(toward_perigee)
    return np.array(
        [
            1 / (2 / radius - dot(velocity, velocity) / gm_km3_s2),
            e,
            np.degrees(np.arctan2(np.hypot(x, y), z)),
            np.degrees(node) % 360,
            perigee % 360,
            mean_from_true_deg(latitude - perigee, np.minimum(e, 1)),
        ]
    )
