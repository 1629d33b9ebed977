"""The variables of a remapped image: their types, their marks for no data, and their sampling."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from satnav._core import sampling
from satnav.arrays import Array, paged
from satnav.dataset.scene import Scene
from satnav.dataset.values import damage_reported, is_flag, marked
from satnav.errors import SatnavError, warn
from satnav.resampling.mapping import Mapping, Plane, Strip

_NOT_CARRIED = {"coordinates", "grid_mapping", "area", "resolution", "_ChunkSizes", "actual_range"}
_PACKING = ("dtype", "scale_factor", "add_offset", "_FillValue", "_Unsigned")


@dataclass
class Layer:
    """`like` is the variable in the first image that has it, with lines and elements last."""

    name: Hashable
    like: xr.Variable
    method: str
    sources: list[Array | None]  # one for each image
    fill: Array
    out: Array
    packing: dict[str, Any]  # the encoding that all the images share
    in_use: bool  # whether real values may be equal to `fill`

    def prepared(self, values: Array, lost_lines: Array) -> Array:
        """An image's values as the kernel takes them."""
        values = values.view(np.int64) if values.dtype.kind in "mM" else values
        values, fill = np.require(values, self.fill.dtype, "A"), self.fill
        if self.in_use and self.method != "nearest":  # a count off; rounding costs half of one
            values = np.where(values == fill, fill - np.sign(fill), values)
        return np.where(lost_lines[:, None], fill, values) if lost_lines.any() else values

    def planes(self, k: int, mapping: Mapping, out: Array) -> list[Plane]:
        """Those of one image, to fill `out`."""
        values, wraps = self.sources[k], mapping.source.wraps
        assert values is not None
        return [
            Plane(self.method, values[index], self.fill, mapping.runs, wraps, out[index])
            for index in np.ndindex(values.shape[:-2])
        ]

    def sample(self, k: int, mapping: Mapping, strip: Strip, out: Array) -> None:
        strip.sample(self.planes(k, mapping, out))

    def has_data(self, values: Array) -> Array:
        return np.asarray((values != self.fill) & (values == values))

    def variable(self, dims: Sequence[Hashable]) -> xr.Variable:
        values, own = self.out, self.like.dtype.newbyteorder("=")
        attrs = {key: value for key, value in self.like.attrs.items() if key not in _NOT_CARRIED}
        known = isinstance(values, np.ndarray)  # or else lazy
        if own.kind in "mM":
            values = values.view(own)
        elif own.kind == "f" or (own.kind == "b" and known and self.has_data(values).all()):
            values = values.astype(own, copy=False)
        else:
            attrs["_FillValue"] = self.fill[()]
        packing = self.packing
        # Packing holds only if it has a mark for no data, and no value can overshoot its range.
        packs = "_FillValue" in packing and self.method != "cubic" and own.kind == "f"
        return xr.Variable((*self.like.dims[:-2], *dims), values, attrs, packing if packs else {})


def layers(scenes: Sequence[Scene], method: str, shape: tuple[int, int]) -> list[Layer]:
    """A layer for each of `gathered`, with the images' values in memory."""
    found = []
    for name, each in gathered(scenes).items():
        for k, (scene, variable) in enumerate(zip(scenes, each, strict=True)):
            with damage_reported(scene.image):
                each[k] = None if variable is None else marked(variable).transpose(..., *scene.dims)
        present = [variable for variable in each if variable is not None]
        layer = planned(name, present, method, [variable.values for variable in present])
        layer.out = paged((*layer.like.shape[:-2], *shape), layer.fill.dtype)
        layer.sources = [
            None if variable is None else layer.prepared(variable.values, scene.lost_lines)
            for scene, variable in zip(scenes, each, strict=True)
        ]
        found.append(layer)
    return found


def gathered(scenes: Sequence[Scene]) -> dict[Hashable, list[xr.Variable | None]]:
    """Each variable that has a value for every pixel in any of the images, as each image has it."""
    found: dict[Hashable, list[xr.Variable | None]] = {}
    for k, scene in enumerate(scenes):
        for name, variable in scene.image.data_vars.variables.items():
            if set(scene.dims) <= set(variable.dims) and variable.dtype.kind in "biufmM":
                found.setdefault(name, [None] * len(scenes))[k] = variable
    return found


def planned(
    name: Hashable, present: list[xr.Variable], method: str, values: Iterable[Array]
) -> Layer:
    """A layer with no values yet. `values` are read only if integers need a mark for no data."""
    like = present[0]
    if len({_meaning(variable) for variable in present}) > 1:
        raise SatnavError(
            f"{name} differs between the images in its type, units, fill value or extra "
            "dimensions, so they make no mosaic. Remap them one at a time."
        )
    cyclic = re.search("azimuth|longitude", f"{name} {like.attrs.get('standard_name')}")
    if is_flag(like) or like.dtype.kind in "mM" or cyclic:
        method = "nearest"
    fill, in_use = _fill(like, values)
    if in_use and method == "nearest":
        warn(
            f"{name} uses every {fill.dtype} value, so its rarest, {fill}, also marks the empty "
            "cells of the map. To tell them apart, convert it to a wider type first."
        )
    packings = [{key: v.encoding[key] for key in _PACKING if key in v.encoding} for v in present]
    shared = packings[0] if len(set(map(str, packings))) == 1 else {}
    return Layer(name, like, method, [], fill, np.empty(0, fill.dtype), shared, in_use)


def _meaning(variable: xr.Variable) -> tuple[Any, ...]:
    keys = "units", "_FillValue", "scale_factor", "add_offset"
    marks = (str(variable.attrs.get(key)) for key in keys)
    return variable.dtype.str[1:], variable.shape[:-2], *marks


def _fill(like: xr.Variable, sources: Iterable[Array]) -> tuple[Array, bool]:
    """The mark for no data, in the type to work in, and whether real values are equal to it."""
    kind = like.dtype.kind
    if kind in "bmM":
        return np.array(-1, np.int8) if kind == "b" else np.array(np.iinfo(np.int64).min), False
    dtype = np.dtype(f"{kind}{like.dtype.itemsize}")
    if dtype.str[1:] not in sampling.TYPES:
        dtype = np.dtype(np.float32 if dtype.itemsize < 4 else np.float64)
    stated = like.attrs.get("_FillValue")
    if stated is not None or kind == "f":
        return np.array(np.nan if stated is None else stated).astype(dtype), False
    limits = np.iinfo(dtype)
    mark = limits.max if kind == "u" else limits.min
    if all((values.max() if kind == "u" else values.min()) != mark for values in sources):
        return np.array(mark, dtype), False
    # Otherwise the rarest of the highest values, which leave out 0.
    counts = np.zeros(min(limits.max, 2**16), np.int64)
    for row in (row for values in sources for row in values.reshape(-1, values.shape[-1])):
        high = row[row > limits.max - len(counts)]
        np.add.at(counts, (limits.max - high).astype(np.intp), 1)
    return np.array(limits.max - int(np.argmin(counts)), dtype), bool(counts.min())
