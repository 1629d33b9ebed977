"""Images on a map."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from satnav.dataset.heights import pixel_heights
from satnav.dataset.scene import ImageLike, Scene
from satnav.dataset.sources import scene_of
from satnav.dataset.values import damage_reported
from satnav.errors import SatnavError
from satnav.files import PathLike
from satnav.messages.history import ElementsLike, element_sets
from satnav.navigation.terrain import UnderTops
from satnav.options.fields import Choices
from satnav.options.figures import Figure
from satnav.options.images import Lines, Look, Quantities, Settings, Storage, Terrain
from satnav.options.maps import Onto
from satnav.overlay.figure import figure
from satnav.products.opening import open_scene
from satnav.products.terrain import on_terrain
from satnav.readers import satpy_areas
from satnav.resampling import target as targets
from satnav.resampling.assembly import assembled
from satnav.resampling.mosaic import resampled
from satnav.variables import chosen
from satnav.writers.formats import write_dataset
from satnav.writers.png import write_png


def remap(
    image: ImageLike | PathLike | Sequence[ImageLike | PathLike],
    crs: Any = None,
    resolution: float | str | None = None,
    bounds: Sequence[float] | None = None,
    method: str = Onto.method,
    *,
    like: ImageLike | PathLike | None = None,
    variables: str | Iterable[str] | None = None,
    height_km: ArrayLike = 0.0,
    elements: ElementsLike | None = None,
    dem: ImageLike | PathLike | None = None,
    geoid: ImageLike | PathLike | None = None,
) -> xr.Dataset:
    """Put an image, or a mosaic of several, on a map.

    Whatever is not given of the map is chosen to fit the images. In a mosaic, the view nearest
    nadir that has data wins.

    Args:
        image: A Dataset, a DataArray or a file's path; or a list of them, for a mosaic.
        crs: The map's coordinate reference system, in any form that pyproj takes.
        resolution: In the units of the CRS, or text with its own unit: "4km", "500m", "0.05deg".
        bounds: The outer edges, as left, bottom, right and top in the units of the CRS.
        method: "nearest", "bilinear", "cubic" or "average". Flags, times and azimuths always take
            the nearest pixel.
        like: An image whose grid is the target, or a pyresample area or swath definition, in
            place of crs, resolution and bounds.
        variables: Variables of `navigate` to add, such as the angles and observation_time.
        height_km: The height of what is seen, above the ellipsoid: a number, an array of the
            image's shape, or the name of a variable that holds one, with its unit. Of two pixels
            above one place the higher wins, and ground that none saw is missing. NaN is the ground.
        elements: The orbit, for an image that has none, or in place of its own: a file or folder
            of element messages, or what `read_elements` returns.
        dem: A raster of the ground's height above sea level, with its unit. Each line of sight
            then ends on the first ground that it reaches.
        geoid: A raster of sea level's height above the ellipsoid, for that DEM.

    Returns:
        A CF grid with every channel. Cells that were not seen are NaN, or a channel's _FillValue.
        If Dask holds a channel, the map is lazy, and each chunk reads only those that it needs.

    Raises:
        SatnavError: If an option is wrong, nothing navigates an image, or the map lies wholly
            outside the images.

    Example:
        >>> import satnav
        >>> image = satnav.open_image("sample_data/tirosn.nc", elements="sample_data/tirosn.tle")
        >>> italy = satnav.remap(image, "EPSG:4326", 0.1, (6, 36, 19, 47))
        >>> italy.channel_1.shape
        (110, 130)
    """
    onto = Onto(crs, resolution, bounds, like, method)
    quantities = Quantities(variables=variables, height_km=height_km)
    settings = Settings(elements=None if elements is None else element_sets(elements))
    images: Any = image if isinstance(image, list | tuple) else [image]
    terrain = Terrain(dem, geoid)
    scenes = [on_terrain(open_scene(one, settings), terrain) for one in images]
    return remapped(scenes, onto, quantities)[0]


def remapped(
    scenes: Sequence[Scene], onto: Onto, wanted: Quantities, streams: bool = True
) -> tuple[xr.Dataset, Scene]:
    """The map, and its empty grid. `streams` says that a lazy map need not fit in memory."""
    if not scenes:
        raise SatnavError("There is no image to remap.")
    height_km: Any = wanted.height_km
    heights = [pixel_heights(scene, height_km) for scene in scenes]
    if not isinstance(heights[0], float):
        if len(scenes) > 1 and not isinstance(height_km, str):
            raise SatnavError("An array of heights suits one image. For a mosaic, name a variable.")
        scenes, height_km = list(map(_under_tops, scenes, heights)), 0.0
    elif not np.isfinite(height_km := heights[0]):
        raise SatnavError("A map takes one height in km, or one for each pixel; not NaN.")
    like = None if onto.like is None else _grid_of(onto.like)
    lazy = any(scene.is_lazy for scene in scenes)
    most_cells = targets.MOST_LAZY_CELLS if lazy and streams else targets.MOST_CELLS
    target = like or targets.chosen(scenes, onto, most_cells)
    first, *others = (scene.navigation.variables for scene in scenes)
    names = chosen(wanted.variables or (), [n for n in first if all(n in each for each in others)])
    if lazy:
        from satnav.resampling.lazy import resampled_lazily  # it imports Dask

        filled = resampled_lazily(scenes, target, onto.sampling, names, height_km)
    else:
        filled = resampled(scenes, target, onto.sampling, names, height_km)
    return assembled(scenes, target, *filled), target


def _under_tops(scene: Scene, heights_km: Any) -> Scene:
    return replace(scene, navigation=UnderTops(scene.navigation, heights_km))


def _grid_of(like: Any) -> Scene:
    if satpy_areas.recognises(like):
        return satpy_areas.scene_of(like).frame()
    return open_scene(like, Settings()).frame()


def make(scenes: Sequence[Scene], path: PathLike, suffix: str, choices: Choices) -> str:
    scenes = [on_terrain(scene, choices[Terrain]) for scene in scenes]
    streams = suffix in (".nc", ".zarr")
    product, target = remapped(scenes, choices[Onto], choices[Quantities], streams)
    if not streams:
        with damage_reported(scenes[0].image):
            product = product.compute()
    if suffix == ".png":
        sources = [scene.navigation for scene in scenes]
        chart = scene_of(product, Settings())
        if choices[Lines].contours_m:
            chart = on_terrain(chart, choices[Terrain])
        write_png(figure(chart, choices[Lines], choices[Look], choices[Figure], sources), path)
    else:
        write_dataset(product, path, "remap", choices[Storage])
    return f", {targets.described(target)}"
