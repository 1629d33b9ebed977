"""Recognising a swath as satpy leaves it: its scanner, its times, and how it flies."""

import numpy as np
import xarray as xr

from satnav.errors import SatnavError, warn
from satnav.messages.satellites import find_satellite
from satnav.navigation import metadata, stored
from satnav.navigation.attitude import NadirAttitude
from satnav.navigation.instruments import find_scanner
from satnav.navigation.scanners import SwathScanner

_SCANNER_NOTE = "samples"  # on `element`: the full width, which tells GAC from AVHRR in a crop


def framed(image: xr.Dataset) -> tuple[xr.Dataset, SwathScanner]:
    """The swath with its `line`, `element` and `acq_time`, and its scanner."""
    if "element" in image.variables and _SCANNER_NOTE in image["element"].attrs:
        dims, width = metadata.frame_dims(image), int(image["element"].attrs[_SCANNER_NOTE])
    elif {"y", "x"} <= image.sizes.keys() and metadata.line_times(image, "y") is not None:
        dims, width = ("y", "x"), image.sizes["x"]
        image = stored.with_frame(image, dims, np.arange(image.sizes["y"]), np.arange(width))
        image["element"].attrs[_SCANNER_NOTE] = np.int32(width)
    else:
        raise SatnavError(
            "this is neither a swath (dimensions y and x, with line times acq_time) nor a grid "
            "(a CF grid_mapping, with its coordinates)."
        )
    if (times := metadata.line_times(image, dims[0])) is None or not times.size:
        raise SatnavError("the swath has no lines, or has lost their times, acq_time.")
    return image.assign_coords(acq_time=times), _scanner(image, width)


def _scanner(image: xr.Dataset, width: int) -> SwathScanner:
    error = SatnavError("it has no attribute `sensor`. Name the scanner with --instrument.")
    for sensor in metadata.texts(image, "sensor", "instrument"):
        try:
            return find_scanner(sensor, width, metadata.satellite(image))
        except SatnavError as unfit:
            error = unfit
    raise error


def platform_attitude(name: str | None, yaw_steering: bool | None = None) -> NadirAttitude:
    """How this satellite flies, unless the steering is given."""
    known = find_satellite(name) if name else None
    if yaw_steering is None and known:
        yaw_steering = known.yaw_steering
    if yaw_steering is None:
        warn(
            f"It is not known whether {name or 'this satellite'} steers in yaw; it is taken not "
            "to. If it does, the swath's edges are up to 75 km off: give --yaw-steering."
        )
    geocentric = known is not None and known.nadir == "geocentric"
    return NadirAttitude(
        nadir="geocentric" if geocentric else "geodetic", yaw_steering=bool(yaw_steering)
    )
