"""UT1 and polar motion, from the IERS tables in the astropy-iers-data package."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import astropy_iers_data
import numpy as np

from satnav.arrays import Floats
from satnav.earth.time import DAY, J2000_MJD, calendar_time, interpolated, tai_minus_utc
from satnav.errors import warn

ROTATION_RAD_S = 7.292115146706979e-5
SIDEREAL_DAY_S = DAY / 1.00273790935  # from equinox to equinox


@dataclass(frozen=True, eq=False)
class _DailyTable:
    """A file with a row of fixed width for each day, so that a day is found without parsing it."""

    path: str
    mjd: slice
    fields: tuple[slice, slice, slice]  # UT1 - UTC in seconds; the pole's x and y in arcseconds


# The final values, then the rapid ones, which end with a year of predictions.
_TABLES = (
    _DailyTable(
        astropy_iers_data.IERS_B_FILE, slice(16, 26), (slice(50, 62), slice(26, 38), slice(38, 50))
    ),
    _DailyTable(
        astropy_iers_data.IERS_A_FILE, slice(7, 15), (slice(58, 68), slice(18, 27), slice(37, 46))
    ),
)


@cache
def _row_finder(table: _DailyTable) -> Callable[[int], bytes]:
    with Path(table.path).open("rb") as file:
        while (first := file.readline()).startswith(b"#"):
            pass
        start, first_day = file.tell() - len(first), round(float(first[table.mjd]))

    def row(mjd: int) -> bytes:
        if mjd < first_day:
            return b""
        with Path(table.path).open("rb") as file:
            file.seek(start + (mjd - first_day) * len(first))
            return file.readline()

    return row


@lru_cache(maxsize=100_000)
def _tabulated(mjd: int) -> tuple[float, ...]:
    for table in _TABLES:
        row = _row_finder(table)(mjd)
        if row[table.fields[0]].strip() and float(row[table.mjd]) == mjd:
            return tuple(float(row[field]) for field in table.fields)
    return (np.nan,) * 3


def _at_midnights(since_midnight: Floats) -> Floats:
    """Rows of UT1 - TAI, which has no leaps, the pole's x and y, and 1 where a day is missing."""
    midnight = since_midnight - DAY / 2
    rows = np.array([_tabulated(round(mjd)) for mjd in midnight / DAY + J2000_MJD]).reshape(-1, 3)
    missing = np.isnan(rows[:, 0])
    rows[missing] = 0
    return np.column_stack([rows[:, 0] - tai_minus_utc(midnight), rows[:, 1:] / 3600, missing])


def earth_orientation(tai: Floats) -> tuple[Floats, Floats, Floats]:
    """UT1 in seconds from J2000, and the pole's x and y in degrees.

    Outside the tables UT1 is taken as UTC and the pole as still, with a warning.
    """
    # Tabulated days start at 0h UTC. Taking that as 0h TAI changes UT1 by under 2 microseconds.
    values = interpolated(_at_midnights, tai + DAY / 2, DAY)
    if (missing := values[..., 3] > 0).any():
        year = calendar_time(np.asarray(tai)[missing].max()).astype("datetime64[Y]")
        warn(
            f"The Earth-orientation table does not cover the time asked for in {year}, so "
            "positions may be 400 m off. For recent times, upgrade the package astropy-iers-data."
        )
    return tai + values[..., 0], values[..., 1], values[..., 2]
