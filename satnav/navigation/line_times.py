"""Telling good scan-line times from bad, and carrying them through a leap second."""

from bisect import bisect_left

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from satnav.arrays import Array, Floats, Indices, Times
from satnav.earth.time import DAY, calendar_seconds, calendar_time, leap_table, tai_minus_utc
from satnav.errors import SatnavError, warn

LONGEST_DAYS = 31
_OTHER_DAY_S = 20 * 3600  # a jump as long as this is a wrong date
_STRAY_LINES = 3  # so few lines, alone at an end, have wild times
_STRAY_GAP_S = 60


def line_tai(times: Times, line: Floats, period_s: float) -> Floats:
    """The TAI of each line. It is NaN where the time is missing, repeated, out of order or wild."""
    calendar = calendar_seconds(times)
    good = _good_rows(calendar, line, period_s)
    if not len(good):
        raise SatnavError("no scan line has a time.")
    if np.ptp(calendar[good]) > LONGEST_DAYS * DAY:
        raise SatnavError(f"the lines span more than {LONGEST_DAYS} days; split the image.")
    tai = np.full(len(times), np.nan)
    tai[good] = calendar[good] + tai_minus_utc(calendar[good])
    for leap in _leaps_within(calendar[good]):
        if _ran_through(leap, calendar, line, good):
            tai[calendar >= leap] -= 1
        else:
            _mend_leap_second(leap, calendar, line, good, tai)
    return tai


def repaired(times: Times, number: Array, period_s: float) -> Times:
    """Wild times put right from the lines' numbers, where the lines around them bear those out."""
    calendar, number = calendar_seconds(times), number.astype(np.float64)
    good = np.sort(_good_rows(calendar, np.arange(float(len(times))), period_s))
    origin = calendar[good] - period_s * number[good]  # steady, between changes of the clock
    if len(good) > 4:
        usual = np.median(sliding_window_view(np.pad(origin, 2, "reflect"), 5), axis=1)
        near = np.abs(origin - usual) < period_s / 4
        good, origin = good[near], origin[near]
    bad = np.setdiff1d(np.arange(len(times)), good)
    if len(good) < 2 or not len(bad):
        return times
    after = np.searchsorted(good, bad)
    sides = np.clip([after - 1, after], 0, len(good) - 1)
    steady = np.abs(np.diff(origin[sides], axis=0)[0]) < period_s / 4
    in_step = (number[bad] - number[good[sides]] == bad - good[sides]).any(axis=0)
    between = ((number[bad] - number[good[sides]]) * (bad - good[sides]) > 0).all(axis=0)
    if not (mended := steady & in_step & between).any():
        return times
    rows, times = bad[mended], times.copy()
    times[rows] = calendar_time(origin[sides[0, mended]] + period_s * number[rows])
    warn(
        f"{len(rows)} scan lines had a wild time (the first is row {rows[0]}), which is put right "
        "from the line's number."
    )
    return times


def uncounted_leap(times: Times, line: Floats, period_s: float) -> float | None:
    """The calendar second of a leap that the clock of these lines ran straight through, if any."""
    calendar = calendar_seconds(times)
    if not _leaps_within(calendar):
        return None
    good = _good_rows(calendar, line, period_s)
    leaps = _leaps_within(calendar[good])
    return next((leap for leap in leaps if _ran_through(leap, calendar, line, good)), None)


def _good_rows(calendar: Floats, line: Floats, period_s: float) -> Indices:
    """The rows with good times, in order of time."""
    rows = np.argsort(line, kind="stable")
    if (np.diff(line[rows]) == 0).any():  # granules were joined, so line numbers tell no order
        rows = np.arange(len(line))
    rows = rows[np.isfinite(calendar[rows])]
    steps = np.diff(calendar[rows])
    direction = -1 if (steps < 0).sum() > (steps > 0).sum() else 1
    if not (direction * steps > 0).all():
        rows = rows[_longest_rise(direction * calendar[rows])]
    return _without_strays(rows[::direction], calendar, line, period_s)


def _longest_rise(values: Floats) -> list[int]:
    """The longest strictly rising subsequence. Of two equal values it keeps the first."""
    tails: list[float] = []
    heads = [-1]
    following = [-1] * len(values)
    for k, value in reversed(list(enumerate((-values).tolist()))):
        length = bisect_left(tails, value)
        following[k] = heads[length]
        tails[length : length + 1] = [value]
        heads[length + 1 : length + 2] = [k]
    rise = [heads[-1]]
    while following[rise[-1]] >= 0:
        rise.append(following[rise[-1]])
    return rise


def _without_strays(rows: Indices, calendar: Floats, line: Floats, period_s: float) -> Indices:
    """Wild times at either end are still in order, and show only by their distance."""
    if len(rows) < 2:
        return rows
    steps, lines = np.diff(calendar[rows]), np.abs(np.diff(line[rows])).clip(1)
    excess = steps - lines * (np.median(steps / lines) if len(rows) > 3 else period_s)
    if excess.max() < _STRAY_GAP_S:
        return rows
    days = np.split(np.arange(len(rows)), np.flatnonzero(excess > _OTHER_DAY_S) + 1)
    day = max(days, key=len)
    runs = np.split(rows[day], np.flatnonzero(excess[day[:-1]] > _STRAY_GAP_S) + 1)
    solid = [k for k, run in enumerate(runs) if len(run) > _STRAY_LINES]
    return np.concatenate(runs[solid[0] : solid[-1] + 1] if solid else runs)


def _leaps_within(calendar: Floats) -> list[float]:
    starts, _, rates = leap_table()
    low, high = np.fmin.reduce(calendar), np.fmax.reduce(calendar)
    return [float(start) for start in starts[rates == 0][2:] if low < start <= high + 1]


def _bracket(leap: float, calendar: Floats, good: Indices) -> tuple[int, int]:
    """Good rows on either side of a leap, clear of it where there are such."""
    before, after = np.searchsorted(calendar[good], [leap - 1, leap + 1])
    return int(good[max(before - 1, 0)]), int(good[min(after, len(good) - 1)])


def _surplus_s(pair: tuple[int, int], calendar: Floats, line: Floats, good: Indices) -> float:
    """How much longer two rows are apart by the calendar than by the pace of the lines."""
    if len(good) < 4:
        return np.nan
    pace = np.median(np.diff(calendar[good]) / np.abs(np.diff(line[good])).clip(1))
    first, last = pair
    return float(calendar[last] - calendar[first] - pace * abs(line[last] - line[first]))


def _ran_through(leap: float, calendar: Floats, line: Floats, good: Indices) -> bool:
    """Whether the times stay evenly spaced, as those of a clock that knew of no leap second."""
    return abs(_surplus_s(_bracket(leap, calendar, good), calendar, line, good)) < 0.5


def _mend_leap_second(
    leap: float, calendar: Floats, line: Floats, good: Indices, tai: Floats
) -> None:
    """datetime64 has no second 60, so its lines repeat a neighbour. Space them evenly again."""
    first, last = pair = _bracket(leap, calendar, good)
    if abs(_surplus_s(pair, calendar, line, good) + 1) < 0.1:
        part = (line - line[first]) / (line[last] - line[first])
        between = (part > 0) & (part < 1) & (np.abs(calendar - leap) <= 1)
        tai[between] = tai[first] + part[between] * (tai[last] - tai[first])
