"""Scanners of a frame, which step from line to line while the satellite stands nearly still."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from satnav.arrays import Floats, cross, rotation, turned, unit, vectors
from satnav.errors import SatnavError


@dataclass(frozen=True, kw_only=True)
class FrameScanner(ABC):
    """Lines step south and elements east, for positive steps, from the centre of the view.

    Line L is scanned `(L - start_line) * line_period_s` after the frame's start.
    """

    name: str = "camera"
    line_step_deg: float
    element_step_deg: float
    centre_line: float
    centre_element: float
    line_period_s: float = 0.0
    start_line: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < abs(self.line_step_deg) < 30 and 0 < abs(self.element_step_deg) < 30):
            raise SatnavError(
                f"Steps of {self.line_step_deg:g} and {self.element_step_deg:g} degrees between "
                "lines and between elements are not those of an image."
            )

    def angle_deg(self, element: Floats) -> Floats:
        return (element - self.centre_element) * self.element_step_deg

    def element(self, angle_deg: Floats) -> Floats:
        return angle_deg / self.element_step_deg + self.centre_element

    def delay(self, element: Floats) -> Floats:
        return np.zeros_like(element)

    def elapsed_s(self, sweep: Floats) -> Floats:
        return (sweep - self.start_line) * self.line_period_s

    def _southward(self, line: Floats) -> tuple[Floats, Floats]:
        angle = np.radians((line - self.centre_line) * self.line_step_deg)
        return np.cos(angle), np.sin(angle)

    @abstractmethod
    def cone(self, sweep: Floats) -> Floats:
        """A, B and C as the rows of a matrix for each line."""


def _cone_about_south(sight: Floats) -> Floats:
    """The cone that a line of sight sweeps as it turns eastward about the south axis."""
    east, south, down = np.moveaxis(sight, -1, 0)
    rows = vectors(east, 0, down), vectors(down, 0, -east), vectors(0, south, 0)
    return np.stack(rows, axis=-2)


@dataclass(frozen=True, kw_only=True)
class SpinScanner(FrameScanner):
    """A camera whose lines are swept by the satellite's spin, like VISSR.

    Its misalignments are named as in McIDAS.

    Args:
        name: What `info` calls the instrument.
        line_step_deg: The angle from one line to the next, positive southward.
        element_step_deg: The angle from one element to the next, positive eastward.
        centre_line: The line that looks at the centre of the view.
        centre_element: The element that does.
        line_period_s: The time from one line to the next.
        start_line: The line that is scanned at the frame's start time.
        pitch_deg: A misalignment that moves the view south.
        roll_deg: One that moves the view east.
        yaw_deg: One that turns the northern lines west.
        drift_deg_s: An eastward drift of the start of the lines.

    Raises:
        SatnavError: If a step is 0, or 30 degrees or more.

    Example:
        >>> from satnav.navigation import SpinScanner
        >>> camera = SpinScanner(
        ...     line_step_deg=0.0072, element_step_deg=0.0072,
        ...     centre_line=1250.5, centre_element=1250.5, line_period_s=0.6,
        ... )
        >>> camera.pitch_deg
        0.0
    """

    pitch_deg: float = 0.0
    roll_deg: float = 0.0
    yaw_deg: float = 0.0
    drift_deg_s: float = 0.0

    def cone(self, sweep: Floats) -> Floats:
        cos, sin = self._southward(sweep)
        mounting = (
            rotation("y", self.drift_deg_s * self.elapsed_s(sweep))
            @ rotation("x", -self.pitch_deg)
            @ rotation("y", self.roll_deg)
            @ rotation("z", -self.yaw_deg)
        )
        return _cone_about_south(turned(mounting, vectors(0, sin, cos)))


@dataclass(frozen=True, kw_only=True)
class FixedGridScanner(FrameScanner):
    """An image that its maker has put on the geostationary projection.

    Args:
        name: What `info` calls the instrument.
        line_step_deg: The angle from one line to the next, positive southward.
        element_step_deg: The angle from one element to the next, positive eastward.
        centre_line: The line that looks at the centre of the view.
        centre_element: The element that does.
        line_period_s: The time from one line to the next.
        start_line: The line that is scanned at the frame's start time.
        sweep_axis: "x" for GOES-R, and "y" for Meteosat and Himawari.
        viewpoint_km: The satellite's true Earth-fixed x, y and z, if the orbit is only that of the
            projection. The sensor's angles, and the parallax of a height, are taken from there.

    Raises:
        SatnavError: If a step is 0, or 30 degrees or more.

    Example:
        >>> from satnav.navigation import FixedGridScanner
        >>> abi = FixedGridScanner(
        ...     line_step_deg=0.0032086, element_step_deg=0.0032086,
        ...     centre_line=2711.5, centre_element=2711.5, sweep_axis="x",
        ... )
        >>> abi.sweep_axis
        'x'
    """

    sweep_axis: Literal["x", "y"]
    viewpoint_km: tuple[float, float, float] | None = None

    def cone(self, sweep: Floats) -> Floats:
        cos, sin = self._southward(sweep)
        sight = vectors(0, sin, cos)
        if self.sweep_axis == "y":
            return _cone_about_south(sight)
        return np.stack(np.broadcast_arrays(sight, [1.0, 0, 0], 0.0), axis=-2)


@dataclass(frozen=True, kw_only=True)
class GvarScanner(FrameScanner):
    """The imager of GOES-8 to 15: nearly a sweep about x, bent by its mirror's misalignments."""

    origin_offset_deg: float = 0.0
    roll_misalignment_deg: float = 0.0
    pitch_misalignment_deg: float = 0.0
    flipped: bool = False

    def cone(self, sweep: Floats) -> Floats:
        cos, sin = (v[..., None] for v in self._southward(sweep))
        angle, side = np.arctan2(sin, cos), -1 if self.flipped else 1
        offset, roll, pitch = np.radians(
            [self.origin_offset_deg, self.roll_misalignment_deg, self.pitch_misalignment_deg]
        )
        east, south, down = np.eye(3)
        north = sin * down - cos * south
        a = unit(sin * south + cos * down - roll * north)
        b = unit(cross(cross(a, east + (pitch * sin + offset * angle) * north), a))
        lift, shift = side * pitch * sin + roll * cos, offset * angle**2 / 2 - side * roll * sin
        rows = a * np.cos(shift) + b * np.sin(shift), b * np.cos(shift) - a * np.sin(shift)
        return np.stack([*(np.sqrt(1 - lift**2) * np.array(rows)), lift * cross(b, a)], axis=-2)
