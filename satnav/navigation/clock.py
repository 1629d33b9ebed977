"""The true time of each scan line, from its time code, its number and its position.

A scanner keeps an even pace, so the time less the pace times the count is the same on every line
that one sound clock stamped. The clock of most lines is believed. Each run of lines that departs
from it keeps its own times, takes them from its count, or gets none; positions decide, if there
are any. A geostationary frame is the simple case in which the count is never in doubt.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from satnav.arrays import Floats, Indices, Times
from satnav.earth.time import DAY, calendar_seconds, calendar_time, instant
from satnav.errors import warn
from satnav.navigation.line_times import counted_leap
from satnav.navigation.pacing import Finding, Pacing
from satnav.navigation.runs import Runs, majority, usual_pace

_JITTER_S = 0.3
_ROUNDED_S = 12**-0.5  # the standard deviation of rounding to a second
_PACE = 1e-3  # the share by which a scanner's pace may differ from the nominal one
_PHASE_S = 600.0  # after a longer gap, the phase of the scan is not known
_OTHER_CLOCKS, _OTHER_CLOCK_S = 2, 2 * DAY  # how many are offered, and from how far off
_FRAME_JITTER_S, _FRAME_WILD_S, _LONGEST_FRAME_S = 5.0, 60.0, 3 * 3600.0


@dataclass(frozen=True)
class Clocks:
    """`times` has the lines' times by the clock of most lines, then by any other clock among them.

    `jumps` has the row and the seconds of each doubtful jump that was kept.
    """

    times: list[Times]
    jumps: list[tuple[int, float]] = field(default_factory=list)


def frame_clock(
    times: Times, line: Floats, period_s: float | None = None
) -> tuple[np.datetime64, float]:
    """The time of a frame's line 0 and, unless it is given, the seconds a line."""
    rows = np.flatnonzero(~np.isnat(times))
    seconds, line = calendar_seconds(times[rows]), line[rows]
    # Lines that are scanned together share a time, and have one vote.
    scan = np.cumsum(np.diff(seconds, prepend=seconds[0]) != 0)
    lines = np.bincount(scan)
    stamp, middle = np.bincount(scan, seconds) / lines, np.bincount(scan, line) / lines
    pace_s, share = usual_pace(stamp, middle, tolerance_s := _FRAME_JITTER_S)
    at_once = majority(seconds, 1e-3).mean() > 0.5 and not (share > 0.5 and len(stamp) > 3)
    if period_s is not None:
        pace_s = period_s
    elif at_once or not abs(pace_s) * np.ptp(line) < _LONGEST_FRAME_S:
        pace_s = 0.0
    origin = seconds - pace_s * line
    if pace_s:
        tolerance_s += 2 * abs(pace_s) * np.ptp(line) / len(line) * (np.median(lines) - 1)
        good = majority(stamp - pace_s * middle, tolerance_s)[scan]
    else:
        good = majority(origin, tolerance_s)
    start = float(np.median(origin[good]))
    if period_s is None and pace_s and np.ptp(line[good]):
        pace_s, shift_s = np.polyfit(line[good], seconds[good] - start, 1)
        start += shift_s
    if len(wild := rows[np.abs(seconds - start - pace_s * line) > tolerance_s + _FRAME_WILD_S]):
        warn(
            f"{len(wild)} scan lines had a wild time (the first is row {wild[0]}), which is put "
            "right from the other lines."
        )
    return instant(calendar_time(start)), float(pace_s)


