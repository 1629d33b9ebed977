"""Level 1b of NOAA-15 to 19, and of Metop in NOAA's format, as the KLM guide has it."""

import re

import numpy as np

from satnav.arrays import Array, Times
from satnav.errors import SatnavError
from satnav.readers import level1b_records as records
from satnav.readers.level1b_records import Header, Lines, field

_SATELLITES = {4: "NOAA-15", 2: "NOAA-16", 6: "NOAA-17", 7: "NOAA-18", 8: "NOAA-19"}
_SATELLITES |= {12: "Metop-A", 11: "Metop-B", 13: "Metop-C"}
_QUALITY = "do_not_use time_error gap_before no_calibration no_location clock_updated"


def _time(head: bytes, offset: int) -> Times:
    year, day = field(head, offset, "u2", 2)
    return records.times(year, day, field(head, offset + 4, "u4"))


def recognises(head: bytes) -> bool:
    return (
        len(head) > 92
        and bool(re.match(rb"[A-Z]{3}[ \0]\0[\0-\x09]", head))
        and not np.isnat(_time(head, 84))
    )


def header(head: bytes) -> Header:
    samples = records.samples_of(int(field(head, 76, "u2")))
    gac, header_records = samples == 409, max(int(field(head, 14, "u2")), 1)
    if header_records > 10:
        raise SatnavError(f"its header claims {header_records} header records; is it damaged?")
    length = 4608 if gac else 15872
    return Header(
        name=records.printable(head[22:64].decode("latin-1")),
        satellite=_SATELLITES.get(int(field(head, 72, "u2"))),
        samples=samples,
        claimed_lines=int(field(head, 128, "u2")),
        first_line_bytes=header_records * length,
        line_bytes=length,
        counts_at=1264,
        tie_elements=4.5 + 8 * np.arange(51.0) if gac else 24 + 40 * np.arange(51.0),
        quality_bits=dict(zip(range(31, 0, -1), _QUALITY.split(), strict=False)),
        start=_time(head, 84).ravel()[0],
        orbit=records.orbit(_time(head, 348), field(head, 380, "i4", 6) / np.repeat([1e5, 1e8], 3)),
    )


def lines(data: Array, header: Header) -> Lines:
    bits = field(data, 12, "u2")
    third = {"flag_values": np.array([0, 1, 2], np.int8), "flag_meanings": "3b 3a switching"}
    return Lines(
        number=field(data, 0, "u2"),
        times=records.times(field(data, 2, "u2"), field(data, 4, "u2"), field(data, 8, "u4")),
        quality=field(data, 24, "u4"),
        ties=(field(data, 640, "i4", 102).reshape(-1, 51, 2) / 1e4).astype(np.float32),
        clock_corrected=bool((bits >> 14 & 1).mean() > 0.5),
        extras={
            "channel_3_select": ("y", (bits & 3).astype("i1"), {"long_name": "channel 3", **third})
        },
    )
