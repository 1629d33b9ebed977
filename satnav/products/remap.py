"""Images on a map."""

import copy
import re
import threading
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr

from satnav._core import sampling
from satnav._core.runtime import in_parallel
from satnav.arrays import Array
from satnav.earth.time import iso
from satnav.errors import SatnavError
from satnav.files import PathLike
from satnav.messages.history import ElementsLike, element_sets
from satnav.navigation.cf_grid import mapping_name
from satnav.navigation.locator import check_height
from satnav.navigation.metadata import image_time
from satnav.navigation.projection import MapNavigation
from satnav.navigation.scene import ImageLike, Scene
from satnav.navigation.stored import OUTCOME
from satnav.navigation.variables import chosen
from satnav.products.making import Map
from satnav.products.navigate import with_variables
from satnav.products.remapping import target as targets
from satnav.products.remapping.layers import Layer, layers
from satnav.products.remapping.mapping import Mapping, Strip
from satnav.readers.opening import open_scene

_CELLS_A_STRIP = 2**18
_PLACE = ("latitude", "longitude")
_NOT_CARRIED = {"area", "resolution", "navigation_fault", "start_time", "end_time"}


def remap(
    image: ImageLike | PathLike | Sequence[ImageLike | PathLike],
    crs: Any = None,
    resolution: float | str | None = None,
    bounds: Sequence[float] | None = None,
    method: str = "bilinear",
    *,
    like: ImageLike | PathLike | None = None,
    variables: str | Iterable[str] | None = None,
    height_km: float = 0.0,
    elements: ElementsLike | None = None,
) -> xr.Dataset:
    """An image, or a mosaic of several, on a CF grid. Cells that were not seen are empty.

    What is not given is chosen to fit. In a mosaic the view nearest nadir that has data wins.

    Args:
        crs: anything that pyproj takes.
        resolution: in the units of the CRS, or text with its own: "4km", "500m", "0.05deg".
        bounds: left, bottom, right and top: the outer edges, in the units of the CRS.
        method: nearest, bilinear, cubic or average. Flags, times and azimuths take nearest.
        like: an image whose grid is the target, in place of crs, resolution and bounds.
        variables: those of `navigate` to add, such as the angles and observation_time.
        height_km: of what is seen, above the ellipsoid.
        elements: the orbit, for an image that has none, or in place of its own.
    """
    sets = None if elements is None else element_sets(elements)
    images: Any = image if isinstance(image, list | tuple) else [image]
    scenes = [open_scene(one, elements=sets) for one in images]
    wanted = Map(crs=crs, resolution=resolution, bounds=bounds, like=like, method=method)
    return remapped(scenes, wanted, variables, height_km).image


