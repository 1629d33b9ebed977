"""The geometry of a scanner, from its orbit, its attitude and the times of its lines."""

import copy
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from satnav._core.runtime import elementwise
from satnav.arrays import Array, Floats, Heights, Times, norm, picked
from satnav.earth.ellipsoid import WGS84, Ellipsoid
from satnav.earth.sun import sun_earth_fixed_km
from satnav.earth.time import TimeLike, as_utc, to_tai, to_utc
from satnav.errors import SatnavError, warn
from satnav.navigation import adjustments
from satnav.navigation.attitude import Attitude, NadirAttitude, turn
from satnav.navigation.axis import Axis
from satnav.navigation.cones import KERNEL_VARIABLES, TOLERANCE_KM, Cones, Sweeps
from satnav.navigation.detectors import Scans
from satnav.navigation.geometry import Geometry, Ground, Seen, Sightings
from satnav.navigation.instruments import find_scanner
from satnav.navigation.line_times import line_tai
from satnav.navigation.scanners import FrameScanner, Scanner, SpinScanner, WhiskbroomScanner, Zones
from satnav.navigation.table.mesh import Mesh
from satnav.navigation.variation import Gap, Variation
from satnav.navigation.viewpoint import Viewpoint
from satnav.orbit.elements import Elements
from satnav.orbit.models import make_orbit
from satnav.orbit.protocol import Orbit, State, earth_fixed_state
from satnav.variables import NEED_TIME, VARIABLES, Names

_MOST_PIECES = 50_000
_PIECE_DEG = 6.0
_STRAIGHT_S = 0.1  # a low orbit leaves its chord by 1 cm
# Over about 200 km of ground, rows are interpolated (csrc/bands.h), if there are enough to pay.
_BAND_S, _BAND_DEG, _BAND_ROWS = 30.0, 0.3, 40
_PART_S = 1800.0  # a third of a low orbit
_LONGEST_OFFSET_S = 86400.0
_VARYING_KM = 2e-3  # a spline is followed this closely; at its knots 5 mm would take many pieces
_KNOTS_A_PIECE = 8


