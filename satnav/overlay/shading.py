"""From an image's channels to the greys or colours of a picture."""

import re
from collections.abc import Hashable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from satnav._core.runtime import in_parallel
from satnav.arrays import Array
from satnav.dataset.scene import Scene
from satnav.dataset.values import damage_reported, is_flag, marked
from satnav.errors import SatnavError
from satnav.overlay.colours import colours

_NO_DATA = np.array([24, 32, 48, 0], np.uint8).view("<u4")[0]
_PRIMARIES = ("red", "green", "blue")
_PERCENTILES = (0.3, 99.7)
_SAMPLES = 300  # along each side, for the stretch
_PIXELS_AT_ONCE = 2**17


class Stretch(NamedTuple):
    """From a channel's values to levels from 0 to 255, perhaps by way of a square root."""

    low: float
    high: float
    inverted: bool
    root: bool

    def levels(self, values: Array) -> Array:
        low, high = (self.high, self.low) if self.inverted else (self.low, self.high)
        level = (values - np.float32(low)) * np.float32(1 / (high - low))
        level = np.fmin(np.fmax(level, 0), 1)
        return np.asarray((255.5 * (np.sqrt(level) if self.root else level)).astype(np.uint8))


def shaded(
    scene: Scene, channels: list[str], invert: bool | None, colormap: str | None = None
) -> Array:
    """Lines by elements, from one channel or three. A pixel is four bytes: R, G, B and a spare."""
    layers = [layer for _, layer in layers_of(scene, channels, colormap)]
    if not layers:
        return np.full(scene.navigation.shape, _NO_DATA)
    if colormap is not None and len(layers) == 3:
        raise SatnavError("A colour map is for one channel, not for red, green and blue.")
    with damage_reported(scene.image):
        layers, blank = list(map(marked, layers)), blank_pixels(scene)
    found = stretches(layers, blank, invert, colormap)
    picture = np.empty(scene.navigation.shape, "<u4")
    primaries = np.array([1, 0x100, 0x10000], np.uint32)
    weights = [primaries.sum(dtype=np.uint32)] if len(layers) == 1 else list(primaries)
    palette = None if colormap is None else colours(colormap) @ primaries

    def shade(rows: slice) -> None:
        greys = [one.levels(layer.values[rows]) for one, layer in zip(found, layers, strict=True)]
        if palette is None:
            picture[rows] = reduce(np.add, map(np.multiply, greys, weights))
        else:
            picture[rows] = palette[greys[0]]
        missing = (_missing(layer, blank, rows) for layer in layers)
        np.copyto(picture[rows], _NO_DATA, where=reduce(np.logical_and, missing))

    in_parallel(shade, len(picture), max(1, _PIXELS_AT_ONCE // picture.shape[1]))
    return picture


def blank_pixels(scene: Scene, every: int = 1) -> Array:
    """Space and lost lines, which would otherwise spoil the stretch."""
    navigation, kept = scene.navigation, slice(None, None, every)
    blank = scene.lost_lines[kept, None]
    if navigation.sees_space:
        (latitude,) = navigation.over(kept, kept, ["latitude"], np.float32).values()
        return np.asarray(blank | np.isnan(latitude))
    return blank


def flags_last(scene: Scene) -> list[Hashable]:
    """The channels, in the order in which they are offered."""
    return sorted(scene.channels, key=lambda name: is_flag(scene.image.variables[name]))


def no_channel(scene: Scene, name: str) -> SatnavError:
    known = ", ".join(map(str, scene.channels)) or "none"
    return SatnavError(f"The image has no channel {name!r}; it has {known}.")


def usual_channels(scene: Scene, colormap: str | None) -> list[str]:
    """What is shown if none is named: a colour image's three, or else the first that is no flag."""
    if colormap is None and set(_PRIMARIES) <= set(scene.channels):
        return list(_PRIMARIES)
    return [str(name) for name in flags_last(scene) if name != "grid_lines"][:1]


def layers_of(
    scene: Scene, channels: list[str], colormap: str | None
) -> list[tuple[str, xr.Variable]]:
    """The one or three that a picture shows, each with its name."""
    variables, names = scene.image.variables, channels or usual_channels(scene, colormap)
    drawable = {str(n): v for n, v in variables.items() if set(scene.dims) <= set(v.dims)}
    layers = []
    for name in names:
        if name not in drawable or drawable[name].dtype.kind not in "biuf":
            raise no_channel(scene, name)
        variable = drawable[name].transpose(..., *scene.dims)
        if variable.dims[:-2] == ("bands",) and len(variable) in (3, 4) and len(names) == 1:
            return [(name, variable[k]) for k in range(3)]  # one of satpy's composites
        layers.append((name, variable[(0,) * (variable.ndim - 2)]))
    return layers


def _is_thermal(channel: xr.Variable) -> bool:
    """Whether the values rise with temperature."""
    words = " ".join(str(channel.attrs.get(key, "")) for key in ("standard_name", "long_name"))
    units = str(channel.attrs.get("units", "")).lower()
    return units in ("k", "kelvin", "degc") or "cm-1" in units or "temperature" in words.lower()


def _range(known: Array) -> tuple[float, float]:
    for percentiles in (_PERCENTILES, (0, 100)):
        low, high = np.percentile(known.astype(float), percentiles) if len(known) else (0.0, 1.0)
        if low < high:
            return low, high
    return low - 1, high + 1


def _missing(channel: xr.Variable, blank: Array, window: Any) -> Array:
    values, fill = channel.values[window], channel.attrs.get("_FillValue")
    lost = ~np.isfinite(values) | np.broadcast_to(blank, channel.shape)[window]
    return np.asarray(lost if fill is None else lost | (values == fill))


def stretch_of(channel: xr.Variable, blank: Array) -> Stretch:
    """The stretch that suits a channel whose missing values are `marked`."""
    sample = tuple(slice(None, None, max(1, side // _SAMPLES)) for side in channel.shape)
    low, high = _range(channel.values[sample][~_missing(channel, blank, sample)])
    # Reflected light is linear in the data, and would leave all but the clouds dark.
    linear = re.search("reflectance|albedo", str(channel.attrs.get("standard_name")))
    return Stretch(low, high, _is_thermal(channel), bool(linear))


def stretches(
    layers: list[xr.Variable], blank: Array, invert: bool | None, colormap: str | None
) -> list[Stretch]:
    """Those of one picture. Three channels of bytes are colours already."""
    found = [stretch_of(layer, blank) for layer in layers]
    if len(layers) == 3 and all(layer.dtype == np.uint8 for layer in layers):
        found = [one._replace(low=0, high=255) for one in found]
    if invert is not None or colormap is not None:  # a colour map has its own sense
        found = [one._replace(inverted=bool(invert)) for one in found]
    return found