def swath_clocks(
    times: Times,
    line: Floats,
    period_s: float,
    number: Floats | None,
    track: Callable[[], Floats],
) -> Clocks:
    """Test a swath's times. Those that are sound come back unchanged.

    Args:
        times: The time code of each row.
        line: Its line, which may skip no number where scans were lost.
        period_s: The time that a scan takes.
        number: Its scan's number, which counts lost scans too, if the file gives that.
        track: Gives a unit vector to the middle of each row, or NaN. It is called only if needed.
    """
    calendar = calendar_seconds(times)
    if np.isfinite(calendar).sum() < 3:
        return Clocks([times])
    in_whole_seconds = period_s % 1 and not np.fmax.reduce(calendar % 1)
    tolerance_s = min(period_s / 4, _JITTER_S) + bool(in_whole_seconds)
    scans = np.diff(line if number is None else number)
    if (np.abs(np.diff(calendar) - period_s * scans) <= tolerance_s).all():
        return Clocks([times])

    rows, line = _in_scan_order(calendar, line, tolerance_s)
    calendar = calendar[rows]
    leap = counted_leap(calendar, line, period_s)
    seconds = calendar + (calendar >= leap)
    numbered = False
    if number is not None:
        numbered = abs(usual_pace(seconds, number[rows], tolerance_s)[0] / period_s - 1) < 0.01
    count = number[rows] if number is not None and numbered else line
    pace_s, share = usual_pace(seconds, count, tolerance_s)
    if not (pace_s > tolerance_s and (numbered or share >= 0.5)):
        return Clocks([times])  # they keep no pace, so only their order can be tested
    pace_s = period_s if abs(pace_s / period_s - 1) < 1e-3 else pace_s
    in_leap = np.abs(calendar - leap) <= 1  # these repeat a second, which `line_tai` mends
    runs = Runs(np.where(in_leap, np.nan, seconds), count, pace_s, tolerance_s)
    if not np.isfinite(runs.origin).any():
        return Clocks([times])
    pacing = Pacing(track()[rows], pace_s * float(np.median(np.diff(line))), tolerance_s)
    walk = _Walk(runs, line, period_s, numbered, pacing)

    def stamped(true: Floats) -> Times:
        found = times.copy()
        moved = ~(np.abs(true - seconds) <= tolerance_s) & ~in_leap
        found[rows[moved]] = calendar_time(np.round(true - (true >= leap + 1), 6)[moved])
        return found

    shifts = _other_clocks(seconds - walk.true, tolerance_s)
    jumps = [(int(rows[row]), jump_s) for row, jump_s in walk.jumps]
    return Clocks([stamped(walk.true + shift_s) for shift_s in (0.0, *shifts)], jumps)


def unrounded(times: Times, line: Floats, period_s: float) -> Times:
    """Times that were cut to whole seconds, put back on the scanner's even pace.

    A second is 7 km of flight. Each unbroken stretch of lines keeps its mean time, and one that
    no even pace explains is left as it is.
    """
    calendar, found = calendar_seconds(times), times.copy()
    rows = np.flatnonzero(np.isfinite(calendar))
    origin = calendar[rows] - period_s * line[rows]
    breaks = np.flatnonzero(np.abs(np.diff(origin)) > 1) + 1
    for stretch, own in zip(np.split(rows, breaks), np.split(origin, breaks), strict=True):
        if len(stretch) < 3 or np.ptp(own) < 1e-3:
            continue
        count, off = line[stretch] - line[stretch].mean(), own - own.mean()
        # Only a long stretch can show that the pace is not quite the nominal one.
        off -= count * (count @ off) / (count @ count + (_ROUNDED_S / _PACE / period_s) ** 2)
        if np.ptp(off) < 1 + _JITTER_S:
            found[stretch] -= np.round(off * 1e6).astype("m8[us]")
    return found


def _in_scan_order(calendar: Floats, line: Floats, tolerance_s: float) -> tuple[Indices, Floats]:
    """The rows in the order scanned, and a rising count for each."""
    if len(np.unique(line)) < len(line):  # granules were joined, so line numbers tell no order
        line = np.arange(float(len(line)))
    rows = np.argsort(line)
    line = -line if usual_pace(calendar[rows], line[rows], tolerance_s)[0] < 0 else line
    return np.argsort(line), np.sort(line)


def _other_clocks(error_s: Floats, tolerance_s: float) -> list[float]:
    """The commonest errors of the lines that were put right."""
    left = error_s[(np.abs(error_s) > tolerance_s) & (np.abs(error_s) < _OTHER_CLOCK_S)]
    found: list[float] = []
    while len(left) and len(found) < _OTHER_CLOCKS:
        same = majority(left, tolerance_s)
        found.append(float(np.median(left[same])))
        left = left[~same]
    return found


