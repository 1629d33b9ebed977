"""Reading files as people save them, and writing them whole or not at all."""

import codecs
import csv
import os
import re
import stat
import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from satnav import stores, urls
from satnav.errors import SatnavError, about, as_unwritable, warn
from satnav.text import csv_cell

PathLike: TypeAlias = str | os.PathLike[str]

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def reading(path: PathLike) -> Iterator[BinaryIO]:
    """The file, open to be read. The system's errors become a SatnavError."""
    with about(path), local_copy(path) as local:
        try:
            with local.open("rb") as file:
                if not file.peek(1):
                    raise SatnavError("the file is empty.")
                yield file
        except FileNotFoundError:
            raise SatnavError("no such file.") from None
        except IsADirectoryError:
            raise SatnavError("this is a folder; name a file in it.") from None
        except OSError as error:
            raise SatnavError(f"cannot be read: {error.strerror or error}.") from error


@contextmanager
def local_copy(path: PathLike) -> Iterator[Path]:
    """A local path as it is, or a copy of what is at a URL, which goes when the block ends."""
    if not urls.is_url(path):
        yield Path(path)
        return
    with tempfile.TemporaryDirectory(prefix="satnav-") as folder:
        with about(path):
            local = fetch(str(path), Path(folder))
        yield local


def fetch(url: str, folder: Path) -> Path:
    """Download a file into this folder. A folder's files, or a pattern's, go to a subfolder."""
    if not urls.is_url(url):
        raise SatnavError("the parts of one image must be all local, or all at URLs.")
    start = urls.pattern_start(url)
    local = folder / (Path(urls.shown(start or url)).name.replace("..", "_") or "_")
    try:
        # A plain file may have a wildcard in its name.
        if not stores.is_named(url) and urls.stamp(url):
            urls.download(url, local := folder / Path(urls.shown(url)).name)
            return local
        top, found = (start, urls.matching(url)) if start else (url.rstrip("/"), urls.below(url))
        if not (names := [name for name in found if ".." not in name.split("/")]):
            raise SatnavError("no such file.")
        urls.each(url, lambda name: urls.download(f"{top}/{name}", local / name.lstrip("/")), names)
    except OSError as error:
        raise SatnavError(f"cannot be read: {error.strerror or error}.") from error
    return local


def read_text(path: PathLike, limit_mb: int, *, names_matter: bool = False) -> str:
    """The text of a file in any usual encoding, with plain line ends, blanks and minus signs.

    What is not Unicode is taken as Western European, with a warning if `names_matter`.
    """
    limit = limit_mb * 10**6
    with reading(path) as file:
        too_large = os.fstat(file.fileno()).st_size > limit
        data = b"" if too_large else file.read(limit + 1)  # a pipe has no size to tell
    if too_large or len(data) > limit:
        raise SatnavError(f"{path}: larger than the limit of {limit_mb} MB for such a file.")
    if (text := _decoded(data)) is None:
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
        if names_matter:
            warn(f"{path} is read as Windows-1252. If names look wrong, save it as UTF-8.")
    if not text.isascii():
        text = re.sub("[\ufeff\u200b]", "", text).replace("\u2212", "-")
        text = re.sub("[\u00a0\u2007\u2009\u202f]", " ", text)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def _decoded(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:  # UTF-16 with no mark
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return None


def check_target(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    target = Path(path)
    with as_unwritable(path):
        if urls.is_url(path):
            urls.check_writable(str(path))
            if str(path).rstrip("/") in (str(source).rstrip("/") for source in inputs):
                raise SatnavError(f"{path}: this is an input, and is never overwritten; rename -o.")
            return
        if not target.parent.is_dir():
            raise SatnavError(f"{path}: cannot be written: there is no folder {target.parent}.")
        if not target.exists():
            return
        if stores.is_named(path):
            stores.check_target(path)
        elif not stat.S_ISREG(target.stat().st_mode):
            raise SatnavError(f"{path}: cannot be written: it is a folder or device; name a file.")
        if any(source and Path(source).exists() and target.samefile(source) for source in inputs):
            raise SatnavError(f"{path}: this is an input, and is never overwritten; rename -o.")


def output_suffix(path: PathLike, suffixes: Collection[str]) -> str:
    """The one of these suffixes that the output's name ends in, in any of its spellings."""
    suffix = Path(urls.shown(path)).suffix.lower()
    suffix = {".nc4": ".nc", ".tiff": ".tif"}.get(suffix, suffix)
    if suffix not in suffixes:
        raise SatnavError(f"{path}: the output's name must end in {' or '.join(suffixes)}.")
    return suffix


def beside(path: PathLike, ending: str) -> Path:
    """A hidden file that belongs to this one."""
    return Path(path).with_name(f".{Path(path).name}.{ending}")


@contextmanager
def writing(path: PathLike) -> Iterator[Path]:
    """A path beside the target, which takes the target's name if the block completes."""
    check_target(path)
    with as_unwritable(path):
        if urls.is_url(path):
            with tempfile.TemporaryDirectory(prefix="satnav-") as folder:
                (partial := Path(folder, Path(urls.shown(path)).name)).touch()
                yield partial
                urls.upload(partial, str(path))
            return
        partial = beside(path, "partial")
        try:
            partial.unlink(missing_ok=True)
            partial.touch(exist_ok=False)
            yield partial
            partial.replace(path)
        finally:
            with suppress(OSError):
                partial.unlink()


def write_csv(path: PathLike, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """A table in UTF-8, with no cell that a spreadsheet would run as a formula."""
    with writing(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(map(csv_cell, row) for row in rows)
