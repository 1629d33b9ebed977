"""Writing Dask arrays that may be larger than memory.

Chunks are computed in batches, on whatever scheduler is in use, and written by the caller's thread.
So no worker needs the file, and memory does not depend on the order in which Dask takes its tasks.
"""

from itertools import accumulate, pairwise, product
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from satnav.dataset.values import damage_reported

BATCH_BYTES = 2**27


class _Chunk(NamedTuple):
    share: float  # how far down the rows it starts; the variables of one place share their tasks
    bytes: int
    values: Any
    target: Any
    window: tuple[slice, ...]


class Stream:
    """A `writer` for xarray's `dump_to_store`. It keeps Dask's arrays back until `flush`."""

    def __init__(self, product: xr.Dataset) -> None:
        self._product, self._chunks = product, list[_Chunk]()

    def loaded(self) -> xr.Dataset:
        """The product in memory, except for Dask's planes if they exceed one batch."""
        product = self._product
        lazy = {
            name: variable
            for name, variable in product.variables.items()
            if variable.chunks and variable.ndim > 1 and variable.dtype.kind in "biufM"
        }
        if sum(variable.nbytes for variable in lazy.values()) <= BATCH_BYTES:
            return product.compute()
        product = product.copy()
        for name in product.variables.keys() - lazy.keys():
            product.variables[name].load()
        return product

    def add(self, source: Any, target: Any, region: Any = None) -> None:
        """xarray gives Zarr's arrays a `region`, which in a new store is the whole array."""
        if not hasattr(source, "to_delayed"):
            target[...] = source
            return
        spans = ([slice(*e) for e in pairwise(accumulate(c, initial=0))] for c in source.chunks)
        blocks = source.to_delayed(optimize_graph=False).flat
        for window, block in zip(product(*spans), blocks, strict=True):
            size = source.itemsize * int(np.prod([one.stop - one.start for one in window]))
            share = window[-2].start / max(source.shape[-2], 1)
            self._chunks.append(_Chunk(share, size, block, target, window))

    def flush(self) -> None:
        batch, size = [], 0
        for chunk in sorted(self._chunks, key=lambda chunk: chunk.share):
            batch.append(chunk)
            size += chunk.bytes
            if size >= BATCH_BYTES:
                self._write(batch)
                batch, size = [], 0
        if batch:
            self._write(batch)

    def _write(self, batch: list[_Chunk]) -> None:
        from dask.base import compute

        with damage_reported(self._product):
            found = compute(*(chunk.values for chunk in batch))
        for chunk, values in zip(batch, found, strict=True):
            chunk.target[chunk.window] = values
