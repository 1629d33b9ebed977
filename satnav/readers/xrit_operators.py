"""What the operators of LRIT and HRIT do each in their own way: names, times and numbering."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from satnav.errors import SatnavError
from satnav.readers.limits import NotOursError
from satnav.readers.xrit_segment import ANNOTATION, NAVIGATION, NUMBERING, OBSERVED, Segment

_EUMETSAT = re.compile(
    r"[LH]-\d{3}-(?P<relay>\w{6})-(?P<satellite>\w{12})-(?P<channel>\w{9})"
    r"(?P<number>-\w{9})-(?P<time>\d{12})(?P<flags>-\w\w)"
)
_KOREA = re.compile(
    r"IMG_[A-Z]+_\d+_(?P<channel>[A-Z\d]+)_(?P<time>\d{8}_\d{6})(?P<number>_\d+)(?P<flags>\.\w+)?"
)
_JAPAN = re.compile(r"IMG_DK\d\d(?P<channel>\w{3})_(?P<time>\d{12})(?P<number>_\d+)?(?P<flags>)")
_SATELLITES: dict[str, Callable[[str], str]] = {
    r"MET(\d)": lambda n: f"Meteosat-{n}",
    r"MSG(\d)": lambda n: f"Meteosat-{int(n) + 7}",
    r"GOES(\d+)": lambda n: f"GOES-{int(n)}",
    r"MTSAT(\w+)": lambda n: f"MTSAT-{n}",
}
_LONGEST_SIDE = 2**15  # a disk at half a kilometre has 22,000
_WIDEST_DEG = 30.0  # the Earth spans 17.4
_MVIRI_PREFIX_BYTES = 32
_MINUTE = np.timedelta64(60, "s")


class Label(NamedTuple):
    """What a segment's annotation says. Segments with the same `name` make one picture."""

    name: str
    channel: str = "image"
    time: str = ""  # as it is written there
    satellite: str | None = None
    is_mviri: bool = False


@dataclass(frozen=True)
class Frame:
    """A whole picture. Pixel k, counted from 0, looks `(k - centre) * step` south or east."""

    shape: tuple[int, int]
    centre: tuple[int, int]
    step_deg: tuple[float, float]
    longitude_deg: float
    bits: int


def label(segment: Segment) -> Label:
    text = segment.text(ANNOTATION) or segment.path.name
    found = _EUMETSAT.fullmatch(text) or _KOREA.fullmatch(text) or _JAPAN.fullmatch(text)
    if found is None:
        if numbering := segment.records.get(NUMBERING):
            number = numbering[0] if len(numbering) == 4 else int.from_bytes(numbering[3:5], "big")
            text = re.sub(rf"[-_]0*{number}(\.[A-Za-z]+)?$", "", text)
        return Label(re.sub(r"[^\w-]", "_", text, flags=re.ASCII)[:200])
    name = text[: found.start("flags")] if found["flags"] else text
    name = name[: found.start("number")] + name[found.end("number") :] if found["number"] else name
    channel, satellite, is_mviri = found["channel"].strip("_"), None, False
    if found.re is _EUMETSAT:
        satellite = stated = found["satellite"].strip("_")
        for pattern, spelled in _SATELLITES.items():
            satellite = spelled(m[1]) if (m := re.fullmatch(pattern, stated)) else satellite
        is_mviri = found["relay"].startswith("MTP") and stated.startswith("MET")
        channel = re.sub(r"^(\d+_\d)_\d+[EW]$", r"channel_\1", channel)
    elif found.re is _KOREA:  # the later satellite's channels are named by their wavelength
        satellite = "GEO-KOMPSAT-2A" if re.fullmatch(r"[A-Z]{2}\d{3}", channel) else "COMS-1"
    return Label(name, channel or "image", found["time"], satellite, is_mviri)


