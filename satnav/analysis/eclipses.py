"""Passages through the Earth's shadow."""

from functools import partial
from typing import Unpack

import numpy as np
import xarray as xr

from satnav.analysis.events import spells
from satnav.analysis.flight import Flight, Options, event_time
from satnav.arrays import Floats, angle_between_deg, norm
from satnav.earth.ellipsoid import WGS84
from satnav.earth.sun import SUN_RADIUS_KM, sun_earth_fixed_km
from satnav.messages.history import ElementsLike

_TO_SPHERE = np.array([1, 1, WGS84.equatorial_radius_km / WGS84.polar_radius_km])


def eclipses(elements: ElementsLike, **options: Unpack[Options]) -> xr.Dataset:
    """Entry to and exit from the penumbra and umbra of the ellipsoid, which has no atmosphere.

    A time outside the window is NaT, as are the umbra's in a partial eclipse. Durations count what
    lies within the window, and `duration_s` includes the umbra.
    """
    flight = Flight.of(elements, **options)
    tai = flight.search_tai()
    outer, inner = (spells(partial(_depth_deg, flight, limb), tai) for limb in (1, -1))
    which = np.searchsorted(np.nan_to_num(outer.start, nan=-np.inf), inner.peak, "right") - 1
    umbra, umbra_s = np.full((2, len(outer.peak)), np.nan), np.zeros(len(outer.peak))
    umbra[:, which] = inner.start, inner.end
    whole_s, umbra_s[which] = (end - start for start, end in map(flight.clipped, (outer, inner)))
    columns = {
        "penumbra_entry": event_time(outer.start),
        "umbra_entry": event_time(umbra[0]),
        "umbra_exit": event_time(umbra[1]),
        "penumbra_exit": event_time(outer.end),
        "duration_s": whole_s.round(3),
        "umbra_duration_s": umbra_s.round(3),
    }
    return flight.table("eclipses", "eclipse", columns)


def _depth_deg(flight: Flight, limb: int, tai: Floats) -> Floats:
    """How far behind the Earth the Sun's nearer (1) or farther (-1) limb lies."""
    to_earth = -flight.position_km(tai) * _TO_SPHERE
    to_sun = sun_earth_fixed_km(tai) * _TO_SPHERE + to_earth
    earth = np.arcsin(np.minimum(WGS84.equatorial_radius_km / norm(to_earth), 1))
    radii = np.degrees(earth + limb * SUN_RADIUS_KM / norm(to_sun))
    return np.asarray(radii - angle_between_deg(to_earth, to_sun))
