"""The grid in the data: a flag variable of lines, beside channels that stay as they are."""

import numpy as np
import xarray as xr

from satnav.files import PathLike
from satnav.messages.history import ElementsLike
from satnav.navigation.scene import ImageLike, Scene
from satnav.products.overlay import Lines, coverage, overlay
from satnav.readers.opening import open_scene

# Kind k has the bit 2**k. Files hold these, so a new kind goes at the end.
KINDS = ("graticule", "coast", "lake", "border", "limb", "terminator", "track", "own", "place")


def grid(
    image: ImageLike | PathLike,
    *,
    elements: ElementsLike | None = None,
    graticule: bool = True,
    spacing_deg: float | None = None,
    coasts: bool = True,
    borders: bool = True,
    limb: bool = False,
    terminator: bool = False,
    track: bool = False,
    places: PathLike | None = None,
    geojson: PathLike | None = None,
) -> xr.Dataset:
    """The image with the flag variable `grid_lines`, which has a bit for each kind of line.

    Args:
        elements: the orbit, for an image that has none, or in place of its own.
        graticule, coasts, borders: which lines to draw. Lakes come with the coasts.
        spacing_deg: of the graticule, if not one that suits the image.
        limb, terminator, track: the Earth's edge, the edge of night, and the ground track.
        places: a CSV file of places to mark, with latitude, longitude and perhaps name.
        geojson: a file of your own lines, outlines and points.
    """
    lines = Lines(
        graticule=graticule,
        spacing_deg=spacing_deg,
        coasts=coasts,
        borders=borders,
        limb=limb,
        terminator=terminator,
        track=track,
        places=places,
        geojson=geojson,
    )
    return gridded(open_scene(image, elements=elements), lines)


def gridded(scene: Scene, lines: Lines) -> xr.Dataset:
    flags = np.zeros(scene.navigation.shape, np.int16)
    for kind, strokes in overlay(scene.navigation, lines).strokes.items():
        width = 1.5 if kind == "place" else 1.0  # a dot must reach the nearest pixel's centre
        flags[coverage(strokes, scene.navigation.shape, width) >= 127] |= 1 << KINDS.index(kind)
    variable = scene.oriented(flags)
    variable.attrs = {
        "long_name": "lines that cross the pixel",
        "flag_masks": (1 << np.arange(len(KINDS))).astype(np.int16),
        "flag_meanings": " ".join(KINDS),
    }
    return scene.image.assign(grid_lines=variable)
