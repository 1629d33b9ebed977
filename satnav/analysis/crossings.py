"""Equator crossings."""

import math
from dataclasses import replace
from typing import Unpack

import numpy as np
import xarray as xr

from satnav.analysis.events import roots, sampled
from satnav.analysis.flight import (
    MOST_STEPS,
    WINDOW,
    Flight,
    Options,
    event_time,
    local_solar_time_h,
)
from satnav.arrays import Floats, bearings
from satnav.earth.sun import sun_earth_fixed_km
from satnav.earth.time import DAY, to_tai
from satnav.errors import SatnavError
from satnav.messages.history import ElementsLike, epochs_of

_HISTORY_DAYS = 60
_HISTORY_ROWS = 400


def crossings(
    elements: ElementsLike, *, every_days: float | None = None, **options: Unpack[Options]
) -> xr.Dataset:
    """Each crossing, with its mean and its true local solar time.

    `every_days` keeps only one northbound crossing in so many days. Given no window, a history of
    more than 60 days yields those after up to 400 of its epochs, which show the drift.
    """
    flight = Flight.of(elements, **options)
    epochs = to_tai(epochs_of(flight.history.sets))
    marks = None
    if all(options.get(k) is None for k in WINDOW) and (np.ptp(epochs) > _HISTORY_DAYS * DAY):
        flight = replace(flight, start=epochs.min(), end=epochs.max() + 1.1 * flight.period_s)
        even = np.linspace(flight.start, flight.end, _HISTORY_ROWS)
        marks = np.unique(epochs[flight.history.choose(even)[0]])
    tai = (
        flight.search_tai()[None]
        if marks is None and every_days is None
        else _orbits(flight, marks, every_days)
    )

    def north_km(times: Floats) -> Floats:
        return flight.position_km(times)[:, 2]

    change = np.diff((sampled(north_km, tai.ravel()) > 0).reshape(tai.shape).astype(np.int8))
    if marks is not None or every_days is not None:
        change *= (change > 0) & (np.cumsum(change > 0, axis=1) == 1)
    row, k = np.nonzero(change)
    found = roots(north_km, tai[row, k], tai[row, k + 1])
    longitude = bearings(flight.position_km(found))[1]
    columns = {
        "time": event_time(found),
        "longitude": longitude,
        "direction": np.where(change[row, k] > 0, "ascending", "descending"),
        "local_solar_time_h": local_solar_time_h(found, longitude),
        "true_solar_time_h": (12 + (longitude - bearings(sun_earth_fixed_km(found))[1]) / 15) % 24,
    }
    return flight.table("crossings", "time", columns)


def _orbits(flight: Flight, marks: Floats | None, every_days: float | None) -> Floats:
    """A row of times through one orbit, from each mark or else every so many days."""
    length_s = 1.1 * flight.period_s
    since = np.linspace(0, length_s, math.ceil(length_s / flight.step_s) + 1)
    if every_days is not None:
        least = max(length_s, (flight.end - flight.start) * len(since) / MOST_STEPS) / DAY
        if not least <= every_days < math.inf:
            raise SatnavError(
                f"A crossing every {every_days:g} days is asked for; the limit here is {least:.2g} "
                f"or more."
            )
        marks = np.arange(flight.start, flight.end, every_days * DAY)
    assert marks is not None
    return np.minimum(flight.checked(marks)[:, None] + since, flight.end)
