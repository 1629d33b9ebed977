"""Where a satellite is."""

from typing import Any

import xarray as xr

from satnav.earth.ellipsoid import WGS84
from satnav.earth.time import TimeLike, as_utc, to_tai
from satnav.messages.history import ElementsLike, history_of


def position(elements: ElementsLike, time: TimeLike, **orbit: Any) -> xr.Dataset:
    """The point below a satellite, its height and its Earth-fixed position, at each time.

    `orbit` may hold `satellite`, `model`, `constants` and `area_to_mass_m2_kg`.
    """
    history, times = history_of(elements, **orbit), as_utc(time).ravel()
    fixed, _ = history.propagate(to_tai(times))
    history.warn_if_stale(to_tai(times))
    latitude, longitude, height = WGS84.geodetic(fixed)
    return xr.Dataset(
        {
            "latitude": ("time", latitude),
            "longitude": ("time", longitude),
            "height_km": ("time", height),
            "earth_fixed_km": (("time", "axis"), fixed),
        },
        {"time": times, "axis": ["x", "y", "z"]},
    )
