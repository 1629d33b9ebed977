"""How a reader states where pixels lie: as CF axes and a grid mapping, or as lazy positions."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from satnav.arrays import Floats
from satnav.dataset import metadata
from satnav.dataset.positions.lazy import Window, windowed

MAPPING = "crs"


class Placement(NamedTuple):
    """The attributes of a grid mapping, and the pixels' centres, positive north and east."""

    mapping: Mapping[str, Any]
    y: Floats
    x: Floats
    units: str | None  # by default those of the CRS


def on_grid(image: xr.Dataset, placement: Placement) -> xr.Dataset:
    """An image on the dimensions y and x, with the axes and the mapping that place it."""
    coords = {MAPPING: xr.Variable((), 0, dict(placement.mapping))}
    for axis, values in (("y", placement.y), ("x", placement.x)):
        units = {"units": placement.units} if placement.units else {}
        coords[axis] = xr.Variable(axis, values, {"axis": axis.upper(), **units})
    image = image.assign_coords(coords)
    for name in metadata.channels(image, ("y", "x")):
        image.variables[name].attrs["grid_mapping"] = MAPPING
    return image


def with_positions(image: xr.Dataset, places: Callable[[int, Window], Floats]) -> xr.Dataset:
    """`places` gives the latitudes (0) or the longitudes (1) of a window of y and x."""
    coords = {}
    for k, (name, way) in enumerate((("latitude", "north"), ("longitude", "east"))):
        coords[name] = windowed(partial(places, k), {d: image.sizes[d] for d in "yx"}, np.float64)
        coords[name].attrs = {"standard_name": name, "units": f"degrees_{way}"}
    return image.drop_vars(coords, errors="ignore").assign_coords(coords)


def geostationary(
    longitude_deg: float,
    radii_km: tuple[float, float] = (6378.169, 6356.5838),
    orbit_km: float = 42164.0,
    sweep: str = "y",
) -> dict[str, Any]:
    """The grid mapping of a fixed grid; by default that of the CGMS specification."""
    return {
        "grid_mapping_name": "geostationary",
        "longitude_of_projection_origin": longitude_deg,
        "perspective_point_height": 1000 * (orbit_km - radii_km[0]),
        "semi_major_axis": 1000 * radii_km[0],
        "semi_minor_axis": 1000 * radii_km[1],
        "sweep_angle_axis": sweep,
    }
