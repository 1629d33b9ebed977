"""Writing Zarr, in version 2 of the format, which the most programs read."""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from satnav import stores
from satnav.dataset.values import damage_reported
from satnav.files import PathLike
from satnav.writers.cf import as_cf, sign
from satnav.writers.streaming import Stream

_CHUNK_VALUES = 2**20


def write_zarr(product: xr.Dataset, path: PathLike, action: str, compress: bool = False) -> None:
    """The same variables and attributes as in netCDF, with `action` added to the history."""
    with damage_reported(product):
        ready = as_cf(Stream(product).loaded(), compress=False)
    sign(ready, action)
    ready.encoding = product.encoding  # which names the source, should a chunk be unreadable
    with stores.writing(path) as folder:
        dump(ready, folder, compress)


def dump(product: xr.Dataset, folder: Path, compress: bool, *, sparse: bool = False) -> None:
    """Fill a local folder from what `as_cf` gave.

    If `sparse`, the layers of a cube have no files for chunks that hold only their fill value.
    """
    from numcodecs import Blosc

    stream = Stream(product)
    name, level = ("zstd", 3) if compress else ("lz4", 1)
    types = {"": _types(product.attrs)}
    for key, variable in product.variables.items():
        types[str(key)] = _types(variable.encoding | variable.attrs)
        largest = variable.data.chunksize if variable.chunks else variable.shape
        variable.encoding.setdefault("chunks", _chunks(largest))
        variable.encoding["write_empty_chunks"] = not (sparse and variable.ndim > 2)
        variable.encoding["compressors"] = (Blosc(name, level, Blosc.SHUFFLE),)
    product.attrs[stores.TYPES] = json.dumps({key: one for key, one in types.items() if one})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)  # on packing that came as it is
        # One thread writes, so Dask's chunks need not match the store's.
        with xr.backends.ZarrStore.open_group(
            folder, "w", zarr_format=2, consolidate_on_close=True, safe_chunks=False
        ) as store:
            product.dump_to_store(store, writer=stream)
            stream.flush()


def _types(attrs: dict[Any, Any]) -> dict[str, str]:
    return {
        str(key): value.dtype.name
        for key, value in attrs.items()
        if isinstance(value, np.ndarray | np.generic)
        and value.dtype.kind in "iuf"
        and key != "_FillValue"
    }


def _chunks(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The longest side is halved until a chunk is small enough."""
    sides = [max(side, 1) for side in shape]
    while np.prod(sides) > _CHUNK_VALUES:
        longest = int(np.argmax(sides))
        sides[longest] = (sides[longest] + 1) // 2
    return tuple(sides)