def remapped(
    scenes: Sequence[Scene],
    wanted: Map,
    variables: str | Iterable[str] | None = None,
    height_km: float = 0.0,
) -> Scene:
    method = str(wanted.method).strip().lower()
    if method not in sampling.METHODS:
        raise SatnavError(f"The method {method!r} is none of {', '.join(sampling.METHODS)}.")
    if np.ndim(height_km) or not np.isfinite(height_km):
        raise SatnavError("A map takes one height for the whole image, in km.")
    check_height(height_km)
    target = _target(scenes, wanted)
    shared = [
        n
        for n in scenes[0].navigation.variables
        if all(n in s.navigation.variables for s in scenes)
    ]
    names = chosen(variables or (), shared)
    mappings = [
        Mapping(scene.navigation, target.navigation, height_km, method == "average")
        for scene in scenes
    ]
    mosaic = _Mosaic(mappings, layers(scenes, method, target.navigation.shape), names, height_km)
    rows, columns = target.navigation.shape
    parts = columns * max(mapping.split for mapping in mappings) ** 2
    in_parallel(
        mosaic.fill, rows, max(1, min(_CELLS_A_STRIP // columns, 8 * _CELLS_A_STRIP // parts))
    )
    if not mosaic.seen.is_set():
        raise SatnavError(
            f"The target ({targets.described(target)}) lies wholly outside the image. Check the "
            "order and the units of the bounds; `satnav info` says where the image lies."
        )
    added = mosaic.variables
    if places := [name for name in names if name in _PLACE]:
        added |= target.navigation.over(slice(None), slice(None), places, np.float32)
    product = _product(scenes, target, mosaic.layers, added)
    navigation = copy.copy(target.navigation)
    if isinstance(navigation, MapNavigation):
        navigation.time = image_time(product)
    return Scene(product, navigation, target.dims, target.source)


def _target(scenes: Sequence[Scene], wanted: Map) -> Scene:
    if not scenes:
        raise SatnavError("There is no image to remap.")
    if wanted.like is None:
        return targets.chosen(scenes, wanted.crs, wanted.resolution, wanted.bounds)
    if any(option is not None for option in (wanted.crs, wanted.resolution, wanted.bounds)):
        raise SatnavError("Give either another image's grid, or a CRS, resolution and bounds.")
    return open_scene(wanted.like).frame()


class _Mosaic:
    """Fills the layers, and the variables of navigation, a strip at a time."""

    def __init__(
        self, mappings: list[Mapping], layers: list[Layer], names: list[str], height_km: float
    ) -> None:
        self._mappings, self.layers, self._height_km = mappings, layers, height_km
        self.seen = threading.Event()
        self.variables = {
            name: np.full(mappings[0].target.shape, None, "M8[ns]" if "time" in name else "f4")
            for name in names
            if name not in _PLACE
        }

    def fill(self, rows: slice) -> None:
        strips = [(k, s) for k, mapping in enumerate(self._mappings) if (s := mapping.strip(rows))]
        if not self.seen.is_set() and any(
            np.isfinite(s.pixels[0, 1:-1, 1:-1]).any() for _, s in strips
        ):
            self.seen.set()
        winner = None
        for layer in self.layers:
            mine = [(k, strip) for k, strip in strips if layer.sources[k] is not None]
            chose = self._fill_layer(layer, rows, mine)
            winner = chose if layer is self.layers[0] else winner
        if self.variables:
            self._fill_variables(rows, strips, winner)

    def _fill_layer(
        self, layer: Layer, rows: slice, strips: list[tuple[int, Strip]]
    ) -> Array | None:
        """Returns which image each cell came from, if there was a choice."""
        out = layer.out[..., rows, :]
        if len(strips) == 1:
            (k, strip), columns = strips[0], strips[0][1].window[1]
            out[..., : columns.start] = out[..., columns.stop :] = layer.fill
            layer.sample(k, self._mappings[k], strip, out[..., columns])
            return None
        out[...] = layer.fill
        best, winner = np.full(out.shape, -np.inf, np.float32), np.full(out.shape, -1)
        for k, strip in strips:
            here = ..., strip.window[1]
            values, steepness = np.empty(out[here].shape, out.dtype), _steepness(strip)
            layer.sample(k, self._mappings[k], strip, values)
            better = layer.has_data(values) & (steepness > best[here])
            for whole, new in ((out, values), (best, steepness), (winner, k)):
                np.copyto(whole[here], new, where=better)
        return np.asarray(winner[(0,) * (out.ndim - 2)])

    def _fill_variables(
        self, rows: slice, strips: list[tuple[int, Strip]], winner: Array | None
    ) -> None:
        """They are those of the view that gave the first channel."""
        best = np.full((rows.stop - rows.start, self._mappings[0].target.shape[1]), -np.inf)
        for k, strip in strips:
            columns, (row, column, _) = strip.window[1], strip.middles
            rank = _steepness(strip) + (0 if winner is None else 2 * (winner[:, columns] == k))
            better = ~np.isnan(row) & (rank > best[:, columns])
            np.copyto(best[:, columns], rank, where=better)
            source = self._mappings[k].source
            pixels = (
                v[better].astype(np.float64).clip(-0.5, n - 0.5)
                for v, n in zip((row, column), source.shape, strict=True)
            )
            found = source.at(next(pixels), next(pixels), list(self.variables), self._height_km)
            for name, values in found.items():
                self.variables[name][strip.window][better] = values


def _steepness(strip: Strip) -> Array:
    row, _, cosine = strip.middles
    return np.where(np.isnan(row), np.float32(-1), cosine)


def _product(
    scenes: Sequence[Scene], target: Scene, filled: list[Layer], added: dict[str, Array]
) -> xr.Dataset:
    product = _carried_over(scenes, target, filled).assign_coords(target.image.coords)

    def laid(variable: xr.Variable) -> xr.Variable:
        return variable.transpose(..., *target.array_dims)

    for layer in filled:
        clashes = layer.name in _PLACE or layer.name in target.image.variables
        product[f"original_{layer.name}" if clashes else layer.name] = laid(
            layer.variable(target.dims)
        )
    product = with_variables(
        product, {n: laid(xr.Variable(target.dims, v)) for n, v in added.items()}
    )
    if mapping := mapping_name(target.image):
        for variable in product.data_vars.variables.values():
            if set(target.dims) <= set(variable.dims):
                variable.attrs["grid_mapping"] = mapping
    if {product.variables[d].attrs.get("standard_name") for d in target.dims if d in product} == {
        *_PLACE
    }:
        for variable in product.variables.values():  # CF lets only the axes claim those names
            if variable.ndim > 1 and variable.attrs.get("standard_name") in _PLACE:
                variable.attrs["units"] = "degree"
                variable.attrs.setdefault("long_name", variable.attrs["standard_name"])
                del variable.attrs["standard_name"]
    product.attrs, product.encoding = _attributes(scenes), {}
    return product


def _carried_over(scenes: Sequence[Scene], target: Scene, filled: list[Layer]) -> xr.Dataset:
    """What stays true on the map: the coordinates of extra dimensions, and one image's scalars."""
    image, spent = scenes[0].image, {*scenes[0].dims, *target.dims}
    used = {dim for layer in filled for dim in layer.like.dims}
    dropped = {"navigation", "crs", mapping_name(image), *target.image.variables}
    for name, variable in image.variables.items():
        marks = variable.attrs | variable.encoding
        words = f"{marks.get('standard_name')} {marks.get('axis')}"
        placed = "grid_mapping" in marks or re.search(
            "^(projection|latitude|longitude)| [XY]$", words
        )
        shared = variable.dims and set(variable.dims) <= used
        if placed or spent & set(variable.dims) or not (shared or len(scenes) == 1):
            dropped |= {name, marks.get("bounds")}
    return image.drop_vars(dropped & image.variables.keys())


def _attributes(scenes: Sequence[Scene]) -> dict[Any, Any]:
    """Those on which the images agree, and their span of time."""
    attrs = {
        key: value
        for key, value in scenes[0].image.attrs.items()
        if key not in _NOT_CARRIED
        and all(str(s.image.attrs.get(key)) == str(value) for s in scenes)
    }
    if outcomes := [str(s.image.attrs[OUTCOME]) for s in scenes if OUTCOME in s.image.attrs]:
        attrs[OUTCOME] = "\n".join(outcomes)
    if any(scene.is_simulated for scene in scenes) and "title" not in attrs:
        attrs["title"] = "Mosaic with simulated scenes"
    times = np.concatenate([scene.navigation.time_span() for scene in scenes])
    if len(times := np.sort(times[~np.isnat(times)])):
        attrs |= {"time_coverage_start": iso(times[0]), "time_coverage_end": iso(times[-1])}
    return attrs
