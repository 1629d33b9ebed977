"""The files of a run, from files, folders, patterns and lists."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from satnav import stores, urls
from satnav.archive.lists import as_named, listed_in
from satnav.archive.parts import Parts, joined
from satnav.errors import SatnavError
from satnav.files import PathLike


@dataclass
class Inputs:
    """Absolute paths or URLs, each with the settings that a list gave it, and the folders above."""

    files: dict[str, dict[str, Any] | None] = field(default_factory=dict)
    folders: set[str] = field(default_factory=set)
    parts: dict[str, Parts] = field(default_factory=dict)  # by the file that stands for each
    stamps: dict[str, urls.Stamp] = field(default_factory=dict)  # as a store's listing gave them

    def root(self, earlier: str | None) -> str:
        """The folder whose tree the outputs mirror. That of an earlier run stays if it can."""
        common = os.path.commonpath(self.folders)
        return earlier if earlier and Path(common).is_relative_to(earlier) else common


def in_tree(path: str) -> str:
    """A local path as it is, and a URL as a path such as /s3/bucket/key, with no credential."""
    if not urls.is_url(path):
        return path
    return os.path.normpath("/" + urls.shown(path).replace("://", "/", 1))


def find_inputs(given: Sequence[PathLike], output: str, aside: Sequence[PathLike]) -> Inputs:
    """Within folders, hidden files are passed over, and so are `aside` and the output."""
    found, skipped = Inputs(), {Path(in_tree(str(path))).resolve() for path in (output, *aside)}
    for item in given:
        path, remote = as_named(urls.shown(item)), urls.is_url(item)
        is_one_file = not urls.pattern_start(str(item)) if remote else path.exists()
        if is_one_file and path.suffix.lower() in (".csv", ".xlsx") and not path.is_dir():
            listed = dict(listed_in(str(item) if remote else str(path)))
            found.files |= listed
            found.folders |= {str(Path(in_tree(file)).parent) for file in listed}
            continue
        if remote:
            _add_remote(found, str(item).rstrip("/"), skipped)
            continue
        if path.exists():
            matches, folder = [path], path if _is_folder(path) else path.parent
        else:
            matches = sorted(map(as_named, glob.glob(str(item), recursive=True)))  # noqa: PTH207
            matches = [m for m in matches if not skipped & {m.resolve(), *m.resolve().parents}]
            matches = [m for m in matches if not any(map(_is_zarr, m.parents))]
            folder = next(parent for parent in path.parents if parent.is_dir())
        if not matches:
            raise SatnavError(f"{item}: no such file or folder, and no file fits it as a pattern.")
        found.folders.add(str(folder))
        for match in matches:
            for file in _walked(match, skipped, set()) if _is_folder(match) else [match]:
                found.files.setdefault(str(file), None)
    if not found.files:
        raise SatnavError(f"There are no files in {', '.join(map(str, given)) or 'the inputs'}.")
    if len(set(map(in_tree, found.files))) < len(found.files):
        ((name, _),) = Counter(map(in_tree, found.files)).most_common(1)
        raise SatnavError(f"Two inputs would both be named {name}. Give them in separate runs.")
    found.files, found.parts = joined(found.files)
    return found


def _add_remote(found: Inputs, url: str, skipped: set[Path]) -> None:
    start = urls.pattern_start(url)
    try:
        if not start and (one := urls.stamp(url)):
            listing = {"": one}
        else:
            listing = stores.folded(urls.matching(url) if start else urls.below(url))
    except OSError as error:
        raise SatnavError(f"{url}: cannot be listed: {error.strerror}.") from error
    if not listing:
        raise SatnavError(f"{url}: no such file or folder, and no file fits it as a pattern.")
    top = start or url
    found.folders.add(str(Path(in_tree(top)).parent) if "" in listing else in_tree(top))
    passed_over = tuple(f"{path}/" for path in skipped)
    for name, stamp in listing.items():
        file = f"{top}/{name}" if name else top
        if not name or not ("/." in f"/{name}" or f"{in_tree(file)}/".startswith(passed_over)):
            found.files.setdefault(file, None)
            if stamp[1]:  # a web server's listing tells nothing of a file
                found.stamps[file] = stamp


def _is_zarr(path: Path) -> bool:
    return stores.is_named(path) and stores.is_store(path)


def _is_folder(path: Path) -> bool:
    """A Zarr store is one input."""
    return path.is_dir() and not stores.is_store(path)


def _walked(folder: Path, skipped: set[Path], above: set[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in skipped | above:
        return
    try:
        with os.scandir(folder) as listing:
            entries = sorted((e for e in listing if e.name[0] != "."), key=lambda e: e.name)
    except OSError:
        yield folder  # which then fails with the system's own words
        return
    for entry in entries:
        if entry.is_dir() and not (stores.is_store(entry) or stores.is_named(entry.path)):
            yield from _walked(Path(entry), skipped, above | {real})
        elif (
            entry.is_file() or entry.is_dir() or entry.is_symlink()
        ) and real / entry.name not in skipped:
            yield Path(entry)
