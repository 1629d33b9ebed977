"""CSV tables, read as people and spreadsheets save them."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from satnav.arrays import Floats
from satnav.errors import SatnavError
from satnav.files import PathLike, read_text

LIMIT_MB = 500
_HEADER_WITHIN = 50  # lines
_SEPARATORS = ",;\t| "
_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_ALIASES |= {"col": "column"}
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none"}


@dataclass(frozen=True)
class Table:
    """Text cells by column name, and the line of the file that each row came from."""

    path: PathLike
    columns: dict[str, list[str]]
    lines: list[int]

    def numbers(self, name: str, low: float = -math.inf, high: float = math.inf) -> Floats:
        """A column of numbers within a range. An empty cell is NaN."""
        values = np.empty(len(self.lines))
        for k, cell in enumerate(self.columns[name]):
            try:
                value = math.nan if cell.lower() in _MISSING else _number(cell)
            except ValueError:
                raise self.error(k, f"{name} is {cell[:40]!r}, which is not a number.") from None
            if value < low or value > high:
                raise self.error(k, f"{name} is {value:g}; it must lie from {low:g} to {high:g}.")
            values[k] = value
        return values

    def error(self, row: int, message: str) -> SatnavError:
        return SatnavError(f"{self.path}, line {self.lines[row]}: {message}")


def read_table(path: PathLike, *layouts: Sequence[str]) -> Table:
    """The table under the first line that names all the columns of one of the layouts."""
    lines = read_text(path, LIMIT_MB, names_matter=True).split("\n", _HEADER_WITHIN)
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in _SEPARATORS:
            cells = next(_rows(path, line[:10_000].lstrip("# "), separator), (0, []))[1]
            names = [_column_name(cell) for cell in cells]
            if any(set(layout) <= set(names) for layout in layouts):
                _refuse_repeats(path, names, layouts)
                return _body(path, names, "\n".join(lines[number + 1 :]), separator, number + 1)
    wanted = ", or ".join(" and ".join(layout) for layout in layouts)
    raise SatnavError(f"{path}: no header line names the columns {wanted}.")


def _number(cell: str) -> float:
    """A comma that is left in a cell is a decimal comma."""
    value = float(cell.removesuffix("°").replace(",", ".").replace("_", "?"))
    if math.isinf(value):
        raise ValueError(cell)
    return value


def _column_name(cell: str) -> str:
    name = re.sub(r"\s*[(\[].*|_deg$", "", cell.strip().lower())
    return _ALIASES.get(name, re.sub(r"[\s-]+", "_", name))


def _refuse_repeats(path: PathLike, names: list[str], layouts: Sequence[Sequence[str]]) -> None:
    for name in (name for layout in layouts for name in layout if names.count(name) > 1):
        raise SatnavError(f"{path}: two columns are named {name}; rename one.")


def _rows(path: PathLike, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise SatnavError(f"{path}: this is no CSV table: {error}.") from None


def _body(path: PathLike, names: list[str], text: str, separator: str, skipped: int) -> Table:
    table = Table(path, {name: [] for name in names if name}, [])
    places = {name: names.index(name) for name in table.columns}
    for number, row in _rows(path, text, separator):
        comment = bool(row) and row[0].startswith(("#", "```")) and not any(row[1:])
        if comment or not any(row):
            continue
        table.lines.append(skipped + number)
        if any(row[len(names) :]):
            raise table.error(
                -1,
                f"{len(row)} cells under a header of {len(names)}. "
                "With decimal commas, separate the cells by semicolons.",
            )
        for name, k in places.items():
            table.columns[name].append(row[k] if k < len(row) else "")
    return table
