"""Choosing, from many element sets, the one for a satellite and a time."""

import os
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from satnav.earth.time import iso
from satnav.errors import SatnavError, warn
from satnav.files import PathLike
from satnav.messages.element_set import ElementSet
from satnav.messages.reading import read_elements
from satnav.orbit.elements import Elements

ElementsLike: TypeAlias = PathLike | Elements | Iterable[PathLike | Elements]

STALE_DAYS = 14


def element_sets(given: ElementsLike) -> list[ElementSet]:
    """The sets in whatever a user may pass as `elements`."""
    if isinstance(given, ElementSet):
        return [given]
    if isinstance(given, Elements):
        return [ElementSet(**vars(given))]
    if isinstance(given, str | os.PathLike):
        return list(read_elements(given))
    if not isinstance(given, Iterable):
        raise SatnavError(f"elements is {given!r:.60}; give a path, or what read_elements returns.")
    return [one for item in given for one in element_sets(item)]


def for_satellite(sets: Sequence[ElementSet], satellite: str | None) -> list[ElementSet]:
    """The sets for this satellite. A lone set with no name is taken as meant.

    With no satellite named, the sets must all be for the same one.
    """
    if satellite is None:
        if len({one.satellite for one in sets}) > 1:
            raise SatnavError(f"The elements are for {listed(sets)}; say which with --satellite.")
        return list(sets)
    if len(sets) == 1 and not sets[0].names:
        return list(sets)
    return [one for one in sets if one.is_for(satellite)]


def listed(sets: Sequence[ElementSet]) -> str:
    """The satellites that the sets are for, in words."""
    names = list(dict.fromkeys(one.satellite or "an unnamed satellite" for one in sets))
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return (", ".join(names[:5]) or "no satellite") + more


def nearest(sets: Sequence[ElementSet], time: np.datetime64) -> ElementSet:
    """The set nearest in time, with a warning if even that one is stale."""
    ages = np.abs(np.array([one.epoch for one in sets]) - time) / np.timedelta64(1, "D")
    best, age = sets[int(np.argmin(ages))], float(ages.min())
    if age > STALE_DAYS:
        warn(
            f"The nearest elements for {best.satellite or 'the satellite'} "
            f"({iso(best.epoch)[:10]}) are {age:.0f} days from {iso(time)[:10]}. Expect an error "
            f"of the order of {expected_error_km(age):.0f} km, or more after a manoeuvre; use "
            "nearer elements."
        )
    return best


def expected_error_km(age_days: float) -> float:
    """A typical error of old elements for a weather satellite; see docs/accuracy.md."""
    return float(f"{min(1 + 0.1 * age_days**2, 20_000):.1g}")
