"""Finding what an xarray Dataset says of itself, wherever its maker put it."""

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.dataset.provenance import SIMULATED
from satnav.earth.time import as_utc, instant, to_utc
from satnav.errors import SatnavError
from satnav.navigation.sensor import SensorGeometry
from satnav.variables import VARIABLES

Dims: TypeAlias = tuple[Hashable, Hashable]  # of the lines, and of the elements
_FRAME_ATTRIBUTES = {
    "line": {"long_name": "line in the instrument's full frame", "units": "1"},
    "element": {"long_name": "element in the instrument's full frame", "units": "1"},
}


class NoModelError(SatnavError):
    """No model navigates the image, though its own positions still may."""


def attribute(image: xr.Dataset, *names: str) -> Any:
    """The first of these attributes on the Dataset, or else on one of its variables."""
    holders = [*image.data_vars, *({"element"} & image.variables.keys())]
    for attrs in (image.attrs, *(image.variables[name].attrs for name in holders)):
        for name in names:
            if name in attrs:
                return attrs[name]
    return None


def texts(image: xr.Dataset, *names: str) -> list[str]:
    """An attribute as a list of names, since satpy may give a set of them."""
    value = attribute(image, *names)
    items = value if isinstance(value, set | frozenset | list | tuple | np.ndarray) else [value]
    found = (item.decode(errors="replace") if isinstance(item, bytes) else item for item in items)
    return sorted(text for item in found if item is not None and (text := str(item).strip()))


def satellite(image: xr.Dataset) -> str | None:
    return next(iter(texts(image, "platform_name", "platform_ID", "platform")), None)


def instruments(image: xr.Dataset) -> list[str]:
    return texts(image, "sensor", "instrument_type")


def valid_line(valid: Array) -> xr.Variable:
    """The variable of that name, which tells the rows that hold data from those that do not."""
    flags = {"flag_values": np.array([0, 1], np.int8), "flag_meanings": "no_data valid"}
    return xr.Variable("y", valid.astype(np.int8), {"long_name": "validity", **flags})


def with_names_on_frame(image: xr.Dataset) -> xr.Dataset:
    """Note the names, and any mark of simulation, on `element`, for a channel taken alone."""
    names = {"platform_name": satellite(image), "sensor": ", ".join(texts(image, "sensor")[:1])}
    names[SIMULATED] = attribute(image, SIMULATED)
    image = image.copy()
    image.variables["element"].attrs |= {key: name for key, name in names.items() if name}
    return image


def with_line_times(image: xr.Dataset, times: xr.Variable) -> xr.Dataset:
    """With the coordinate `acq_time`. Assigning one takes a millisecond, so it is not redone."""
    if "acq_time" in image.coords and image.variables["acq_time"].identical(times):  # type: ignore[no-untyped-call]
        return image
    return image.assign_coords(acq_time=times)


def timed(image: xr.Dataset, navigation: SensorGeometry) -> xr.Dataset:
    """The image with the time of each of its lines, by its own clock, as `acq_time`."""
    times = navigation.times
    if not times.ndim:  # a frame has only its start
        times = to_utc(navigation.tai(navigation.line) - navigation.clock_offset_s)
    untimed = np.isnat(navigation.times).all()
    return image if untimed else image.assign_coords(acq_time=(image["line"].dims, times))


def line_times(image: xr.Dataset, dim: Hashable) -> xr.Variable | None:
    """`acq_time`, or else the first `<channel>_acq_time`, along the lines."""
    names = [name for name in map(str, image.variables) if name.endswith("_acq_time")]
    for name in ("acq_time", *names):
        variable = image.variables.get(name)
        if variable is not None and variable.dims == (dim,):
            if variable.dtype.kind in "iuf" and "since" in variable.attrs.get("units", ""):
                variable = xr.decode_cf(xr.Dataset({name: variable})).variables[name]
            if variable.dtype.kind in "iuf":
                raise SatnavError(
                    f"{name} holds plain numbers; it needs units of time since a date."
                )
            attrs = {"long_name": "time of the scan line"} | variable.attrs
            return xr.Variable((dim,), as_utc(variable.values), attrs)
    return None


