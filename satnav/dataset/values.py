"""An image's variables: reading their values, and adding those of navigation."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from satnav._core.runtime import in_parallel
from satnav.arrays import Array, Floats, Mask
from satnav.errors import SatnavError
from satnav.variables import DESCRIBED, ROLE

RANGE = ("valid_range", "valid_min", "valid_max")
MARKS = ("_FillValue", "missing_value")
_VALUES_A_TASK = 2**21
_REFERRING = ("coordinates", "cell_methods", "ancillary_variables")


def is_flag(variable: xr.Variable) -> bool:
    return variable.dtype.kind == "b" or bool({"flag_values", "flag_masks"} & variable.attrs.keys())


def marked(variable: xr.Variable) -> xr.Variable:
    """The variable in memory, with each missing value as NaN or as its attribute _FillValue.

    This is the one place that decides what is missing: _FillValue, missing_value, and whatever lies
    outside valid_range, valid_min or valid_max. It is the same whether xarray decoded the variable
    or not. Packed values stay packed, and are copied only if some must be changed.
    """
    values, attrs = variable.values, dict(variable.attrs)
    if values.dtype.kind not in "iuf":
        return variable.copy(deep=False, data=values)
    if (dtype := _signed(values.dtype, attrs)) != values.dtype:
        values = values.view(dtype)
        flags = attrs.keys() & {"flag_values", "flag_masks"}
        attrs |= {key: np.asarray(attrs[key]).astype(dtype) for key in flags}
    marks = [mark for key in MARKS for mark in _as_type(attrs.get(key, ()), dtype)]
    low, high = _limits(variable)
    if not marks and dtype.kind != "f" and (math.isfinite(low) or math.isfinite(high)):
        marks = [dtype.type(np.iinfo(dtype).max if math.isfinite(high) else np.iinfo(dtype).min)]
    others = [mark for mark in marks[1:] if mark != marks[0] and mark == mark]

    def wrong(part: Array) -> Mask:
        outside = (part < low) | (part > high) | np.isin(part, others)
        return np.asarray(outside & (part != marks[0]) if marks else outside)

    def spoiled(rows: slice) -> bool:
        part = np.atleast_1d(values)[rows]
        below = math.isfinite(low) and np.fmin.reduce(part, axis=None) < low
        above = math.isfinite(high) and np.fmax.reduce(part, axis=None) > high
        return bool((below or above or others) and wrong(part).any())

    if values.size and (others or math.isfinite(low) or math.isfinite(high)):
        count = len(np.atleast_1d(values))
        if any(in_parallel(spoiled, count, max(1, _VALUES_A_TASK * count // values.size))):
            values = np.where(wrong(values), marks[0] if marks else np.nan, values)
    attrs = {k: v for k, v in attrs.items() if k not in (*RANGE, *MARKS, "_Unsigned")}
    attrs |= {"_FillValue": marks[0]} if marks else {}
    return xr.Variable(variable.dims, values, attrs, variable.encoding)


def real(variable: xr.Variable) -> Array:
    """The values unpacked, with NaN for missing ones. Integers that need neither stay integers."""
    variable = marked(variable)
    values, fill = variable.values, variable.attrs.get("_FillValue")
    lost = fill is not None and values == fill
    if variable.attrs.keys() & {"scale_factor", "add_offset"}:
        values = unpacked(variable)
    if np.any(lost):
        values = np.where(lost, np.nan, values.astype(np.promote_types(values.dtype, np.float32)))
    return values


def unpacked(variable: xr.Variable) -> Floats:
    """In float64, with any packing undone that xarray has not."""
    scale, offset = _packing(variable.attrs)
    values = variable.values.view(_signed(variable.dtype, variable.attrs))
    return np.asarray(values.astype(np.float64) * scale + offset)


def has_stale_range(variable: xr.Variable) -> bool:
    """Whether its valid range is in counts, though it has lost the packing that they belong to.

    xarray keeps the attributes through most operations, but not the packing.
    """
    storage = variable.encoding | variable.attrs
    limits = [np.asarray(variable.attrs[key]).dtype for key in RANGE if key in variable.attrs]
    unpacks = np.dtype(storage.get("dtype", variable.dtype)).kind == "f"
    counts = any(limit.kind in "iu" and limit.itemsize <= 2 for limit in limits)
    return variable.dtype.kind in "mM" or (counts and unpacks and "scale_factor" not in storage)


def _packing(holder: dict[Any, Any]) -> tuple[float, float]:
    scale, offset = np.ravel(holder.get("scale_factor", 1)), np.ravel(holder.get("add_offset", 0))
    return float(scale[0]), float(offset[0])


def _signed(dtype: np.dtype[Any], holder: dict[Any, Any]) -> np.dtype[Any]:
    """The type that the attribute _Unsigned says is meant."""
    kind = {"true": "u", "false": "i"}.get(str(holder.get("_Unsigned")).lower())
    return np.dtype(dtype.str.replace(dtype.kind, kind)) if kind and dtype.kind in "iu" else dtype


def _numbers(value: Any) -> Array:
    """An attribute as a flat array; empty if it is not numbers."""
    numbers = np.ravel(value)
    try:
        return numbers if numbers.dtype.kind in "iuf" else numbers.astype(str).astype(np.float64)
    except ValueError:
        return np.empty(0)


def _as_type(value: Any, dtype: np.dtype[Any]) -> Array:
    """The marks that this type can hold. An unsigned mark is often written as a signed one."""
    marks = _numbers(value)
    if dtype.kind != "f":
        bits = 8 * dtype.itemsize
        marks = marks[(marks >= -(2 ** (bits - 1))) & (marks < 2**bits) & (marks == marks.round())]
        marks = marks.astype(np.int64) if marks.dtype.kind == "f" else marks
    with np.errstate(over="ignore"):
        return marks.astype(dtype)


def _limits(variable: xr.Variable) -> tuple[float, float]:
    """The valid range in the terms of `variable.values`; infinite where no value can pass it."""
    attrs, anything = variable.attrs, (-math.inf, math.inf)
    if not attrs.keys() & set(RANGE) or has_stale_range(variable):
        return anything
    both = _numbers(attrs.get("valid_range", ()))
    ends = both.reshape(2, 1) if len(both) == 2 else [_numbers(attrs.get(k, ())) for k in RANGE[1:]]
    low, high = (e[0].item() if len(e) else none for e, none in zip(ends, anything, strict=True))
    storage, decoded = variable.encoding | attrs, variable.dtype.kind == "f"
    stored = np.dtype(storage.get("dtype", variable.dtype) if decoded else variable.dtype)
    stored = _signed(stored, storage)
    if stored.kind in "iu":
        low, high = _in_counts(low, high, stored, *_packing(storage))
    if not low <= high:
        return anything
    scale, offset = _packing(variable.encoding if decoded else {})
    if stored.kind in "iu" and (scale, offset) != (1, 0):  # so that rounding loses no count
        low, high = low - 0.5, high + 0.5
    if (scale, offset) != (1, 0):
        low, high = sorted((low * scale + offset, high * scale + offset))
    return low, high


def _in_counts(
    low: float, high: float, stored: np.dtype[Any], scale: float, offset: float
) -> tuple[float, float]:
    """Limits for stored integers. Real limits are of the unpacked values, as in older files."""
    least, most = np.iinfo(stored).min, np.iinfo(stored).max
    stated = [end for end in (low, high) if math.isfinite(end)]
    if any(isinstance(end, float) for end in stated):
        reach = abs(scale) * (most - least)
        if all(abs(end - offset) < 2 * reach for end in stated):
            low, high = sorted(((low - offset) / scale, (high - offset) / scale))
        low, high = float(np.ceil(low - 0.01)), float(np.floor(high + 0.01))
    elif stored.kind == "u" and (high < 0 or (low < 0 and high == math.inf)):
        low, high = (end + most + 1 if end < 0 else end for end in (low, high))
    elif stored.kind == "i" and low >= 0 and most < high <= 2 * most + 1:
        return -math.inf, math.inf  # the values are unsigned, but are not read so
    return low if low > least else -math.inf, high if high < most else math.inf


@contextmanager
def damage_reported(image: xr.Dataset) -> Iterator[None]:
    """Report a damaged file by name. A lazily read file shows damage only when values are taken."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        source = image.encoding.get("source", "The image")
        raise SatnavError(f"{source}: its data cannot be read ({error}); is it damaged?") from error


def with_variables(image: xr.Dataset, variables: dict[str, xr.Variable]) -> xr.Dataset:
    """The image with navigation's variables, described. Its own of those names are kept aside."""
    present = [name for name in variables if name in image.variables]
    # CF does not let two names differ only in case, as a swath's Latitude and latitude would.
    own = [str(name) for name, variable in image.variables.items() if ROLE in variable.attrs]
    present += [name for name in own if name not in variables and name.lower() in variables]
    aside = {name: f"original_{name}" for name in present if f"original_{name}" not in image}
    if present:
        image = image.drop_vars(set(present) - set(aside)).rename(aside)
        arrays = [n for n in aside.values() if n in image.coords and image.variables[n].ndim > 1]
        image = image.reset_coords([n for n in arrays if ROLE not in image.variables[n].attrs])
        for variable in image.variables.values():
            for holder, key in product((variable.attrs, variable.encoding), _REFERRING):
                if isinstance(text := holder.get(key), str):
                    holder[key] = re.sub(r"\w+", lambda word: aside.get(word[0], word[0]), text)
    for name, variable in variables.items():
        variable.attrs = dict(DESCRIBED[name])
    return image.assign(variables).set_coords(variables.keys() & {"latitude", "longitude"})
