"""Putting a remapped image together as a CF Dataset."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.dataset.cf_grid import mapping_name
from satnav.dataset.provenance import OUTCOME, SIMULATED, UNCORRECTED
from satnav.dataset.scene import Scene
from satnav.dataset.swath import HEADER_EPOCH, HEADER_STATE
from satnav.dataset.values import with_variables
from satnav.earth.time import iso
from satnav.resampling.layers import Layer

_PLACE = ("latitude", "longitude")
_PLACING = "^(projection|latitude|longitude)| [XY]$"  # in a standard name, then an axis
_EXTENT = ("geospatial_lat", "geospatial_lon", "geospatial_bounds")  # of the image, not the map
_NOT_CARRIED = {"area", "resolution", "navigation_fault", "start_time", "end_time"}
_NOT_CARRIED |= {HEADER_EPOCH, HEADER_STATE}


def assembled(
    scenes: Sequence[Scene], target: Scene, filled: list[Layer], added: dict[str, Array]
) -> xr.Dataset:
    # It is made in one step, since xarray takes a millisecond or two over each.
    carried, frame = _carried_over(scenes, target, filled), target.image.coords
    variables = dict(carried.data_vars.variables)
    for layer in filled:
        clashes = layer.name in _PLACE or layer.name in target.image.variables
        name = f"original_{layer.name}" if clashes else layer.name
        variables[name] = layer.variable(target.dims).transpose(..., *target.array_dims)
    coords = {**carried.coords.variables, **frame.variables}
    coords = {name: one for name, one in coords.items() if name not in variables}
    product = xr.Dataset(variables, xr.Coordinates(coords, {**carried.xindexes, **frame.xindexes}))
    if added:
        product = with_variables(product, {name: target.oriented(v) for name, v in added.items()})
    if mapping := mapping_name(target.image):
        for variable in product.data_vars.variables.values():
            if set(target.dims) <= set(variable.dims):
                variable.attrs["grid_mapping"] = mapping
    axes = {product.variables[d].attrs.get("standard_name") for d in target.dims if d in product}
    if axes == set(_PLACE):
        for variable in product.variables.values():  # CF lets only the axes claim those names
            if variable.ndim > 1 and variable.attrs.get("standard_name") in _PLACE:
                variable.attrs["units"] = "degree"
                variable.attrs.setdefault("long_name", variable.attrs["standard_name"])
                del variable.attrs["standard_name"]
    product.attrs, product.encoding = _attributes(scenes), {}
    return product


def _carried_over(scenes: Sequence[Scene], target: Scene, filled: list[Layer]) -> xr.Dataset:
    """What stays true on the map: the coordinates of extra dimensions, and one image's scalars."""
    image, spent = scenes[0].image, {*scenes[0].dims, *target.dims}
    used = {dim for layer in filled for dim in layer.like.dims}
    dropped = {"navigation", "crs", mapping_name(image), *target.image.variables}
    for name, variable in image.variables.items():
        marks = variable.attrs | variable.encoding
        words = f"{marks.get('standard_name')} {marks.get('axis')}"
        placed = "grid_mapping" in marks or re.search(_PLACING, words)
        shared = variable.dims and set(variable.dims) <= used
        if placed or spent & set(variable.dims) or not (shared or len(scenes) == 1):
            dropped |= {name, marks.get("bounds")}
    return image.drop_vars(dropped & image.variables.keys())


def _attributes(scenes: Sequence[Scene]) -> dict[Any, Any]:
    """Those on which the images agree, and their span of time."""
    first, *others = (scene.image.attrs for scene in scenes)
    attrs = {key: value for key, value in first.items() if key not in _NOT_CARRIED}
    attrs = {k: v for k, v in attrs.items() if all(str(one.get(k)) == str(v) for one in others)}
    attrs = {key: value for key, value in attrs.items() if not str(key).startswith(_EXTENT)}
    if outcomes := [str(s.image.attrs[OUTCOME]) for s in scenes if OUTCOME in s.image.attrs]:
        attrs[OUTCOME] = "\n".join(outcomes)
    if any(UNCORRECTED in scene.image.attrs for scene in scenes):
        attrs[UNCORRECTED] = np.int8(1)
    if any(scene.is_simulated for scene in scenes):
        attrs = {"title": "Mosaic with simulated scenes"} | attrs | {SIMULATED: np.int8(1)}
    times = np.concatenate([scene.navigation.time_span() for scene in scenes])
    if len(times := np.sort(times[~np.isnat(times)])):
        attrs |= {"time_coverage_start": iso(times[0]), "time_coverage_end": iso(times[-1])}
    return attrs
