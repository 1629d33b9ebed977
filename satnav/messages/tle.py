"""Two-line element sets, with or without a title line and checksums."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from zlib import adler32

import numpy as np
from sgp4.alpha5 import from_alpha5

from satnav.errors import SatnavError
from satnav.messages.element_set import ElementSet
from satnav.messages.fields import MEND, Fault, full_year
from satnav.orbit.gravity import WGS72, Gravity

_START = re.compile(r"[12]\s+[A-Z\d]\d{0,4}[A-Z]?\s", re.I)
_POWER = r"[-+]?\d{5}[-+ ]\d"
_FIRST = re.compile(
    r"1\s+(?P<number>[A-Z]?\d{1,5})[A-Z]?\s+(?:(?P<designator>\d\d[\d ]{2}\d ?[A-Z]{0,3})\s+)?"
    r"(?P<year>\d\d)(?P<day>[\d ]{1,3}\.\d{8})\s+[-+]?0?\.\d{8}\s+"
    rf"(?:{_POWER}\s+)?(?P<bstar>{_POWER})(?:\s+\d(?P<last>\s+\d{{1,5}})?)?"
)
_ANGLE = r"\d{1,3}\.\d{4}"
_SECOND = re.compile(
    rf"2\s+(?P<number>[A-Z]?\d{{1,5}})\s+(?P<i>{_ANGLE})\s+(?P<node>{_ANGLE})\s+(?P<e>\d{{7}})\s+"
    rf"(?P<perigee>{_ANGLE})\s+(?P<anomaly>{_ANGLE})\s+(?P<motion>\d{{1,2}}\.\d{{8}})"
    r"(?P<last>\s*\d{1,6})?"
)
_CHECKSUM_VALUES = bytes(int(c) if c in "0123456789" else c == "-" for c in map(chr, range(256)))


def read(text: str, path: str) -> Iterator[ElementSet | Fault]:
    """Each set in the text, or what is wrong with it."""
    lines = [(n, line) for n, raw in enumerate(text.split("\n"), 1) if (line := raw.strip())]
    kinds = [line[0] if len(line) > 44 and _START.match(line) else "" for _, line in lines] + [""]
    for k, (number, line) in enumerate(lines):
        if kinds[k] == "1" and kinds[k + 1] == "2":
            title = lines[k - 1][1] if k and not kinds[k - 1] else ""
            try:
                yield _element_set(title, lines[k], lines[k + 1], path)
            except SatnavError as error:
                yield error if isinstance(error, Fault) else Fault(number, str(error))
        elif kinds[k] == "1" and _FIRST.match(line.upper()):
            yield Fault(number, f"line 2 of this two-line set is missing. {MEND}")
        elif kinds[k] == "2" and kinds[k - 1] != "1" and _SECOND.match(line.upper()):
            yield Fault(number, f"line 1 of this two-line set is missing. {MEND}")


def _fields(pattern: re.Pattern[str], numbered: tuple[int, str]) -> re.Match[str]:
    number, line = numbered[0], numbered[1].upper()
    match = pattern.match(line)
    # Only the columns tell a checksum from the last digit of the number before it. Where blanks
    # were lost they no longer can, unless that number fills its field.
    end = match.end() if match else 0
    if match and match["last"]:
        full = 5 if pattern is _FIRST else 6
        if end == 69 or (end != 68 and len(match["last"].strip()) == full):
            # The low half of Adler's checksum is the sum of the bytes, and quicker than sum().
            total = adler32(line[: end - 1].encode().translate(_CHECKSUM_VALUES), 0) % 65536 % 10
            if total != int(line[end - 1]):
                raise Fault(
                    number,
                    f"the checksum is {line[end - 1]}, but the line adds up to {total}, so a "
                    f"digit is damaged. {MEND}",
                )
    if not match or line[end : end + 1].strip():
        raise Fault(
            number,
            f"this is not laid out as line {line[0]} of a two-line set; a character is damaged "
            f"or missing. {MEND}",
        )
    return match


def _element_set(title: str, one: tuple[int, str], two: tuple[int, str], path: str) -> ElementSet:
    number, launch, year, day, bstar, _ = _fields(_FIRST, one).groups()
    again, i, node, e, perigee, anomaly, motion, _ = _fields(_SECOND, two).groups()
    if number.lstrip("0") != again.lstrip("0"):
        raise SatnavError(f"line 1 is for satellite {number}, line 2 for {again}. {MEND}")
    return ElementSet.quickly(
        epoch=_epoch(full_year(int(year)), float(day.replace(" ", "0"))),
        semi_major_axis_km=semi_major_axis_km(float(motion)),
        eccentricity=int(e) / 1e7,
        inclination_deg=float(i),
        raan_deg=float(node),
        arg_perigee_deg=float(perigee),
        mean_anomaly_deg=float(anomaly),
        kind="sgp4-mean",
        frame="TEME",
        gravity=WGS72,
        bstar=int(bstar[:-2]) * 10.0 ** (int(bstar[-2:]) - 5),
        names=_names(number, launch or "", title),
        format="tle",
        path=path,
        line=one[0],
    )


@lru_cache(maxsize=256)
def _names(number: str, launch: str, title: str) -> tuple[str, ...]:
    title = title.removeprefix("0 ").strip()
    is_name = len(title) <= 40 and not title.startswith("#")
    return tuple(filter(None, (str(from_alpha5(number)), launch.strip(), title * is_name)))


def semi_major_axis_km(revolutions_a_day: float, gravity: Gravity = WGS72) -> float:
    """The axis that stands for a mean motion in Elements."""
    if not revolutions_a_day > 1e-6:
        raise SatnavError(f"the mean motion is {revolutions_a_day:g}; it must be positive.")
    return math.cbrt(gravity.gm_km3_s2 / (revolutions_a_day * math.tau / 86400) ** 2)


def _epoch(year: int, day: float) -> np.datetime64:
    if not 0 <= day < 367 + (year % 4 == 0):  # published sets stray a day past either end
        raise SatnavError(f"the epoch is day {day:g} of {year}, an impossible date. {MEND}")
    days = (1461 * (year - 1970) + 1) // 4  # every fourth year is a leap year until 2100
    return np.datetime64(1000 * (days * 86_400_000_000 + round((day - 1) * 864e8)), "ns")
