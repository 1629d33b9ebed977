"""The append-only record of an output folder; docs/archives.md describes it."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from satnav import __version__, urls
from satnav.archive.locks import lock
from satnav.archive.remote_record import mirrored
from satnav.errors import SatnavError
from satnav.files import write_csv

VERSION = 1
NAME = "satnav-batch.jsonl"
SUMMARY = "summary.csv"
_COLUMNS = ["name", "status", "error", "satellite", "navigation_source", "element_epoch"]
_COLUMNS += ["correction", "warnings", "outputs", "seconds", "finished", "satnav"]

Entry = dict[str, Any]


class Record:
    """Only the place of each file's last entry is kept in memory."""

    def __init__(self, file: BinaryIO | None, send: Callable[[], None] = lambda: None) -> None:
        self.send = send  # which passes new lines on to a store, if it is time to
        self._file, self._places = file, dict[str, int]()
        self.root: str | None = None
        self._torn, place = False, 0
        for line in file or ():
            with suppress(ValueError, KeyError, TypeError):  # as a line that was torn
                entry = json.loads(line)
                if entry["version"] > VERSION:
                    raise SatnavError(
                        f"Its record is of version {entry['version']}, and this satnav reads up "
                        f"to {VERSION}. Upgrade satnav."
                    )
                if "root" in entry:
                    self.root = str(entry["root"])
                elif isinstance(entry["outputs"], dict) and entry.keys() >= {"input", "status"}:
                    self._places[entry["name"]] = place
            place, self._torn = place + len(line), not line.endswith(b"\n")

    def last(self, name: str) -> Entry | None:
        if self._file is None or name not in self._places:
            return None
        self._file.seek(self._places[name])
        entry: Entry = json.loads(self._file.readline())
        return entry

    def add(self, entry: Entry) -> None:
        assert self._file is not None
        place = self._file.seek(0, 2) + self._torn
        line = json.dumps({"version": VERSION, "satnav": __version__} | entry).encode()
        self._file.write(b"\n" * self._torn + line + b"\n")
        self._file.flush()
        self._torn = False
        if "name" in entry:
            self._places[entry["name"]] = place
        self.send()

    def entries(self) -> Iterator[Entry]:
        """The last of each file."""
        return filter(None, map(self.last, list(self._places)))

    def write_summary(self, path: str, names: Iterable[str]) -> None:
        write_csv(path, _COLUMNS, map(self._row, names))

    def _row(self, name: str) -> list[Any]:
        entry = self.last(name) or {"name": name, "status": "not reached", "outputs": {}}
        entry["warnings"] = " ".join(entry.get("warnings", ()))
        entry["outputs"] = " ".join(entry["outputs"])
        return [entry.get(column) for column in _COLUMNS]


def is_older(output: Entry) -> bool:
    """Whether an older satnav made this output. Release 0.1.0 recorded no version."""

    def numbers(version: object) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", str(version))[:3]]

    return numbers(output.get("satnav")) < numbers(__version__)


@contextmanager
def opened(folder: str, dry_run: bool) -> Iterator[Record]:
    if urls.is_url(folder):
        with mirrored(f"{folder}/{NAME}", dry_run) as mirror:
            yield Record(mirror.file, mirror.send)
        return
    path = Path(folder, NAME)
    if dry_run and not path.exists():
        yield Record(None)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("rb" if dry_run else "a+b") as file:
        if not dry_run and not lock(file, wait=False):
            raise SatnavError(f"{folder}: another run is using this folder. Wait for it to end.")
        file.seek(0)
        yield Record(file)