class _Walk:
    """Settles run after run, outward from the longest run of the commonest clock.

    `true` has the result for each line, or NaN.
    """

    def __init__(
        self, runs: Runs, line: Floats, period_s: float, numbered: bool, pacing: Pacing
    ) -> None:
        self.runs, self.line, self.period_s = runs, line, period_s
        self.numbered, self.pacing = numbered, pacing
        self.plausible = runs.plausible(period_s)
        self.true = np.full(len(line), np.nan)
        self.jumps: list[tuple[int, float]] = []
        voters = numbered | np.repeat(self.plausible, runs.size)
        commonest = majority(np.where(voters, runs.origin, np.nan), runs.tolerance_s)
        anchor = int(np.argmax(runs.size * (np.add.reduceat(commonest, runs.first) > 0)))
        self.true[self._rows(anchor)] = runs.seconds[self._rows(anchor)]
        for way, near, far in ((1, runs.first, runs.last), (-1, runs.last, runs.first)):
            # The nearest settled line; the nearest with a sound count; with a sound position.
            settled = counted = int(far[anchor])
            placed = self._placed(anchor, -way)
            for run in range(anchor + way, len(near) if way > 0 else -1, way):
                time = self._settle(run, way, int(near[run]), settled, counted, placed)
                if np.isfinite(time):
                    settled = int(far[run])
                    counted = settled if runs.size[run] > 1 else counted
                    if pacing.sound[self._rows(run)].any():
                        placed = self._placed(run, -way)

    def _rows(self, run: int) -> slice:
        return slice(self.runs.first[run], self.runs.last[run] + 1)

    def _placed(self, run: int, way: int) -> int:
        """The first line of the run, going this way, that has a sound position; else its first."""
        rows = np.arange(self.runs.first[run], self.runs.last[run] + 1)[::way]
        return int(rows[self.pacing.sound[rows].argmax()])

    def _settle(
        self, run: int, way: int, row: int, settled: int, counted: int, placed: int
    ) -> float:
        """Give a run its times, and return that of `row`, its line nearest those settled."""
        runs, rows, tolerance_s = self.runs, self._rows(run), self.runs.tolerance_s
        own = runs.seconds[row]
        scans = runs.count[row] - runs.count[counted]
        by_count = self.true[counted] + runs.pace_s * scans
        carried = own + self.true[settled] - runs.seconds[settled]  # a wrong clock runs on
        if not way * (by_count - self.true[settled]) > 0:
            by_count = np.nan
        seen = self._placed(run, way)
        since_s = runs.pace_s * (runs.count[seen] - runs.count[row]) - self.true[placed]

        def finding(time: float) -> Finding:
            if np.isnan(time):
                return Finding.DENIED
            return self.pacing.finding(placed, seen, time + since_s)

        if abs(own - by_count) <= tolerance_s:
            time = own
        else:
            time = self._chosen(run, way, row, settled, (own, by_count, carried), finding)
        if time != own:
            self.true[rows] = time + runs.pace_s * (runs.count[rows] - runs.count[row])
            return float(time)
        self.true[rows] = runs.seconds[rows]
        elapsed_s = way * (own - self.true[settled])
        if self.numbered:
            jump_s = way * (own - by_count)
            doubtful = runs.size[run] > 1 and not self._follows(row, settled)
        else:
            jump_s = elapsed_s - runs.pace_s * abs(self.line[row] - self.line[settled])
            doubtful = elapsed_s < _PHASE_S and bool(runs.off_beat(elapsed_s, self.period_s))
        if doubtful and abs(jump_s) > tolerance_s:
            self.jumps.append((max(row, settled), float(jump_s)))
        return float(own)

    def _follows(self, row: int, settled: int) -> bool:
        """Whether a line's own time is what the rows between it and a settled line make it."""
        expected = self.true[settled] + self.runs.pace_s * (self.line[row] - self.line[settled])
        return bool(abs(self.runs.seconds[row] - expected) <= self.runs.tolerance_s)

    def _chosen(
        self,
        run: int,
        way: int,
        row: int,
        settled: int,
        times: tuple[float, float, float],
        finding: Callable[[float], Finding],
    ) -> float:
        """The time of a run whose own time and count disagree."""
        runs, (own, by_count, carried) = self.runs, times
        beyond = runs.origin[row::way][runs.size[run] :]
        origin = by_count - runs.pace_s * runs.count[row]
        resumes = self.numbered and (np.abs(beyond - origin) <= runs.tolerance_s).any()
        # The first line after a gap may keep the next number, so it is the line after that vouches.
        other = row + 1 if row + 1 < len(self.line) else row - 1
        in_step = runs.count[other] - runs.count[row] == self.line[other] - self.line[row]
        sure_count = self.numbered and (runs.size[run] > 1 or in_step)

        if resumes and sure_count and not self.plausible[run] and finding(own) > Finding.DENIED:
            return by_count  # positions that follow a wild time were computed from it
        if not self.numbered or resumes or np.isnan(by_count) or self._follows(row, settled):
            default = own if self.plausible[run] else by_count if sure_count else np.nan
        else:
            lone = runs.size[run] == 1 and self.plausible[run] and other < row
            default = by_count if sure_count and not lone else np.nan
        # Positions say little across a long gap, so they only uphold a time that is likely anyway.
        options = [(default, True), (by_count, sure_count), (own, runs.size[run] > 3)]
        verdicts = [
            (Finding.DENIED if found == Finding.POSSIBLE and not likely else found, time)
            for time, likely in (*options, (carried, False))
            for found in [finding(time)]
        ]
        best, time = max(verdicts, key=lambda pair: pair[0])
        return time if best > Finding.UNKNOWN else default if best == Finding.UNKNOWN else np.nan
