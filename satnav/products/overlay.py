"""The lines that go on an image, as strokes in its own rows and columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from satnav._core import raster
from satnav.arrays import Array, Floats
from satnav.earth import coastlines
from satnav.errors import SatnavError
from satnav.files import PathLike
from satnav.navigation.locator import Locator
from satnav.navigation.sensor import Navigation
from satnav.orbit.protocol import earth_fixed_state
from satnav.products import contours
from satnav.products.footprint import KM_PER_DEG, Footprint
from satnav.products.geojson import read_geojson
from satnav.products.graticule import graticule, spacing_for
from satnav.products.points import PLACES, read_points
from satnav.products.tracing import edges_of, trace

# The least area, in picture pixels, of an island or a lake that is drawn.
_SHORES = {"coast": 3.0, "lake": 40.0, "border": 0.0}
_STEP_PIXELS = 6


@dataclass(frozen=True, kw_only=True)
class Lines:
    """What to draw. See `satnav.grid`."""

    graticule: bool = True
    spacing_deg: float | None = None
    coasts: bool = True
    borders: bool = True
    limb: bool = False
    terminator: bool = False
    track: bool = False
    places: PathLike | None = None
    geojson: PathLike | None = None


@dataclass
class Overlay:
    """Strokes, [n, 4], by kind of line.

    `labelled` holds each line of the graticule: its label, whether it is a meridian, its strokes.
    `marks` holds the name, row and column of each marked place that is seen.
    """

    strokes: dict[str, Floats] = field(default_factory=dict)
    labelled: list[tuple[str, bool, Floats]] = field(default_factory=list)
    marks: list[tuple[str, float, float]] = field(default_factory=list)


def overlay(
    navigation: Locator, lines: Lines, scale: float = 1, sources: Sequence[Locator] = ()
) -> Overlay:
    """The lines for a picture with `scale` pixels to one of the image.

    The ground track of a map is that of the `sources` from which it was made.
    """
    own_edges, points = _users_own(lines)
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
            (text, k >= net.parallels, strokes[net.line[edge] == k])
            for k, text in enumerate(net.labels)
        ]
    for kind, least in _SHORES.items():
        if lines.borders if kind == "border" else lines.coasts:
            edges = coastlines.edges(kind, region, pixel_km, least)
            result.strokes[kind] = trace(navigation, edges, step_deg, scale)[0]
    if lines.limb:
        result.strokes["limb"] = contours.limb(navigation)
    if lines.terminator:
        result.strokes["terminator"] = contours.terminator(navigation)
    if lines.track:
        edges = np.hstack([_track(source) for source in sources or [navigation]])
        result.strokes["track"] = trace(navigation, edges, step_deg, scale)[0]
    if lines.geojson is not None:
        result.strokes["own"] = trace(navigation, own_edges, step_deg, scale)[0]
    if points:
        names, north, east = zip(*points, strict=True)
        row, column, _ = navigation.pixels(np.array([north, east, np.zeros(len(names))]))
        seen = np.flatnonzero(np.isfinite(row))
        result.marks = [(names[k], row[k], column[k]) for k in seen]
        result.strokes["place"] = np.column_stack([row, column, row, column])[seen]
    return result


def _users_own(lines: Lines) -> tuple[Floats, list[tuple[str, float, float]]]:
    edges, points = (
        read_geojson(lines.geojson) if lines.geojson is not None else (np.empty((4, 0)), [])
    )
    if lines.places is not None:
        table = read_points(lines.places, PLACES)
        names = table.get("name", [""] * len(table["latitude"]))
        points += zip(names, table["latitude"], table["longitude"], strict=True)
    return edges, points


def _track(navigation: Locator) -> Floats:
    """The edges of the path below the satellite while it scanned."""
    if not isinstance(navigation, Navigation):
        raise SatnavError("A map has no satellite, and so no ground track.")
    sweep = np.linspace(*navigation.axes[0].span(0.5), 2000)
    state = earth_fixed_state(navigation.orbit, navigation.tai(sweep))
    return edges_of(*navigation.ellipsoid.geodetic(state.position_km)[:2])


def coverage(strokes: Floats, shape: tuple[int, ...], width: float) -> Array:
    """How much of each pixel, from 0 to 255, the strokes cover."""
    cover = np.zeros(shape, np.uint8)
    raster.draw(np.ascontiguousarray(strokes), width, cover)
    return cover
