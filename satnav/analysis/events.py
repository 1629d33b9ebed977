"""When a smooth function of time is zero, positive, or at its highest."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from satnav.arrays import Floats

Function: TypeAlias = Callable[[Floats], Floats]

_AT_ONCE = 100_000
_ROOT_S, _PEAK_S = 2e-4, 0.02


class Spells(NamedTuple):
    """Where the function is positive. A start or end that lies outside the window is NaN."""

    start: Floats
    peak: Floats
    end: Floats


def sampled(function: Function, tai: Floats) -> Floats:
    return np.concatenate(
        [function(part) for part in np.array_split(tai, tai.size // _AT_ONCE + 1)]
    )


def roots(function: Function, before: Floats, after: Floats) -> Floats:
    from scipy.optimize.elementwise import find_root

    if not before.size:
        return before
    tolerances: Any = {"xatol": _ROOT_S, "xrtol": 0.0}
    found: Any = find_root(lambda t: sampled(function, t), (before, after), tolerances=tolerances)
    return np.asarray(found.x)


def _turning_points(function: Function, tai: Floats, values: Floats) -> Floats:
    """Every peak, and the troughs that may dip below zero unseen."""
    from scipy.optimize.elementwise import find_minimum

    rising = np.diff(values) > 0
    k = np.flatnonzero((rising[:-1] != rising[1:]) & (rising[:-1] | (values[1:-1] > 0))) + 1
    if not k.size:
        return tai[k]
    tolerances: Any = {"xatol": _PEAK_S, "xrtol": 0.0}

    def signed(t: Floats, /, *sign: Any, **_: Any) -> Floats:
        return np.asarray(sign[0] * sampled(function, t))

    bracket, sign = (tai[k - 1], tai[k], tai[k + 1]), np.where(rising[k - 1], -1.0, 1.0)
    found = find_minimum(signed, bracket, args=(sign,), tolerances=tolerances)
    return np.asarray(np.where(np.isfinite(found.x), found.x, tai[k]))


def spells(function: Function, tai: Floats) -> Spells:
    """`tai` must show each turn of the function; a spell may be much shorter than its steps."""
    inset = min(0.5, (tai[1] - tai[0]) / 3)  # so that a turn in the first or last step shows
    tai = np.insert(tai, [1, -1], [tai[0] + inset, tai[-1] - inset])
    values = sampled(function, tai)
    if (turns := _turning_points(function, tai, values)).size:
        tai, order = np.unique(np.concatenate([tai, turns]), return_index=True)
        values = np.concatenate([values, sampled(function, turns)])[order]
    edges = np.flatnonzero(np.diff(values > 0, prepend=False, append=False))
    times, inside = np.full(len(edges), np.nan), (edges > 0) & (edges < len(tai))
    times[inside] = roots(function, tai[edges[inside] - 1], tai[edges[inside]])
    peaks = [first + np.argmax(values[first:last]) for first, last in edges.reshape(-1, 2)]
    return Spells(times[::2], tai[np.array(peaks, np.intp)], times[1::2])
