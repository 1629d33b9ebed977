"""Filling a target from one image or several, a strip at a time."""

from collections.abc import Sequence

import numpy as np

from satnav._core.runtime import in_parallel
from satnav.arrays import Array
from satnav.dataset.scene import Scene
from satnav.errors import SatnavError
from satnav.navigation.geometry import Ground
from satnav.resampling.forward import ForwardMapping
from satnav.resampling.inverse import InverseMapping
from satnav.resampling.layers import Layer, layers
from satnav.resampling.mapping import Mapping, Strip
from satnav.resampling.search import SearchMapping
from satnav.resampling.target import described


def resampled(
    scenes: Sequence[Scene], target: Scene, method: str, names: list[str], height_km: float
) -> tuple[list[Layer], dict[str, Array]]:
    """The images' own variables on the target, and the named variables of navigation."""
    grid, mappings = target.navigation, mappings_of(scenes, target, method, height_km)
    mosaic = Mosaic(mappings, layers(scenes, method, grid.shape), names, height_km, grid.shape)
    if len(mappings) == 1 and not mosaic.variables:
        seen = in_parallel(mosaic.fill_from_one, grid.shape[0], mappings[0].sample_rows)
    else:
        seen = in_parallel(mosaic.fill, grid.shape[0], strip_rows(mappings))
    if not any(seen):
        raise outside(target)
    places = [name for name in names if name in Ground._fields]
    found = grid.over(slice(None), slice(None), places, np.float32) if places else {}
    return mosaic.layers, mosaic.variables | found


def mappings_of(
    scenes: Sequence[Scene], target: Scene, method: str, height_km: float
) -> list[Mapping]:
    grid, mappings = target.navigation, list[Mapping]()
    for source in (scene.navigation for scene in scenes):
        if not source.smooth:
            mappings.append(SearchMapping(source, grid, height_km, method))
        elif mesh := source.mesh(height_km):
            mappings.append(ForwardMapping(source, mesh, grid, method, ranked=len(scenes) > 1))
        else:
            mappings.append(InverseMapping(source, grid, height_km, method))
    return mappings


def strip_rows(mappings: list[Mapping]) -> int:
    return min(mapping.strip_rows for mapping in mappings)


def outside(target: Scene) -> SatnavError:
    return SatnavError(
        f"The target ({described(target)}) lies wholly outside the image. Check the order and "
        "the units of the bounds; `satnav info` says where the image lies."
    )


class Mosaic:
    """Fills the layers, and the variables of navigation, a strip at a time."""

    def __init__(
        self,
        mappings: list[Mapping],
        layers: list[Layer],
        names: list[str],
        height_km: float,
        shape: tuple[int, int],
    ) -> None:
        self._mappings, self.layers, self._height_km = mappings, layers, height_km
        self._columns = shape[1]
        self.variables = {
            name: np.full(shape, None, "M8[ns]" if "time" in name else "f4")
            for name in names
            if name not in Ground._fields
        }

    def fill_from_one(self, rows: slice) -> bool:
        """As `fill`, in one sweep for all the layers, where there is no choice of image."""
        (mapping,) = self._mappings
        each = (layer.planes(0, mapping, layer.out[..., rows, :]) for layer in self.layers)
        return mapping.sample(rows, [plane for planes in each for plane in planes])

    def fill(self, rows: slice) -> bool:
        """Says whether any cell of these rows is seen."""
        strips = [(k, s) for k, mapping in enumerate(self._mappings) if (s := mapping.strip(rows))]
        winner = None
        for layer in self.layers:
            mine = [(k, strip) for k, strip in strips if layer.sources[k] is not None]
            chose = self._fill_layer(layer, rows, mine)
            winner = chose if layer is self.layers[0] else winner
        if self.variables:
            self._fill_variables(rows, strips, winner)
        return any(np.isfinite(strip.pixels[0, 1:-1, 1:-1]).any() for _, strip in strips)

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
        """The variables of navigation are those of the view that gave the first channel."""
        best = np.full((rows.stop - rows.start, self._columns), -np.inf)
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
