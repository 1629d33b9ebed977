"""Giving a Dataset the CF attributes and encodings that netCDF and Zarr both store."""

import datetime
import json
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from satnav import __version__
from satnav.dataset.cf_grid import mapping_name
from satnav.dataset.values import MARKS, RANGE, has_stale_range
from satnav.earth.time import iso_now
from satnav.variables import VARIABLES
from satnav.writers.chunks import chunk_shape
from satnav.writers.conforming import conform
from satnav.writers.packing import check_fit

_FORMAT_VERSION = 2
_PACKING = ("dtype", "scale_factor", "add_offset", "_Unsigned", *MARKS)
_FRAME = ("navigation", "line", "element", "acq_time", "latitude", "longitude")
_REFERENCES = ("grid_mapping", "bounds")


def sign(product: xr.Dataset, action: str) -> None:
    """Add `action` to the history, and name the conventions."""
    history = [product.attrs.get("history"), f"{iso_now()} satnav {__version__} {action}"]
    product.attrs["history"] = "\n".join(str(line) for line in history if line)
    product.attrs.setdefault("title", "satellite image")
    product.attrs |= {"Conventions": "CF-1.11", "satnav_format_version": np.int32(_FORMAT_VERSION)}


def as_cf(product: xr.Dataset, compress: bool) -> xr.Dataset:
    """A copy that is ready to be stored. `compress` asks for netCDF's filters."""
    product = product.copy()
    product.attrs, product.encoding = _storable(product.attrs), {}
    mapping = mapping_name(product)
    for name, variable in product.variables.items():
        kept = {k: v for k, v in variable.encoding.items() if k in _PACKING + _REFERENCES}
        stale = RANGE if has_stale_range(variable) else ()
        variable.attrs = _storable({k: v for k, v in variable.attrs.items() if k not in stale})
        marks = [m for key in MARKS if kept.get(key) is not None for m in np.ravel(kept[key])]
        if len(set(marks)) > 1:  # all have become NaN, which is written as one of them
            kept = {k: v for k, v in kept.items() if k not in MARKS} | {"_FillValue": marks[0]}
        own = variable.attrs.pop("coordinates", variable.encoding.get("coordinates"))
        if variable.dtype.kind == "M":
            kept = _time_encoding(variable)
        if (variable.dims == (name,) or not variable.ndim) and "_FillValue" not in variable.attrs:
            kept.setdefault("_FillValue", None)
        if mapping and (name in VARIABLES or name == "grid_lines") and name in product.data_vars:
            kept["grid_mapping"] = str(mapping)
        for key in _REFERENCES:
            if key in kept:
                variable.attrs[key] = kept.pop(key)
        if name in product.data_vars:
            kept["coordinates"] = _coordinates(product, variable, own, mapping) or None
        if compress and variable.size > 1000 and variable.dtype.kind != "O":
            kept |= {"zlib": True, "complevel": 1, "shuffle": True}
            if variable.chunks:
                kept["chunksizes"] = [sizes[0] for sizes in variable.chunks]
            elif variable.dtype.kind in "iufM":
                itemsize = np.dtype(kept.get("dtype", variable.dtype)).itemsize
                kept["chunksizes"] = chunk_shape(variable.shape, itemsize)
        variable.encoding = kept
        check_fit(name, variable)
    conform(product)
    for variable in product.variables.values():
        if (bounds := product.variables.get(variable.attrs.get("bounds"))) is not None:
            bounds.attrs.pop("units_metadata", None)
            bounds.encoding["coordinates"] = None
            shared = ("units", "calendar") if variable.dtype.kind == "M" else ()
            bounds.encoding |= {key: variable.encoding[key] for key in shared} | {
                "_FillValue": None
            }
    return product.reset_coords([mapping] if mapping in product.coords else [])


def _coordinates(product: xr.Dataset, variable: xr.Variable, own: Any, mapping: Hashable) -> str:
    """xarray would list them all, and so give a variable two for one axis."""
    listed = {*str(own).split(), *_FRAME}
    return " ".join(
        str(name)
        for name, coordinate in product.coords.variables.items()
        if name not in {*product.dims, mapping}
        and set(coordinate.dims) <= set(variable.dims)
        and (name in listed or (not own and coordinate.attrs.get("axis") not in ("X", "Y")))
    )


def _time_encoding(variable: xr.Variable) -> dict[str, Any]:
    """Seconds in float64 from a midnight nearby, which keeps them to under a nanosecond."""
    first = _earliest(variable.data)
    day = "2000-01-01" if np.isnat(first) else first.astype("datetime64[D]")
    for key in ("units", "calendar"):
        variable.attrs.pop(key, None)
    variable.attrs.setdefault("units_metadata", "leap_seconds: none")
    # xarray fails on the standard calendar if no time is known, be it only in one chunk.
    calendar = "proleptic_gregorian" if np.isnat(first) or variable.chunks else "standard"
    return {"dtype": "float64", "units": f"seconds since {day}", "calendar": calendar}


def _earliest(times: Any) -> Any:
    if hasattr(times, "map_blocks"):
        ones = (1,) * times.ndim
        times = times.map_blocks(
            lambda part: _earliest(part).reshape(ones), chunks=ones, meta=times
        )
    return np.fmin.reduce(np.asarray(times), axis=None, initial=np.datetime64("NaT", "s"))


def _storable(attrs: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
    """Attributes as netCDF can hold them. Other tools leave all kinds of objects there."""
    stored: dict[Hashable, Any] = {}
    for name, value in attrs.items():
        if isinstance(value, set | frozenset):
            value = sorted(map(str, value))
        if isinstance(value, dict):
            value = json.dumps(value, default=str)
        elif isinstance(value, bool | np.bool_ | datetime.date | np.datetime64):
            value = str(value)
        if value is not None and name != "_NCProperties":
            stored[name] = value
    return stored
