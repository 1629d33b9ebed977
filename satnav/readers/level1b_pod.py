"""Level 1b of TIROS-N to NOAA-14, as NOAA's POD guide has it."""

import numpy as np

from satnav.arrays import Array, Floats, Times
from satnav.readers import level1b_records as records
from satnav.readers.level1b_records import Header, Lines, field

_SATELLITES = {3: "NOAA-14", 4: "NOAA-7", 5: "NOAA-12", 6: "NOAA-8", 7: "NOAA-9", 8: "NOAA-10"}
_REUSED = {1: ("TIROS-N", "NOAA-11"), 2: ("NOAA-6", "NOAA-13")}  # before and after 1988
_QUALITY = "do_not_use time_error gap_before resync no_calibration no_location southbound"
_WITH_ORBIT, _WITH_INTEGERS = np.datetime64("1992-10-21"), np.datetime64("1994-11-15")


def _time_code(data: Array | bytes, offset: int) -> Times:
    date, clock = field(data, offset, "u2"), field(data, offset + 2, "u4")
    return records.times(date >> 9, date & 511, clock & (2**27 - 1))


def recognises(head: bytes) -> bool:
    """There is no signature, but a header starts with two codes and two times."""
    if len(head) < 24 or not (1 <= head[0] <= 8 and 1 <= head[1] >> 4 <= 9):
        return False
    start, end = _time_code(head, 2), _time_code(head, 10)
    return bool(
        start == start and (head[16:23].isdigit() or abs(end - start) < np.timedelta64(1, "D"))
    )


def header(head: bytes) -> Header:
    samples, start = records.samples_of(head[1] >> 4), _time_code(head, 2)
    gac, late = samples == 409, bool(start > np.datetime64("1988-01-01"))
    name = head[40:84].decode("cp500" if head[40] > 127 else "latin-1")
    return Header(
        name=records.printable(name),
        satellite=_REUSED[head[0]][late] if head[0] in _REUSED else _SATELLITES.get(head[0]),
        samples=samples,
        claimed_lines=int(field(head, 8, "u2")),
        first_line_bytes=6440 if gac else 14800,
        line_bytes=3220 if gac else 14800,
        counts_at=448,
        tie_elements=4 + 8 * np.arange(51.0) if gac else 24 + 40 * np.arange(51.0),
        quality_bits=dict(zip(range(31, 0, -1), _QUALITY.split(), strict=False)),
        start=start.ravel()[0],
        orbit=_orbit(head, start),
    )


def _orbit(head: bytes, start: Times) -> tuple[np.datetime64, Floats] | None:
    if not start >= _WITH_ORBIT:
        return None
    epoch = records.times(field(head, 84, "u2"), field(head, 86, "u2"), field(head, 88, "u4"))
    if start >= _WITH_INTEGERS:
        return records.orbit(epoch, field(head, 116, "i4", 6) / np.repeat([1e4, 1e6], 3))
    words = field(head, 140, "u8", 6)  # IBM's: a sign, a power of 16, and a fraction
    size = (words & (2**56 - 1)) / 2**56 * 16.0 ** ((words >> 56 & 127).astype(int) - 64)
    return records.orbit(epoch, np.where(words >> 63, -size, size))


def lines(data: Array, header: Header) -> Lines:
    ties = field(data, 104, "i2", 102).reshape(-1, 51, 2) / np.float32(128)
    ties[np.arange(51) >= data[:, 52:53]] = np.nan
    adjusted = data[:, 3197 if header.samples == 409 else 14125] & 1
    calibration = field(data, 12, "i4", 10).reshape(-1, 5, 2) / [2.0**30, 2.0**22]
    meaning = "of the line from counts to albedo in per cent, or radiance in mW/(m2 sr cm-1)"
    return Lines(
        number=field(data, 0, "u2"),
        times=_time_code(data, 2),
        quality=field(data, 8, "u4"),
        ties=ties,
        clock_corrected=bool(header.start >= _WITH_INTEGERS and adjusted.mean() > 0.5),
        extras={
            f"calibration_{name}": (
                ("y", "band"),
                calibration[..., k],
                {"long_name": f"{name} {meaning}"},
            )
            for k, name in enumerate(("slope", "intercept"))
        },
    )
