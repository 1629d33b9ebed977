"""Lines on the Earth as lines on an image, by sending their points through the inverse."""

from typing import Any

import numpy as np

from satnav.arrays import Floats, Indices, wrapped
from satnav.navigation.locator import Locator

_HALVINGS = 12
_SHORT = 2.0  # a stroke of so few picture pixels is taken as straight
_TOLERANCE = 0.1  # picture pixels


def edges_of(latitude: Floats, longitude: Floats) -> Floats:
    """The edges, [4, n], of lines that run along the last axis."""
    ends = latitude[..., :-1], longitude[..., :-1], latitude[..., 1:], longitude[..., 1:]
    return np.array(ends).reshape(4, -1)


def trace(
    navigation: Locator, edges: Floats, step_deg: float, scale: float
) -> tuple[Floats, Indices]:
    """Strokes, [n, 4] as row and column of each end, and the edge that each belongs to.

    Edges are straight in latitude and longitude, and are looked for every `step_deg`. Then they are
    halved until they are straight in a picture of `scale` pixels to one of the image. What is left,
    across the limb, an edge, a gap in the lines or a map's cut, is under 1/4000 of a step long.
    """
    start, change = edges[:2], edges[2:] - edges[:2]
    change[1] = wrapped(change[1])
    pieces = np.ceil(np.nan_to_num(np.hypot(*change)) / step_deg).astype(np.intp)
    edge = np.repeat(np.arange(len(pieces)), pieces)
    k = np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]
    change = (change / pieces.clip(1))[:, edge]
    start = start[:, edge] + k * change
    strokes, owners = [np.empty((0, 4))], [edge[:0]]
    for first_row, part in navigation.parts():
        for found, which in _halve(part, start, change, scale):
            strokes.append(found + np.array([first_row, 0, first_row, 0]))
            owners.append(edge[which])
    return np.concatenate(strokes), np.concatenate(owners)


def _halve(
    part: Locator, start: Floats, change: Floats, scale: float
) -> list[tuple[Floats, Indices]]:
    def pixels(ground: Floats) -> Floats:
        return part.pixels(np.vstack([ground, np.zeros(ground.shape[1])]))[:2]

    which, a = np.arange(start.shape[1]), pixels(start)
    b = np.roll(a, -1, axis=1)  # most edges end where the next one starts
    last = (np.abs(start + change - np.roll(start, -1, axis=1)) > 1e-9).any(axis=0)
    b[:, last] = pixels((start + change)[:, last])
    done = []
    for _ in range(_HALVINGS):
        short = np.hypot(*(b - a)) * scale <= _SHORT
        done.append((np.vstack([a[:, short], b[:, short]]).T, which[short]))
        k = np.flatnonzero(~short & (np.isfinite(a[0]) | np.isfinite(b[0])))
        if not len(k):
            break
        which, start, change, a, b = which[k], start[:, k], change[:, k] / 2, a[:, k], b[:, k]
        middle = pixels(start + change)
        straight = np.hypot(*(middle - (a + b) / 2)) * scale < _TOLERANCE
        done.append((np.vstack([a[:, straight], b[:, straight]]).T, which[straight]))
        halves: Any = (
            (which, which),
            (start, start + change),
            (change, change),
            (a, middle),
            (middle, b),
        )
        which, start, change, a, b = (
            np.hstack([v[..., ~straight] for v in pair]) for pair in halves
        )
    return done
