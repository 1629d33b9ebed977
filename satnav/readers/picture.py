"""Plain pictures and NumPy arrays, which say nothing of where they lie."""

import io
import struct
import warnings
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.errors import SatnavError
from satnav.readers.limits import check_size, whole_lines

if TYPE_CHECKING:
    from PIL import Image

_NUMPY = b"\x93NUMPY"
_SIGNATURES = (_NUMPY, *b"\x89PNG \xff\xd8\xff II*\0 MM\0* BM P5 P6 GIF8".split())
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "PPM", "GIF")
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, struct.error, zlib.error, TypeError)


def recognises(head: bytes) -> bool:
    return head.startswith(_SIGNATURES)


def read(path: Path) -> xr.Dataset:
    with path.open("rb") as file:
        return as_image(_array(path) if file.peek(6).startswith(_NUMPY) else decoded(file, path))


def as_image(values: Array) -> xr.Dataset:
    """From rows and columns, with any bands last."""
    if values.ndim not in (2, 3) or values.dtype.kind not in "biuf" or not values.size:
        raise SatnavError(
            f"an array of {values.dtype} and shape {values.shape} is no image; that has rows and "
            "columns of numbers, and any bands last."
        )
    bands = np.moveaxis(np.atleast_3d(values), 2, 0)
    if len(bands) > 100:
        raise SatnavError(f"the array has {len(bands)} bands; they go last, and 100 are the most.")
    if len(bands) == 3 and (bands[0] == bands[1]).all() and (bands[0] == bands[2]).all():
        bands = bands[:1]
    usual = {1: ["grey"], 3: ["red", "green", "blue"]}
    names = usual.get(len(bands)) or [f"band_{k + 1}" for k in range(len(bands))]
    return xr.Dataset(
        {n: (("y", "x"), band, {"long_name": n}) for n, band in zip(names, bands, strict=True)}
    )


class _Watched(io.BytesIO):
    """Notes a read past the end, which tells a file that is cut short from a damaged one."""

    ran_out = False

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        self.ran_out = not data
        return data


def decoded(file: BinaryIO, path: Path) -> Array:
    """The picture in a file; the whole rows of one that is cut short."""
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # on odd tags, and on sizes short of the limit
            picture = Image.open(watched := _Watched(file.read()), formats=_FORMATS)
            try:
                picture.load()
                return _values(picture)
            except OSError:
                if not watched.ran_out:
                    raise
            picture.tile = []
            values = _values(picture)
    except Image.DecompressionBombError:
        limit = 2 * (Image.MAX_IMAGE_PIXELS or 0)
        raise SatnavError(f"the picture has more than the limit of {limit:,} pixels.") from None
    except _DAMAGE as error:
        raise SatnavError(
            f"the picture is damaged ({type(error).__name__}). Get it again."
        ) from error
    written = np.flatnonzero(values.reshape(len(values), -1).any(axis=1))
    return values[: whole_lines(int(written.max(initial=0)), len(values), path)]


def _values(picture: "Image.Image") -> Array:
    if picture.mode in ("1", "LA"):
        picture = picture.convert("L")
    grey = picture.mode[0] in "IF" or picture.mode == "L"
    return np.array(picture if grey else picture.convert("RGB"))


def _array(path: Path) -> Array:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception as error:  # its header is parsed as Python, which fails in many ways
        raise SatnavError(f"the array is damaged or cut short ({type(error).__name__}).") from error
    check_size(*mapped.shape)
    return np.array(mapped)
