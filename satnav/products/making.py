"""From scenes to a product's file. The single commands and batch runs share this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from satnav.files import PathLike
from satnav.navigation.scene import Scene
from satnav.products.draw import Look, drawn
from satnav.products.grid import gridded
from satnav.products.navigate import navigated
from satnav.products.overlay import Lines
from satnav.products.writers import write_netcdf, write_png


@dataclass(frozen=True, kw_only=True)
class Map:
    """What map to make. See `satnav.remap`."""

    crs: Any = None
    resolution: float | str | None = None
    bounds: Sequence[float] | None = None
    like: Any = None
    method: str = "bilinear"


@dataclass(frozen=True, kw_only=True)
class Options:
    variables: Any = None
    dtype: str = "float32"
    height_km: float = 0.0
    compress: bool = False
    navigation_only: bool = False
    onto: Map = field(default_factory=Map)
    lines: Lines = field(default_factory=Lines)
    look: Look = field(default_factory=Look)

    @staticmethod
    def of(**given: Any) -> "Options":
        """From the options of all its parts, side by side."""
        parts: dict[str, Any] = {
            name: kind(**{f.name: given.pop(f.name) for f in fields(kind) if f.name in given})
            for name, kind in (("onto", Map), ("lines", Lines), ("look", Look))
        }
        return Options(**parts, **given)


def _navigate(scenes: Sequence[Scene], path: PathLike, _: str, options: Options) -> str:
    (scene,) = scenes
    if options.navigation_only:
        product = scene.frame().image.assign_attrs(scene.image.attrs)
        if scene.navigation.transposed:  # only an array can tell which way the image lay
            product["layout"] = scene.oriented(np.zeros(scene.navigation.shape, np.int8))
    else:
        product = navigated(scene, options.variables, options.dtype, options.height_km)
    write_netcdf(product, path, "navigate", options.compress or options.navigation_only)
    return ""


def _grid(scenes: Sequence[Scene], path: PathLike, suffix: str, options: Options) -> str:
    (scene,) = scenes
    if suffix == ".png":
        write_png(drawn(scene, options.lines, options.look), path)
    else:
        write_netcdf(gridded(scene, options.lines), path, "grid", options.compress)
    return ""


def _remap(scenes: Sequence[Scene], path: PathLike, suffix: str, options: Options) -> str:
    from satnav.products import geotiff
    from satnav.products.remap import remapped
    from satnav.products.remapping.target import described

    if suffix == ".tif":
        geotiff.require_rasterio()
    made = remapped(scenes, options.onto, options.variables, options.height_km)
    if suffix == ".png":
        sources = [scene.navigation for scene in scenes]
        write_png(drawn(made, options.lines, options.look, sources), path)
    elif suffix == ".tif":
        geotiff.write_geotiff(made.image, path, options.compress)
    else:
        write_netcdf(made.image, path, "remap", options.compress)
    return f", {described(made)}"


# Each writes its file, and returns what more there is to say of it. Its usual suffix is first.
PRODUCTS: dict[str, Callable[[Sequence[Scene], PathLike, str, Options], str]] = {
    "navigate": _navigate,
    "grid": _grid,
    "remap": _remap,
}
SUFFIXES = {"navigate": (".nc",), "grid": (".png", ".nc"), "remap": (".nc", ".tif", ".png")}


def prepared(scene: Scene, correct: bool) -> Scene:
    if not correct:
        return scene
    from satnav.products.correct import corrected_if_possible

    return corrected_if_possible(scene)
