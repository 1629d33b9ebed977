"""A made-up AVHRR pass of 15 minutes, and pyorbital's fastest way to navigate it."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import xarray as xr
from pyorbital import astronomy, geoloc, geoloc_instrument_definitions, orbital

LINES, SAMPLES = 5400, 2048
START = np.datetime64("1980-01-01T13:38", "ns")
TLE = Path(__file__).parents[1] / "sample_data" / "tirosn.tle"
PERIOD = np.timedelta64(166_666_667, "ns")


def swath(lines: int = LINES) -> xr.Dataset:
    """A smooth pattern, as satpy would leave a pass."""
    down, across = np.arange(lines, dtype=np.float32), np.arange(SAMPLES, dtype=np.float32)
    values = np.sin(down / 90)[:, None] + np.cos(across / 70)
    return xr.Dataset(
        {"channel_4": (("y", "x"), values)},
        {"acq_time": ("y", START + np.arange(lines) * PERIOD)},
        {"platform_name": "TIROS-N", "sensor": "avhrr-1"},
    )


def _orbit() -> orbital.Orbital:
    one, two = TLE.read_text().splitlines()[-2:]
    return orbital.Orbital("TIROS-N", line1=one, line2=two)


@cache
def _geometry() -> geoloc.ScanGeometry:
    """Made once and not timed, since it serves every pass of this length."""
    return geoloc_instrument_definitions.avhrr(LINES, np.arange(SAMPLES))


def pyorbital_positions() -> tuple[np.ndarray, np.ndarray]:
    """Latitude and longitude, with a time for each sample."""
    geometry = _geometry()
    times = geometry.times(START.astype("M8[us]").item())
    longitude, latitude, _ = geoloc.geolocate(
        _orbit(), geometry, times, nadir_convention="geocentric", rotation_order="pitch_first"
    )
    return latitude.reshape(LINES, SAMPLES), longitude.reshape(LINES, SAMPLES)


def pyorbital_angles() -> tuple[np.ndarray, ...]:
    """Positions, then the four angles in float32 blocks of 50 lines on two threads."""
    latitude, longitude = pyorbital_positions()
    times = START + np.arange(LINES) * PERIOD
    satellite = [v.astype(np.float32)[:, None] for v in _orbit().get_lonlatalt(times)]
    angles = np.empty((4, LINES, SAMPLES), np.float32)

    def block(first: int) -> None:
        rows = slice(first, first + 50)
        east, north = longitude[rows].astype(np.float32), latitude[rows].astype(np.float32)
        time, where = times[rows, None], [v[rows] for v in satellite]
        azimuth, elevation = orbital.get_observer_look(*where, time, east, north, np.float32(0))
        altitude, sun_azimuth = astronomy.get_alt_az(time, east, north)
        angles[:2, rows] = 90 - elevation, azimuth
        angles[2:, rows] = 90 - np.degrees(altitude), np.degrees(sun_azimuth)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(block, range(0, LINES, 50)))
    return latitude, longitude, *angles
