"""Plain HDF5 files, read lazily through h5py. netCDF's library crashes on some of them."""

import mmap
import posixpath
import re
from collections.abc import Hashable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.dataset.positions.lazy import Window, windowed
from satnav.errors import SatnavError
from satnav.readers import jpss
from satnav.readers.groups import UNNAMED, Group, Wanted, flattened
from satnav.readers.limits import check_size
from satnav.readers.netcdf_lock import LOCK

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_NETCDF_MARKS = b"_NCProperties|_Netcdf4Dimid|_nc3_strict|is a netCDF dimension"
_NEAR_START = 2**16
_KEEPS_ORDER = 4  # a flag of an object header
_INTERNAL = {"CLASS", "NAME", "DIMENSION_LIST", "DIMENSION_LABELS", "REFERENCE_LIST"}
_CF_NAMES = {
    "Units": "units",
    "Unit": "units",
    "UNIT": "units",
    "ScaleFactor": "scale_factor",
    "SCALE FACTOR": "scale_factor",
    "Offset": "add_offset",
    "MissingValue": "missing_value",
    "FillValue": "_FillValue",
    "ValidRange": "valid_range",
}


def recognises(head: bytes) -> bool:
    """The signature may follow a block of the user's, of 512 bytes times a power of two."""
    starts = (0, *(2**power for power in range(9, len(head).bit_length())))
    return any(head.startswith(SIGNATURE, start) for start in starts)


def is_plain(path: Path) -> bool:
    """Whether a file is HDF5 but not netCDF-4, told without either library.

    Most netCDF-4 files show one of netCDF's marks near their start. The others have HDF5 keep the
    order in which attributes were made, and have dimension scales without labels.
    """
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if len(content) < 96 or content[:8] != SIGNATURE:
            return False
        if re.search(_NETCDF_MARKS, content[:_NEAR_START]):
            return False
        version = content[8]  # of the superblock, which gives the address of the root's header
        width = content[13 if version < 2 else 9]
        place = 24 + 4 * version + 5 * width if version < 2 else 12 + 3 * width
        root = int.from_bytes(content[place : place + width], "little")
        header = content[root : root + 6]
        if len(header) == 6 and not (header.startswith(b"OHDR") and header[5] & _KEEPS_ORDER):
            return True
        mark = re.search(b"(DIMENSION_LABELS)|" + _NETCDF_MARKS, content)
        return bool(mark[1]) if mark else content.find(b"DIMENSION_SCALE") < 0


def read(path: Path, wanted: Wanted) -> xr.Dataset:
    import h5py  # slow to import, and seldom needed

    manager = xr.backends.CachingFileManager(h5py.File, str(path.absolute()), mode="r")
    groups: dict[str, Group] = {}

    def visit(name: str, item: Any) -> None:
        parent, own = posixpath.split(f"/{name}")
        if isinstance(item, h5py.Group):
            groups[f"/{name}"] = Group({}, _attributes(item))
        elif not isinstance(item, h5py.Dataset) or item.shape is None:
            return
        elif parent == "/HDFEOS INFORMATION" and not item.shape:
            groups["/"].attrs[own] = _plain(item[()])
        elif item.dtype.kind in "biufS" or h5py.check_string_dtype(item.dtype):
            check_size(*item.shape)
            sizes = dict(zip(_dims(item), item.shape, strict=True))
            values = partial(_values, manager, item.name)
            variable = windowed(values, sizes, item.dtype.newbyteorder("=").str)
            attrs = _attributes(item)
            variable.attrs = {_CF_NAMES.get(str(key), key): v for key, v in attrs.items()}
            groups[parent].variables[own] = variable

    try:
        with LOCK, manager.acquire_context() as file:
            groups["/"] = Group({}, _attributes(file))
            file.visititems(visit)
            for name, group in groups.items():
                if name.startswith("/All_Data/"):
                    jpss.describe(group)
            image = flattened(groups, wanted)
    except (OSError, RuntimeError, ValueError, KeyError, TypeError) as error:
        raise SatnavError(f"this HDF5 file is damaged or cut short ({error}).") from error
    image.set_close(partial(_close, manager))
    return image


def _values(manager: Any, name: str, window: Window) -> Array:
    with LOCK:
        return np.asarray(manager.acquire()[name][window])


def _close(manager: Any) -> None:
    with LOCK:
        manager.close()


def _dims(item: Any) -> list[Hashable]:
    """Their names, from dimension scales, from labels, or from GPM's attribute DimensionNames."""
    listed = str(_plain(item.attrs.get("DimensionNames", ""))).split(",")
    dims: list[Hashable] = []
    for k, dim in enumerate(item.dims):
        scale = item if item.is_scale and item.ndim == 1 else dim[0] if len(dim) else None
        name = dim.label if scale is None else posixpath.basename(scale.name or "")
        name = name or (listed[k] if len(listed) == item.ndim else "")
        dims.append(name if name and name not in dims else f"{UNNAMED}{k}")
    return dims


def _attributes(item: Any) -> dict[Hashable, Any]:
    found = {name: _plain(item.attrs[name]) for name in item.attrs if name not in _INTERNAL}
    return {name: value for name, value in found.items() if value is not None}


def _plain(value: Any) -> Any:
    """An attribute as netCDF would give it: text, a number or a row of them; or else None."""
    values = np.ravel(value)
    if values.dtype.kind in "iuf" and values.size:
        return values[0] if values.size == 1 else values
    texts = [v.decode(errors="replace") if isinstance(v, bytes) else v for v in values.tolist()]
    if not texts or not all(isinstance(text, str) for text in texts):
        return None
    return texts[0] if len(texts) == 1 else texts
