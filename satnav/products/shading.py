"""From an image's channels to the greys or colours of a picture."""

import re
from collections.abc import Sequence

import numpy as np
import xarray as xr
from PIL import Image

from satnav.arrays import Array
from satnav.errors import SatnavError
from satnav.navigation.scanners import FrameScanner
from satnav.navigation.scene import Scene
from satnav.navigation.sensor import Navigation
from satnav.readers.limits import damage_reported

NO_DATA = (24, 32, 48)
_PERCENTILES = (0.3, 99.7)
_SAMPLES = 300  # along each side, for the stretch
_ROWS_AT_ONCE = 64


def is_flag(variable: xr.Variable) -> bool:
    return variable.dtype.kind == "b" or bool({"flag_values", "flag_masks"} & variable.attrs.keys())


def shaded(scene: Scene, channels: str | Sequence[str] | None, invert: bool | None) -> Image.Image:
    """An RGB picture of lines by elements, from one channel or three."""
    layers = _layers(scene, channels)
    if not layers:
        return Image.new("RGB", scene.navigation.shape[::-1], NO_DATA)
    with damage_reported(scene.image):
        colour = len(layers) == 3 and all(layer.dtype == np.uint8 for layer in layers)
        blank = _blank(scene)
        shades = [_shade(layer, blank, invert, (0, 255) if colour else None) for layer in layers]
    bands = [Image.fromarray(grey) for grey, _ in shades]
    picture = Image.merge("RGB", bands * (3 // len(bands)))
    missing = np.logical_and.reduce([missing for _, missing in shades])
    if missing.any():
        picture.paste(NO_DATA, mask=Image.fromarray(missing))
    return picture


def _blank(scene: Scene) -> Array:
    """Space and lost lines, which would otherwise spoil the stretch."""
    navigation, blank = scene.navigation, scene.lost_lines[:, None]
    if isinstance(navigation, Navigation) and isinstance(navigation.scanner, FrameScanner):
        (latitude,) = navigation.over(slice(None), slice(None), ["latitude"], np.float32).values()
        return np.asarray(blank | np.isnan(latitude))
    return blank


def _layers(scene: Scene, channels: str | Sequence[str] | None) -> list[xr.Variable]:
    variables = scene.image.variables
    if channels is None:
        usual = sorted(scene.channels, key=lambda name: is_flag(variables[name]))
        names = [str(name) for name in usual if name != "grid_lines"][:1]
    else:
        names = [
            n.strip() for n in (channels.split(",") if isinstance(channels, str) else channels)
        ]
        if len(names) not in (1, 3):
            raise SatnavError(
                f"Give one channel, or three for red, green and blue; not {len(names)}."
            )
    drawable = {str(n): v for n, v in variables.items() if set(scene.dims) <= set(v.dims)}
    layers = []
    for name in names:
        if name not in drawable or drawable[name].dtype.kind not in "biuf":
            known = ", ".join(map(str, scene.channels)) or "none"
            raise SatnavError(f"The image has no channel {name!r}; it has {known}.")
        variable = drawable[name].transpose(..., *scene.dims)
        if variable.dims[:-2] == ("bands",) and len(variable) in (3, 4) and len(names) == 1:
            return [variable[k] for k in range(3)]  # one of satpy's composites
        layers.append(variable[(0,) * (variable.ndim - 2)])
    return layers


def _is_thermal(channel: xr.Variable) -> bool:
    """Whether the values rise with temperature."""
    words = " ".join(str(channel.attrs.get(key, "")) for key in ("standard_name", "long_name"))
    units = str(channel.attrs.get("units", "")).lower()
    return units in ("k", "kelvin", "degc") or "cm-1" in units or "temperature" in words.lower()


def _range(values: Array, missing: Array) -> tuple[float, float]:
    sample = tuple(slice(None, None, max(1, side // _SAMPLES)) for side in values.shape)
    known = values[sample][~missing[sample]].astype(np.float64)
    for percentiles in (_PERCENTILES, (0, 100)):
        low, high = np.percentile(known, percentiles) if len(known) else (0.0, 1.0)
        if low < high:
            return low, high
    return low - 1, high + 1


def _shade(
    channel: xr.Variable, blank: Array, invert: bool | None, limits: tuple[float, float] | None
) -> tuple[Array, Array]:
    """Greys between the limits, or else over the channel's own range, and where it has no data."""
    values, fill = channel.values, channel.attrs.get("_FillValue")
    missing = ~np.isfinite(values) if fill is None else ~np.isfinite(values) | (values == fill)
    missing |= blank
    low, high = limits or _range(values, missing)
    if _is_thermal(channel) if invert is None else invert:
        low, high = high, low
    # Reflected light is linear in the data, and would leave all but the clouds dark.
    linear = re.search("reflectance|albedo", str(channel.attrs.get("standard_name")))
    grey = np.empty(values.shape, np.uint8)
    for first in range(0, len(values), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        level = (values[rows] - np.float32(low)) * np.float32(1 / (high - low))
        level = np.fmin(np.fmax(level, 0), 1)
        grey[rows] = 255.5 * (np.sqrt(level) if linear else level)
    return grey, missing
