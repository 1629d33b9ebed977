"""A made-up full disk of 5424 x 5424, and the fastest way to navigate it with other tools."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyproj
import xarray as xr
from pyorbital import astronomy, orbital

HEIGHT_M, SIDE = 35_786_023.0, 5424
GEOS = f"+proj=geos +h={HEIGHT_M} +lon_0=-75 +sweep=x +ellps=GRS80"
STEP_M = 56e-6 * HEIGHT_M
EDGE_M = STEP_M * SIDE / 2
TIME = "2021-05-18T17:00"


def disk() -> xr.Dataset:
    """A smooth pattern on the fixed grid of ABI's infrared channels."""
    x = (np.arange(SIDE) - (SIDE - 1) / 2) * 56e-6 * HEIGHT_M
    index = np.arange(SIDE, dtype=np.float32)
    values = np.sin(index / 90)[:, None] + np.cos(index / 70)
    return xr.Dataset(
        {"channel": (("y", "x"), values, {"grid_mapping": "crs"})},
        {"x": x, "y": -x, "crs": ((), 0, pyproj.CRS(GEOS).to_cf())},
        {"start_time": TIME},
    )


def with_pyproj(image: xr.Dataset) -> np.ndarray:
    """In blocks of 32 rows on two threads, with the angles in float32."""
    found, time = np.empty((6, SIDE, SIDE), np.float32), np.datetime64(TIME)
    projection, satellite = pyproj.Proj(GEOS), np.float32([[-75], [0], [HEIGHT_M / 1000]])

    @np.errstate(invalid="ignore")
    def block(first: int) -> None:
        rows = slice(first, first + 32)
        places = projection(*np.meshgrid(image.x.values, image.y.values[rows]), inverse=True)
        east, north = (np.where(np.isfinite(v), v, np.nan).astype(np.float32) for v in places)
        azimuth, elevation = orbital.get_observer_look(*satellite, time, east, north, np.float32(0))
        altitude, sun_azimuth = np.degrees(astronomy.get_alt_az(time, east, north))
        found[:, rows] = north, east, 90 - elevation, azimuth, 90 - altitude, sun_azimuth

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(block, range(0, SIDE, 32)))
    return found
