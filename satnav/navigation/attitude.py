"""Which way an instrument faces.

Its axes are forward, right and down. On a geostationary satellite those are east, south and down.
"""

import math
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from satnav.arrays import Floats, cross, direction, rotation, turned, unit
from satnav.earth.ellipsoid import Ellipsoid
from satnav.earth.frames import to_earth_fixed
from satnav.errors import SatnavError
from satnav.orbit.protocol import State


class Attitude(Protocol):
    def axes(self, state: State, ellipsoid: Ellipsoid) -> Floats:
        """Matrices [n, 3, 3] whose rows are forward, right and down in Earth-fixed axes."""


@dataclass(frozen=True, kw_only=True)
class NadirAttitude:
    """A platform that faces the Earth, along the ellipsoid's normal or toward its centre.

    With yaw steering, forward follows the velocity over the turning Earth; without, the inertial
    one. Positive roll moves the view to the right, pitch moves it forward, and yaw turns forward
    toward the right. They apply in that order.
    """

    nadir: Literal["geodetic", "geocentric"] = "geodetic"
    yaw_steering: bool = False
    roll_deg: float = 0.0
    pitch_deg: float = 0.0
    yaw_deg: float = 0.0

    def __post_init__(self) -> None:
        if self.nadir not in ("geodetic", "geocentric"):
            raise SatnavError(f"The nadir is {self.nadir!r}; give geodetic or geocentric.")
        if not math.isfinite(self.roll_deg + self.pitch_deg + self.yaw_deg):
            raise SatnavError("Roll, pitch and yaw must be finite numbers of degrees.")

    def axes(self, state: State, ellipsoid: Ellipsoid) -> Floats:
        position = state.position_km
        down = -(ellipsoid.up(position) if self.nadir == "geodetic" else unit(position))
        heading = state.ground_velocity_km_s if self.yaw_steering else state.inertial_velocity_km_s
        right = unit(cross(down, heading))
        tilt = rotation("y", self.pitch_deg) @ rotation("x", -self.roll_deg)
        level = np.stack([cross(right, down), right, down], axis=-2)
        return np.asarray((rotation("z", self.yaw_deg) @ tilt).T @ level)


@dataclass(frozen=True, kw_only=True)
class SpinAttitude:
    """A spinning satellite whose lines are centred on the Earth.

    The axis is given in the true equator and equinox of date. Either end of it will do.
    """

    right_ascension_deg: float
    declination_deg: float

    def __post_init__(self) -> None:
        if not (abs(self.declination_deg) <= 90 and math.isfinite(self.right_ascension_deg)):
            raise SatnavError(
                f"The spin axis at right ascension {self.right_ascension_deg:g} and declination "
                f"{self.declination_deg:g} degrees is no direction in the sky."
            )

    def axes(self, state: State, ellipsoid: Ellipsoid) -> Floats:
        axis = direction(self.declination_deg, self.right_ascension_deg)
        south = turned(to_earth_fixed("TOD", state.tai), -axis * np.copysign(1, axis[2]))
        east = unit(cross(state.position_km, south))
        return np.stack([east, south, cross(east, south)], axis=-2)
