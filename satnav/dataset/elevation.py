"""The heights that a raster holds, in km, on a grid of latitude and longitude."""

import math
import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from satnav.arrays import Array, Floats, Mask, wrapped
from satnav.dataset.heights import unit_km
from satnav.dataset.scene import Scene
from satnav.dataset.values import damage_reported, is_flag, real
from satnav.earth.coastlines import Region
from satnav.errors import SatnavError
from satnav.navigation.footprint import KM_PER_DEG, Footprint
from satnav.navigation.geometry import Ground

_MOST_CELLS = 2**28
_HEIGHTS = "surface_altitude|height_above_.*|geoid_height_above_reference_ellipsoid|altitude"


class HeightGrid(NamedTuple):
    """The arguments of a `Relief`, but with NaN where the raster has no value."""

    heights_km: Array
    south: float
    west: float
    north_step: float
    east_step: float

    @property
    def axes(self) -> tuple[Floats, Floats]:
        """The latitudes of the rows and the longitudes of the columns."""
        rows, columns = (np.arange(0.0, n) for n in self.heights_km.shape)
        return self.south + self.north_step * rows, self.west + self.east_step * columns

    def covers(self, north: Floats, east: Floats) -> Mask:
        """Whether the cell nearest each place has a value. Near a pole, the last row stands in."""
        north = north.clip(self.north_step - 90, 90 - self.north_step)
        row = np.rint((north - self.south) / self.north_step).astype(np.intp)
        column = ((east - self.west + self.east_step / 2) % 360 // self.east_step).astype(np.intp)
        inside = (row >= 0) & (row < len(self.heights_km)) & (column < self.heights_km.shape[1])
        return np.asarray(inside & np.isfinite(self.heights_km[row * inside, column * inside]))


def height_grid(raster: Scene, region: Region) -> HeightGrid | None:
    """The part of a raster that lies in a region, or None if there is none."""
    variable, size_km = _heights(raster)
    navigation = raster.navigation
    if min(navigation.shape) < 2:
        raise SatnavError("it has a single row or column, which makes no surface.")
    even = navigation.crs is not None and navigation.crs.is_geographic
    if even:
        north, east = (axis.values for axis in navigation.axes)
        corners = np.array([[0.0, len(north) - 1], [0.0, len(east) - 1]])
        moved = np.array(navigation.places(*corners)) - [north[[0, -1]], east[[0, -1]]]
        strays = (
            np.abs(v - np.linspace(v[0], v[-1], len(v))) / abs(v[1] - v[0]) for v in (north, east)
        )
        even = np.abs(wrapped(moved)).max() < 1e-5 and all(v.max() < 0.02 for v in strays)
    with damage_reported(raster.image):
        grid = (
            _cropped(variable, north, east, region)
            if even
            else _resampled(raster, variable, region)
        )
    if grid:
        grid.heights_km[...] *= np.float32(size_km)
    return grid


def _heights(raster: Scene) -> tuple[xr.Variable, float]:
    """The variable of heights, as lines by elements, and its unit in km."""
    variables = raster.image.variables
    names = [name for name in raster.channels if not is_flag(variables[name])]
    standard = {name: str(variables[name].attrs.get("standard_name")) for name in names}
    names = [name for name in names if re.fullmatch(_HEIGHTS, standard[name])] or names
    if len(names) != 1:
        held = ", ".join(map(str, names)) or "none"
        raise SatnavError(
            f"it must hold one variable of heights, and holds {held}. "
            "Give that one the standard_name surface_altitude."
        )
    name, variable = str(names[0]), variables[names[0]]
    if variable.size != math.prod(raster.navigation.shape):
        raise SatnavError(f"{name} has several layers; give one.")
    down = str(variable.attrs.get("positive")).lower() == "down" or "depth" in standard[names[0]]
    variable = variable.transpose(..., *raster.dims)
    return variable[(0,) * (variable.ndim - 2)], unit_km(variable, name) * (-1 if down else 1)


def _cropped(
    variable: xr.Variable, north: Floats, east: Floats, region: Region
) -> HeightGrid | None:
    north_step, east_step = (float(np.ptp(v)) / (len(v) - 1) for v in (north, east))
    rows = np.flatnonzero(
        (north > region.south - 2 * north_step) & (north < region.north + 2 * north_step)
    )
    columns = np.argsort(east)[: round(360 / east_step)]
    along = (east[columns] - region.west + 2 * east_step) % 360
    near = np.argsort(along)[: np.count_nonzero(along < region.width + 4 * east_step)]
    if not len(rows) or not len(near):
        return None
    if (np.diff(along[near]) < 1.5 * east_step).all():  # or else the raster's own edge lies between
        columns = columns[near]
    _check_size(len(rows), len(columns))
    window = variable[rows[0] : rows[-1] + 1]
    runs = np.split(columns, np.flatnonzero(np.abs(np.diff(columns)) > 1) + 1)
    parts = [
        real(window[:, run.min() : run.max() + 1])[:, :: 1 if run[0] < run[-1] else -1]
        for run in runs
    ]
    values = np.hstack(parts, dtype=np.float32)[:: 1 if north[1] > north[0] else -1]
    return HeightGrid(values, north[rows].min(), east[columns[0]], north_step, east_step)


def _resampled(raster: Scene, variable: xr.Variable, region: Region) -> HeightGrid | None:
    """Bilinearly, at the raster's own resolution."""
    from scipy.ndimage import map_coordinates

    if (footprint := Footprint.of(raster.navigation)) is None:
        return None
    own, step = footprint.surroundings(), footprint.usual_pixel_km / KM_PER_DEG
    south, north = max(own.south, region.south), min(own.north, region.north)
    if south >= north:
        return None
    across = min(own, region, key=lambda one: one.width)
    columns = math.ceil(across.width / step * math.cos(math.radians(np.clip(0, south, north))))
    shape = math.ceil((north - south) / step) + 1, columns + 1
    _check_size(*shape)
    _check_size(*variable.shape)
    steps = (north - south) / (shape[0] - 1), across.width / columns
    grid = HeightGrid(np.empty(shape, np.float32), south, across.west, *steps)
    values, (latitudes, longitudes) = real(variable).astype(np.float32), grid.axes
    for rows in np.array_split(np.arange(shape[0]), 1 + grid.heights_km.size // 2**20):
        places = np.meshgrid(latitudes[rows], wrapped(longitudes), indexing="ij")
        pixels = np.array(raster.navigation.pixels(Ground(*(v.ravel() for v in places)))[:2])
        found = map_coordinates(values, np.nan_to_num(pixels), order=1, mode="nearest")
        grid.heights_km[rows] = (found + 0 * pixels[0]).reshape(places[0].shape)
    return grid


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        raise SatnavError(
            f"{rows} x {columns} of its cells are needed, and {_MOST_CELLS:,} is the most. Give a "
            "coarser one: cells of half a pixel are fine enough."
        )
