"""Recognising a CF grid: a map, or a geostationary fixed grid, which is a scanner's own view."""

import math
import re
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from satnav.arrays import Floats
from satnav.dataset import grid_checks, metadata
from satnav.dataset.cf_axes import axis_name, is_latitude
from satnav.dataset.cf_crs import WKT
from satnav.dataset.cf_mapping import GridMapping
from satnav.dataset.true_position import viewpoint_km
from satnav.earth.ellipsoid import Ellipsoid
from satnav.errors import SatnavError, SatnavWarning, warn
from satnav.navigation.clock import frame_clock
from satnav.navigation.geometry import Geometry
from satnav.navigation.scanners import FixedGridScanner
from satnav.navigation.sensor import SensorGeometry
from satnav.orbit.stationary import StationaryOrbit

if TYPE_CHECKING:
    from satnav.navigation.projection import MapGeometry

_LONE_STEP_RAD = 56e-6


@dataclass(frozen=True)
class Grid:
    """An image on the axes of a grid mapping."""

    image: xr.Dataset
    mapping: GridMapping

    @property
    def dims(self) -> metadata.Dims:
        return self.mapping.y.dims[0], self.mapping.x.dims[0]

    def as_map(self) -> "MapGeometry":
        """The grid as a projection, which a fixed grid is too where no line of sight is needed."""
        from satnav.navigation.projection import MapGeometry

        crs, (x, y) = self.mapping.crs, self.mapping.coordinates()
        transposed = metadata.is_transposed(self.image, self.dims)
        lone_step = abs(float(str(self.mapping.stated.get("GeoTransform", "0 1")).split()[1]))
        time, cells = metadata.image_time(self.image), metadata.cell_times(self.image, self.dims)
        return MapGeometry(crs, x, y, time, transposed, lone_step, cells)

    def navigation(self) -> Geometry:
        """Its geometry, with a warning if the file says otherwise elsewhere."""
        mapping = self.mapping
        try:
            scanned = mapping.is_geostationary and not mapping.datum.is_shifted
            found = _fixed_grid(self) if scanned else self.as_map()
        except (TypeError, ValueError, IndexError) as error:
            raise SatnavError(f"its grid mapping cannot be understood: {error}.") from None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", SatnavWarning)  # only the distance matters here
                other = mapping.without_wkt()
                witness = replace(self, mapping=other).as_map() if other else None
            if witness:
                grid_checks.check_attributes(found, witness)
        except SatnavError as error:
            warn(f"The grid mapping's WKT is used, but cannot be checked, since {error.cause}")
        grid_checks.check_positions(self.image, self.dims, found, mapping)
        return found


def mapping_name(image: xr.Dataset) -> Hashable | None:
    """The variable that holds the grid mapping. Of several, it is the one listed with the axes."""
    for variable in image.variables.values():
        text = str(variable.attrs.get("grid_mapping", variable.encoding.get("grid_mapping", "")))
        names, lists = (parts := re.split(r"([^\s:]+)\s*:", text))[1::2], parts[2::2]
        if len(names) > 1:
            axes = {axis_name(image, "x"), axis_name(image, "y")}
            names = [
                n for n, of in zip(names, lists, strict=True) if axes & set(of.split())
            ] + names
        if (name := (names or [text.strip()])[0]) in image.variables:
            return name
    marks = {"grid_mapping_name", *WKT}
    return next((name for name, v in image.variables.items() if marks & v.attrs.keys()), None)


def find_grid(image: xr.Dataset) -> Grid | None:
    """The image's grid, if it has a grid mapping or plain axes of latitude and longitude."""
    y, x = (image.variables.get(axis_name(image, axis)) for axis in "yx")
    name, crs = mapping_name(image), image.variables.get("crs")
    if name is not None:
        mapping = dict(image.variables[name].attrs)
    elif y is None or x is None or y.dims == x.dims:
        return None
    elif crs is not None and hasattr(crs.values.flat[0], "to_wkt"):  # as satpy leaves it
        mapping = {"crs_wkt": crs.values.flat[0].to_wkt()}
    elif is_latitude(y):
        mapping = {"grid_mapping_name": "latitude_longitude"}
    else:
        return None
    if y is None or x is None:
        if metadata.line_times(image, "y") is not None:
            return None  # a swath, whose grid mapping names only the datum
        raise metadata.NoModelError("it has a grid mapping, but no coordinates x and y.")
    if not (y.size and x.size):
        raise SatnavError("the image has no pixels.")
    return Grid(image, GridMapping(name, mapping, y, x))


def _counted(angles: Floats) -> tuple[Floats, float, float]:
    """Numbers for the pixels, whole if they are evenly spaced; that of angle 0; the step."""
    distinct = np.unique(angles)
    step = _LONE_STEP_RAD
    if len(distinct) > 1:
        step = np.ptp(distinct) / np.rint(np.diff(distinct) / np.diff(distinct).min()).sum()
    numbers = (angles - distinct[0]) / step
    if np.abs(numbers - np.rint(numbers)).max() * step < 3e-8:  # the rounding of a float32
        numbers = np.rint(numbers)
    return numbers, float(-distinct[0] / step), math.degrees(step)


def _timing(grid: Grid, line: Floats) -> tuple[np.datetime64, float]:
    """The time of line 0, and the seconds a line."""
    times = metadata.line_times(grid.image, grid.dims[0])
    if times is not None and len(np.unique(line[~np.isnat(times.values)])) > 1:
        return frame_clock(times.values, line)
    time = metadata.image_time(grid.image)
    return np.datetime64("NaT", "ns") if time is None else time, 0.0


def _fixed_grid(grid: Grid) -> SensorGeometry:
    given, datum = grid.mapping.parameters, grid.mapping.datum
    height_m, longitude = given["h"], given["lon_0"] + datum.meridian_deg
    ellipsoid = Ellipsoid(datum.radii[0] / 1000, datum.radii[1] / 1000)
    east, north = grid.mapping.scan_angles()
    if max(np.abs(east).max(), np.abs(north).max()) > 1:
        raise ValueError("x and y are not scan angles in radians, or in metres at the satellite")
    (line, centre_line, line_step), (element, centre, step) = _counted(-north), _counted(east)
    start, period = _timing(grid, line)
    scanner = FixedGridScanner(
        name="fixed grid",
        sweep_axis=given["sweep"],
        line_step_deg=line_step,
        element_step_deg=step,
        centre_line=centre_line,
        centre_element=centre,
        line_period_s=period,
        viewpoint_km=viewpoint_km(grid.image, ellipsoid, longitude, height_m),
    )
    return SensorGeometry(
        StationaryOrbit(longitude, ellipsoid.equatorial_radius_km + height_m / 1000),
        scanner,
        start,
        line=line,
        element=element,
        ellipsoid=ellipsoid,
        transposed=metadata.is_transposed(grid.image, grid.dims),
    )
