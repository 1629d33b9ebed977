"""The last source of a navigation: the positions that the image has, as they are."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from satnav.dataset import metadata, stored
from satnav.dataset.provenance import Provenance
from satnav.dataset.request import Request
from satnav.dataset.scene import Scene
from satnav.errors import SatnavError, warn
from satnav.navigation.angles import SATELLITE, SENSOR
from satnav.navigation.geometry import Geometry
from satnav.navigation.table.geometry import TableGeometry

Source = Callable[[Request], Scene | None]


def if_asked(request: Request) -> Scene | None:
    """For `use_positions`, and for an image that was opened by its positions before."""
    remodelled = request.settings.instrument is not None
    if request.settings.use_positions or (stored.is_table(request.image) and not remodelled):
        return _from_positions(request)
    return None


def unless_positioned(source: Source) -> Source:
    """Where this source finds that no model fits, an image's positions serve, if it has any."""

    def tried(request: Request) -> Scene | None:
        try:
            return source(request)
        except metadata.NoModelError:
            if request.settings.instrument is not None or request.positioned is None:
                raise
            return _from_positions(request)

    return tried


def _from_positions(request: Request) -> Scene:
    if (swath := request.positioned) is None:
        raise SatnavError("it has no latitude and longitude for each pixel to be navigated by.")
    given = {
        "latitude": swath.latitude,
        "longitude": swath.longitude,
        "observation_time": swath.times,
        **dict(zip(SENSOR, (swath.sensor_zenith, swath.sensor_azimuth), strict=True)),
    }
    if swath.satellite_km is not None:
        given |= {name: swath.satellite_km.isel(xyz=k) for k, name in enumerate(SATELLITE)}
    fields = {name: _field(one, swath.dims) for name, one in given.items() if one is not None}
    image, orbit, provenance = swath.image, None, Provenance("positions")
    if stored.is_table(request.image):
        orbit, provenance = stored.load_orbit(request.image), stored.load_provenance(request.image)
    request = replace(request, image=image)  # it may now name its satellite
    if request.mine and swath.times is not None:
        _, orbit, used = request.nearest(
            np.ravel(swath.times.values)[:: 1 + swath.times.size // 999]
        )
        provenance = replace(provenance, elements=used)
        if not _is_in_view(TableGeometry({n: fields[n] for n in list(given)[:3]}, orbit)):
            raise SatnavError(
                f"by {provenance.sentence}, the satellite is below the horizon of its pixels. Are "
                "the elements and the times right?"
            )
    elif request.every is not None:
        warn(
            f"The elements are not used: {'it has no times' if request.mine else request.mismatch}."
        )
    navigation = TableGeometry(fields, orbit)
    return Scene(image, navigation, swath.dims, provenance, swath.chosen)


def _field(variable: xr.Variable, dims: metadata.Dims) -> Any:
    """As rows by columns, and as lazy as it was."""
    if variable.ndim == 2:
        return variable.data if variable.chunks else variable
    return variable.data.reshape([variable.sizes.get(dim, 1) for dim in dims])


def _is_in_view(navigation: Geometry) -> bool:
    lines = (slice(None, None, 1 + n // 20) for n in navigation.shape)
    (zenith,) = navigation.over(next(lines), next(lines), SENSOR[:1], np.float64).values()
    return bool((zenith > 90).sum() <= (zenith <= 90).sum() / 10)
