"""What an image is and when it was taken, in words for a title."""

import numpy as np
import xarray as xr

from satnav.dataset import metadata
from satnav.dataset.scene import Scene


def source_of(scene: Scene) -> str:
    """The satellite and the instrument, as far as the image names them."""
    image = scene.image
    instruments = metadata.instruments(image)
    instrument = ", ".join(name.upper() if name.islower() else name for name in instruments)
    return " ".join(filter(None, [metadata.satellite(image), instrument]))


def units_of(channel: xr.Variable) -> str:
    """Empty for a plain number."""
    units = str(channel.attrs.get("units", "")).strip()
    return "" if units.lower() in ("1", "none") else units


def time_of(scene: Scene) -> str:
    """Such as "1980-01-01 13:38–13:52 UTC"; empty if the time is not known."""
    span = scene.navigation.time_span()
    if np.isnat(span).any():
        return ""
    (day, start), (last_day, end) = (str(time).split("T") for time in span.astype("M8[m]"))
    if day != last_day:
        return f"{day} {start} to {last_day} {end} UTC"
    return f"{day} {start} UTC" if start == end else f"{day} {start}–{end} UTC"
