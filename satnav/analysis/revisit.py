"""How often, and at what local times, satellites look at each latitude: Smith (1980), 7.2."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Unpack

import numpy as np
import xarray as xr

from satnav.analysis.flight import Flight, Options, local_solar_time_h, window
from satnav.arrays import Floats, Indices, dot, norm, unit
from satnav.earth.ellipsoid import MEAN_RADIUS_KM, WGS84
from satnav.earth.time import DAY, iso, to_utc
from satnav.errors import SatnavError
from satnav.messages.element_set import ElementSet
from satnav.messages.history import ElementsLike, element_sets, required_for
from satnav.navigation.instruments import find_scanner
from satnav.orbit.elements import Elements

_LATITUDES, _LONGITUDES = np.arange(-87.5, 90, 5), np.arange(-177.5, 180, 5)
_PLACES = unit(WGS84.position_km(latitude=_LATITUDES[:, None], longitude=_LONGITUDES)).reshape(
    -1, 3
)
_FRAME_S = 1800.0
_MOST_SATELLITE_DAYS = 20_000


def revisit(
    elements: ElementsLike,
    *,
    swath_km: float | None = None,
    instrument: str | None = None,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Looks at places 5° apart, by every satellite in `elements`, summed up by latitude.

    A look is a closest approach within half the swath: that of an instrument, or `swath_km` wide,
    or else from horizon to horizon. A geosynchronous satellite looks every half hour.
    `longest_gap_h` is that of the worst place, and counts the window's ends. `looks_by_hour` is
    for each satellite and hour of mean local solar time, and like `looks_per_day` is per place.
    """
    if swath_km is not None and instrument:
        raise SatnavError("Give either a swath's width or an instrument.")
    if swath_km is not None and not swath_km > 0:
        raise SatnavError(f"The swath is {swath_km:g} km wide; give more than 0.")
    groups = _by_satellite(elements, options.get("satellite"))
    start, end = window(max(one.epoch for _, sets in groups for one in sets), options)
    if (work := len(groups) * (end - start) / DAY) > _MOST_SATELLITE_DAYS:
        raise SatnavError(
            f"That is {work:.0f} satellite-days, and the limit is {_MOST_SATELLITE_DAYS}."
        )
    flights = [replace(Flight.of(sets, **options), start=start, end=end) for _, sets in groups]
    scan_rad = _half_scan_rad(instrument) if instrument else math.pi / 2
    counts = np.zeros((len(flights), len(_LATITUDES), 24))
    latest, gap = np.full(len(_PLACES), start), np.zeros(len(_PLACES))
    days = np.linspace(start, end, math.ceil((end - start) / DAY) + 1)
    for flight in flights:
        if flight.sets[0].format:  # a designed orbit does not grow stale
            flight.checked(days)
    for first, last in pairwise(days):
        looks = [_looks(flight, first, last, scan_rad, swath_km or math.inf) for flight in flights]
        for own, (place, tai) in zip(counts, looks, strict=True):
            row, column = np.divmod(place, len(_LONGITUDES))
            np.add.at(own, (row, local_solar_time_h(tai, _LONGITUDES[column]).astype(int) % 24), 1)
        place, tai = (np.concatenate(parts) for parts in zip(*looks, strict=True))
        order = np.lexsort((tai, place))
        place, tai = place[order], tai[order]
        earlier = np.where(np.diff(place, prepend=-1) == 0, np.roll(tai, 1), latest[place])
        np.maximum.at(gap, place, tai - earlier)
        np.maximum.at(latest, place, tai)
    counts /= len(_LONGITUDES) * (end - start) / DAY
    worst_s = np.maximum(gap, end - latest).reshape(len(_LATITUDES), -1).max(axis=1)
    return xr.Dataset(
        {
            "looks_per_day": ("latitude", counts.sum(axis=(0, 2))),
            "longest_gap_h": ("latitude", worst_s / 3600),
            "local_hours_seen": ("latitude", counts.any(axis=0).sum(axis=1)),
            "looks_by_hour": (("satellite", "latitude", "hour"), counts),
        },
        {"satellite": [name for name, _ in groups], "latitude": _LATITUDES, "hour": np.arange(24)},
        {"kind": "revisit", "start": iso(to_utc(start)), "end": iso(to_utc(end))},
    )


def _by_satellite(
    elements: ElementsLike, satellite: str | None
) -> list[tuple[str, Sequence[ElementSet]]]:
    """Each set with no name is a satellite of its own, and is called by its orbit."""
    sets = element_sets(elements)
    groups: dict[str | int, list[ElementSet]] = {}
    for k, one in enumerate(required_for(sets, satellite) if satellite else sets):
        groups.setdefault(one.satellite or k, []).append(one)
    if not groups:
        raise SatnavError("There is no satellite; give elements, or design an orbit.")
    return [(mine[0].satellite or _described(mine[0]), mine) for mine in groups.values()]


def _described(one: Elements) -> str:
    return f"{one.semi_major_axis_km - one.gravity.radius_km:.0f} km, {one.inclination_deg:.1f}°"


def _half_scan_rad(instrument: str) -> float:
    scanner = find_scanner(instrument)
    if hasattr(scanner, "nadir_angle_deg"):
        raise SatnavError(f"{instrument} scans a cone; give the width of its swath in its place.")
    return math.radians(abs(scanner.first_angle_deg))


def _looks(
    flight: Flight, first: float, last: float, scan_rad: float, swath_km: float
) -> tuple[Indices, Floats]:
    """The places looked at between two times, and when."""
    if flight.geosynchronous:
        frames = np.ceil((np.array([first, last]) - flight.start) / _FRAME_S)
        tai = flight.start + _FRAME_S * np.arange(*frames)
    else:
        tai = np.linspace(first, last, math.ceil(3 * (last - first) / flight.step_s) + 1)
    position, velocity = flight.history.propagate(tai)
    below, ratio = unit(position), norm(position) / MEAN_RADIUS_KM
    scan = np.minimum(scan_rad, np.arcsin(np.minimum(1 / ratio, 1)))
    reach = np.arcsin(np.minimum(ratio * np.sin(scan), 1)) - scan
    least = np.cos(np.minimum(reach, swath_km / 2 / MEAN_RADIUS_KM))
    if flight.geosynchronous:
        k, place = np.nonzero(below @ _PLACES.T >= least[:, None])
        return place, tai[k]
    heading = unit(velocity - dot(velocity, below)[:, None] * below)
    ahead = heading.astype(np.float32) @ _PLACES.T.astype(np.float32, "C")
    k, place = np.divmod(np.flatnonzero((ahead[:-1] > 0) & (ahead[1:] <= 0)), len(_PLACES))
    part = ahead[k, place] / (ahead[k, place] - ahead[k + 1, place]).astype(np.float64)
    nearest = unit(below[k] + part[:, None] * (below[k + 1] - below[k]))
    seen = dot(nearest, _PLACES[place]) >= least[k] + part * np.diff(least)[k]
    return place[seen], (tai[k] + part * np.diff(tai)[k])[seen]
