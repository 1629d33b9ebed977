"""Telling a georeferenced raster from a plain picture, without GDAL."""

import os
import struct
from pathlib import Path

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GEO_TAGS = {33550, 33922, 34264}  # the pixel scale, tie points, and the transformation
# GDAL's drivers. Those whose files can point to other files or to servers, as VRT, are left out.
_PICTURES = {b"\x89PNG": "PNG", b"\xff\xd8\xff": "JPEG", b"BM": "BMP", b"GIF8": "GIF"}
_PICTURES |= dict.fromkeys(_TIFF, "GTiff")
_RASTERS = {b"\0\0\0\x0cjP  ": "JP2OpenJPEG", b"EHFA_HEADER_TAG": "HFA", b"NITF0": "NITF"}
_RASTERS |= {b"ncols ": "AAIGrid", b"NCOLS ": "AAIGrid"} | dict.fromkeys(_TIFF[2:], "GTiff")
_RAW_SUFFIXES = ("", ".img", ".dat", ".bil", ".bsq", ".bip", ".raw", ".bin", ".flt", ".envi")


def driver(path: Path, head: bytes) -> str | None:
    """The name of GDAL's driver, if the file is or may be georeferenced."""
    for signature, name in _RASTERS.items():
        if head.startswith(signature):
            return name
    for signature, name in _PICTURES.items():
        if head.startswith(signature):
            return name if _has_sidecar(path) or (name == "GTiff" and _has_tags(path)) else None
    return _raw_driver(path)


def is_raster(path: Path) -> bool:
    return driver(path, _start(path)) is not None


def sidecars(name: str) -> list[str]:
    """The names of the files that could place a raster of this name, or mask its pixels."""
    stem, suffix = os.path.splitext(name)  # noqa: PTH122  # it may be a URL
    if suffix.lower() in (".hdr", ".prj", ".wld"):
        return []
    endings = [*_world_suffixes(suffix), ".prj", ".hdr"]
    return [stem + one for one in endings] + [name + one for one in (".aux.xml", ".hdr", ".msk")]


def _world_suffixes(suffix: str) -> list[str]:
    """Those that a world file may have: for .tif they are .wld, .tifw and .tfw, in either case."""
    spellings = (".wld", f"{suffix}w", f"{suffix[:2]}{suffix[-1:]}w") if suffix else (".wld",)
    return [case(one) for one in spellings for case in (str.lower, str.upper)]


def _raw_driver(path: Path) -> str | None:
    """For bare pixels that a header beside them describes."""
    if path.suffix.lower() in _RAW_SUFFIXES:
        for header in (path.with_suffix(".hdr"), Path(f"{path}.hdr")):
            if text := _start(header):
                return "ENVI" if text.startswith(b"ENVI") else "EHdr"
    return None


def projection_text(path: Path) -> str:
    """What a .prj file beside it holds."""
    return _start(path.with_suffix(".prj")).decode("utf-8-sig", "replace").strip()


def _start(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(2**20)
    except OSError:
        return b""


def _has_sidecar(path: Path) -> bool:
    if any(_start(path.with_suffix(one)) for one in _world_suffixes(path.suffix)):
        return True
    return b"<GeoTransform" in _start(Path(f"{path}.aux.xml"))


def _has_tags(path: Path) -> bool:
    with path.open("rb") as file:
        order = "<" if file.read(4).startswith(b"II") else ">"
        try:
            file.seek(*struct.unpack(f"{order}I", file.read(4)))
            entries = file.read(12 * struct.unpack(f"{order}H", file.read(2))[0])
        except struct.error:
            return False
    whole = entries[: len(entries) // 12 * 12]
    return any(tag in _GEO_TAGS for (tag,) in struct.iter_unpack(f"{order}H10x", whole))
