"""Channels for the page: a table of the values that occur, and an index for each pixel."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from satnav._core.runtime import elementwise
from satnav.arrays import Array, Mask
from satnav.dataset.scene import Scene
from satnav.dataset.values import damage_reported, real
from satnav.overlay.captions import units_of
from satnav.overlay.shading import blank_pixels, flags_last, stretch_of
from satnav.viewer.packing import Json, characters, packed, packed_floats

_SMALL = 2**19  # pixels; a channel of no more is never rounded
_MOST_LEVELS = 2**16 - 1
_DIGITS = (6, 5, 4, 3)
_CHARACTERS_A_PIXEL = 2.1


def planes(scene: Scene) -> Iterator[tuple[str, xr.Variable]]:
    """Each channel, or each band of one, by name, with flags last. Nothing is read yet."""
    variables = scene.image.variables
    for name in flags_last(scene):
        channel = variables[name].transpose(..., *scene.dims)
        for band in np.ndindex(channel.shape[:-2]):
            several = math.prod(channel.shape[:-2]) > 1
            yield f"{name}{list(band) if several else ''}", channel[band]


def channels(scene: Scene, every: int) -> Json:
    """The channels at every so many rows and columns, and which pixels are space or lost."""
    with damage_reported(scene.image):
        blank, found = blank_pixels(scene, every), []
        for name, plane in planes(scene):
            thinned = plane[::every, ::every].compute()
            found.append({"name": name} | _channel(thinned, blank, scene.navigation.transposed))
    if not blank.any():
        return {"channels": found, "blank": None}
    blank = np.broadcast_to(blank, [-(-size // every) for size in scene.navigation.shape])
    blank = blank.T if scene.navigation.transposed else blank
    return {"channels": found, "blank": packed(blank.astype(np.uint8))}


def _channel(channel: xr.Variable, blank: Mask, transposed: bool) -> Json:
    values = real(channel)
    values = values.astype(np.uint8) if values.dtype.kind == "b" else values
    words = {
        key: str(channel.attrs.get(key, "")) for key in ("units", "long_name", "standard_name")
    }
    stretch = stretch_of(xr.Variable(channel.dims, values, words), blank)
    return {
        "units": units_of(channel),
        "description": words["long_name"],
        "bytes": channel.dtype == np.uint8 == values.dtype,
        **stretch._asdict(),
        **_coded(np.ravel(values.T if transposed else values)),
    }


def _coded(values: Array) -> Json:
    """Exact if that is compact, and otherwise to as many significant digits as are."""
    sample = values[:: len(values) // _SMALL | 1]
    sample = np.unique(sample[np.isfinite(sample)])
    exact = values.dtype.kind != "f" or len(values) <= _SMALL
    if exact or len(sample) <= _MOST_LEVELS:
        table = np.unique(values[np.isfinite(values)])
        if exact or len(table) <= _MOST_LEVELS:
            return _exact(values, table)
    # The smallest values get the decimals of this one, or those near zero would fill the table.
    small = np.percentile(np.abs(sample[sample != 0]), 10) if sample.any() else 1.0
    lowest = max(math.floor(math.log10(small)), -290)
    for digits in _DIGITS:
        last = digits == _DIGITS[-1]
        if last or len(np.unique(_keys(sample, digits, lowest))) <= _MOST_LEVELS:
            coded = _rounded(values, digits, lowest)
            if last or characters(coded["codes"]) <= _CHARACTERS_A_PIXEL * len(values):
                break
    return coded


def _exact(values: Array, table: Array) -> Json:
    codes = elementwise(lambda some: np.asarray(np.searchsorted(table, some), np.int32), values)
    whole = np.array_equal(table, np.rint(table))
    digits = 16 if whole else 7 if values.dtype == np.float32 else 10
    return _indexed(values, codes, table) | {"digits": digits, "rounded": False}


def _keys(values: Array, digits: int, lowest: int) -> Array:
    """Count the numbers of so many digits from zero, with even steps below 10 ** (lowest + 1)."""
    size = np.abs(np.where(np.isfinite(values), values, 0), dtype=np.float64)
    decade = (np.log10(np.maximum(size, 10.0**lowest)) - lowest).astype(np.int32)
    steps = 10.0 ** (np.arange(decade.max(initial=0) + 1) + lowest + 1 - digits)
    keys = np.rint(size / steps[decade]) + decade * (9 * 10 ** (digits - 1))
    return np.asarray(np.copysign(keys, values), np.int32)


def _rounded(values: Array, digits: int, lowest: int) -> Json:
    keys = elementwise(lambda some: _keys(some, digits, lowest), values)
    keys[~np.isfinite(values)] = keys[np.isfinite(values).argmax()]  # so that 0 is not made up
    least, most = int(keys.min()), int(keys.max())
    if most - least < len(keys):  # then a list of all keys is quicker than sorting
        keys -= least
        occurs = np.zeros(most - least + 1, bool)
        occurs[keys] = True
        used = np.flatnonzero(occurs) + least
        codes: Array = (occurs.cumsum(dtype=np.int32) - 1)[keys]
    else:
        used, codes = np.unique(keys, return_inverse=True)
    first = 10 ** (digits - 1)
    decade = ((np.abs(used) - first) // (9 * first)).clip(0)
    table = (used - np.sign(used) * decade * 9 * first) * 10.0 ** (decade + lowest + 1 - digits)
    return _indexed(values, codes, table) | {"digits": digits, "rounded": True}


def _indexed(values: Array, codes: Array, table: Array) -> Json:
    """With a first entry for what is missing."""
    codes = (codes.astype(np.min_scalar_type(len(table))) + 1) * np.isfinite(values)
    return {"codes": packed(codes), "table": packed_floats(np.append(np.nan, table))}
