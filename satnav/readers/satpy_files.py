"""Opening files through satpy's readers, where satnav's own cannot read or place them."""

import difflib
import logging
import os
import re
import struct
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import xarray as xr

from satnav.dataset import stored
from satnav.dataset.cf_grid import find_grid
from satnav.dataset.positions import names
from satnav.errors import SatnavError, SatnavWarning, about, warn
from satnav.files import PathLike, reading
from satnav.readers import hdf4, netcdf, satpy_names, satpy_scene
from satnav.readers.limits import NotOursError
from satnav.readers.satpy_names import Reader

_EXTRA = "pip install 'satnav[satpy]'"
_IMAGE_SEGMENT = b"\x00\x00\x10\x00"  # how CGMS's primary header starts, in a file of pixels
_PRIMARY = struct.Struct(">4xIQ")
_CONTAINERS = ("netCDF", "HDF5", "HDF4")
# These fetch from the network whatever satpy's settings say.
_DOWNLOADING = {"ahi_l1b_gridded_bin": "calibration tables", "avhrr_l0_hrpt": "orbital elements"}


class _UnexplainedError(SatnavError):
    """satpy failed without naming a cause, so what satnav's own reader found is worth saying."""


def ours_or_satpys(
    ours: Callable[[], xr.Dataset],
    source: PathLike | Sequence[PathLike],
    group: str | None,
    channels: Sequence[str] | None,
    reader: str | None,
) -> xr.Dataset:
    """What `ours` reads, unless satpy is asked for, or knows by name what that cannot place."""
    given = [source] if isinstance(source, str | os.PathLike) else source
    if not given or not all(isinstance(path, str | os.PathLike) for path in given):
        raise SatnavError(f"A list holds the paths of one scene's files, not {source!r:.60}.")
    paths, channels = [Path(path) for path in given], channels or ()
    if reader is not None:
        with about(given[0]):
            if group is not None:
                raise SatnavError("satpy's readers take no group. Choose with --channels.")
            named = [_named(reader)]
            return _read(_listed(paths, named), named, channels)
    try:
        image = ours()
    except NotOursError as error:
        with about(given[0]):
            if group is None and (readers := satpy_names.matching(paths := _listed(paths))):
                try:
                    return _read(paths, readers, channels)
                except _UnexplainedError as failure:
                    raise NotOursError(f"{error.cause} {failure.cause}") from failure
        hint = f"satpy reads many more formats: {_EXTRA}."
        if satpy_names.is_installed():
            hint = "satpy's readers go by the names of files, and none knows this one."
        error.args = (error.cause if group else f"{error.cause} {hint}",)
        raise
    except SatnavError:  # as for FCI's many grids; if satpy fails too, ours is the clearer error
        if group is None and _is_hdf(paths[0]) and (readers := satpy_names.matching(paths)):
            with suppress(SatnavError):
                return _read(paths, readers, channels)
        raise
    if group is not None or image.encoding.get("format") not in _CONTAINERS:
        return image
    lacking = set(channels) - image.variables.keys()
    if (lacking or not _is_placed(image)) and (readers := satpy_names.matching(paths)):
        try:
            with about(paths[0]):
                theirs = _read(paths, readers, channels)
        except SatnavError as error:
            if not lacking:  # the caller may yet navigate it, as by a description
                warn(f"{paths[0].name} is opened without satpy: {error.cause}")
            elif not _is_placed(image):
                raise
        else:
            image.close()
            return theirs
    return image


def _listed(paths: list[Path], readers: list[Reader] | None = None) -> list[Path]:
    """In place of a folder, its files that belong to the first reader that knows any."""
    if len(paths) > 1 or not paths[0].is_dir():
        return paths
    files = sorted(path for path in paths[0].iterdir() if path.is_file())
    for file in files:
        for reader in readers or satpy_names.matching([file]):
            if reader.parsed(file):
                return [path for path in files if reader.parsed(path)]
    return paths


