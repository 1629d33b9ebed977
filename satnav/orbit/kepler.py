"""Motion on an ellipse: anomalies, and elements to and from position and velocity."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from satnav._core import kepler as core
from satnav._core.runtime import isa
from satnav.arrays import Floats, cross, dot, norm, stacked, unit, vectors
from satnav.errors import SatnavError

__all__ = ["eccentric_anomaly_deg", "mean_from_true_deg", "true_from_mean_deg"]

Method = Literal["exact", "bessel", "power-series"]

_BESSEL_TERMS = 20


def eccentric_anomaly_deg(
    mean_anomaly_deg: ArrayLike, eccentricity: ArrayLike, method: Method = "exact"
) -> Floats:
    """Solve Kepler's equation, M = E - e sin E, for the eccentric anomaly E.

    Args:
        mean_anomaly_deg: The mean anomaly M. It is broadcast against the eccentricity.
        eccentricity: At least 0 and less than 1.
        method: One of these, with its largest errors in degrees at e = 0.01, 0.1 and 0.5:

            - "exact": 1e-12 at any eccentricity.
            - "bessel": 20 terms of the Fourier-Bessel series (Smith 1980, 5.110); 1e-12, 1e-12 and
              1e-4.
            - "power-series": to the fifth power of e (5.115); 1e-10, 4e-5 and 0.6. It diverges past
              e = 0.66.

    Returns:
        The eccentric anomaly in degrees, in the same revolution as M. It is NaN where the
        eccentricity is out of range.

    Raises:
        SatnavError: If the method is unknown, an argument is not numeric, or the shapes do not
            broadcast.

    Example:
        >>> from satnav.orbit.kepler import eccentric_anomaly_deg
        >>> eccentric_anomaly_deg([30, 90], 0.1).round(3).tolist()
        [33.132, 95.701]
    """
    rows, shape = stacked(mean_anomaly_deg=mean_anomaly_deg, eccentricity=eccentricity)
    if method == "exact":
        return core.solve(isa(), rows).reshape(shape)
    if method not in _SERIES:
        raise SatnavError(f"The method {method!r} is none of exact, {', '.join(_SERIES)}.")
    mean, e = rows
    step = _SERIES[method](np.radians(mean), _of_an_ellipse(e))
    return np.asarray(mean + np.degrees(step)).reshape(shape)


def _bessel_series(mean: Floats, e: Floats) -> Floats:
    from scipy.special import jv

    terms = (2 / m * jv(m, m * e) * np.sin(m * mean) for m in range(_BESSEL_TERMS, 0, -1))
    return np.asarray(sum(terms))


def _power_series(mean: Floats, e: Floats) -> Floats:
    s, c = np.sin(mean), np.cos(mean)
    terms = s**0, c, 1 - 1.5 * s**2, c * (1 - 8 / 3 * s**2), 1 - 17 / 3 * s**2 + 125 / 24 * s**4
    return np.asarray(s * sum(term * e**power for power, term in enumerate(terms, 1)))


_SERIES = {"bessel": _bessel_series, "power-series": _power_series}


def true_from_mean_deg(mean_anomaly_deg: ArrayLike, eccentricity: ArrayLike) -> Floats:
    """Convert mean anomaly to true anomaly on an ellipse.

    Args:
        mean_anomaly_deg: The mean anomaly. It is broadcast against the eccentricity.
        eccentricity: At least 0 and less than 1.

    Returns:
        The true anomaly, in degrees from 0 to 360. It is NaN where the eccentricity is out of
        range.

    Raises:
        SatnavError: If an argument is not numeric, or the shapes do not broadcast.

    Example:
        >>> from satnav.orbit.kepler import true_from_mean_deg
        >>> true_from_mean_deg([30, 90], 0.1).round(3).tolist()
        [36.408, 101.384]
    """
    (mean, e), shape = stacked(mean_anomaly_deg=mean_anomaly_deg, eccentricity=eccentricity)
    e = _of_an_ellipse(e)
    eccentric = np.radians(eccentric_anomaly_deg(mean, e))
    true = np.arctan2(np.sqrt(1 - e * e) * np.sin(eccentric), np.cos(eccentric) - e)
    return np.asarray(np.degrees(true) % 360).reshape(shape)


def mean_from_true_deg(true_anomaly_deg: ArrayLike, eccentricity: ArrayLike) -> Floats:
    """Convert true anomaly to mean anomaly on an ellipse.

    Args:
        true_anomaly_deg: The true anomaly. It is broadcast against the eccentricity.
        eccentricity: At least 0 and less than 1.

    Returns:
        The mean anomaly, in degrees from 0 to 360. It is NaN where the eccentricity is out of
        range.

    Raises:
        SatnavError: If an argument is not numeric, or the shapes do not broadcast.

    Example:
        >>> from satnav.orbit.kepler import mean_from_true_deg
        >>> mean_from_true_deg([30, 90], 0.1).round(3).tolist()
        [24.625, 78.56]
    """
    (true, e), shape = stacked(true_anomaly_deg=true_anomaly_deg, eccentricity=eccentricity)
    true, e = np.radians(true), _of_an_ellipse(e)
    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(true), e + np.cos(true))
    return np.asarray(np.degrees(eccentric - e * np.sin(eccentric)) % 360).reshape(shape)


def _of_an_ellipse(eccentricity: Floats) -> Floats:
    """The eccentricity, or NaN where it is not that of an ellipse."""
    return np.where((eccentricity >= 0) & (eccentricity < 1), eccentricity, np.nan)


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
            mean_from_true_deg(latitude - perigee, e),
        ]
    )
