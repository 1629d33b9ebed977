"""Navigating a spin-scan frame that has no navigation, from a message with a spin vector."""

import numpy as np
import xarray as xr

from satnav.earth.time import instant, to_utc
from satnav.errors import SatnavError
from satnav.messages.element_set import Spin
from satnav.navigation import metadata
from satnav.navigation.attitude import SpinAttitude
from satnav.navigation.instruments import vissr
from satnav.navigation.sensor import Navigation
from satnav.orbit.protocol import Orbit

LACK = "navigation_fault"  # the attribute in which a reader says why it found no navigation


def recognises(image: xr.Dataset) -> bool:
    sensors = [name.lower() for name in metadata.texts(image, "sensor")]
    return "vissr" in sensors and {"line", "element"} <= image.variables.keys()


def rough_time(image: xr.Dataset) -> np.datetime64:
    return _start(image, 0.6)


def _start(image: xr.Dataset, spin_period_s: float) -> np.datetime64:
    """When the mirror was at the top of the frame."""
    times = metadata.line_times(image, metadata.frame_dims(image)[0])
    if times is not None and (known := ~np.isnat(times.values)).any():
        elapsed_s = vissr(spin_period_s).elapsed_s(image["line"].values[known][0])
        return instant(times.values[known][0] - (elapsed_s * 1e6).astype("m8[us]"))
    if (start := metadata.attribute(image, "nominal_time", "start_time")) is None:
        raise SatnavError("it has no time: neither acq_time nor an attribute start_time.")
    return instant(start)


def navigation(image: xr.Dataset, orbit: Orbit, spin: Spin) -> Navigation:
    """With the camera as it was built: a message does not give its misalignments."""
    period_s = spin.period_s or 0.6
    return Navigation(
        orbit,
        vissr(period_s),
        _start(image, period_s),
        attitude=SpinAttitude(
            right_ascension_deg=spin.right_ascension_deg, declination_deg=spin.declination_deg
        ),
        line=image["line"].values,
        element=image["element"].values,
        transposed=metadata.is_transposed(image, metadata.frame_dims(image)),
    )


def timed(image: xr.Dataset, navigation: Navigation) -> xr.Dataset:
    """The frame with the time of each of its lines."""
    times = to_utc(navigation.tai(navigation.line))
    return image.assign_coords(acq_time=(image["line"].dims, times))
