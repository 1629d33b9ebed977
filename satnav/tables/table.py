"""A table's cells, and the numbers in them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from satnav.arrays import Floats, Times
from satnav.dates import in_one_order, read_time
from satnav.errors import SatnavError
from satnav.files import PathLike
from satnav.places import angle_deg
from satnav.tables import units
from satnav.tables.headers import Header

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none"}
_AXES = {"latitude": 90, "longitude": 360}  # beyond these, `angle_deg` has a better message
_ISO_DAY = re.compile(r"(?:19|20|21)\d\d-\d\d-\d\d", re.A)
_WITH_POINT = re.compile(r"nan|[-+]?[0-9]{1,99}(?:\.[0-9]{1,99})?")
_WITH_COMMA = re.compile(r"nan|[-+]?[0-9]{1,99}(?:,[0-9]{1,99})?")
_FIGURE = re.compile(r"([-+]?[\d.,][\d., ]*?(?:[eE][-+]?\d+)?) ?([^\W\d_]+|°)?")
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 may be a thousand times 1.234
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


@dataclass(frozen=True)
class Table:
    """Text cells by column name, and the line of the file that each row came from."""

    path: PathLike
    columns: dict[str, list[str]]
    lines: list[int]
    headers: dict[str, Header] = field(default_factory=dict)
    separator: str = ","

    def numbers(self, name: str, low: float = -math.inf, high: float = math.inf) -> Floats:
        """A column of numbers within a range, in satnav's own unit. An empty cell is NaN."""
        factor, cells = self.factor(name), self.columns[name]
        if (plain := self._plain(name)) is not None:
            values = plain * factor
        else:
            values = np.empty(len(cells))
            for k, cell in enumerate(cells):
                try:
                    values[k] = self._value(cell, name, factor)
                except SatnavError as error:
                    raise self.error(k, str(error)) from None
        for k in np.flatnonzero((values < low) | (values > high))[:1].tolist():
            raise self.error(k, f"{name} is {values[k]:g}; it must lie from {low:g} to {high:g}.")
        return values

    def times(self, name: str, rows: Sequence[int] | None = None) -> Times:
        """A column of times, or these rows of it, in UTC."""
        self.factor(name)  # refuses a header that names another zone or scale
        rows = range(len(self.lines)) if rows is None else rows
        cells = [self.columns[name][row] for row in rows]
        if all(map(_ISO_DAY.fullmatch, cells)):  # at one stroke, as for 70 years of solar flux
            with suppress(ValueError):
                return np.array(cells, "M8[D]").astype("M8[ns]")
        times = np.empty(len(cells), "M8[ns]")
        for k, cell in enumerate(in_one_order(cells)):
            try:
                minute, second, *_ = read_time(cell)
            except SatnavError as error:
                raise self.error(rows[k], str(error)) from None
            times[k] = np.datetime64(minute, "ns") + np.timedelta64(round(second * 1e9), "ns")
        return times

    def factor(self, name: str) -> float:
        """What turns the column's numbers into satnav's own unit."""
        header = self.headers.get(name, Header(name))
        try:
            return header.quantity.factor(header.unit) if header.quantity else 1.0
        except SatnavError as error:
            raise SatnavError(f"{self.path}: the column {name} {error}") from None

    def error(self, row: int, message: str) -> SatnavError:
        return SatnavError(f"{self.path}, line {self.lines[row]}: {message}")

    def _plain(self, name: str) -> Floats | None:
        """The column at one stroke, if it holds only plain numbers and missing ones."""
        cells, comma = self.columns[name], self._decimal_mark == ","
        if not self._has_unit(name):
            return None
        with suppress(ValueError):
            if not comma:
                values = np.array([cell or "nan" for cell in cells], np.float64)
                return None if np.isinf(values).any() or "_" in "".join(cells) else values
        cells = ["nan" if cell.lower() in _MISSING else cell for cell in cells]
        if not all(map((_WITH_COMMA if comma else _WITH_POINT).fullmatch, cells)):
            return None
        values = np.array([cell.replace(",", ".") for cell in cells], np.float64)
        return None if (np.abs(values) > _AXES.get(name, np.inf)).any() else values

    def _has_unit(self, name: str) -> bool:
        """Angles and seconds go without saying, but a height is as often in m as in km."""
        header = self.headers.get(name, Header(name))
        return header.quantity is not units.HEIGHT or bool(units.HEIGHT.named(header.unit))

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The point or the comma, if the table's numbers show which it uses."""
        numeric = [n for n, one in self.headers.items() if one.quantity not in (None, units.TIME)]
        text = "".join("".join(self.columns[name]) for name in numeric)
        if "," not in text:
            return "."
        marks, only_commas = set(), "." not in text
        for name in numeric:
            for figure in filter(None, map(_FIGURE.fullmatch, self.columns[name])):
                found = re.findall("[.,]", figure[1])
                sure = name in _AXES or not _TWO_WAYS.fullmatch(figure[1])
                if sure and found and found.count(found[-1]) == 1:
                    marks.add(found[-1])
                if marks and only_commas:
                    return ","
        if not marks and self.separator == ";":
            return ","
        return marks.pop() if len(marks) == 1 else None

    def _value(self, cell: str, name: str, factor: float) -> float:
        if cell.lower() in _MISSING:
            return math.nan
        if name in _AXES and abs(factor) == 1:
            return angle_deg(cell, name, factor)
        quantity = self.headers.get(name, Header(name)).quantity
        figure = _FIGURE.fullmatch(cell)
        if figure and figure[2]:  # a cell's own unit comes before its column's
            sizes = quantity.named(figure[2]) if quantity else set()
            factor = math.copysign(sizes.pop(), factor) if sizes else math.nan
        elif figure and not self._has_unit(name):
            raise SatnavError(f"the height {cell[:40]!r} has no unit; give km, m or ft.")
        with suppress(ValueError):
            if figure and math.isfinite(value := factor * float(self._ungrouped(figure[1], name))):
                return value
        raise SatnavError(f"{name} is {cell[:40]!r}, which is not a number.")

    def _ungrouped(self, figure: str, name: str) -> str:
        """With a decimal point, and no marks between thousands."""
        if name not in _AXES and (grouped := _GROUPED.fullmatch(figure)):
            two_ways = _TWO_WAYS.fullmatch(figure)
            if two_ways and grouped[1] == "," and not self._decimal_mark:
                raise SatnavError(
                    f"{name} is {figure!r}, which could mean {figure.replace(',', '')} or "
                    f"{figure.replace(',', '.')}; write the one that is meant."
                )
            if not two_ways or grouped[1] != (self._decimal_mark or "."):
                figure = figure.replace(grouped[1], "")
        return figure.replace(",", ".")
