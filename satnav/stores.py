"""Zarr stores as folders of files, local or at a URL: finding them, and writing them whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from satnav import urls
from satnav.errors import SatnavError, as_unwritable

SUFFIX = ".zarr"
# No reader opens a store without these. They are written last and in this order, and removed first.
ROOTS = (".zmetadata", ".zgroup", "zarr.json")
CUBE_STATE = ".satnav/cube.json"  # which only a cube of `batch --stack` has
TYPES = "satnav_attribute_types"  # JSON has one type of number, so this attribute keeps the others
_UNFINISHED = ".satnav-partial"


def check_zarr() -> None:
    if not find_spec("zarr"):
        raise SatnavError("Zarr needs the extra cloud: pip install 'satnav[cloud]'.")


def is_named(path: str | os.PathLike[str]) -> bool:
    """Whether its name is that of a store."""
    return Path(urls.shown(path)).suffix.lower() == SUFFIX


def is_store(path: str | os.PathLike[str]) -> bool:
    """Whether this local path is a whole store."""
    return any(os.path.isfile(Path(path, name)) for name in ROOTS[1:])  # noqa: PTH113


def folded(files: Mapping[str, urls.Stamp]) -> dict[str, urls.Stamp]:
    """A listing in which each whole store is one item. A store at the top is named ""."""
    tops = {name.rpartition("/")[0] for name in files if name.rpartition("/")[2] in ROOTS[1:]}
    found: dict[str, urls.Stamp] = {}
    for name, (size, change) in files.items():
        parts = name.split("/")
        above = ("/".join(parts[:k]) for k in range(len(parts) if tops else 0))
        item = next((folder for folder in above if folder in tops), name)
        before = found.get(item, [0, ""])
        found[item] = [before[0] + size, max(before[1], change)]
    return found


def check_target(path: str | os.PathLike[str]) -> list[str]:
    """Refuse to replace anything but an earlier store. Returns the files that would go."""
    if urls.is_url(path) or Path(path).is_dir():
        names = list(urls.below(str(path).rstrip("/")))
    elif Path(path).exists():
        raise SatnavError(f"{path}: cannot be written: it is a file, and a Zarr store is a folder.")
    else:
        return []
    if CUBE_STATE in names:
        raise SatnavError(f"{path}: this is a cube of batch --stack. Remove it, or rename -o.")
    if names and {*ROOTS, _UNFINISHED}.isdisjoint(names):
        raise SatnavError(f"{path}: cannot be written: it is a folder, and no Zarr store.")
    return names


def remove_partials(path: str | os.PathLike[str]) -> None:
    """Clear up after a local write that was killed. An earlier store that it set aside returns."""
    partial, earlier = _beside(Path(path))
    if is_store(earlier) and not Path(path).exists():
        earlier.rename(path)
    for name in ROOTS:
        (earlier / name).unlink(missing_ok=True)
    for folder in (partial, earlier):
        shutil.rmtree(folder, ignore_errors=True)


def _beside(path: Path) -> tuple[Path, Path]:
    return path.with_name(f".{path.name}.partial"), path.with_name(f".{path.name}.earlier")


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """An empty local folder, which becomes the store if the block completes."""
    with as_unwritable(path):
        earlier = check_target(path)
        if urls.is_url(path):
            with tempfile.TemporaryDirectory(prefix="satnav-") as folder:
                yield Path(folder)
                _upload(Path(folder), str(path).rstrip("/"), earlier)
            return
        target = Path(path).resolve()
        partial, aside = _beside(target)
        remove_partials(target)
        try:
            partial.mkdir()
            yield partial
            if target.exists():
                target.rename(aside)
            partial.rename(target)
        finally:
            remove_partials(target)


def _upload(folder: Path, url: str, earlier: list[str]) -> None:
    """A store cannot rename a folder, so the files that make it open are the last to arrive."""
    names = list(urls.below(str(folder)))
    urls.upload(b"", f"{url}/{_UNFINISHED}")
    for name in (name for name in reversed(ROOTS) if name in earlier):
        urls.remove(f"{url}/{name}")
    stale = set(earlier) - {*names, *ROOTS, _UNFINISHED}
    urls.each(url, lambda name: urls.remove(f"{url}/{name}"), stale)
    urls.each(url, lambda name: urls.upload(folder / name, f"{url}/{name}"), {*names} - {*ROOTS})
    for name in (name for name in ROOTS if name in names):
        urls.upload(folder / name, f"{url}/{name}")
    urls.remove(f"{url}/{_UNFINISHED}")