class SensorGeometry(Geometry):
    """The geometry in which every scan line is a cone. It is not changed once it is made.

    `satnav.Navigation` is its public face, and describes the arguments.
    """

    variation = Variation()

    def __init__(
        self,
        orbit: Orbit | Elements,
        scanner: Scanner | str,
        times: TimeLike,
        *,
        attitude: Attitude | None = None,
        line: ArrayLike | None = None,
        element: ArrayLike | None = None,
        clock_offset_s: float = 0.0,
        ellipsoid: Ellipsoid = WGS84,
        transposed: bool = False,
    ) -> None:
        self.orbit = make_orbit(orbit) if isinstance(orbit, Elements) else orbit
        self.scanner = find_scanner(scanner) if isinstance(scanner, str) else scanner
        self.times = as_utc(times)
        self.attitude = attitude or NadirAttitude()
        self.clock_offset_s = float(clock_offset_s)
        self.ellipsoid = ellipsoid
        self.transposed = transposed
        if isinstance(self.scanner, FrameScanner):
            if line is None or element is None or self.times.size != 1:
                raise SatnavError("A geostationary frame needs one time, and line and element.")
            self.times = self.times.reshape(())
            self.line, self.element = _numbers(line, "line"), _numbers(element, "element")
            self._origin = float(to_tai(self.times))
            rows, self.sees_space = Axis(self.line), True
        else:
            self.times = np.atleast_1d(self.times)
            self.line = _numbers(range(self.times.size) if line is None else line, "line")
            every = range(self.scanner.width)
            self.element = _numbers(every if element is None else element, "element")
            self._origin, rows = self._timed_rows()
        self._axes = rows, Axis(self.element)
        self._unbroken = rows  # as they would be if no lines were lost
        self._cones: dict[float, Cones] = {}

    def _timed_rows(self) -> tuple[float, Axis]:
        if self.times.shape != self.line.shape:
            raise SatnavError(f"There are {self.line.size} lines, but times of {self.times.shape}.")
        times, period_s = self.times, self.scanner.line_period_s
        if isinstance(self.scanner, WhiskbroomScanner):  # its rows are spread over the scan's time
            later = self.line % self.scanner.detectors * period_s * 1e9
            times = self.scanner.scan_starts(times, self.line) + later.astype("m8[ns]")
        tai = line_tai(times, self.line, period_s)
        if len(bad := np.flatnonzero(np.isnan(tai))):
            warn(
                f"{len(bad)} of {len(tai)} scan lines have a time that is missing, repeated, out "
                f"of order or wild (the first is row {bad[0]}). They get no position."
            )
        origin = float(np.nanmin(tai))
        return origin, Axis(tai - origin, self.scanner.line_period_s)

    def changed(self, **parts: Any) -> Self:
        """A copy with another orbit, attitude, clock offset, variation or scanner of its kind."""
        other = copy.copy(self)
        vars(other).update(parts, _cones={})
        vars(other).pop("_scans", None)
        if other.variation.gaps != self.variation.gaps:
            sweep = self._unbroken.values
            lost = other.variation.lost(self.progress(sweep)) / self.progress_a_sweep
            other._axes = Axis(sweep + lost, self._unbroken.step), self._axes[1]
        return other

    @property
    def progress_a_sweep(self) -> float:
        return self.scanner.line_step_deg if isinstance(self.scanner, FrameScanner) else 1.0

    def progress(self, sweep: Floats) -> Floats:
        """How far the scan has come, in the terms of a `Variation`."""
        if isinstance(self.scanner, FrameScanner):
            return (sweep - self.scanner.centre_line) * self.scanner.line_step_deg
        return sweep + self._origin

    def with_gap(self, row: int, lines: float) -> Self:
        """A copy in which so many lines were lost between `row` and the row before it."""
        sides = self.progress(self._unbroken.values[row - 1 : row + 1])
        length = lines * abs(self._unbroken.step * self.progress_a_sweep)
        gap = Gap(float(sides.mean()), float(length))
        return self.changed(variation=self.variation.plus(gaps=(gap,)))

    def correction_priors(self, pitch: bool) -> dict[str, float]:
        return adjustments.correction_priors(self.scanner, pitch)

    def parameter(self, name: str) -> float:
        parts = self, self.attitude, self.scanner  # one that exists only as a change stands at 0
        return float(next((getattr(part, name) for part in parts if hasattr(part, name)), 0.0))

    def adjusted(self, changes: Mapping[str, float]) -> Self:
        start = self.tai(np.array(self._axes[0].span(0.5)))[0]
        return self.changed(
            **adjustments.adjusted_parts(self.orbit, self.scanner, self.attitude, changes, start),
            clock_offset_s=self.clock_offset_s + changes.get("clock_offset_s", 0.0),
        )

    def ground_track(self) -> Ground:
        state = earth_fixed_state(self.orbit, self.tai(np.linspace(*self._axes[0].span(0.5), 2000)))
        return Ground(*self.ellipsoid.geodetic(state.position_km)[:2])

    def __repr__(self) -> str:
        rows, columns = self.shape
        return f"<Navigation: {self.scanner.name}, {rows} x {columns}, {type(self.orbit).__name__}>"

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return self._axes

    @property
    def variables(self) -> tuple[str, ...]:
        timed = math.isfinite(self._origin)
        return tuple(name for name in VARIABLES if timed or name not in NEED_TIME)

    def tai(self, sweep: Floats) -> Floats:
        if not abs(self.clock_offset_s) <= _LONGEST_OFFSET_S:
            raise SatnavError(f"The clock offset is {self.clock_offset_s:g} s; a day is the most.")
        origin = self._origin if math.isfinite(self._origin) else 0.0
        if self.variation.curves:
            wander_s = self.variation.offset("clock_offset_s", self.progress(sweep))
            return self.scanner.elapsed_s(sweep) + wander_s + self.clock_offset_s + origin
        return self.scanner.elapsed_s(sweep) + self.clock_offset_s + origin

    def time_span(self) -> Times:
        ends = self.tai(np.nanpercentile(self._axes[0].values, [0, 100]))
        return to_utc(np.sort(ends) + 0 * self._origin)

    def exact_cones(self, sweep: Floats) -> Floats:
        """The six vectors of `Cones` at each sweep, [n, 6, 3], as the kernels take them."""
        state = earth_fixed_state(self.orbit, self.tai(sweep))
        cone = self.scanner.cone(sweep) @ self._facing(sweep, state)
        sun, down = sun_earth_fixed_km(state.tai), -self.ellipsoid.up(state.position_km)
        if not (norm(state.position_km) > self.ellipsoid.equatorial_radius_km).all():
            raise SatnavError("The orbit is not above the ground at the time of the image.")
        return np.stack([state.position_km, *np.moveaxis(cone, -2, 0), sun, down], axis=-2)

    def _facing(self, sweep: Floats, state: State) -> Floats:
        """The instrument's axes, with whatever varies."""
        axes, table = self.attitude.axes(state, self.ellipsoid), self.variation.table
        if not (self.variation.curves or table):
            return axes
        progress = self.progress(sweep)
        angles = np.array([self.variation.offset(name, progress) for name in adjustments.POINTING])
        if table and table.frame:
            axes = turn(*map(self.parameter, adjustments.POINTING)) @ table.axes(state.tai)
        elif table:
            angles += table.angles_deg(state.tai)
        roll, pitch, yaw = angles
        spins = isinstance(self.scanner, SpinScanner)  # whose angles are named as in McIDAS
        return np.asarray((turn(pitch, roll, -yaw) if spins else turn(roll, pitch, yaw)) @ axes)

    def _knot_sweep(self) -> float:
        """The least sweep from one knot of a variation to the next."""
        steps = [curve.step / abs(self.progress_a_sweep) for curve in self.variation.curves]
        pace_s = abs(np.diff(self.scanner.elapsed_s(np.arange(2.0)))[0])
        if self.variation.table and pace_s:
            steps.append(float(np.median(np.diff(self.variation.table.tai))) / pace_s)
        if getattr(self.attitude, "nutation_deg", 0) and pace_s:
            steps.append(getattr(self.attitude, "nutation_period_s", 0) / _KNOTS_A_PIECE / pace_s)
        return max(min(steps, default=math.inf), abs(self._axes[0].step))

    def cones(self, beyond: float = 0.0) -> Cones:
        """The cones over the image's sweep, and for `beyond` more of it at each end."""
        if beyond not in self._cones:
            delays = self.scanner.delay(np.array(self._axes[1].span(0.5)))
            first, last = self._axes[0].span(0.5)
            span = first + delays.min() - beyond, last + delays.max() + beyond
            if isinstance(self.scanner, FrameScanner):
                lengths = _PIECE_DEG / abs(self.scanner.line_step_deg), 0.0
                band = _BAND_DEG / abs(self.scanner.line_step_deg)
            else:
                lengths = self.scanner.longest_piece_s, _STRAIGHT_S
                band = _BAND_S
            if not (span[1] - span[0]) / lengths[0] < _MOST_PIECES:
                raise SatnavError("The scanner's steps and the image's size make no one image.")
            band = band if band >= _BAND_ROWS * abs(self._axes[0].step) else 0.0
            smooth = not beyond and not getattr(self.orbit, "is_piecewise", False)
            tolerance_km = TOLERANCE_KM
            if math.isfinite(knot := self._knot_sweep()):
                lengths = min(lengths[0], _KNOTS_A_PIECE * knot), lengths[1]
                tolerance_km = _VARYING_KM
            how = band, self.ellipsoid, smooth, tolerance_km
            cones = Cones.fit(self.exact_cones, span, lengths[0], lengths[1], *how)
            self._cones[beyond] = cones
        return self._cones[beyond]

    def at(
        self, row: Floats, column: Floats, names: Names, height_km: Heights = 0.0
    ) -> dict[str, Array]:
        if self._scans:
            return self._scans.at(row, column, names, height_km)
        element = elementwise(self._axes[1].value, column)
        sweep = elementwise(self._axes[0].value, row) + elementwise(self.scanner.delay, element)
        height = height_km[None] if isinstance(height_km, np.ndarray) else height_km
        found = self._forward(Sweeps(np.zeros(1), sweep), element, height, names, np.float64)
        return {name: values[0] for name, values in found.items()}

    def over(
        self, rows: slice, columns: slice, names: Names, dtype: DTypeLike, height_km: Heights = 0.0
    ) -> dict[str, Array]:
        if self._scans:
            return self._scans.over(rows, columns, names, dtype, height_km)
        sweep, element = np.ascontiguousarray(self._axes[0].values[rows]), self.element[columns]
        sweeps = Sweeps(sweep, self.scanner.delay(element))
        return self._forward(sweeps, element, height_km, names, dtype)

    def _forward(
        self, sweeps: Sweeps, element: Floats, height_km: Heights, names: Names, dtype: DTypeLike
    ) -> dict[str, Array]:
        timed = "observation_time" in names
        wanted = [n for n in KERNEL_VARIABLES if n in names or (timed and n == "latitude")]
        cones = self._viewpoint.of(self.cones()) if self._viewpoint else self.cones()
        found = cones.forward(sweeps, self.scanner.angle_deg(element), height_km, wanted, dtype)
        if timed:
            sweep = np.where(np.isnan(found["latitude"]), np.nan, np.add.outer(*sweeps))
            times = elementwise(lambda s: to_utc(self.tai(s)), sweep.ravel())
            found["observation_time"] = times.reshape(sweep.shape)
        return {name: found[name] for name in names}

    @property
    def _viewpoint(self) -> Viewpoint | None:
        position = getattr(self.scanner, "viewpoint_km", None)
        return None if position is None else Viewpoint(np.array(position), self.ellipsoid)

    def _as_projected(self, places: Ground, height_km: Heights) -> tuple[Ground, Heights]:
        """The places and heights that the cones are to look for."""
        if (true := self._viewpoint) and np.any(height_km):
            return true.grounded(places, height_km), 0.0
        return places, height_km

    @cached_property
    def _scans(self) -> Scans | None:
        """What answers in place of the cones, for a scanner with detectors side by side."""
        if isinstance(self.scanner, WhiskbroomScanner) and self.scanner.detectors > 1:
            return Scans(self, self.scanner)
        return None

    def mesh(self, height_km: float) -> Mesh | None:
        return self._scans.table.mesh(height_km) if self._scans else None

    def cos_zenith(self, row: Array, column: Array) -> Array:
        assert self._scans
        return self._scans.table.cos_zenith(row, column)

    def best_sightings(self, places: Ground, height_km: Heights) -> Seen:
        if self._scans:
            return self._scans.table.best_sightings(places, height_km)
        return super().best_sightings(places, height_km)

    def search_order(self, places: Ground) -> Array | None:
        return self._scans.table.search_order(places) if self._scans else None

    def sightings(self, places: Ground, height_km: Heights) -> Sightings:
        if self._scans:
            return self._scans.table.sightings(places, height_km)
        ends = self.scanner.angle_deg(np.array(self._axes[1].span(0.5)))
        crossed = self.cones().inverse(*self._as_projected(places, height_km), ends)
        element = self.scanner.element(crossed.angle_deg)
        row = self._axes[0].index(crossed.sweep - self.scanner.delay(element))
        found = Sightings(crossed.place, row, self._axes[1].index(element), crossed.cos_zenith)
        seen = np.isfinite(row + found.column)
        return found if seen.all() else picked(found, seen)

    @property
    def zones(self) -> Zones | None:
        return None if isinstance(self.scanner, FrameScanner) else self.scanner.zones

    def coordinates(self, places: Ground, height_km: float) -> Seen:
        if isinstance(self.scanner, FrameScanner):
            beyond, wider_deg, horizon = 1.5 / abs(self.scanner.line_step_deg), 1.5, -0.25
        else:
            beyond, wider_deg, horizon = 120.0, 15.0, 0.0
        try:
            cones = self.cones(beyond)
        except SatnavError:  # an ephemeris may end with the image
            cones = self._cones[beyond] = self.cones()
        ends = self.scanner.angle_deg(np.array(self._axes[1].span(0.5)))
        ends = (np.sort(ends) + np.array([-wider_deg, wider_deg])).clip(-180, 180)
        crossed = cones.inverse(*self._as_projected(places, height_km), ends, horizon)
        element = self.scanner.element(crossed.angle_deg)
        line = crossed.sweep - self.scanner.delay(element)
        if self.zones is not None:  # their edges would put kinks into what must be smooth
            element = np.interp(element, *self.zones)
        best = Seen(*np.empty((3, len(places.latitude))))
        return Sightings(crossed.place, line, element, crossed.cos_zenith).nearest_nadir_into(best)

    def parts(self) -> list[tuple[int, Geometry]]:
        if self._scans:
            return self._scans.table.parts()
        rows = self._axes[0]
        first, last = rows.span(0.5)
        if isinstance(self.scanner, FrameScanner) or last - first <= _PART_S:
            return [(0, self)]
        good = np.flatnonzero(np.isfinite(rows.values))
        length = (last - first) / math.ceil((last - first) / _PART_S)
        stretch = (rows.values[good] - first) // length
        starts = good[np.flatnonzero(np.diff(stretch, prepend=-1))].tolist()
        parts: list[tuple[int, Geometry]] = []
        for start, following in zip(starts, [*starts[1:], len(rows)], strict=True):
            window = slice(start, following + int(rows.joined[following]))  # parts share a row
            axes = Axis(rows.values[window], rows.step), self._axes[1]
            part = self.changed(times=self.times[window], line=self.line[window], _axes=axes)
            parts.append((start, part))
        return parts


def _numbers(values: ArrayLike, name: str) -> Floats:
    numbers = np.array(values, np.float64)
    if numbers.ndim != 1 or not numbers.size or not np.isfinite(numbers).all():
        raise SatnavError(f"The image needs at least one {name}, and a number for each.")
    return numbers
