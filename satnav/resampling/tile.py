"""Filling one tile of a target from windows of the images: the tasks of a lazy remap."""

from dataclasses import dataclass, fields, replace

import numpy as np

from satnav._core.runtime import one_thread
from satnav.arrays import Array
from satnav.navigation.geometry import Ground
from satnav.resampling.layers import Layer
from satnav.resampling.mapping import Mapping, Strip
from satnav.resampling.mosaic import Mosaic, strip_rows
from satnav.resampling.survey import Band, Box, cut, within


@dataclass(frozen=True)
class Tile:
    """Where it lies in the target, and the window that it needs of each image."""

    rows: slice
    columns: slice
    boxes: list[Box | None]

    @property
    def shape(self) -> tuple[int, int]:
        return _shape((self.rows, self.columns))

    def values(
        self, mappings: list[Mapping], band: Band, layer: Layer, pieces: list[list["Piece"]]
    ) -> Array:
        """The cells of one layer. Each image gives the pieces that cover its window."""
        return self._filled(mappings, band, [self._layer(layer, pieces)], [], 0.0).layers[0].out

    def variables(
        self,
        mappings: list[Mapping],
        band: Band,
        names: list[str],
        height_km: float,
        first: Layer | None,
        pieces: list[list["Piece"]],
    ) -> dict[str, Array]:
        """Those of navigation. In a mosaic they follow the view that gives the `first` layer."""
        layers = [self._layer(first, pieces)] if first and any(pieces) else []
        found = self._filled(mappings, band, layers, names, height_km).variables
        if places := [name for name in names if name in Ground._fields]:
            with one_thread():
                found |= mappings[0].target.over(self.rows, self.columns, places, np.float32)
        return found

    def _layer(self, layer: Layer, pieces: list[list["Piece"]]) -> Layer:
        sources = [
            _joined(some, box) if some and box else None
            for some, box in zip(pieces, self.boxes, strict=True)
        ]
        extra = next(values.shape[:-2] for values in sources if values is not None)
        layer = replace(layer, sources=sources, out=np.empty(extra + self.shape, layer.fill.dtype))
        given = {field.name: getattr(layer, field.name) for field in fields(layer)}
        return _Windows(**given, boxes=self.boxes)

    def _filled(
        self,
        mappings: list[Mapping],
        band: Band,
        layers: list[Layer],
        names: list[str],
        height_km: float,
    ) -> Mosaic:
        step = strip_rows(mappings)
        views: list[Mapping] = [
            _View(one, [within(strips[k], self.columns) for strips in band], step)
            for k, one in enumerate(mappings)
        ]
        mosaic = Mosaic(views, layers, names, height_km, self.shape)
        with one_thread():
            for rows in cut(slice(0, self.shape[0]), step):
                mosaic.fill(rows)
        return mosaic


Piece = tuple[int, int, Array]  # a chunk of an image: its first row and column, and its values


def _shape(box: Box) -> tuple[int, int]:
    return box[0].stop - box[0].start, box[1].stop - box[1].start


def _joined(pieces: list[Piece], box: Box) -> Array:
    """The window of an image, which is a view if one piece holds all of it."""
    (rows, columns), first = box, pieces[0][2]
    out = np.empty(first.shape[:-2] + _shape(box), first.dtype)
    for row, column, values in pieces:
        top, left = max(rows.start, row), max(columns.start, column)
        part = values[..., top - row : rows.stop - row, left - column : columns.stop - column]
        if len(pieces) == 1:
            return part
        height, width = part.shape[-2:]
        out[..., top - rows.start :, left - columns.start :][..., :height, :width] = part
    return out


class _View(Mapping):
    """A mapping within one tile, whose strips are already made."""

    def __init__(self, whole: Mapping, strips: list[Strip | None], step: int) -> None:
        self.source, self.target, self.split = whole.source, whole.target, whole.split
        self._whole, self._strips, self._step = whole, strips, step

    @property
    def runs(self) -> list[Array | None]:
        return self._whole.runs

    def strip(self, rows: slice) -> Strip | None:
        strip: Strip | None = self._strips[rows.start // self._step]
        return None if strip is None else replace(strip, window=(rows, strip.window[1]))


@dataclass
class _Windows(Layer):
    """A layer whose sources are windows of the images."""

    boxes: list[Box | None]

    def sample(self, k: int, mapping: Mapping, strip: Strip, out: Array) -> None:
        values, box = self.sources[k], self.boxes[k]
        assert values is not None and box is not None
        pixels = np.empty(strip.pixels.shape, np.float32)
        with np.errstate(invalid="ignore"):  # where no row is seen, the column may hold anything
            for axis, span in enumerate(box):
                np.subtract(strip.pixels[axis], span.start, out=pixels[axis])
        runs = [r if r is None else r[span] for r, span in zip(mapping.runs, box, strict=True)]
        wraps = mapping.source.wraps and values.shape[-1] == mapping.source.shape[1]
        planes = [one._replace(runs=runs, wraps=wraps) for one in self.planes(k, mapping, out)]
        replace(strip, pixels=pixels).sample(planes)
