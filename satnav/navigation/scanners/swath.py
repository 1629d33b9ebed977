"""Scanners of a swath, which the satellite's flight carries from line to line."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from satnav.arrays import Floats, Times, cross, rotation, turned, unit, vectors
from satnav.errors import SatnavError


class Zones(NamedTuple):
    """The edges of zones whose elements are equally wide: as elements, and as even samples."""

    element: Floats
    sample: Floats

    @staticmethod
    def of(elements: ArrayLike, samples_each: ArrayLike) -> "Zones":
        """From the width of each zone. The outer zones, of single samples, are carried outward."""
        widths = np.array(elements, float)
        widths[[0, -1]] += 2000
        return Zones(np.cumsum([-2000.5, *widths]), np.cumsum([-2000.5, *widths * samples_each]))


_APT_ZONES = Zones.of([121, 62, 83, 110, 157, 110, 83, 62, 121], [1, 1.5, 2, 3, 4, 3, 2, 1.5, 1])


@dataclass(frozen=True, kw_only=True)
class SwathScanner(ABC):
    """Samples are numbered from 0, evenly spaced in angle and time.

    The first is taken `first_sample_s` after the line's time.
    """

    name: str = "scanner"
    samples: int
    first_angle_deg: float
    last_angle_deg: float
    sample_period_s: float
    line_period_s: float
    first_sample_s: float = 0.0

    def __post_init__(self) -> None:
        ends = self.first_angle_deg, self.last_angle_deg
        if self.samples < 2 or ends[0] == ends[1] or not all(abs(end) < 180 for end in ends):
            raise SatnavError(
                f"A scanner needs two samples or more, between two different angles within 180 "
                f"degrees; this has {self.samples} from {ends[0]:g} to {ends[1]:g}."
            )
        if not (
            1e-4 < self.line_period_s < 3600 and 0 <= self.sample_period_s < self.line_period_s
        ):
            raise SatnavError("A scanner's line period must exceed its sample period, and 0.")

    @property
    def width(self) -> int:
        return self.samples

    @property
    def rows_a_scan(self) -> int:
        return 1

    @property
    def zones(self) -> Zones | None:
        """If an element is the mean of more samples in some zones than in others, those zones."""
        return None

    def scan_starts(self, times: Times, line: Floats) -> Times:
        """For each row, the earliest of the times of the rows of its scan."""
        scan = np.unique(line // self.rows_a_scan, return_inverse=True)[1]
        starts = np.full(scan.max() + 1, np.datetime64("NaT", "ns"))
        np.fmin.at(starts, scan, times)
        return starts[scan]

    @property
    def longest_piece_s(self) -> float:
        """The time for which no place can cross the cone twice, and a polynomial follows it."""
        return 130.0

    @property
    def _step_deg(self) -> float:
        return (self.last_angle_deg - self.first_angle_deg) / (self.samples - 1)

    def _sample(self, element: Floats) -> Floats:
        return element if self.zones is None else np.asarray(np.interp(element, *self.zones))

    def angle_deg(self, element: Floats) -> Floats:
        return self.first_angle_deg + self._step_deg * self._sample(element)

    def element(self, angle_deg: Floats) -> Floats:
        sample = (angle_deg - self.first_angle_deg) / self._step_deg
        return sample if self.zones is None else np.asarray(np.interp(sample, *self.zones[::-1]))

    def delay(self, element: Floats) -> Floats:
        """What an element adds to the sweep of its line."""
        return self.first_sample_s + self.sample_period_s * self._sample(element)

    def elapsed_s(self, sweep: Floats) -> Floats:
        return sweep

    @abstractmethod
    def cone(self, sweep: Floats) -> Floats:
        """A, B and C as the rows of a matrix, or of one for each sweep."""


@dataclass(frozen=True, kw_only=True)
class CrossTrackScanner(SwathScanner):
    """A scanner that sweeps across the ground track, like AVHRR or MHS.

    Scan angles count from nadir, positive to the right of the flight.

    Args:
        name: What `info` calls the instrument.
        samples: The number of samples in a line. They are evenly spaced in angle and in time.
        first_angle_deg: The scan angle of the first sample.
        last_angle_deg: The scan angle of the last sample.
        sample_period_s: The time from one sample to the next.
        line_period_s: The time from one line to the next.
        first_sample_s: How long after the line's time the first sample is taken.

    Raises:
        SatnavError: If there are fewer than two samples, the two angles are equal, or a sample
            takes as long as a line.

    Example:
        >>> from satnav.navigation import CrossTrackScanner
        >>> hirs = CrossTrackScanner(
        ...     samples=56, first_angle_deg=-49.5, last_angle_deg=49.5,
        ...     sample_period_s=0.1, line_period_s=6.4,
        ... )
        >>> hirs.samples
        56
    """

    def cone(self, sweep: Floats) -> Floats:
        return np.array([[0.0, 0, 1], [0, 1, 0], [0, 0, 0]])


@dataclass(frozen=True, kw_only=True)
class AptScanner(CrossTrackScanner):
    """APT, whose pixels are means of 1 to 4 AVHRR samples. The angles and periods are AVHRR's."""

    @property
    def zones(self) -> Zones:
        return _APT_ZONES

    @property
    def width(self) -> int:
        return 909


