"""The positions that a file comes with: how far a navigation lies from them, and a fit to them."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from satnav.arrays import Array, Floats, angle_between_deg, cross, direction, norm, turned, unit
from satnav.earth.ellipsoid import MEAN_RADIUS_KM
from satnav.earth.frames import to_earth_fixed
from satnav.earth.time import instant, to_utc
from satnav.errors import SatnavError, warn
from satnav.navigation import metadata
from satnav.navigation.adjustments import POSITION, VELOCITY
from satnav.navigation.fit import Fit, Points, fitted
from satnav.navigation.sensor import Navigation
from satnav.orbit.elements import osculating
from satnav.orbit.gravity import EGM96
from satnav.orbit.secular import SecularOrbit

_NAMES = [(f"{p}latitude", f"{p}longitude") for p in ("tie_", "original_", "")] + [("lat", "lon")]
# Pitch is left out: it looks like a move along the track.
_PRIORS = dict.fromkeys(POSITION, 300.0) | dict(zip(VELOCITY, (0.02, 0.3, 0.3), strict=True))
_PRIORS |= {"roll_deg": 0.2, "yaw_deg": 0.1, "scan_width": 0.001}
_FIRST_S = 240.0  # of the image, to which an orbit is fitted first
_LEAST_ERROR_PIXELS = 0.005


class Positions(NamedTuple):
    pixels: Floats  # [2, lines, points]: row and column, as lines by elements
    places: Floats  # likewise latitude and longitude; NaN where there is none


def tie_points(ties: Array, elements: Floats) -> dict[str, Any]:
    """The variables for latitudes and longitudes, [lines, points, 2], at these elements."""
    return {
        f"tie_{name}": (
            ("y", "tie"),
            ties[..., k],
            {"long_name": f"the file's {name}", "units": "degree"},
        )
        for k, name in enumerate(("latitude", "longitude"))
    } | {"tie_element": ("tie", elements, {"long_name": "element of the tie point", "units": "1"})}


def _variables(image: xr.Dataset) -> list[xr.Variable] | None:
    lines = metadata.frame_dims(image)[0]
    for names in _NAMES:
        found = [image.variables.get(name) for name in names]
        pair = [v for v in found if v is not None and v.ndim == 2 and lines in v.dims]
        if len(pair) == 2 and ("tie_element" in image.variables or names != _NAMES[0]):
            return [variable.transpose(lines, ...) for variable in pair]
    return None


def has_positions(image: xr.Dataset) -> bool:
    return _variables(image) is not None


def _positions(
    image: xr.Dataset, navigation: Navigation, rows: Array, most: int
) -> Positions | None:
    """About `most` of them, spread over these rows."""
    if (pair := _variables(image)) is None or not len(rows):
        return None
    width = pair[0].shape[1]
    across = np.unique(np.linspace(0, width - 1, int(most**0.5)).round().astype(int))
    down = rows[np.unique(np.linspace(0, len(rows) - 1, most // len(across)).astype(int))]
    column = across.astype(np.float64)
    if pair[0].dims[1] != metadata.frame_dims(image)[1]:
        if "tie_element" not in image.variables or len(image["tie_element"]) != width:
            return None
        column = navigation.axes[1].index(image["tie_element"].values[across])
    places = np.array([variable[down][:, across].values for variable in pair], np.float64)
    real = (np.abs(places[0]) <= 90) & (np.abs(places[1]) <= 360) & places.any(axis=0)
    pixels = np.array(np.meshgrid(down.astype(np.float64), column, indexing="ij"))
    return Positions(pixels, np.where(real & np.isfinite(column), places, np.nan))


def _good_rows(navigation: Navigation) -> Array:
    return np.flatnonzero(np.isfinite(navigation.axes[0].values))


def distances_km(image: xr.Dataset, navigation: Navigation, most: int = 20_000) -> Floats | None:
    """From a sample of the file's own positions to the navigation's; None if it has none."""
    if (own := _positions(image, navigation, _good_rows(navigation), most)) is None:
        return None
    ours = direction(*navigation.places(*own.pixels.reshape(2, -1)))
    apart = np.radians(angle_between_deg(ours, direction(*own.places.reshape(2, -1))))
    return MEAN_RADIUS_KM * apart[np.isfinite(apart)] if np.isfinite(apart).any() else None


def fit_orbit(image: xr.Dataset, navigation: Navigation) -> Fit:
    """An orbit and an attitude for a swath, from its own positions. Its orbit is not used."""
    rows = _good_rows(navigation)
    pair = _variables(image)
    assert pair is not None
    rows = rows[np.isfinite(pair[0][rows][:, :: max(1, pair[0].shape[1] // 8)].values).any(axis=1)]
    sweep = navigation.axes[0].values[rows]
    if len(rows) < 2:
        raise SatnavError("its own positions are on fewer than two lines, too few to fit an orbit.")
    # The first stretch starts where the lines are dense, and each later one is ten times as long.
    order = np.sort(sweep)
    start = order[
        np.argmax(
            np.searchsorted(order, order + _FIRST_S) - np.arange(len(order))
            >= min(len(order) / 2, 20)
        )
    ]
    length, fit = _FIRST_S, None
    while fit is None or length < 10 * np.ptp(sweep):
        own = _positions(image, navigation, rows[np.abs(sweep - start) <= length], 900)
        if own is None or np.isfinite(own.places[0]).any(axis=1).sum() < 2:
            raise SatnavError("too few of its own positions are sound to fit an orbit to them.")
        orbit = fit.navigation.orbit if fit else _first_guess(navigation, own)
        guess, known = navigation.changed(orbit=orbit), np.isfinite(own.places[0])
        points = Points(guess, own.pixels[:, known], own.places[:, known])
        fit, length = fitted(guess, points, _PRIORS, _LEAST_ERROR_PIXELS), 10 * length
    return fit


def check(fit: Fit) -> None:
    miss = np.median(np.nan_to_num(norm(fit.residual_pixels), nan=np.inf))
    finding = (
        f"no orbit fits the file's own positions to better than {miss:.1f} pixels. Are the "
        "instrument and the times right, and the lines whole and in the order scanned?"
    )
    if miss > 5:
        raise SatnavError(finding)
    if miss > 1:
        warn(finding.capitalize())


def _first_guess(navigation: Navigation, own: Positions) -> SecularOrbit:
    """The circle that follows the middle of the swath."""
    off_centre = np.abs(navigation.scanner.angle_deg(navigation.axes[1].value(own.pixels[1, 0])))
    count = np.isfinite(own.places[0]).sum(axis=0)
    middle = np.argmin(np.where(count >= count.max() / 2, off_centre, np.inf))
    known = np.isfinite(own.places[0, :, middle])
    pixels = own.pixels[:, known, middle]
    tai = navigation.tai(navigation.axes[0].value(pixels[0]))
    to_inertial = np.swapaxes(to_earth_fixed("TOD", tai), 1, 2)
    wanted = below = turned(to_inertial, direction(*own.places[:, known, middle]))
    for _ in range(3):  # the middle need not be below the satellite, as on a conical scanner
        orbit = _circle(tai, below)
        seen = turned(to_inertial, direction(*navigation.changed(orbit=orbit).places(*pixels)))
        flown = unit(orbit.propagate(tai)[0])
        below = unit(np.where(np.isnan(seen), below, flown + wanted - seen))
    return orbit


def _circle(tai: Floats, below: Floats) -> SecularOrbit:
    half = max(len(tai) // 2, 1)
    turns = cross(below[:-half], below[half:]) / (tai[half:] - tai[:-half])[:, None]
    spin = np.median(turns, axis=0) if len(turns) else np.zeros(3)
    if not 3e-4 < norm(spin) < 2e-3:
        raise SatnavError("its own positions do not move as those of a satellite in a low orbit.")
    radius = np.clip(np.cbrt(EGM96.gm_km3_s2 / norm(spin) ** 2), 6750, 9000)
    ahead = (norm(spin) * (tai[half - 1] - tai))[:, None]
    place = np.median(np.cos(ahead) * below + np.sin(ahead) * cross(unit(spin), below), axis=0)
    velocity = np.sqrt(EGM96.gm_km3_s2 / radius) * unit(cross(spin, place))
    epoch = instant(to_utc(tai[half - 1]))
    return SecularOrbit(osculating(epoch, radius * unit(place), velocity, "TOD", EGM96), 0)
