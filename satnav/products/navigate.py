"""The position and the angles of every pixel."""

import re
from collections.abc import Iterable
from itertools import product

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, DTypeLike

from satnav.arrays import Floats
from satnav.errors import SatnavError
from satnav.files import PathLike
from satnav.messages.history import ElementsLike
from satnav.navigation.locator import check_height
from satnav.navigation.scene import ImageLike, Scene
from satnav.navigation.variables import VARIABLES, chosen
from satnav.readers.opening import open_scene

_REFERRING = ("coordinates", "cell_methods", "ancillary_variables")


def navigate(
    image: ImageLike | PathLike,
    variables: str | Iterable[str] | None = None,
    *,
    elements: ElementsLike | None = None,
    dtype: DTypeLike = "float32",
    height_km: ArrayLike = 0.0,
) -> xr.Dataset:
    """The image with the position and the angles of each pixel, which are NaN for space.

    If Dask holds the image, they are computed lazily, in the same chunks.

    Args:
        variables: their names, or "all". By default latitude, longitude, and the zenith angles and
            azimuths of satellite and Sun. One that the image already has is kept as
            original_<name>.
        elements: the orbit, for an image that has none, or in place of its own.
        dtype: float32 or float64.
        height_km: of what is seen, above the ellipsoid; a number, or an array like the image.
    """
    return navigated(open_scene(image, elements=elements), variables, dtype, height_km)


def navigated(
    scene: Scene,
    variables: str | Iterable[str] | None = None,
    dtype: DTypeLike = "float32",
    height_km: ArrayLike = 0.0,
) -> xr.Dataset:
    names, everything = chosen(variables, scene.navigation.variables), slice(None)
    height = _heights(scene, height_km)
    if chunks := _chunks(scene):
        from satnav.products.lazy import lazily

        found = lazily(scene.navigation, chunks, names, _precision(dtype), height)
    else:
        found = scene.navigation.over(everything, everything, names, _precision(dtype), height)
    return with_variables(scene.image, {name: scene.oriented(found[name]) for name in names})


def _chunks(scene: Scene) -> list[tuple[int, ...]]:
    """Those of the first channel that Dask holds, along the lines and the elements."""
    sizes = (scene.image.variables[name].chunksizes for name in scene.channels)
    return next(([chunks[dim] for dim in scene.dims] for chunks in sizes if chunks), [])


def with_variables(image: xr.Dataset, variables: dict[str, xr.Variable]) -> xr.Dataset:
    """The image with navigation's variables, described. Its own of those names are kept aside."""
    present = [name for name in variables if name in image.variables]
    aside = {name: f"original_{name}" for name in present if f"original_{name}" not in image}
    if present:
        image = image.drop_vars(set(present) - set(aside)).rename(aside)
        arrays = [n for n in aside.values() if n in image.coords and image.variables[n].ndim > 1]
        image = image.reset_coords(arrays)
        for variable in image.variables.values():
            for holder, key in product((variable.attrs, variable.encoding), _REFERRING):
                if isinstance(text := holder.get(key), str):
                    holder[key] = re.sub(r"\w+", lambda word: aside.get(word[0], word[0]), text)
    for name, variable in variables.items():
        variable.attrs = dict(VARIABLES[name])
    return image.assign(variables).set_coords(variables.keys() & {"latitude", "longitude"})


def _precision(dtype: DTypeLike) -> DTypeLike:
    try:
        if np.dtype(dtype) in (np.float32, np.float64):
            return dtype
    except TypeError:
        pass
    raise SatnavError(f"The type {dtype!r} is neither float32 nor float64.")


def _heights(scene: Scene, height_km: ArrayLike) -> float | Floats:
    """One height, or an array of lines by elements."""
    try:
        if isinstance(height_km, xr.DataArray) and set(height_km.dims) == set(scene.dims):
            height_km = height_km.transpose(*scene.array_dims).values
        heights = np.ma.filled(np.asanyarray(height_km, np.float64), np.nan)
        check_height(heights)
        if not heights.ndim:
            return float(heights)
        heights = np.broadcast_to(heights, [scene.image.sizes[dim] for dim in scene.array_dims])
    except (TypeError, ValueError):
        shape = " x ".join(str(scene.image.sizes[dim]) for dim in scene.array_dims)
        raise SatnavError(f"height_km must be a number, or an array of {shape} numbers.") from None
    return heights.T if scene.navigation.transposed else heights
