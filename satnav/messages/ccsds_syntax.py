"""The four ways of writing a CCSDS message, each reduced to keys and values in order.

A state of an ephemeris has the key STATE, and its time and figures as the value.
"""

import csv
import json
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from satnav.messages.fields import MEND, Fault

STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_FLAGS = re.I | re.M
KVN = re.compile(
    r"^[ \t]*+CCSDS_O[MPE]M_VERS.*+(?:\n[ \t]*+(?!CCSDS_)"
    r"(?:(?:\w++[ \t]*+=|COMMENT|\w+_ST(?:ART|OP)\b|\d{4}-\d|[-+]?\d*+\.\d).*+|$))*+",
    _FLAGS,
)
XML = re.compile(r"<((?:\w{1,20}:)?o[mpe]m)[\s>].*?(?:</\1\s*>|(?=<\1[\s>])|\Z)", re.I | re.S)
JSON = re.compile(r'\{(?=\s*+")(?:[^{}"]++|"(?:[^"\\\n]|\\.)*+")*+\}?')
CSV = re.compile(
    r"^(?=.*MEAN_MOTION)(?=.*ECCENTRICITY)[\w\",; \t]*+$"
    r"(?:\n(?:(?:[^\n,;\t]*+[,;\t]){6}.*+|[ \t]*+$))*+",
    _FLAGS,
)


class Entry(NamedTuple):
    key: str
    text: str
    line: int
    unit: str = ""


def kvn(block: str, first: int) -> Iterator[list[Entry] | Fault]:
    entries = []
    for place, line in enumerate(map(str.strip, block.split("\n")), first):
        key, equals, value = line.partition("=")
        if re.match(r"\d{4}-\d", line):
            entries.append(Entry("STATE", line, place))
        elif equals and not line.upper().startswith("COMMENT"):
            text, _, unit = value.partition("[")
            entries.append(Entry(key.strip().upper(), text.strip(), place, unit.strip("] \t")))
    yield entries


def xml(block: str, first: int) -> Iterator[list[Entry] | Fault]:
    """The block starts after any DOCTYPE, so no entity is defined and none can be expanded."""
    parser, entries = expat.ParserCreate(), list[Entry]()
    texts: list[str] = []
    unit = ""

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal unit
        unit = attributes.get("units") or attributes.get("UNITS", "")
        texts.clear()
        if not entries:
            entries.append(Entry(f"CCSDS_{tag[-3:].upper()}_VERS", "", first))

    def end(tag: str) -> None:
        key, line = tag.rpartition(":")[2].upper(), first + parser.CurrentLineNumber - 1
        if key == "STATEVECTOR" and entries[0].key == "CCSDS_OEM_VERS":
            state: dict[str, str] = {}
            while len(entries) > 1 and "EPOCH" not in state:
                name, state[name], line, _ = entries.pop()
            parts = (state.get(name, "?") for name in ("EPOCH", *STATE_KEYS))
            entries.append(Entry("STATE", " ".join(parts), line))
        elif text := "".join(texts).strip():
            entries.append(Entry(key, text, line, unit))
        texts.clear()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = texts.append
    try:
        parser.Parse(block, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        note = ", and entities are never expanded" if "entity" in cause else ""
        yield Fault(first + error.lineno - 1, f"the XML is damaged ({cause}){note}. {MEND}")
    else:
        yield entries


def json_object(block: str, first: int) -> Iterator[list[Entry] | Fault]:
    if not re.search('"(MEAN_MOTION|ECCENTRICITY)"', block, re.I):
        return
    try:
        values = json.loads(block, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        line = first + getattr(error, "lineno", 1) - 1
        yield Fault(line, f"the JSON is damaged ({getattr(error, 'msg', 'too deep')}). {MEND}")
        return
    rows = enumerate(block.split("\n"), first)
    lines = {key: line for line, row in rows for key in re.findall(r'"(\w+)"\s*:', row)}
    yield [
        Entry(key.upper(), value.strip(), lines.get(key, first))
        for key, value in values.items()
        if isinstance(value, str)
    ]


def csv_rows(block: str, first: int) -> Iterator[list[Entry] | Fault]:
    header, *lines = block.split("\n")
    separator = max(",;\t", key=header.count)
    keys = [key.strip('" \t').upper() for key in header.split(separator)]
    for place, line in enumerate(lines, first + 1):
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator), [])]
        except csv.Error as error:
            yield Fault(place, f"this is no row of a table ({error}). {MEND}")
            continue
        if not any(cells) or [cell.upper() for cell in cells] == keys:
            continue
        if len(cells) < len(keys) or any(cells[len(keys) :]):
            yield Fault(place, f"{len(cells)} cells stand under a header of {len(keys)}. {MEND}")
            continue
        figures = (re.sub(r"^([-+]?\d*),(\d)", r"\1.\2", cell) for cell in cells)  # decimal commas
        yield [Entry(key, cell, place) for key, cell in zip(keys, figures, strict=False)]