def check_ours(segment: Segment) -> None:
    """Refuse a segment that is of little use without what satnav does not read."""
    text = segment.text(ANNOTATION)
    if _JAPAN.fullmatch(text):
        raise NotOursError(
            "it is JMA's uncompressed HRIT, whose own header records satnav does not read."
        )
    if text.startswith("H-") and segment.calibration() is None:
        raise NotOursError(
            "it is uncompressed HRIT whose calibration is in a prologue, which is not read."
        )
    if len(segment.records.get(NUMBERING, b"")) not in (0, 4, 10):
        raise NotOursError(
            "its segments are numbered neither as EUMETSAT's nor as Korea's, so satnav cannot "
            "place them."
        )


def placed(segment: Segment) -> tuple[Frame, int]:
    """The picture that a segment is part of, and the row of its first line there."""
    projection, cfac, lfac, coff, loff = segment.fields(NAVIGATION, ">32s4i")
    projection = projection.split(b"\0")[0].decode("ascii", "replace").strip()
    geos = re.fullmatch(r"GEOS\( *([-+]?\d{1,3}(?:\.\d*)?) *\)", projection, re.IGNORECASE)
    if geos is None:
        raise NotOursError(f"its projection is {projection!r}; satnav reads GEOS(longitude).")
    (lines, columns), numbering = segment.shape, len(segment.records.get(NUMBERING, b""))
    columns -= _MVIRI_PREFIX_BYTES * label(segment).is_mviri
    rows, row, origin = lines, 0, 1
    if numbering == 10:  # EUMETSAT counts LOFF from each segment's own first line
        number, first, last = segment.fields(NUMBERING, ">3x3Hx")
        rows, row = (last - first + 1) * lines, (number - first) * lines
        loff += row
    elif numbering == 4:
        number, count, first_line = segment.fields(NUMBERING, ">BBH")
        row = first_line - 1
        rows = row + lines * (count - number + 1) if number else lines
        if lfac < 0:  # Korea's: north comes first all the same, and pixels count from 0
            lfac, origin = -lfac, 0
    if not (0 <= row <= rows - lines and min(rows, columns) > 0 and cfac and lfac):
        raise SatnavError("its header gives it no place in a picture; is the file damaged?")
    centre, step = (loff - origin, coff - origin), (2**16 / lfac, 2**16 / cfac)
    ends = zip((rows, columns), centre, step, strict=True)
    reach = max(max(abs(middle), abs(size - middle)) * abs(deg) for size, middle, deg in ends)
    if max(rows, columns) > _LONGEST_SIDE or reach > _WIDEST_DEG:
        raise SatnavError(
            f"its header claims {rows} x {columns} pixels that reach {reach:.3g} degrees from "
            "nadir, which no satellite's picture does; is the file damaged?"
        )
    return Frame((rows, columns), centre, step, float(geos[1]), segment.bits), row


def times(segment: Segment) -> dict[str, np.datetime64]:
    """The `nominal_time` of a picture's name, its `start_time`, and its `end_time` if known."""
    about, found = label(segment), dict[str, np.datetime64]()
    with suppress(ValueError):
        digits = about.time.replace("_", "").ljust(14, "0")
        slot = np.datetime64(datetime.strptime(digits, "%Y%m%d%H%M%S"), "ms")
        found = {"nominal_time": slot, "start_time": slot}
        if about.is_mviri:  # a slot is named by its end, and its scan takes 25 of its 30 minutes
            found |= {"start_time": slot - 30 * _MINUTE, "end_time": slot - 5 * _MINUTE}
    if re.fullmatch(r"[4-7]\d{4}\.\d+", mjd := segment.text(OBSERVED)):
        since = np.timedelta64(round(float(mjd) * 86400), "s")
        found["start_time"] = np.datetime64("1858-11-17") + since
    if not found and (stamp := segment.stamp) is not None:
        found = {"start_time": stamp}
    first, last = np.datetime64("1970"), np.datetime64("2100")
    return {name: time for name, time in found.items() if first < time < last}
