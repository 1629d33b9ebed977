"""The parameters of a navigation that a fit may adjust."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from satnav.arrays import Floats, cross, unit
from satnav.earth.frames import rotation_velocity
from satnav.earth.time import instant, to_utc
from satnav.errors import SatnavError
from satnav.navigation.attitude import NadirAttitude, SpinAttitude, TabulatedSpinAttitude
from satnav.navigation.scanners import SpinScanner, SwathScanner
from satnav.navigation.sensor import Navigation
from satnav.orbit.elements import osculating
from satnav.orbit.gravity import EGM96
from satnav.orbit.numerical import NumericalOrbit
from satnav.orbit.protocol import earth_fixed_state

POINTING = ("roll_deg", "pitch_deg", "yaw_deg")
SPIN_AXIS = ("spin_axis_x_deg", "spin_axis_y_deg")  # turns about the axes of the true equator
POSITION = ("radial_km", "along_track_km", "cross_track_km")
VELOCITY = ("radial_km_s", "along_track_km_s", "cross_track_km_s")

# How far each may be expected to move, as a standard deviation.
PRIORS = {
    "clock_offset_s": 20.0,
    **dict.fromkeys(POINTING, 0.5),
    "scan_width": 0.002,  # relative
    **dict.fromkeys(SPIN_AXIS, 0.2),
    **dict.fromkeys(POSITION, 50.0),
    **dict.fromkeys(VELOCITY, 0.05),
}
_BEFORE_S = 180.0  # an adjusted orbit starts before all that is asked of it


def value(navigation: Navigation, name: str) -> float:
    """What a parameter stands at. Those that exist only as changes stand at 0."""
    parts = navigation, navigation.attitude, navigation.scanner
    return float(next((getattr(part, name) for part in parts if hasattr(part, name)), 0.0))


def adjusted(navigation: Navigation, changes: Mapping[str, float]) -> Navigation:
    """The navigation with these amounts added."""
    if unknown := [name for name in changes if name not in PRIORS]:
        raise SatnavError(f"The parameter {unknown[0]!r} is none of {', '.join(PRIORS)}.")
    scanner, attitude, orbit = navigation.scanner, navigation.attitude, navigation.orbit
    if angles := {n: value(navigation, n) + changes[n] for n in POINTING if n in changes}:
        if isinstance(attitude, NadirAttitude):
            attitude = replace(attitude, **angles)  # type: ignore[arg-type]
        elif isinstance(scanner, SpinScanner):
            scanner = replace(scanner, **angles)  # type: ignore[arg-type]
    if (wider := 1 + changes.get("scan_width", 0)) != 1:
        if isinstance(scanner, SwathScanner):
            first, last = wider * scanner.first_angle_deg, wider * scanner.last_angle_deg
            scanner = replace(scanner, first_angle_deg=first, last_angle_deg=last)
        else:
            scanner = replace(scanner, element_step_deg=wider * scanner.element_step_deg)
    if changes.keys() & SPIN_AXIS:
        if not isinstance(attitude, SpinAttitude | TabulatedSpinAttitude):
            raise SatnavError("This satellite does not spin, and has no spin axis to adjust.")
        attitude = attitude.tilted(*(changes.get(name, 0.0) for name in SPIN_AXIS))
    if changes.keys() & (POSITION + VELOCITY):
        moves = np.reshape([changes.get(name, 0.0) for name in POSITION + VELOCITY], (2, 3))
        orbit = _moved(navigation, moves)
    offset_s = navigation.clock_offset_s + changes.get("clock_offset_s", 0.0)
    return navigation.changed(
        orbit=orbit, scanner=scanner, attitude=attitude, clock_offset_s=offset_s
    )


def _moved(navigation: Navigation, moves: Floats) -> NumericalOrbit:
    tai = navigation.tai(np.array([navigation.axes[0].span(0.5)[0]]))
    state = earth_fixed_state(navigation.orbit, tai - _BEFORE_S)
    up = unit(state.position_km[0])
    left = unit(cross(up, state.inertial_velocity_km_s[0]))
    position, velocity = moves @ np.array([up, cross(left, up), left])
    # A move along the track turns the velocity with it, and so leaves the orbit's shape alone.
    turn = cross(up, position) / np.linalg.norm(state.position_km)
    velocity += cross(turn, state.inertial_velocity_km_s[0]) - rotation_velocity(position)
    return NumericalOrbit(
        osculating(
            instant(to_utc(state.tai)),
            state.position_km[0] + position,
            state.ground_velocity_km_s[0] + velocity,
            "ITRF",
            EGM96,
        )
    )
