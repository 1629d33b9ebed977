"""Jobs that both this satnav and release 0.1.0 can do. Each function makes a scene and its job."""

import numpy as np
import xarray as xr

import satnav
from benchmarks import avhrr, disk
from benchmarks.measure import Job

LAEA = "+proj=laea +lat_0=50 +lon_0=10 +datum=WGS84"
EUROPE = (-1.5e6, -1.5e6, 1.5e6, 1.5e6)
INSIDE_LIMB, PAST_LIMB = (-135, -60, -15, 60), (-155, -80, 5, 80)


def _with_channels(image: xr.Dataset, count: int) -> xr.Dataset:
    (first,) = image.data_vars.values()
    return image.assign({f"more_{k}": first.copy(data=first.values + k) for k in range(1, count)})


def _first(product: xr.Dataset, image: xr.Dataset) -> np.ndarray:
    return product[next(iter(image.data_vars))].values


def navigating() -> Job:
    image = avhrr.swath()
    return lambda: satnav.navigate(satnav.open_image(image, elements=avhrr.TLE, nadir="geocentric"))


def pass_to_map(channels: int = 1) -> Job:
    image = _with_channels(avhrr.swath(), channels)

    def job() -> np.ndarray:
        opened = satnav.open_image(image, elements=avhrr.TLE, nadir="geocentric")
        return _first(satnav.remap(opened, LAEA, 1000, EUROPE), image)

    return job


def disk_to_map(channels: int = 1, bounds: tuple[int, ...] = INSIDE_LIMB) -> Job:
    image, step = _with_channels(disk.disk(), channels), (bounds[2] - bounds[0]) / 4000
    return lambda: _first(satnav.remap(image, "EPSG:4326", step, bounds), image)
