"""Putting a scene on the ground that a DEM describes."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from satnav.dataset import own_positions
from satnav.dataset.elevation import HeightGrid, height_grid
from satnav.dataset.scene import Scene
from satnav.earth.coastlines import Region
from satnav.earth.relief import Land, Relief
from satnav.errors import SatnavError, about, warn
from satnav.navigation.angles import SENSOR
from satnav.navigation.fit.orbit import refitted_on
from satnav.navigation.footprint import Footprint
from satnav.navigation.geometry import Geometry
from satnav.navigation.parallax import holds_terrain
from satnav.navigation.terrain import OnTerrain
from satnav.options.images import Settings, Terrain
from satnav.products.opening import open_scene

_GROUND_KM = 12.0  # no ground or sea floor lies further from sea level
_GEOID_KM = 0.15


def on_terrain(scene: Scene, terrain: Terrain) -> Scene:
    """The scene with lines of sight that end on the ground; with no DEM, as it is."""
    if (land := land_under(scene, terrain)) is None:
        return scene
    navigation, provenance = scene.navigation, scene.provenance
    if provenance.source == "positions fit" and len(provenance.steps) == 1:
        rows = own_positions.placed_rows(scene.image, navigation)
        if points := own_positions.sample(scene.image, navigation, rows, 900):
            navigation = refitted_on(land.surface, navigation, points)
    return replace(scene, navigation=OnTerrain(navigation, land, _moves(navigation, land)))


def _moves(navigation: Geometry, land: Land) -> bool:
    """Whether the positions are on the ellipsoid, and have lines of sight to move along."""
    if not set(SENSOR) <= set(navigation.variables):
        if navigation.crs is None:
            warn(
                "The image does not say where the satellite was, so the DEM moves none of its "
                "positions. If they are not corrected for terrain already, give elements."
            )
        return False
    if not navigation.given_positions:
        return True
    if (held := holds_terrain(navigation, land.surface)) is None:
        warn(
            "The file's positions do not show whether they are corrected for terrain already, so "
            "the DEM moves none of them. To navigate by a model instead, name the instrument."
        )
    return held is False


def land_under(scene: Scene, terrain: Terrain) -> Land | None:
    """The part of the DEM that a scene needs, or None if there is no DEM."""
    if terrain.dem is None:
        return None
    footprint = Footprint.of(scene.navigation)
    region = _widened(footprint.surroundings()) if footprint else Region(0, 0, 0, 0)
    dem = _read(
        terrain.dem, "DEM", region, _GROUND_KM, footprint, "the ground is taken as height 0"
    )
    np.fmax(dem.heights_km, 0, out=dem.heights_km)  # the sea, and not its floor
    altitude = Relief(*dem)
    if terrain.geoid is None:
        return Land(altitude, altitude)
    geoid = _read(terrain.geoid, "geoid", region, _GEOID_KM, footprint, "it is taken as 0")
    sea = Relief(*geoid._replace(heights_km=np.nan_to_num(geoid.heights_km)))
    north, east = dem.axes
    for row, latitude in zip(dem.heights_km, north, strict=True):
        row += sea.height_km(np.full(len(east), latitude), east)
    return Land(Relief(*dem), altitude)


def _widened(region: Region) -> Region:
    """By the ground that a line of sight passes over, below the highest peaks."""
    south, north = max(region.south - 0.5, -90), min(region.north + 0.5, 90)
    margin = 0.5 / np.cos(np.radians(max(-south, north)))
    if region.width + 2 * margin >= 360:
        return Region(south, north)
    return Region(south, north, region.west - margin, region.width + 2 * margin)


def _read(
    source: Any, what: str, region: Region, most_km: float, seen: Footprint | None, elsewhere: str
) -> HeightGrid:
    with about(source if isinstance(source, str | os.PathLike) else f"The {what}"):
        raster = open_scene(source, Settings())
        grid = height_grid(raster, region) or HeightGrid(np.full((1, 1), np.nan), 0, 0, 1, 1)
        ends = [extreme.reduce(grid.heights_km, None) for extreme in (np.fmin, np.fmax)]
        if (furthest := np.abs(ends).max()) > most_km:
            raise SatnavError(
                f"it reaches {furthest:.3g} km from 0, and a {what} stays within {most_km:g} km. "
                "Are its units and its _FillValue right?"
            )
    if seen:
        north, east = (v[np.isfinite(seen.latitude)] for v in (seen.latitude, seen.longitude))
        if (share := np.mean(grid.covers(north, east))) < 1:
            warn(f"The {what} covers {int(100 * share)} % of the image. Elsewhere {elsewhere}.")
    return grid