def _is_hdf(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        head = file.read(8)
        return netcdf.recognises(head) or hdf4.recognises(head)
    return False


def _is_placed(image: xr.Dataset) -> bool:
    """Whether it has anything that a navigation is made from."""
    timed = any(str(name).endswith("acq_time") for name in image.variables)
    if timed or stored.NAME in image.variables or names.pairs(image.variables):
        return True
    try:
        return find_grid(image) is not None
    except SatnavError:
        return False


def _named(name: str) -> Reader:
    if not satpy_names.is_installed():
        raise SatnavError(f"the reader {name!r} needs satpy: {_EXTRA}.")
    from satpy.readers.core.config import configs_for_reader

    known = {Path(files[0]).stem: files for files in configs_for_reader()}
    if name not in known:
        near = difflib.get_close_matches(name, known, 5, 0.4)
        hint = f"The nearest are {', '.join(near)}" if near else "See satpy.available_readers()"
        raise SatnavError(f"satpy has no reader {name!r}. {hint}.")
    return Reader.of(name, (Path(file).read_text("utf-8") for file in known[name]))


def _read(paths: Sequence[Path], readers: list[Reader], channels: Sequence[str]) -> xr.Dataset:
    """With the first of these readers that can."""
    for path in paths:
        with reading(path):  # which reports one that is missing
            pass
    errors = []
    for reader in readers:
        try:
            return _read_with(reader, paths, channels)
        except SatnavError as error:
            errors.append(error)
    raise errors[0]


def _read_with(reader: Reader, paths: Sequence[Path], channels: Sequence[str]) -> xr.Dataset:
    if what := _DOWNLOADING.get(reader.name):
        raise SatnavError(
            f"satpy's reader {reader.name} may download {what}, and satnav downloads nothing. "
            "Load it in satpy yourself, and give satnav the Scene."
        )
    parsed = [name for path in paths if (name := reader.parsed(path))]
    if len(parsed) < len(paths):
        stray = next(path for path in paths if not reader.parsed(path))
        raise SatnavError(
            f"satpy's reader {reader.name} goes by the names of files, and does not know "
            f"{stray.name}. Restore its name, which is like {reader.patterns[0][1]}"
        )
    stranger = next((name for name in parsed[1:] if not parsed[0].is_with(name)), None)
    mixed = SatnavError(f"{stranger and stranger.path.name} is of another scene. Open each alone.")
    if stranger and any("segment" in name.fields for name in parsed):
        raise mixed
    files = (
        reader.beside(parsed[0]) if len(paths) == 1 else {n.part: n.path for n in parsed}.values()
    )
    files = _whole(list(files))
    with _reported(reader.name), satpy_scene.offline():
        import satpy

        image = satpy_scene.as_image(satpy.Scene(list(map(str, files)), reader.name), channels)
    if stranger and "latitude" not in image.coords:  # only the granules of a swath join up
        raise mixed
    image.encoding |= {"source": str(paths[0]), "format": f"satpy's {reader.name}"}
    return image


def _whole(files: list[Path]) -> list[Path]:
    """Without the HRIT segments that are cut short, on which satpy would fail only when read."""
    segments, short = [], []
    for path in files:
        with reading(path) as file:
            head = file.read(_PRIMARY.size)
        if len(head) == _PRIMARY.size and head.startswith(_IMAGE_SEGMENT):
            header_bytes, data_bits = _PRIMARY.unpack(head)
            segments.append(path)
            short += [path] * (path.stat().st_size < header_bytes + data_bits // 8)
    if short and short == segments:
        raise SatnavError(f"{short[0].name} is cut short, and no segment is whole. Get it again.")
    for path in short:
        warn(f"{path.name} is cut short, and satpy reads only whole segments: its rows are empty.")
    return [path for path in files if path not in short]


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.texts.append(str(record.exc_info[1]) if record.exc_info else record.getMessage())


@contextmanager
def _reported(reader: str) -> Iterator[None]:
    """satpy logs or warns of the true cause, then fails in general terms. This joins the two."""
    notes, logger = _Notes(), logging.getLogger("satpy")
    logger.addHandler(notes)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
    except Exception as error:
        said = [str(one.message) for one in caught if one.category is UserWarning] + notes.texts
        if module := re.search(r"No module named '(\w+)", " ".join([str(error), *said])):
            raise SatnavError(
                f"satpy's reader {reader} needs the module {module[1]}. Install it; those for the "
                f"common formats come with {_EXTRA}."
            ) from error
        first = f" satpy says: {' '.join(said[0].split()):.300}" if said else ""
        if isinstance(error, SatnavError):
            raise SatnavError(error.cause + first) from error
        raise _UnexplainedError(
            f"satpy's reader {reader} cannot read it ({type(error).__name__}: {error!s:.200}). "
            f"Is a file of the scene missing, cut short or damaged?{first}"
        ) from error
    finally:
        logger.removeHandler(notes)
    for one in caught:
        if one.category in (UserWarning, SatnavWarning):
            warn(("satpy says: " if one.category is UserWarning else "") + str(one.message))
