"""The grid to remap onto: as asked for, or as suits the images."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
import xarray as xr

from satnav.arrays import Floats, angle_between_deg, bearings, direction
from satnav.errors import SatnavError
from satnav.navigation.projection import MapNavigation
from satnav.navigation.scene import Scene
from satnav.products.contours import limb
from satnav.products.footprint import KM_PER_DEG, Footprint
from satnav.readers.limits import LONGEST_SIDE

MOST_CELLS = 10**9
MAPPING = "crs"
_UNITS_KM = {"km": 1.0, "m": 0.001, "deg": KM_PER_DEG, "°": KM_PER_DEG}
_WIDEST_DEG = 95  # from the centre of an azimuthal map
_MOST_STRETCH = 4.0  # automatic bounds leave out where a map is magnified more than this


def chosen(
    scenes: Sequence[Scene],
    crs: Any,
    resolution: float | str | None,
    bounds: Sequence[float] | None,
) -> Scene:
    """A map with no data. What is not given is made to fit the images."""
    given = None if crs is None else _crs(crs)
    if bounds is not None and given is None:
        raise SatnavError("Bounds are in the units of a CRS; give that too, such as EPSG:4326.")
    places = _places(scenes) if given is None or bounds is None else np.empty((2, 0))
    system = given or _fitting_crs(places)
    size = _cell_size(system, resolution, scenes, plain_metres=given is None)
    if bounds is None:
        left, bottom, right, top = _fitting_bounds(system, places, size)
    else:
        left, bottom, right, top = _checked_bounds(system, bounds)
    counts = np.ceil(np.array([top - bottom, right - left]) / size * (1 - 1e-12) - 1e-6).clip(1)
    if counts.prod() > MOST_CELLS or counts.max() > LONGEST_SIDE:
        raise SatnavError(
            f"A resolution of {size:g} {_unit(system)} needs {counts[0]:.0f} x {counts[1]:.0f} "
            f"cells, and the limit is {MOST_CELLS:,}. Were metres taken for degrees, or degrees "
            "for metres? A resolution can carry its unit, as in 4km or 0.05deg."
        )
    y, x = top - size * (np.arange(counts[0]) + 0.5), left + size * (np.arange(counts[1]) + 0.5)
    frame = _frame(system, x, y, size)
    return Scene(frame, MapNavigation(system, x, y, lone_step=size), ("y", "x"), "")


def described(target: Scene) -> str:
    """A map in the terms that would ask for it."""
    navigation = target.navigation
    if not isinstance(navigation, MapNavigation):
        return f"{navigation.shape[0]} x {navigation.shape[1]} pixels"
    (bottom, top), (left, right) = (np.round(axis.span(0.5 - 1e-6), 7) for axis in navigation.axes)
    name = navigation.crs.srs.removesuffix(" +type=crs")
    name = name if len(name) < 200 else navigation.crs.name
    return (
        f"{navigation.shape[0]} x {navigation.shape[1]} cells: --crs '{name}' --resolution "
        f"{abs(navigation.axes[1].step):.8g} --bounds {left:.9g} {bottom:.9g} {right:.9g} {top:.9g}"
    )


def _crs(given: Any) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(given)
    except pyproj.exceptions.CRSError:
        raise SatnavError(
            f"The CRS {str(given)!r:.100} is unknown to PROJ. Give a code such as EPSG:4326, or "
            "text such as '+proj=laea +lat_0=50 +lon_0=10'."
        ) from None
    if not (crs.is_projected or crs.is_geographic):
        raise SatnavError(f"The CRS {crs.name!r} is a {crs.type_name}, not a map.")
    return crs


def _unit(crs: pyproj.CRS) -> str:
    return crs.axis_info[0].unit_name


def _unit_km(crs: pyproj.CRS) -> float:
    factor = crs.axis_info[0].unit_conversion_factor
    return math.degrees(factor) * KM_PER_DEG if crs.is_geographic else factor / 1000


def _places(scenes: Sequence[Scene]) -> Floats:
    """Latitudes and longitudes all over the images, out to their edges, limbs and poles."""
    found = []
    for navigation in (scene.navigation for scene in scenes):
        along = [np.linspace(-0.499, n - 0.501, max(150, n // 40)) for n in navigation.shape]
        pixels = np.hstack(
            [np.reshape(np.meshgrid(*along), (2, -1)), limb(navigation, 150)[:, :2].T]
        )
        found.append(list(navigation.at(pixels[0], pixels[1], ("latitude", "longitude")).values()))
        for pole in (-90.0, 90.0):
            if np.isfinite(navigation.pixels(np.array([[pole], [0], [0]]))[0, 0]):
                found.append([np.full(361, pole), np.arange(-180.0, 181)])
    places = np.hstack(found)
    if not (seen := np.isfinite(places[0])).any():
        raise SatnavError("The image shows only space, and makes no map.")
    return places[:, seen]


def _fitting_crs(places: Floats) -> pyproj.CRS:
    """Equal-area about the middle, unless the images reach around the globe."""
    where = direction(places[0], places[1])
    middle = (where.min(axis=0) + where.max(axis=0)) / 2 + where.mean(axis=0)
    reach = angle_between_deg(where, middle).max()
    if reach > _WIDEST_DEG:
        return pyproj.CRS("EPSG:4326")
    north, east = (round(float(angle), 0 if reach > 3 else 2) + 0.0 for angle in bearings(middle))
    return pyproj.CRS(f"+proj=laea +lat_0={north:g} +lon_0={east:g} +datum=WGS84")


def _cell_size(
    crs: pyproj.CRS, resolution: float | str | None, scenes: Sequence[Scene], plain_metres: bool
) -> float:
    if resolution is None:
        seen = [Footprint.of(scene.navigation) for scene in scenes]
        pixel_km = min((one.usual_pixel_km for one in seen if one), default=KM_PER_DEG)
        power = 10.0 ** math.floor(math.log10(size := pixel_km / _unit_km(crs)))
        steps = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
        return float(f"{power * min(steps, key=lambda k: abs(math.log(k * power / size))):.2g}")
    match = re.fullmatch(
        r"(\d*\.?\d+\.?(?:e[-+]?\d+)?) *(km|m|deg|°|)(?:rees?)?", str(resolution).strip().lower()
    )
    if not match or not 0 < (size := float(match[1])) < math.inf:
        raise SatnavError(
            f"The resolution is {resolution!r:.40}; give a positive number in the CRS's units, or "
            "one with its own, as in 4km, 500m or 0.05deg."
        )
    if match[2] or (plain_metres and crs.is_geographic and size > 90):
        size = float(f"{size * _UNITS_KM[match[2] or 'm'] / _unit_km(crs):.12g}")
    if size * _unit_km(crs) > 180 * KM_PER_DEG:
        raise SatnavError(
            f"A resolution of {size:g} {_unit(crs)} is more than half the globe. Were metres taken "
            "for degrees? A resolution can carry its unit, as in 4km or 0.05deg."
        )
    return size


def _checked_bounds(crs: pyproj.CRS, bounds: Sequence[float]) -> tuple[float, ...]:
    try:
        left, bottom, right, top = map(float, bounds)
    except (TypeError, ValueError):
        raise SatnavError("Bounds are four numbers: left, bottom, right and top.") from None
    text = f"The bounds {left:g} {bottom:g} {right:g} {top:g}"
    if not (-math.inf < left < right < math.inf and -math.inf < bottom < top < math.inf):
        hint = " Across the date line, write 170 to 190." if crs.is_geographic else ""
        raise SatnavError(f"{text} are inverted or empty; give left, bottom, right, top.{hint}")
    if crs.is_geographic and (max(-bottom, top) > 100 or right - left > 720):
        raise SatnavError(f"{text} lie off the globe. Were metres taken for degrees?")
    return left, bottom, right, top


def _fitting_bounds(crs: pyproj.CRS, places: Floats, size: float) -> tuple[float, ...]:
    project = MapNavigation(crs, np.zeros(1), np.zeros(1)).project
    north, east = places
    points = np.array(project(north, east))
    if not crs.is_geographic:
        step = 0.01 * np.where(north > 0, -1, 1)
        beside = project(north + step, east), project(north, east + 0.01)
        moved = np.hypot(*(np.array(beside) - points).swapaxes(0, 1)) * _unit_km(crs)
        stretch = moved / (0.01 * KM_PER_DEG * np.array([north * 0 + 1, np.cos(np.radians(north))]))
        if (fair := stretch.min(axis=0) <= _MOST_STRETCH).any():
            points = points[:, fair]
    if not (points := points[:, np.isfinite(points[0])]).size:
        raise SatnavError(f"No part of the image lies within the projection {crs.name!r}.")
    (left, bottom), (right, top) = points.min(axis=1), points.max(axis=1)
    if crs.is_geographic:
        east = np.unique(points[0])
        gaps = np.diff(east, append=east[0] + 360)
        left = east[(np.argmax(gaps) + 1) % len(east)]
        left, right = (left, left + 360 - gaps.max()) if gaps.max() > 5 else (-180, 180)
    low, high = np.array([left, bottom]) / size, np.array([right, top]) / size
    (left, bottom), (right, top) = size * np.floor(low + 1e-6), size * np.ceil(high - 1e-6)
    if crs.is_geographic and right - left >= 360:
        left, right = -180, 180
    if crs.is_geographic:
        bottom, top = max(bottom, -90), min(top, 90)
    return left, bottom, right, top


def _frame(crs: pyproj.CRS, x: Floats, y: Floats, size: float) -> xr.Dataset:
    attrs = crs.to_cf()
    corner = x[0] - size / 2, size, 0, y[0] + size / 2, 0, -size
    attrs["GeoTransform"] = " ".join(f"{value:.15g}" for value in corner)
    axes = {str(axis.get("axis")): axis for axis in crs.cs_to_cf()}
    if axes.keys() < {"X", "Y"} or not crs.is_geographic:  # PROJ labels polar axes ambiguously
        units = "m" if _unit_km(crs) == 0.001 else f"{_unit_km(crs) * 1000:.15g} m"
        axes = {
            a.upper(): {
                "axis": a.upper(),
                "standard_name": f"projection_{a}_coordinate",
                "units": units,
            }
            for a in "xy"
        }
    return xr.Dataset(
        coords={
            "y": ("y", y, axes["Y"]),
            "x": ("x", x, axes["X"]),
            MAPPING: ((), np.int32(0), attrs),
        }
    )
