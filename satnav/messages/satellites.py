"""The satellites that satnav knows, under all the names that people write."""

import csv
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from satnav.messages.fields import full_year


@dataclass(frozen=True)
class Satellite:
    """`nadir` and `yaw_steering` say how it flies; None where that is unknown or does not apply."""

    name: str
    nadir: str | None
    yaw_steering: bool | None


def _spelling(name: str) -> str:
    """One form for `NOAA 19`, `noaa-19` and `NOAA19 [+]`, and for `1978-062A` and `7806201`."""
    text = re.sub(r"\s*[(\[].*", "", name.upper()).strip() or name.upper()
    text = re.sub(r"^(\d{5})0([1-8])$", lambda sent: sent[1] + chr(64 + int(sent[2])), text)
    if launch := re.fullmatch(r"(?:19|20)?(\d\d)(?:[- ]+(\d{1,3})|(\d{3}))[- ]?([A-Z]{1,3})", text):
        return f"{launch[1]}/{int(launch[2] or launch[3])}{launch[4]}"
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\W_]", "", text))


def designator(year: int, launch: int, piece: str) -> str:
    """The international designator, as in 1978-062A."""
    return f"{full_year(year)}-{launch:03}{piece}"


@cache
def _known() -> dict[str, Satellite]:
    known = {}
    for row in csv.DictReader(Path(__file__).with_suffix(".csv").read_text().splitlines()):
        steering = {"yes": True, "no": False}.get(row["yaw_steering"])
        satellite = Satellite(row["name"], row["nadir"] or None, steering)
        for name in (
            row["name"],
            row["catalog_number"],
            row["designator"],
            *row["aliases"].split(),
        ):
            known[_spelling(name)] = satellite
    return known


@lru_cache(maxsize=4096)
def find_satellite(name: str) -> Satellite | None:
    """The satellite with this name, catalogue number or international designator."""
    return _known().get(_spelling(name))


def identity(name: str) -> str:
    """What two names of one satellite have in common."""
    known = find_satellite(name)
    return _spelling(known.name if known else name)
