"""Mending the CF faults that a product inherits from its input, where that needs no guess.

Only attributes change. Values, and which of them are missing, stay as they are.
"""

import re
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from satnav.dataset.cf_grid import mapping_name
from satnav.dataset.values import RANGE
from satnav.dates import read_time
from satnav.errors import SatnavError

_NO_UNIT = re.compile(r"none|unitless|dimensionless|no[ _]?units?|n/a", re.I)
_TEMPERATURE = re.compile(r"K|[Kk]elvins?|deg(rees?)?_?[CFK]|(degrees?_)?[Cc]elsius")
_YEAR_LAST = re.compile(r"(?P<unit>\w+) since (?P<day>\d\d?/\d\d?/\d{4})(?P<clock>.*)")
_UPWARD = {"altitude": "up", "height": "up", "depth": "down"}
_PLACES = {"degrees_north": "latitude", "degrees_east": "longitude"}
_OF_PARENT = ("long_name", "standard_name", "axis", "positive", "units_metadata")


def conform(product: xr.Dataset) -> None:
    """Mend the attributes in place."""
    product.attrs = _well_named(product.attrs)
    mapping = mapping_name(product)
    bounds = {str(variable.attrs.get("bounds")) for variable in product.variables.values()}
    for name, variable in product.variables.items():
        variable.attrs = _well_named(variable.attrs)
        attrs = variable.attrs
        _match_types(variable)
        _drop_empty_masks(attrs)
        _mend_units(variable)
        if name in bounds:  # they take these from their coordinate
            variable.attrs = {key: attrs[key] for key in attrs if key not in _OF_PARENT}
        elif name != mapping and not attrs.keys() & {"long_name", "standard_name"}:
            attrs["long_name"] = str(name)
        if variable.dims == (name,):
            _mend_axis(variable, mapped=mapping is not None)
        for key in ("ancillary_variables", "bounds"):
            if isinstance(listed := variable.attrs.get(key), str):
                variable.attrs[key] = " ".join(n for n in listed.split() if n in product.variables)
                if not variable.attrs[key]:
                    del variable.attrs[key]


def _well_named(attrs: dict[Hashable, Any]) -> dict[Hashable, Any]:
    """With names of letters, digits and underscores. Reserved names such as _FillValue stay."""
    named: dict[Hashable, Any] = {}
    for key, value in attrs.items():
        name = re.sub(r"^(?=\d)", "attribute_", re.sub(r"\W", "_", str(key), flags=re.ASCII))
        if name != key and name.startswith("_"):
            name = f"attribute{name}"
        while name != key and (name in attrs or name in named):
            name += "_"
        named[name] = value
    return named


def _match_types(variable: xr.Variable) -> None:
    """Give limits and flags the type of the stored values, if it holds them exactly."""
    attrs, storage = variable.attrs, variable.encoding | variable.attrs
    stored = np.dtype(variable.encoding.get("dtype", variable.dtype))
    if stored.kind not in "iuf":
        return
    unsigned = stored.kind == "i" and str(storage.get("_Unsigned")).lower() == "true"
    meant = np.dtype(f"u{stored.itemsize}") if unsigned else stored
    scaled = bool(storage.keys() & {"scale_factor", "add_offset"})
    for key in attrs.keys() & {*RANGE, "flag_values", "flag_masks"}:
        value = attrs[key]
        if isinstance(value, str) and re.fullmatch(r"(\s*-?[0-9]{1,18}\b\s*,?)+", value):
            value = [int(number) for number in re.findall(r"-?[0-9]+", value)]
        given = np.asarray(value)
        # Real limits on packed integers are those of the unpacked values.
        if given.dtype != stored and given.dtype.kind in ("iu" if scaled else "iuf"):
            with np.errstate(invalid="ignore", over="ignore"):
                if np.array_equal(cast := given.astype(meant), given):
                    attrs[key] = cast.view(stored)[()]
    if meant.kind in "iu" and np.asarray(limits := attrs.get("valid_range")).dtype == stored:
        whole = np.iinfo(meant).min, np.iinfo(meant).max
        if np.array_equal(np.asarray(limits).view(meant), whole):  # it would hold the fill too
            del attrs["valid_range"]


def _drop_empty_masks(attrs: dict[Hashable, Any]) -> None:
    """A flag whose mask is 0 tests no bit, so it says nothing of any pixel."""
    masks = np.ravel(attrs.get("flag_masks", ()))
    lists = {key: np.ravel(attrs[key]) for key in ("flag_masks", "flag_values") if key in attrs}
    meanings = np.array(str(attrs.get("flag_meanings", "")).split())
    if masks.dtype.kind not in "iu" or masks.all() or not masks.any():
        return
    if all(len(one) == len(masks) for one in (meanings, *lists.values())):
        attrs |= {key: one[masks != 0] for key, one in lists.items()}
        attrs["flag_meanings"] = " ".join(meanings[masks != 0])


def _mend_units(variable: xr.Variable) -> None:
    attrs = variable.attrs
    units, standard = str(attrs.get("units", "")).strip(), str(attrs.get("standard_name", ""))
    if standard.endswith("_identifier") and variable.dtype.kind in "iuf":  # CF's name is for text
        attrs.setdefault("long_name", attrs.pop("standard_name"))
    if _NO_UNIT.fullmatch(units):
        attrs["units"] = "1"
    elif slashed := _YEAR_LAST.fullmatch(units):
        with suppress(SatnavError):  # the day and the month cannot be told apart
            day = read_time(slashed["day"]).minute.date()
            attrs["units"] = f"{slashed['unit']} since {day}{slashed['clock']}"
    elif _TEMPERATURE.fullmatch(units):
        attrs.setdefault("units_metadata", "temperature: unknown")
    elif units in _PLACES and variable.ndim < 2:
        attrs.setdefault("standard_name", _PLACES[units])
    elif re.fullmatch("projection_[xy]_coordinate", standard) and re.fullmatch(
        "rad(ians?)?", units
    ):
        attrs["standard_name"] = standard.replace("_coordinate", "_angular_coordinate")
    if standard in _UPWARD:
        attrs.setdefault("positive", _UPWARD[standard])


def _mend_axis(variable: xr.Variable, mapped: bool) -> None:
    """A dimension's coordinate has no fill, and a mere count of rows is no axis in space."""
    attrs = variable.attrs
    if variable.dtype.kind not in "iuf":
        return
    fill = attrs.get("_FillValue", variable.encoding.get("_FillValue"))
    if not (np.isnan(variable.values).any() or np.any(variable.values == fill)):
        attrs.pop("_FillValue", None)
        variable.encoding["_FillValue"] = None
    counts = str(attrs.get("units", "1")) == "1" and "standard_name" not in attrs
    if counts and str(attrs.get("axis")) in (("Z",) if mapped else ("X", "Y", "Z")):
        del attrs["axis"]
