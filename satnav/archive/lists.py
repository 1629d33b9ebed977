"""A table that lists the files of a run, each with any settings of its own."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from satnav import urls
from satnav.errors import warn
from satnav.files import PathLike
from satnav.tables import read_table

_FILE_COLUMNS = ("file", "path", "input")
_TEXTS = ("satellite", "instrument", "start", "model", "nadir")
_PATHS = ("elements", "description", "clock_table")
_NUMBERS = ("clock_offset_s", "roll_deg", "pitch_deg", "yaw_deg")


def as_named(path: PathLike) -> Path:
    """An absolute path. Links are not followed, so that a tree of them is mirrored as it looks."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _from_list(path: str, cell: str) -> str:
    """A list's paths count from its own folder."""
    if urls.is_url(cell):
        return cell
    if urls.is_url(path) and not cell.startswith("/"):
        return f"{path.rsplit('/', 1)[0]}/{cell}"
    return str(as_named(Path(path).parent / cell))


def listed_in(path: str) -> Iterator[tuple[str, dict[str, Any] | None]]:
    """Each file, and the settings that its row gives it."""
    known = (*_TEXTS, *_PATHS, *_NUMBERS)
    table = read_table(path, *([name] for name in _FILE_COLUMNS), optional=known)
    if others := [name for name in table.columns if name not in known + _FILE_COLUMNS]:
        warn(f"{path}: the column {others[0]} is not used; a list may have {', '.join(known)}.")
    numbers = {name: table.numbers(name) for name in _NUMBERS if name in table.columns}
    files = next(table.columns[name] for name in _FILE_COLUMNS if name in table.columns)
    seen: dict[str, dict[str, Any]] = {}
    for k, file in enumerate(files):
        cells = {name: v[k] for name, v in table.columns.items() if name in known and v[k]}
        own: dict[str, Any] = {name: cell for name, cell in cells.items() if name not in numbers}
        own |= {name: float(v[k]) for name, v in numbers.items() if math.isfinite(v[k])}
        own |= {name: _from_list(path, cells[name]) for name in _PATHS if name in cells}
        if not file:
            raise table.error(k, "this row names no file.")
        if seen.setdefault(name := _from_list(path, file), own) != own:
            raise table.error(k, f"{file} is listed twice, with different options.")
        yield name, own or None