def cell_times(image: xr.Dataset, dims: Dims) -> xr.Variable | None:
    """The time of each cell of a map, if it holds them."""
    for name in ("observation_time", "original_observation_time"):
        variable = image.variables.get(name)
        if variable is not None and variable.dtype.kind == "M" and set(variable.dims) == set(dims):
            return variable.transpose(*dims)
    return None


def image_time(image: xr.Dataset) -> np.datetime64 | None:
    """The one time of the whole image: a coordinate, or else the middle of its stated span."""
    for name in ("t", "time"):
        variable = image.variables.get(name)
        if variable is not None and variable.size == 1 and variable.dtype.kind == "M":
            return None if np.isnat(time := instant(variable.values)) else time
        if variable is not None and variable.dtype.kind == "M":
            return None
    start = attribute(image, "start_time", "time_coverage_start")
    end = attribute(image, "end_time", "time_coverage_end") or start
    try:
        return None if start is None else instant(start) + (instant(end) - instant(start)) // 2
    except SatnavError:
        return None


def with_frame(image: xr.Dataset, dims: Dims, line: Any, element: Any) -> xr.Dataset:
    """The image with the coordinates `line` and `element`, as integers where they are whole."""
    coords = {}
    for (name, attrs), dim, values in zip(
        _FRAME_ATTRIBUTES.items(), dims, (line, element), strict=True
    ):
        whole = np.array_equal(values, np.rint(values))
        coords[name] = xr.Variable(dim, np.asarray(values, np.int32 if whole else float), attrs)
    return image.assign_coords(coords)


def frame_dims(image: xr.Dataset) -> Dims:
    """The dimensions along which `line` and `element` run."""
    for name in ("line", "element"):
        if name not in image.variables or image.variables[name].ndim != 1:
            raise SatnavError(
                f"the image has lost its coordinate {name!r}, or the dimension along it. "
                "Select with slices or lists, which keep both."
            )
    return image.variables["line"].dims[0], image.variables["element"].dims[0]


def frame(image: xr.Dataset) -> dict[str, Any]:
    """The arguments of a SensorGeometry that say which pixels the image holds."""
    pixels = {name: image[name].values for name in ("line", "element")}
    return pixels | {"transposed": is_transposed(image, frame_dims(image))}


def array_dims(image: xr.Dataset) -> Dims:
    """The dimensions of the rows and columns of an image that has no navigation to tell them."""
    framed = {"line", "element"} <= image.variables.keys()
    dims = frame_dims(image) if framed else ("y", "x")
    if set(dims) <= image.sizes.keys():
        return dims[::-1] if is_transposed(image, dims) else dims
    shapes = {one.dims for one in image.data_vars.variables.values() if one.ndim == 2}
    if len(shapes) != 1:
        raise SatnavError("its rows and columns cannot be told; name those dimensions y and x.")
    rows, columns = shapes.pop()
    return rows, columns


def is_transposed(image: xr.Dataset, dims: Dims) -> bool:
    """Whether the image's arrays have their elements before their lines."""
    for name in (*image.data_vars, *image.coords):
        order = [dim for dim in image.variables[name].dims if dim in dims]
        if len(order) == 2:
            return order[0] != dims[0]
    return False


def channels(image: xr.Dataset, dims: Dims) -> list[Hashable]:
    """The variables that have a number for each pixel, except those that navigation gives."""
    return [
        name
        for name, variable in image.data_vars.variables.items()
        if set(dims) <= set(variable.dims)
        and variable.dtype.kind in "biuf"
        and str(name).removeprefix("original_") not in VARIABLES
    ]


def check_channels(image: xr.Dataset, wanted: Sequence[str]) -> None:
    """Refuse a name that the image does not have."""
    for name in wanted:
        if name not in image.variables:
            planes = (str(n) for n, v in image.data_vars.variables.items() if v.ndim > 1)
            raise SatnavError(f"it has no channel {name!r}. Choose from {', '.join(planes)}.")


def with_channels(image: xr.Dataset, dims: Dims, wanted: Sequence[str]) -> xr.Dataset:
    """The image with only these of its channels, in this order; with all if none is named."""
    every = channels(image, dims) if wanted else []
    if not (kept := {name: image.variables[name] for name in wanted if name in every}):
        return image
    return image.drop_vars(every).assign(kept)
