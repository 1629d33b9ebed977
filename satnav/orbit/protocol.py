"""What every orbit model offers, and its state in Earth-fixed axes."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from satnav.arrays import Floats, turned
from satnav.earth.frames import rotation_velocity, to_earth_fixed


@runtime_checkable
class Orbit(Protocol):
    @property
    def frame(self) -> str:
        """The frame of what `propagate` returns."""

    def propagate(self, tai: Floats) -> tuple[Floats, Floats]:
        """Position in km and velocity in km/s, each [n, 3], at n times."""


@dataclass(frozen=True)
class State:
    """A satellite at n times, in Earth-fixed axes."""

    tai: Floats
    position_km: Floats
    inertial_velocity_km_s: Floats

    @staticmethod
    def of(frame: str, tai: Floats, position: Floats, velocity: Floats) -> "State":
        if frame == "ITRF":
            return State(tai, position, velocity + rotation_velocity(position))
        matrices = to_earth_fixed(frame, tai)
        return State(tai, turned(matrices, position), turned(matrices, velocity))

    @property
    def ground_velocity_km_s(self) -> Floats:
        """The velocity relative to the turning Earth."""
        return self.inertial_velocity_km_s - rotation_velocity(self.position_km)


def earth_fixed_state(orbit: Orbit, tai: Floats) -> State:
    return State.of(orbit.frame, tai, *orbit.propagate(tai))
