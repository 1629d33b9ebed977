"""How often, and at what local times, satellites look at each latitude: Smith (1980), 7.2."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Unpack

import numpy as np
import xarray as xr

from satnav.analysis.flight import Flight, Options, local_solar_time_h, window
from satnav.arrays import Floats, Indices, direction, dot, norm, unit
from satnav.earth.ellipsoid import MEAN_RADIUS_KM, WGS84
from satnav.earth.sun import sun_earth_fixed_km
from satnav.earth.time import DAY, iso, to_utc
from satnav.errors import SatnavError
from satnav.messages.element_set import ElementSet
from satnav.messages.history import ElementsLike, element_sets, required_for
from satnav.messages.objects import by_object
from satnav.navigation.instruments import outline_scanner
from satnav.options.fields import check_scalars
from satnav.orbit.elements import Elements

_LATITUDES, _LONGITUDES = np.arange(-87.5, 90, 5), np.arange(-177.5, 180, 5)
_PLACES = unit(WGS84.position_km(latitude=_LATITUDES[:, None], longitude=_LONGITUDES)).reshape(
    -1, 3
)
_FRAME_S = 1800.0
_MOST_SATELLITE_DAYS = 20_000
_MOST_BY_LONGITUDE = 500


def revisit(
    elements: ElementsLike,
    *,
    swath_km: float | None = None,
    instrument: str | None = None,
    max_solar_zenith_deg: float | None = None,
    by_longitude: bool = False,
    **options: Unpack[Options],
) -> xr.Dataset:
    """Count how often, and at what local times, satellites look at each latitude.

    Looks are counted at places 5° apart over the whole Earth. A look is a closest approach that
    comes within half the swath's width of a place. A geosynchronous satellite looks every half
    hour. With neither `swath_km` nor `instrument`, the swath runs from horizon to horizon.

    Args:
        elements: A file or folder of element messages, an `Elements`, or a sequence of these. All
            the satellites in it are counted, unless `satellite` picks one. Each set with no name is
            a satellite of its own.
        swath_km: The full width of the swath on the ground.
        instrument: A cross-track scanner, such as "avhrr", whose scan angle sets the swath.
        max_solar_zenith_deg: Count a look only if the Sun is within this angle of the place's
            zenith, as measuring albedo needs. By default the night counts too.
        by_longitude: Give each place by itself, in place of each latitude.
        options: The window of time: `start` and `end` (UTC) and `days`; by default, one day from
            the latest epoch. The orbit: `satellite`, `model`, `constants` and `area_to_mass_m2_kg`.
            `help(satnav.analysis)` explains each.

    Returns:
        A Dataset along `latitude`, from -87.5 to 87.5 degrees.

        - `looks_per_day`: by all the satellites together, as a mean over the latitude's places.
        - `longest_gap_h`: the longest time with no look, at the latitude's worst place. The time
          before the first look and after the last one also counts.
        - `local_hours_seen`: how many of the 24 hours of mean local solar time have a look.
        - `looks_by_hour`: `looks_per_day` split by `satellite` and by local `hour`.

        With `by_longitude` each also runs along `longitude`, from -177.5 to 177.5 degrees.

    Raises:
        SatnavError: If both a swath and an instrument are given, the swath is not positive, the
            instrument is unknown or scans a cone, the zenith angle is not above 0 and up to 180, or
            the run is over 20 000 satellite-days or, by longitude, 500 satellites. Also if
            the elements cannot be read or hold no set for the satellite, an option is invalid, or
            the orbit cannot be computed at a time asked for.

    Example:
        >>> from satnav.analysis import revisit
        >>> found = revisit("sample_data/tirosn.tle", swath_km=2000, days=2)
        >>> found.looks_per_day.sel(latitude=[2.5, 42.5, 72.5]).values.round(1).tolist()
        [1.4, 2.0, 7.4]
    """
    check_scalars(swath_km=swath_km, max_solar_zenith_deg=max_solar_zenith_deg)
    if max_solar_zenith_deg is not None and not 0 < max_solar_zenith_deg <= 180:
        raise SatnavError(
            f"The Sun's zenith angle is limited to {max_solar_zenith_deg:g} degrees; give above 0 "
            "and up to 180."
        )
    if swath_km is not None and instrument:
        raise SatnavError("Give either a swath's width or an instrument.")
    if swath_km is not None and not swath_km > 0:
        raise SatnavError(f"The swath is {swath_km:g} km wide; give more than 0.")
    groups = _by_satellite(elements, options.get("satellite"))
    if options.get("orbit") is None:
        start, end = window(max(one.epoch for _, sets in groups for one in sets), options)
    elif len(groups) == 1:
        only = Flight.of(groups[0][1], **options)
        start, end = only.start, only.end
    else:
        raise SatnavError("An orbit's number is one satellite's. For several, give a window.")
    if (work := len(groups) * (end - start) / DAY) > _MOST_SATELLITE_DAYS:
        raise SatnavError(
            f"That is {work:.0f} satellite-days, and the limit is {_MOST_SATELLITE_DAYS}."
        )
    if by_longitude and len(groups) > _MOST_BY_LONGITUDE:
        raise SatnavError(
            f"That is {len(groups)} satellites; by longitude the limit is {_MOST_BY_LONGITUDE}."
        )
    flights = [replace(Flight.of(sets, **options), start=start, end=end) for _, sets in groups]
    scan_rad = _half_scan_rad(instrument) if instrument else math.pi / 2
    merged = 1 if by_longitude else len(_LONGITUDES)  # places to a row of the result
    counts = np.zeros((len(flights), len(_PLACES) // merged, 24))
    latest, gap = np.full(len(_PLACES), start), np.zeros(len(_PLACES))
    days = np.linspace(start, end, math.ceil((end - start) / DAY) + 1)
    for flight in flights:
        if flight.sets[0].format:  # a designed orbit does not grow stale
            flight.checked(days)
    for first, last in pairwise(days):
        looks = [_looks(flight, first, last, scan_rad, swath_km or math.inf) for flight in flights]
        if max_solar_zenith_deg is not None:
            looks = [_sunlit(place, tai, max_solar_zenith_deg) for place, tai in looks]
        for own, (place, tai) in zip(counts, looks, strict=True):
            hour = local_solar_time_h(tai, _LONGITUDES[place % len(_LONGITUDES)]).astype(int) % 24
            np.add.at(own, (place // merged, hour), 1)
        place, tai = (np.concatenate(parts) for parts in zip(*looks, strict=True))
        order = np.lexsort((tai, place))
        place, tai = place[order], tai[order]
        earlier = np.where(np.diff(place, prepend=-1) == 0, np.roll(tai, 1), latest[place])
        np.maximum.at(gap, place, tai - earlier)
        np.maximum.at(latest, place, tai)
    axes = {"latitude": _LATITUDES} | ({"longitude": _LONGITUDES} if by_longitude else {})
    dims, shape = tuple(axes), [len(axis) for axis in axes.values()]
    counts = counts.reshape(-1, *shape, 24) / (merged * (end - start) / DAY)
    worst_s = np.maximum(gap, end - latest).reshape(*shape, merged).max(axis=-1)
    limit = {} if max_solar_zenith_deg is None else {"max_solar_zenith_deg": max_solar_zenith_deg}
    return xr.Dataset(
        {
            "looks_per_day": (dims, counts.sum(axis=(0, -1))),
            "longest_gap_h": (dims, worst_s / 3600),
            "local_hours_seen": (dims, counts.any(axis=0).sum(axis=-1)),
            "looks_by_hour": (("satellite", *dims, "hour"), counts),
        },
        {"satellite": [name for name, _ in groups], **axes, "hour": np.arange(24)},
        {"kind": "revisit", "start": iso(to_utc(start)), "end": iso(to_utc(end))} | limit,
    )


def _sunlit(place: Indices, tai: Floats, most_deg: float) -> tuple[Indices, Floats]:
    """Those of the looks at which the Sun is high enough."""
    row, column = np.divmod(place, len(_LONGITUDES))
    up = direction(_LATITUDES[row], _LONGITUDES[column])
    lit = dot(up, unit(sun_earth_fixed_km(tai))) >= math.cos(math.radians(most_deg))
    return place[lit], tai[lit]


def _by_satellite(
    elements: ElementsLike, satellite: str | None
) -> list[tuple[str, Sequence[ElementSet]]]:
    """Each set with no name is a satellite of its own, and is called by its orbit."""
    sets = element_sets(elements)
    groups = by_object(required_for(sets, satellite) if satellite else sets)
    if not groups:
        raise SatnavError("There is no satellite; give elements, or design an orbit.")
    return [
        (name or _described(mine[0]), mine)
        for name, group in groups.items()
        for mine in ([group] if name else [[one] for one in group])
    ]


def _described(one: Elements) -> str:
    return f"{one.semi_major_axis_km - one.gravity.radius_km:.0f} km, {one.inclination_deg:.1f}°"


def _half_scan_rad(instrument: str) -> float:
    scanner = outline_scanner(instrument)
    if np.abs(scanner.cone(np.zeros(1))[2]).max() > 1e-9:  # C is 0 for a scan in one plane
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
