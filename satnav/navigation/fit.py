"""Fitting a navigation to control points, by robust least squares with priors."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from satnav.arrays import Floats, Mask, norm, stacked, turned
from satnav.earth.ellipsoid import check_latitude
from satnav.errors import SatnavError
from satnav.navigation.adjustments import PRIORS, adjusted, value
from satnav.navigation.sensor import Navigation

_ROUNDS = 12
_PROBE = 1e-3  # of a parameter's usual prior: the step for its derivative
_OUTLIER = 4.685  # Tukey's limit, in standard deviations
_RAYLEIGH_MEDIAN = 1.1774


class Estimate(NamedTuple):
    value: float
    change: float
    uncertainty: float  # one standard deviation


@dataclass(frozen=True)
class Fit:
    """Residuals are where each point shows, less where the fitted navigation puts it."""

    navigation: Navigation
    parameters: dict[str, Estimate]
    residual_pixels: Floats  # [n, 2]: along the lines' axis, and along the elements'
    residual_km: Floats
    used: Mask  # false for outliers

    def report(self) -> dict[str, Any]:
        return {
            "points": len(self.used),
            "used": int(self.used.sum()),
            "rms_pixels": float(np.sqrt(np.mean(norm(self.residual_pixels[self.used]) ** 2))),
            "rms_km": float(np.sqrt(np.mean(self.residual_km[self.used] ** 2))),
            "parameters": {name: found._asdict() for name, found in self.parameters.items()},
        }


class Points:
    """Pixels, as lines and elements of the array, and the places that they are known to see."""

    def __init__(self, navigation: Navigation, pixels: Floats, places: Floats) -> None:
        self.pixels = pixels
        self._places = navigation.ellipsoid.position_km(latitude=places[0], longitude=places[1])
        self.measure_with(navigation)

    def _ground(self, navigation: Navigation, pixels: Floats) -> Floats:
        north, east = navigation.places(pixels[0], pixels[1])
        return navigation.ellipsoid.position_km(latitude=north, longitude=east)

    def measure_with(self, navigation: Navigation) -> None:
        """Take from this navigation how many pixels a kilometre is at each point."""
        inward = np.where(self.pixels > np.floor(self.pixels + 0.5), -0.2, 0.2)
        here = self._ground(navigation, self.pixels)
        beside = (
            self._ground(navigation, self.pixels + inward * axis[:, None]) for axis in np.eye(2)
        )
        steps = np.stack([(g - here) / k[:, None] for g, k in zip(beside, inward, strict=True)], -1)
        known = np.isfinite(steps).all(axis=(1, 2))
        self._to_pixels = np.full((len(here), 2, 3), np.nan)
        self._to_pixels[known] = np.linalg.pinv(steps[known])

    def miss_km(self, navigation: Navigation) -> Floats:
        return self._ground(navigation, self.pixels) - self._places

    def residuals(self, navigation: Navigation) -> Floats:
        return turned(self._to_pixels, self.miss_km(navigation))

    def slopes(self, navigation: Navigation, changes: Mapping[str, float], at: Floats) -> Floats:
        """[n, 2, parameters], where the changes give the residuals `at`."""
        columns = []
        for name, change in changes.items():
            step = _PROBE * PRIORS[name]
            moved = adjusted(navigation, {**changes, name: change + step})
            columns.append((self.residuals(moved) - at) / step)
        return np.stack(columns, axis=-1)


def fit_to_points(
    navigation: Navigation,
    parameters: Iterable[str] | Mapping[str, float],
    *,
    row: ArrayLike,
    column: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    least_error_pixels: float = 0.1,
) -> Fit:
    """Adjust a navigation so that pixels see the places that they are known to.

    Args:
        parameters: names, from clock_offset_s, roll_deg, pitch_deg, yaw_deg, scan_width,
            spin_axis_x_deg, spin_axis_y_deg, and the orbit's radial_km, along_track_km,
            cross_track_km and their rates in _km_s. As a mapping, each with the standard deviation
            of its prior, which holds it where the points cannot.
        least_error_pixels: of a point. The error is otherwise taken from the residuals.
    """
    given = stacked(row=row, column=column, latitude=latitude, longitude=longitude)[0]
    check_latitude(given[2])
    names = list(parameters)
    adjusted(navigation, dict.fromkeys(names, 0.0))
    priors = parameters if isinstance(parameters, Mapping) else PRIORS
    if not names or not all(0 < priors[name] < np.inf for name in names):
        raise SatnavError("A fit needs a parameter to adjust, and a positive prior for each.")
    points = Points(navigation, given[1::-1] if navigation.transposed else given[:2], given[2:])
    return fitted(navigation, points, {name: priors[name] for name in names}, least_error_pixels)


def fitted(
    navigation: Navigation, points: Points, priors: Mapping[str, float], least_error: float
) -> Fit:
    spread, x = np.array(list(priors.values())), np.zeros(len(priors))
    moved, slopes = np.inf, np.empty(0)
    for _ in range(_ROUNDS):
        changes = dict(zip(priors, x.tolist(), strict=True))
        current = adjusted(navigation, changes)
        if moved > 3:  # pixels; short of that the slopes still hold
            points.measure_with(current)
        residuals = points.residuals(current)
        if moved > 3:
            slopes = points.slopes(navigation, changes, residuals)
        solution = solve(residuals - slopes @ x, slopes, spread, least_error)
        moved, x = float(np.nanmax(np.abs(slopes @ (solution.x - x)))), solution.x
        if moved < 0.1 * least_error:
            break
    final = adjusted(navigation, dict(zip(priors, x.tolist(), strict=True)))
    estimates = {
        name: Estimate(value(navigation, name) + change, change, uncertainty)
        for name, change, uncertainty in zip(
            priors, x.tolist(), solution.uncertainty.tolist(), strict=True
        )
    }
    return Fit(
        final, estimates, points.residuals(final), norm(points.miss_km(final)), solution.used
    )


class Solution(NamedTuple):
    x: Floats
    uncertainty: Floats
    used: Mask


def solve(residuals: Floats, slopes: Floats, spread: Floats, least_error: float) -> Solution:
    """The x, near 0 by `spread`, for which `residuals + slopes @ x` is least, outliers aside."""
    known = np.isfinite(residuals).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
    if not known.any():
        raise SatnavError("None of the control points is a pixel that sees the Earth.")
    r, a = residuals[known], slopes[known] * spread
    weight, error, x = np.ones(len(r)), least_error, np.zeros(len(spread))
    for k in range(30):  # least absolute values first, which no outlier can lead far astray
        size = norm(r + a @ x)
        freedom = max(1 - len(x) / (2 * len(r)), 0.25)
        error = max(float(np.median(size)) / _RAYLEIGH_MEDIAN / freedom**0.5, least_error)
        tukey = np.maximum(1 - (size / (_OUTLIER * error)) ** 2, 0) ** 2
        weight = np.minimum(1, error / np.maximum(size, 1e-12)) if k < 22 else tukey
        # Until the error is known it must not let the priors hold the answer back.
        scaled = (a * (weight / (least_error if k < 22 else error) ** 2)[:, None, None]).reshape(
            -1, len(x)
        )
        covariance = np.linalg.inv(scaled.T @ a.reshape(-1, len(x)) + np.eye(len(x)))
        x = -covariance @ (scaled.T @ r.ravel())
    used = np.array(known)
    used[known] = weight > 0
    return Solution(x * spread, np.sqrt(np.abs(np.diag(covariance))) * spread, used)
