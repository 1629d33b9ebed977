"""From pixel to place and back, for a list of points."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from satnav._core.runtime import elementwise
from satnav.arrays import Floats, Indices, stacked, wrapped
from satnav.earth.ellipsoid import check_latitude
from satnav.errors import SatnavError
from satnav.files import PathLike
from satnav.messages.history import ElementsLike
from satnav.navigation.locator import check_height
from satnav.navigation.scene import ImageLike, Scene
from satnav.navigation.variables import VARIABLES, chosen
from satnav.readers.limits import damage_reported
from satnav.readers.opening import open_scene

_FIRST = ("latitude", "longitude", "observation_time")


def locate(
    image: ImageLike | PathLike,
    *,
    row: ArrayLike | None = None,
    column: ArrayLike | None = None,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    height_km: ArrayLike = 0.0,
    variables: str | Iterable[str] | None = None,
    all_sightings: bool = False,
    elements: ElementsLike | None = None,
) -> xr.Dataset:
    """Where pixels lie, or which pixels see places, with the time, the angles and the channels.

    Give `row` and `column`, or `latitude` and `longitude`; arrays broadcast and are flattened. The
    result runs along `point`, in the order asked, and what is not seen is NaN. Channel values are
    those of the nearest pixel.

    Args:
        height_km: of the points, above the ellipsoid.
        variables: as for `navigate`, but by default all of them.
        all_sightings: give a place that is seen twice two entries with one `point`, nearer nadir
            first. Otherwise only that one is given.
        elements: the orbit, for an image that has none, or in place of its own.
    """
    asked = {"row": row, "column": column, "latitude": latitude, "longitude": longitude}
    points = {name: values for name, values in asked.items() if values is not None}
    return located(
        open_scene(image, elements=elements), points, height_km, variables, all_sightings
    )


def located(
    scene: Scene,
    points: dict[str, ArrayLike],
    height_km: ArrayLike = 0.0,
    variables: str | Iterable[str] | None = None,
    all_sightings: bool = False,
) -> xr.Dataset:
    if list(points) not in (["row", "column"], ["latitude", "longitude"]):
        raise SatnavError("Give either row and column, or latitude and longitude.")
    navigation, by_place = scene.navigation, "latitude" in points
    given = stacked(**points, height_km=height_km)[0]
    check_height(given[2])
    order = slice(None, None, -1 if navigation.transposed else 1)
    point, pixels = np.arange(given.shape[1]), given[:2][order]
    if by_place:
        check_latitude(given[0])
        if all_sightings:
            point, pixels = _sightings(scene, given)
            given = given[:, point]
        else:
            pixels = navigation.pixels(given)

    wanted = chosen("all" if variables is None else variables, navigation.variables)
    names = [name for name in dict.fromkeys([*_FIRST, *wanted]) if name in navigation.variables]
    found = navigation.at(pixels[0], pixels[1], names, given[2])
    if by_place:
        found |= {"latitude": given[0], "longitude": elementwise(wrapped, given[1])}
    table = dict(zip(("row", "column"), pixels[:2][order], strict=True)) | found
    columns = {name: xr.Variable("point", v, VARIABLES.get(name)) for name, v in table.items()}
    with damage_reported(scene.image):
        values = {name: v for name, v in _values(scene, pixels[:2]).items() if name not in columns}
    return xr.Dataset(columns | values, {"point": point})


def _sightings(scene: Scene, places: Floats) -> tuple[Indices, Floats]:
    """Every sighting, and one blank for each place that has none."""
    found = scene.navigation.sightings(places).nearest_nadir_first()
    unseen = np.setdiff1d(np.arange(places.shape[1]), found.place)
    point = np.concatenate([found.place, unseen])
    pixels = np.hstack([[found.row, found.column], np.full((2, len(unseen)), np.nan)])
    order = np.argsort(point, kind="stable")
    return point[order], pixels[:, order]


def _nearest(size: int, index: Floats) -> Indices:
    """The pixel along one axis, or -1."""
    inside = np.abs(index - (size - 1) / 2) <= size / 2 + 1e-6
    return np.where(inside, np.floor(index + 0.5).clip(0, size - 1), -1).astype(np.intp)


def _values(scene: Scene, pixels: Floats) -> dict[str, xr.Variable]:
    """Each channel at the nearest pixels. Only the window that holds them is read."""
    row, column = (
        elementwise(partial(_nearest, size), index)
        for size, index in zip(scene.navigation.shape, pixels, strict=True)
    )
    inside, window = (row >= 0) & (column >= 0), {}
    for dim, index in zip(scene.dims, (row, column), strict=True):
        known = index if inside.all() else index[inside]
        first, last = (known.min(), known.max()) if len(known) else (0, 0)
        window[dim] = slice(first, last + 1)
        np.subtract(index.clip(first, last), first, out=index)
    values = {}
    for name in scene.channels:
        channel = scene.image.variables[name].isel(window).compute().transpose(*scene.dims, ...)
        picked = channel.values[row, column]
        if not inside.all():
            picked = picked.astype(np.promote_types(picked.dtype, np.float32))
            picked[~inside] = np.nan
        attrs = {key: channel.attrs[key] for key in ("long_name", "units") if key in channel.attrs}
        values[str(name)] = xr.Variable(("point", *channel.dims[2:]), picked, attrs)
    return values
