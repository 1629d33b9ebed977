"""The table of the offsets that landmarks gave, by satellite and time."""

from bisect import bisect
from collections import defaultdict
from typing import Any

import numpy as np

from satnav.archive.record import Entry
from satnav.earth.time import SECOND, instant, iso
from satnav.files import PathLike, write_csv
from satnav.messages.satellites import identity
from satnav.navigation.adjustments import POINTING, SPIN_AXIS
from satnav.tables import read_table

NAME = "offsets.csv"
_KEYS = ("satellite", "instrument", "time")
_OFFSETS = ("clock_offset_s", *POINTING, *SPIN_AXIS, "scan_width")
_LIMITS = {"clock_offset_s": 86400.0, "scan_width": 0.1}


class Offsets:
    """Each row has the `_KEYS`, and the `changes` that were made to that scene's navigation."""

    def __init__(self, path: PathLike | None) -> None:
        self._rows: dict[tuple[Any, str], dict[str, Entry]] = defaultdict(dict)
        self._sorted: dict[tuple[Any, str], list[str]] = {}
        if path is None:
            return
        table = read_table(path, _KEYS, optional=_OFFSETS)
        limits = {name: _LIMITS.get(name, 10.0) for name in _OFFSETS if name in table.columns}
        numbers = {name: table.numbers(name, -limit, limit) for name, limit in limits.items()}
        for k, time in enumerate(table.times("time")):
            changes = {name: float(v[k]) for name, v in numbers.items() if np.isfinite(v[k])}
            if not changes:
                raise table.error(k, f"the row has none of the offsets {', '.join(_OFFSETS)}.")
            names = {key: table.columns[key][k] for key in _KEYS[:2]}
            self._add(names | {"time": iso(time), "changes": changes})

    def _add(self, row: Entry) -> None:
        self._rows[_series(row)][row["time"]] = row
        self._sorted.pop(_series(row), None)

    def learn(self, entry: Entry) -> None:
        """From a file's entry in the record, if its own landmarks corrected it."""
        report = entry.get("correction")
        if _shares(entry) and isinstance(report, dict) and "neighbours" not in report:
            changes = {name: found["change"] for name, found in report["parameters"].items()}
            self._add({key: entry[key] for key in _KEYS} | {"changes": changes})

    def neighbours(self, entry: Entry, span_s: float) -> list[Entry]:
        """For a file that its own landmarks did not correct: the nearest before and after it."""
        report = entry.get("correction")
        if not (_shares(entry) and report and (isinstance(report, str) or "neighbours" in report)):
            return []
        series, time = _series(entry), entry["time"]
        if series not in self._sorted:
            self._sorted[series] = sorted(self._rows[series])
        k = bisect(self._sorted[series], time)
        return [
            {key: self._rows[series][near][key] for key in ("time", "changes")}
            for near in self._sorted[series][max(k - 1, 0) : k + 1]
            if abs(instant(near) - instant(time)) / SECOND <= span_s
        ]

    def write(self, path: PathLike) -> None:
        rows = (series[time] for series in self._rows.values() for time in sorted(series))
        cells = ([*map(row.get, _KEYS), *map(row["changes"].get, _OFFSETS)] for row in rows)
        write_csv(path, _KEYS + _OFFSETS, cells)


def _series(row: Entry) -> tuple[Any, str]:
    return identity(row["satellite"]), row["instrument"].lower()


def _shares(entry: Entry) -> bool:
    """A picture whose start was typed in has a clock of its own, and neither lends nor borrows."""
    return all(entry.get(key) for key in _KEYS) and not entry.get("start_given")