@dataclass(frozen=True, kw_only=True)
class WhiskbroomScanner(CrossTrackScanner):
    """Scans several rows at once, with detectors side by side along the track, like MODIS.

    `line_period_s` is a scan's period over its `detectors`. Line L is that of detector
    L % `detectors`, and has the time of its scan's start. The cone is that of one `tilt_deg` ahead.
    """

    detectors: int
    detector_step_deg: float
    tilt_deg: float = 0.0

    @property
    def rows_a_scan(self) -> int:
        return self.detectors

    def cone(self, sweep: Floats) -> Floats:
        cos, sin = np.cos(np.radians(self.tilt_deg)), np.sin(np.radians(self.tilt_deg))
        return np.array([[0.0, 0, cos], [0, cos, 0], [sin, 0, 0]])


@dataclass(frozen=True, kw_only=True)
class ViirsScanner(WhiskbroomScanner):
    """VIIRS, whose pixels are means of 3 samples near nadir, then of 2, then single samples."""

    @property
    def zones(self) -> Zones:
        widths = np.array([640, 368, 1184, 368, 640]) * (self.samples // 6304)
        return Zones.of(widths, [1, 2, 3, 2, 1])

    @property
    def width(self) -> int:
        return self.samples // 6304 * 3200


@dataclass(frozen=True, kw_only=True)
class TiltedMirrorScanner(CrossTrackScanner):
    """A 45° mirror whose shaft can be tilted, like that of CZCS. The angles are the shaft's.

    The middle of the line looks `tilt_deg` ahead, for which the shaft tilts by half as much. The
    line then lies within 0.017° of a cone, along which the samples are not evenly spaced.
    """

    tilt_deg: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (
            abs(self.tilt_deg) <= 20
            and max(abs(self.first_angle_deg), abs(self.last_angle_deg)) <= 40
        ):
            raise SatnavError(
                f"The mirror is tilted by {self.tilt_deg:g} degrees; it tilts by up to 20, and "
                "scans up to 40 to either side."
            )

    def _sight(self, shaft_deg: Floats) -> Floats:
        """The telescope looks along the flight, and the mirror reflects that."""
        turn = np.radians(shaft_deg)
        normal = turned(rotation("y", self.tilt_deg / 2), vectors(1, np.sin(turn), np.cos(turn)))
        return np.asarray(normal[..., :1] * normal - [1, 0, 0])

    def cone(self, sweep: Floats) -> Floats:
        widest = max(abs(self.first_angle_deg), abs(self.last_angle_deg))
        inner, outer = self._sight(widest * np.array([0.38, 0.92]))  # Chebyshev's nodes
        down = unit((inner - outer) * [1, 0, 1])
        axis = cross([0, 1, 0], down)
        along = float(axis @ inner)
        return np.array([*np.sqrt(1 - along**2) * np.array([down, [0, 1, 0]]), along * axis])

    @property
    def zones(self) -> Zones | None:
        if not self.tilt_deg:
            return None
        element = np.linspace(-0.5, self.samples - 0.5, 41)
        a, b, _ = (
            self.cone(element) @ self._sight(self.first_angle_deg + self._step_deg * element).T
        )
        sample = (np.degrees(np.arctan2(b, a)) - self.first_angle_deg) / self._step_deg
        return Zones(*(np.array([v[0] - 2000, *v, v[-1] + 2000]) for v in (element, sample)))


@dataclass(frozen=True, kw_only=True)
class ConicalScanner(SwathScanner):
    """A scanner that keeps a fixed angle from nadir, like SSM/I.

    Scan angles are azimuths, clockwise from `heading_deg`.

    Args:
        name: What `info` calls the instrument.
        samples: The number of samples in a line. They are evenly spaced in angle and in time.
        first_angle_deg: The scan angle of the first sample.
        last_angle_deg: The scan angle of the last sample.
        sample_period_s: The time from one sample to the next.
        line_period_s: The time from one line to the next.
        first_sample_s: How long after the line's time the first sample is taken.
        nadir_angle_deg: The angle between the view and nadir.
        heading_deg: 0 for a scanner that looks forward, and 180 for one that looks aft.

    Raises:
        SatnavError: As CrossTrackScanner does, and if the nadir angle is not from 1 to 80 degrees.

    Example:
        >>> from satnav.navigation import ConicalScanner
        >>> ssmi = ConicalScanner(
        ...     samples=128, first_angle_deg=-50.8, last_angle_deg=50.8,
        ...     sample_period_s=0.00422, line_period_s=1.899, nadir_angle_deg=45,
        ... )
        >>> ssmi.heading_deg
        0.0
    """

    nadir_angle_deg: float
    heading_deg: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= self.nadir_angle_deg < 80:
            raise SatnavError(
                f"A cone {self.nadir_angle_deg:g} degrees from nadir is no scanner's."
            )

    @property
    def longest_piece_s(self) -> float:
        """A place meets the cone twice, the sooner the nearer it lies to the swath's edge."""
        ends = np.radians(self.heading_deg + np.linspace(self.first_angle_deg, self.last_angle_deg))
        return max(3.0, 80 * np.tan(np.radians(self.nadir_angle_deg)) * np.abs(np.cos(ends)).min())

    def cone(self, sweep: Floats) -> Floats:
        tilt = np.radians(self.nadir_angle_deg)
        sizes = np.array([[np.sin(tilt)], [np.sin(tilt)], [np.cos(tilt)]])
        return np.asarray(sizes * rotation("z", self.heading_deg).T)
