"""A page on which to interrogate images under the cursor."""

import itertools
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from satnav.dataset.scene import ImageLike, Scene
from satnav.errors import SatnavError, about, warn
from satnav.files import PathLike, check_target, writing
from satnav.messages.history import ElementsLike, element_sets
from satnav.options.figures import Viewing
from satnav.options.images import Settings
from satnav.overlay.colours import colours
from satnav.overlay.picture import PENS
from satnav.overlay.shading import no_channel, usual_channels
from satnav.products.opening import Source, open_scene
from satnav.viewer.channels import planes
from satnav.viewer.document import Page, document
from satnav.viewer.frames import frame

MOST_VALUES = 60_000_000  # of all channels and images together
_MOST_IMAGES = 200
_MOST_CHARACTERS = 400_000_000  # a browser's strings end at 2**29
_COLORMAPS = ("gray", "viridis", "cividis", "inferno", "turbo", "coolwarm", "Spectral_r")


def view(
    image: ImageLike | PathLike | Sequence[ImageLike | PathLike],
    path: PathLike | None = None,
    *,
    elements: ElementsLike | None = None,
    title: str | None = None,
    channel: str | Sequence[str] | None = None,
    colormap: str | None = None,
    north_up: bool = Viewing.north_up,
    spacing_deg: float | None = None,
    terminator: bool = Viewing.terminator,
    track: bool = Viewing.track,
    places: PathLike | None = None,
    geojson: PathLike | None = None,
    rivers: bool | None = None,
) -> Page:
    """Make a web page that shows each pixel's place, time, angles and values under the cursor.

    The page is one file, and needs no server and no network.

    Args:
        image: A Dataset or DataArray, such as `open_image` returns, or a file's path; or a list of
            them, to step through in the order of their times.
        path: The .html file to write. A notebook needs none.
        elements: The orbit, for an image that has none, or in place of its own: a file or folder
            of element messages, or what `read_elements` returns.
        title: The page's heading. By default the satellite and the instrument.
        channel: The one to show first; or three, for red, green and blue.
        colormap: The name of the Matplotlib colour map to show it in.
        north_up: Whether the page opens with north up.
        spacing_deg: That of the graticule. By default it suits the image.
        terminator: Whether to add the edge of night.
        track: Whether to add the satellite's ground track.
        places: A CSV file of places to mark and go to, with latitude, longitude and perhaps name.
        geojson: A GeoJSON file of your own lines, outlines and points.
        rivers: Whether to add rivers.

    Returns:
        The page, which a notebook shows inline. Its attribute `html` is its text.

    Raises:
        SatnavError: If nothing navigates an image, it has no such channel, or the file cannot be
            written.

    Example:
        >>> import satnav
        >>> image = satnav.open_image("sample_data/tirosn.nc", elements="sample_data/tirosn.tle")
        >>> page = satnav.view(image, "pass.html", north_up=True)
        >>> page.html[:15]
        '<!doctype html>'
    """
    how = Viewing(
        title, channel, colormap, north_up, spacing_deg, terminator, track, places, geojson, rivers
    )
    images: Any = image if isinstance(image, list | tuple) else [image]
    if path is not None:
        check_target(path, [v for v in (*images, elements) if isinstance(v, str | os.PathLike)])
        if not os.fspath(path).lower().endswith((".html", ".htm")):
            raise SatnavError(f"{path}: the output's name must end in .html.")
    page = viewed(opened(images, Settings(elements=elements)), how)
    if path is not None:
        write_page(page, path)
    return page


def opened(images: Sequence[Source], settings: Settings) -> list[Scene]:
    if not 1 <= len(images) <= _MOST_IMAGES:
        raise SatnavError(f"There are {len(images)} images; a page takes 1 to {_MOST_IMAGES}.")
    if settings.elements is not None:
        settings = replace(settings, elements=element_sets(settings.elements))
    return [open_scene(image, settings) for image in images]


def viewed(scenes: Sequence[Scene], how: Viewing) -> Page:
    starts = np.array([scene.navigation.time_span()[0] for scene in scenes])
    if not np.isnat(starts).any():
        scenes = [scenes[k] for k in np.argsort(starts, kind="stable")]
    shown, every, frames, size = _first_shown(scenes[0], how), _thinning(scenes), [], 0
    for scene in scenes:
        with about(scene.image.encoding.get("source") if len(scenes) > 1 else None):
            frames.append(frame(scene, how.lines, every))
        if (size := size + len(str(frames[-1]))) > _MOST_CHARACTERS:
            raise SatnavError(
                f"The page would be over {_MOST_CHARACTERS // 10**6} MB, which a browser cannot "
                "open. Give fewer images, or crop them."
            )
    names = dict.fromkeys([how.colormap or "gray", *_COLORMAPS])
    data = {
        "title": how.title,
        "shown": shown,
        "northUp": bool(how.north_up),
        "colormaps": [(name, colours(name).tobytes().hex()) for name in names],
        "pens": PENS,
        "frames": frames,
    }
    return document(how.title or frames[0]["source"] or "satnav", data)


def write_page(page: Page, path: PathLike) -> None:
    with writing(path) as partial:
        partial.write_bytes(page.html.encode())


def _first_shown(scene: Scene, how: Viewing) -> list[str]:
    names = [name for name, _ in planes(scene)]
    shown = []
    for wanted in how.look.channels or usual_channels(scene, how.colormap):
        bands = [name for name in names if name == wanted or name.startswith(f"{wanted}[")]
        if not bands:
            raise no_channel(scene, wanted)
        shown.append(bands[0])
    return shown or names[:1]


def _thinning(scenes: Sequence[Scene]) -> int:
    """The least step between the rows and columns kept, at which the images fit a page."""
    sizes = [(max(1, sum(1 for _ in planes(s))), s.navigation.shape) for s in scenes]

    def values(every: int) -> int:
        return sum(n * math.prod(-(-side // every) for side in shape) for n, shape in sizes)

    every = next(k for k in itertools.count(1) if values(k) <= MOST_VALUES)
    if every > 1:
        warn(
            f"{values(1):,} values are too many for a page, so it keeps one row and one column in "
            f"{every}. To keep all, choose fewer channels or images, or crop them."
        )
    return every
