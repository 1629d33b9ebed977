"""McIDAS AREA files."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.dataset import metadata, spin_scan, stored
from satnav.dataset.provenance import Provenance
from satnav.earth.time import iso
from satnav.errors import SatnavError, warn
from satnav.readers import area_gmsx, area_goes, area_gvar, grids, picture
from satnav.readers.area_grids import PLACEMENTS
from satnav.readers.area_words import Words, after, day_start
from satnav.readers.limits import check_size, whole_lines

_DIRECTORY_BYTES = 256
_ORDERS = {b"\4\0\0\0": "<", b"\0\0\0\4": ">"}
_TYPES = {1: "u1", 2: "u2", 4: "i4"}
_NAVIGATIONS = {"GOES": area_goes, "GVAR": area_gvar, "GMSX": area_gmsx}
_BLOCK_BYTES = 2560
_PNG = b"\x89PNG"

# By the even sensor number; the odd one after it is the same satellite's infrared, or its sounder.
_SATELLITES = {16: "SMS-1", 18: "SMS-2"}
_SATELLITES |= {18 + 2 * n: f"GOES-{n}" for n in range(1, 8)}
_SATELLITES |= {54 + 2 * n: f"GOES-{n}" for n in range(8, 13)}
_SATELLITES |= {154 + 2 * n: f"GOES-{n}" for n in range(13, 16)}
_SATELLITES |= {154 + 2 * n: f"GOES-{n}" for n in range(16, 20)}
# These have one number each.
_OTHERS = {43 + n: f"Meteosat-{n}" for n in range(8, 11)} | {354: "Meteosat-11"}
_OTHERS |= {51 + n: f"Meteosat-{n}" for n in range(3, 8)}
_OTHERS |= {82: "GMS-4", 83: "GMS-5", 84: "MTSAT-1R", 85: "MTSAT-2", 86: "Himawari-8"}


def recognises(head: bytes) -> bool:
    """Word 2 is 4. Word 1 is 0, or a position in an ADDE data set; then the sizes must be sound."""
    if head[4:8] not in _ORDERS or (any(head[:4]) and len(head) < _DIRECTORY_BYTES):
        return False
    words = Words(head, _ORDERS[head[4:8]])
    return not words[1] or (words[11] in _TYPES and all(words[n] > 0 for n in (9, 10, 12, 13, 14)))


def read(path: Path) -> xr.Dataset:
    with path.open("rb") as file:
        head = file.read(_DIRECTORY_BYTES)
        directory = Words(head, _ORDERS[head[4:8]])
        _check(directory)
        file.seek(directory[35])
        block = Words(file.read(_BLOCK_BYTES) if directory[35] else b"", directory.order)
    kind = block.text(1)
    spins = 16 <= directory[3] <= 33
    if kind not in (known := [*_NAVIGATIONS, *PLACEMENTS]) and (kind or not spins):
        raise SatnavError(
            f"its navigation is of type {kind or 'none'!r}; satnav reads {', '.join(known)}."
        )
    values, valid, prefix = _rows(path, directory)
    line = directory[6] + directory[12] * np.arange(float(values.shape[0]))
    element = directory[7] + directory[13] * np.arange(float(values.shape[1]))
    bands = _bands(directory, prefix[valid])
    image = xr.Dataset(
        _channels(directory, bands, values, valid), attrs=_attributes(directory, kind)
    )
    if kind in PLACEMENTS:
        return grids.on_grid(image, PLACEMENTS[kind](block, line, element))
    image = metadata.with_frame(image, ("y", "x"), line, element)
    if lack := (_NAVIGATIONS[kind].lack(block) if kind else "it has no navigation block"):
        return image.assign_attrs({"sensor": "vissr", spin_scan.LACK: lack})

    navigation = _NAVIGATIONS[kind].navigation(block, line, element)
    image.attrs["sensor"] = navigation.scanner.name
    image = metadata.timed(image, navigation)
    return stored.store(image, navigation, Provenance("block", kind))


def _check(directory: Words) -> None:
    least = {9: 1, 10: 1, 12: 1, 13: 1, 14: 1, 15: 0, 34: _DIRECTORY_BYTES, 35: 0, 64: 0}
    for word in (word for word, low in least.items() if directory[word] < low):
        raise SatnavError(
            f"word {word} of its directory is {directory[word]}; the file is damaged."
        )
    if directory[11] not in _TYPES:
        raise SatnavError(f"its values have {directory[11]} bytes; satnav reads 1, 2 and 4.")
    check_size(directory[9], directory[10], directory[14])
    for first, step, count in ((6, 12, 9), (7, 13, 10)):
        if abs(directory[first]) + directory[step] * (directory[count] - 1) > 10**6:
            raise SatnavError(
                f"its header claims {directory[count]} steps of {directory[step]} from "
                f"{directory[first]}, which no instrument's frame holds; is the file damaged?"
            )


def _rows(path: Path, directory: Words) -> tuple[Array, Array, Array]:
    """The values, [rows, columns, bands]; whether each row holds data; and its prefix."""
    prefix, shape = directory[15], (directory[10], directory[14])
    row_bytes = prefix + shape[0] * shape[1] * directory[11]
    if (raw := _compressed_rows(path, directory, row_bytes)) is None:
        rows = whole_lines((path.stat().st_size - directory[34]) // row_bytes, directory[9], path)
        raw = np.fromfile(path, np.uint8, rows * row_bytes, offset=directory[34]).reshape(rows, -1)
    rows = len(raw)
    values = raw[:, prefix:].view(directory.order + _TYPES[directory[11]]).reshape(rows, *shape)
    valid = np.ones(rows, bool)
    if directory[36] and prefix >= 4:
        valid = raw[:, :4].view(f"{directory.order}i4")[:, 0] == directory[36]
    return values, valid, raw[:, :prefix]


def _compressed_rows(path: Path, directory: Words, row_bytes: int) -> Array | None:
    """The bytes of each row, if the file is of the variant that holds them as a PNG."""
    with path.open("rb") as file:
        file.seek(directory[34] + 80 * directory[64])
        if file.read(4) != _PNG:
            return None
        values = picture.decoded(io.BytesIO(_PNG + file.read()), path)
    raw = values.astype(values.dtype.newbyteorder(directory.order)).view(np.uint8)  # type: ignore[arg-type]
    raw = raw.reshape(len(raw), -1)
    if raw.shape[1] != row_bytes or len(raw) > directory[9]:
        raise SatnavError(
            f"its PNG has {len(raw)} rows of {raw.shape[1]} bytes, but its directory says "
            f"{directory[9]} of {row_bytes}; is the file damaged?"
        )
    return raw


def _bands(directory: Words, prefix: Array) -> list[int]:
    """The bands' numbers in the order stored, from the rows' band list or the band map.

    Word 20 extends the map past band 32, but holds other things in files that have no such band.
    """
    count, start = directory[14], 4 * bool(directory[36]) + directory[49] + directory[50]
    low, high = (
        [first + bit for bit in range(32) if directory[word] >> bit & 1]
        for word, first in ((19, 1), (20, 33))
    )
    listed = prefix[:1, start : start + directory[51]].ravel()[:count].tolist()
    listed = sorted(set(listed) - {0}, key=listed.index)
    for bands in (low, low + high):
        if len(bands) == count:
            return listed if sorted(listed) == bands else bands
    if len(listed) == count:
        return listed
    if low:
        warn(f"Its band map names {len(low)} bands, but it holds {count}; they count from 1.")
    return list(range(1, count + 1))


def _channels(directory: Words, bands: list[int], values: Array, valid: Array) -> dict[str, Any]:
    kind = {"BRIT": "brightness", "RAW": "raw counts"}.get(directory.text(53), "values")
    variables: dict[str, Any] = {}
    for k, band in enumerate(bands):
        channel = values[..., k].astype(_TYPES[directory[11]])
        channel[~valid] = 0
        attrs = {"long_name": f"band {band} {kind}", "units": "1"}
        variables[f"band_{band}"] = ("y", "x"), channel, attrs
    return variables | {"valid_line": metadata.valid_line(valid)}


def _attributes(directory: Words, kind: str) -> dict[str, Any]:
    attrs = {
        "title": directory.text(25, 32),
        "platform_name": _OTHERS.get(directory[3]) or _SATELLITES.get(directory[3] // 2 * 2),
    }
    if directory[4] or kind not in PLACEMENTS:  # a map of relief, say, may have no date
        day = day_start(1900 + directory[4] // 1000, directory[4] % 1000, "the image's date")
        attrs["nominal_time"] = iso(after(day, directory.packed(5) % 48 * 3600))
        attrs["start_time"] = attrs["nominal_time"] if kind in PLACEMENTS else None
    return {name: value for name, value in attrs.items() if value}
