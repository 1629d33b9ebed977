"""Time scales, the Earth's shape and orientation, frames, the Sun, and coastlines."""

from satnav.earth.almanac import (
    converted_latitude_deg,
    julian_date,
    sidereal_time_deg,
    sun_position,
)
from satnav.earth.ellipsoid import Ellipsoid

__all__ = [
    "Ellipsoid",
    "converted_latitude_deg",
    "julian_date",
    "sidereal_time_deg",
    "sun_position",
]
