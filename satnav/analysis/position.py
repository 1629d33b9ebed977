"""Where a satellite is."""

from typing import Unpack

import xarray as xr

from satnav.analysis.flight import WINDOW, Flight, Options
from satnav.arrays import norm, transposed, turned
from satnav.earth.almanac import sidereal_time_deg, sun_position
from satnav.earth.ellipsoid import WGS84
from satnav.earth.frames import to_earth_fixed
from satnav.earth.time import TimeLike, as_utc, to_tai
from satnav.errors import SatnavError
from satnav.messages.history import ElementsLike
from satnav.orbit import kepler
from satnav.orbit.elements import SIX
from satnav.orbit.protocol import earth_fixed_state


def position(
    elements: ElementsLike,
    time: TimeLike | None = None,
    *,
    step_s: float | None = None,
    **options: Unpack[Options],
) -> xr.Dataset:
    """The satellite's place, state and osculating elements, at given times or through a window.

    The speed is inertial. The inertial state and the elements are in the true equator and equinox
    of date, and the sidereal time is Greenwich's apparent one.
    """
    if time is not None and (step_s or any(options.get(k) for k in WINDOW)):
        raise SatnavError("Give either times, or a window and a step.")
    flight = Flight.of(elements, **options)
    times = flight.times(step_s) if time is None else as_utc(time).ravel()
    state = earth_fixed_state(flight.history, flight.checked(to_tai(times)))
    back = transposed(to_earth_fixed("TOD", state.tai))
    inertial = turned(back, state.position_km), turned(back, state.inertial_velocity_km_s)
    gm, sun = flight.history.gravity_at(state.tai[:1]).gm_km3_s2, sun_position(times)
    columns = {
        "time": times,
        **dict(
            zip(
                ("latitude", "longitude", "height_km"),
                WGS84.geodetic(state.position_km),
                strict=True,
            )
        ),
        "earth_fixed_km": state.position_km,
        "speed_km_s": norm(inertial[1]),
        "inertial_km": inertial[0],
        "inertial_velocity_km_s": inertial[1],
        **dict(zip(SIX, kepler.from_state(*inertial, gm), strict=True)),
        "sidereal_time_deg": sidereal_time_deg(times),
        "subsolar_latitude": sun.latitude,
        "subsolar_longitude": sun.longitude,
    }
    table = flight.table("position", "time", columns).assign_coords(axis=["x", "y", "z"])
    del table.attrs["start"], table.attrs["end"]
    return table
