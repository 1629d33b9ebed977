"""What an image is, and where its navigation comes from."""

import json
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import wrapped
from satnav.dataset import metadata, own_positions, stored
from satnav.dataset.request import NoOrbitError
from satnav.dataset.scene import Scene
from satnav.dataset.sources import scene_of
from satnav.earth.time import to_tai
from satnav.navigation.footprint import Footprint
from satnav.options.images import Settings
from satnav.orbit.counting import orbit_count

_KEYS = (
    *("file", "format", "title", "satellite", "instrument", "rows", "columns", "channels"),
    *("start_time", "end_time", "navigation_source", "orbit", "attitude", "clock_offset_s", "crs"),
    *("south", "north", "west", "east", "pixel_km"),
    *("own_positions_median_km", "own_positions_max_km", "fit", "chosen", "orbit_number"),
)


def describe(image: xr.Dataset, settings: Settings) -> dict[str, Any]:
    """The same keys for every image, with None for what it does not have."""
    facts: dict[str, Any] = dict.fromkeys(_KEYS)
    facts |= {"file": image.encoding.get("source"), "format": image.encoding.get("format")}
    try:
        scene = scene_of(image, settings)
    except NoOrbitError as error:
        swath = image if error.image is None else error.image
        return facts | _contents(swath, metadata.frame_dims(swath)) | _swath_times(swath)
    reread = facts["format"] in ("netCDF", "Zarr") and stored.is_stored(image)
    reread = reread and image[stored.NAME].equals(scene.image[stored.NAME])
    facts["navigation_source"] = (
        "stored in the file, from " if reread else ""
    ) + scene.provenance.sentence
    return facts | _contents(scene.image, scene.array_dims) | _geometry(scene)


def _contents(image: xr.Dataset, dims: metadata.Dims) -> dict[str, Any]:
    return {
        "title": image.attrs.get("title"),
        "satellite": metadata.satellite(image),
        "instrument": ", ".join(metadata.instruments(image)) or None,
        "rows": image.sizes[dims[0]],
        "columns": image.sizes[dims[1]],
        "channels": [str(name) for name in metadata.channels(image, dims)],
    }


def _swath_times(image: xr.Dataset) -> dict[str, Any]:
    if "acq_time" not in image.variables:
        return {"start_time": image.attrs.get("nominal_time")}
    times = np.sort(image["acq_time"].values[image["acq_time"].notnull()])
    return {"start_time": times[0], "end_time": times[-1]} if len(times) else {}


def _geometry(scene: Scene) -> dict[str, Any]:
    navigation, facts = scene.navigation, dict[str, Any]()
    facts["start_time"], facts["end_time"] = navigation.time_span()
    if stored.is_stored(scene.image):
        attrs = scene.image[stored.NAME].attrs
        facts["orbit"] = json.loads(attrs["orbit"])["type"]
        facts["orbit_number"] = _orbit_number(stored.load_orbit(scene.image), facts["start_time"])
        facts["attitude"] = json.loads(attrs["attitude"])
        facts["clock_offset_s"] = attrs["clock_offset_s"]
    if (
        not scene.chosen
        and (apart := own_positions.distances_km(scene.image, navigation)) is not None
    ):
        facts["own_positions_median_km"] = round(float(np.median(apart)), 3)
        facts["own_positions_max_km"] = round(float(apart.max()), 3)
    facts["fit"] = next((fit.report for fit in scene.provenance.fits[::-1]), None)
    facts["chosen"] = scene.chosen
    facts["crs"] = navigation.crs and navigation.crs.to_string()
    if footprint := Footprint.of(navigation):
        extent = footprint.extent()
        east = -float(wrapped(-extent.west - extent.width))
        limits = {"south": extent.south, "north": extent.north, "west": extent.west, "east": east}
        facts |= {name: round(value, 2) for name, value in limits.items()}
        facts["pixel_km"] = float(f"{footprint.usual_pixel_km:.3g}")
    return facts


def _orbit_number(orbit: Any, start: Any) -> int | None:
    """At the image's start, if its orbit comes from elements that have a number."""
    if start is None or (elements := getattr(orbit, "elements", None)) is None:
        return None
    count = orbit_count(orbit, elements, to_tai([start])).item()
    return int(count) if count >= 0 else None
