"""The lines that go on an image, as strokes in its own rows and columns."""

from dataclasses import dataclass, field

import numpy as np

from satnav._core import raster
from satnav.arrays import Array, Floats
from satnav.earth import coastlines
from satnav.navigation.locator import Locator
from satnav.products.footprint import KM_PER_DEG, Footprint
from satnav.products.graticule import graticule, spacing_for
from satnav.products.tracing import trace

# The least area, in picture pixels, of an island or a lake that is drawn.
_SHORES = {"coast": 3.0, "lake": 25.0, "border": 0.0}
_STEP_PIXELS = 6


@dataclass(frozen=True, kw_only=True)
class Lines:
    """What to draw. See `satnav.grid`."""

    graticule: bool = True
    spacing_deg: float | None = None
    coasts: bool = True
    borders: bool = True


@dataclass
class Overlay:
    """Strokes, [n, 4], by kind of line; and those of each parallel and meridian, by its label."""

    strokes: dict[str, Floats] = field(default_factory=dict)
    labelled: list[tuple[str, Floats]] = field(default_factory=list)


def overlay(navigation: Locator, lines: Lines, scale: float = 1) -> Overlay:
    """The lines for a picture with `scale` pixels to one of the image."""
    result, footprint = Overlay(), Footprint.of(navigation)
    if footprint is None:
        return result
    region, pixel_km = footprint.surroundings(), footprint.usual_pixel_km / scale
    step_deg = min(_STEP_PIXELS * scale, min(navigation.shape) * scale / 2) * pixel_km / KM_PER_DEG
    step_deg = min(step_deg, 1.0)
    if lines.graticule:
        rows, columns = navigation.shape
        extent, spacing = footprint.extent(), lines.spacing_deg
        if spacing is None:
            spacing = spacing_for(pixel_km, (rows * scale, columns * scale), extent)
        net = graticule(region, extent, spacing, widen=lines.spacing_deg is None)
        strokes, edge = trace(navigation, net.edges, step_deg, scale)
        result.strokes["graticule"] = strokes
        result.labelled = [
            (text, strokes[net.line[edge] == k]) for k, text in enumerate(net.labels)
        ]
    for kind, least in _SHORES.items():
        if lines.borders if kind == "border" else lines.coasts:
            edges = coastlines.edges(kind, region, pixel_km, least)
            result.strokes[kind] = trace(navigation, edges, step_deg, scale)[0]
    return result


def coverage(strokes: Floats, shape: tuple[int, int], width: float) -> Array:
    """How much of each pixel, from 0 to 255, the strokes cover."""
    cover = np.zeros(shape, np.uint8)
    raster.draw(np.ascontiguousarray(strokes), width, cover)
    return cover
