"""Finding landmarks: far and wide first, then close to a navigation fitted to what agreed."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from satnav.arrays import Array, Floats
from satnav.errors import SatnavError
from satnav.navigation.fit import Points, fitted
from satnav.navigation.sensor import Navigation
from satnav.products.landmarks import agreement
from satnav.products.landmarks.chips import Chips, chips
from satnav.products.landmarks.matching import match

REACH = 48  # pixels
LEAST_ERROR = 0.15  # pixels
_CLOSE = 6
_CHANCE = 1e-5  # of accepting landmarks that agree by accident
_CHANCE_OF_NOTE = 0.02
_FEWEST = 5


class NoCorrectionError(SatnavError):
    """Too few landmarks agree, and the navigation is left as it was."""


@dataclass(frozen=True)
class Landmarks:
    points: Floats  # [4, n]: row, column, latitude and longitude
    tried: int
    channel: Hashable  # that gave most of them
    notes: list[str]


def linear(
    navigation: Navigation, points: Floats, priors: Mapping[str, float]
) -> tuple[Floats, Floats]:
    """The residuals of points, and their slopes for changes of one prior."""
    measured = Points(navigation, points[:2], points[2:])
    residuals = measured.residuals(navigation)
    slopes = measured.slopes(navigation, dict.fromkeys(priors, 0.0), residuals)
    return residuals, slopes * list(priors.values())


def find(
    channels: Mapping[Hashable, Array], navigation: Navigation, priors: Mapping[str, float]
) -> Landmarks:
    sought = chips(navigation)
    if not (tried := len(sought.corners)):
        raise NoCorrectionError("it shows no coast or lake to match.")
    points, source = _matched(channels, navigation, sought, REACH)
    residuals, slopes = linear(navigation, points, priors)
    known = np.isfinite(residuals.sum(axis=1) + slopes.sum(axis=(1, 2)))
    points, source = points[:, known], source[known]
    group = agreement.largest_group(residuals[known], slopes[known])
    pixels = points[:2].T
    count = agreement.separate(pixels[group])
    if count < _FEWEST or agreement.chance(pixels, group, REACH, 2) > _CHANCE:
        raise NoCorrectionError(
            f"of {tried} landmarks tried, {len(group)} matched something and only {count} separate "
            f"ones agree, which is too few to trust. It may be cloud, dark or noise, of another "
            f"place or time, or over {REACH} pixels off."
        )
    names = list(channels)
    votes = np.bincount(source[group], minlength=len(names))
    useful = {name: channels[name] for name, n in zip(names, votes, strict=True) if n}
    close, current = points[:, group], navigation
    for _ in range(2):  # the second time the peaks lie near whole pixels, where they are truest
        current = fitted(
            navigation, Points(current, close[:2], close[2:]), priors, LEAST_ERROR
        ).navigation
        sought = chips(current)
        found = _matched(useful, current, sought, _CLOSE)[0]
        near = (
            np.hypot(*Points(current, found[:2], found[2:]).residuals(current).T)
            < 1.5 * agreement.WITHIN
        )
        if near.sum() >= _FEWEST:
            close = found[:, near]
    notes = _dissent(current, points[:, ~group])
    return Landmarks(close, max(len(sought.corners), close.shape[1]), names[votes.argmax()], notes)


def _matched(
    channels: Mapping[Hashable, Array], navigation: Navigation, sought: Chips, reach: int
) -> tuple[Floats, Array]:
    """Control points, each from the channel that shows its chip best; and which channel that is."""
    found, centres = match(list(channels.values()), sought, reach), sought.centres
    points = np.array([*(centres + found.offsets).T, *navigation.places(*centres.T)])
    good = (found.scores > 0) & np.isfinite(points[2] + navigation.places(*points[:2])[0])
    return points[:, good], found.channels[good]


def _dissent(navigation: Navigation, points: Floats) -> list[str]:
    """A note if some of the rejected matches agree on a shift of their own."""
    residuals = Points(navigation, points[:2], points[2:]).residuals(navigation)
    apart = np.hypot(*residuals.T) > 2 * agreement.WITHIN
    residuals, pixels = residuals[apart], points[:2, apart].T
    group = agreement.largest_group(residuals, np.tile(REACH * np.eye(2), (len(pixels), 1, 1)))
    if agreement.chance(pixels, group, REACH, 1) > _CHANCE_OF_NOTE:
        return []
    (first, last), (down, across) = (
        np.sort(pixels[group, 0])[[0, -1]],
        residuals[group].mean(axis=0),
    )
    return [
        f"{group.sum()} landmarks from line {first:.0f} to {last:.0f} agree with one another, but "
        f"not with the rest: they lie {down:+.1f} lines and {across:+.1f} elements off. Lines may "
        "have been lost; the correction does not hold there."
    ]
