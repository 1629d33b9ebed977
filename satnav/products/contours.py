"""Lines that are found in the image itself: the limb and the terminator."""

from collections.abc import Callable

import numpy as np

from satnav.arrays import Floats
from satnav.errors import SatnavError
from satnav.navigation.locator import Locator

_HALVINGS = 12


def limb(navigation: Locator, side: int = 600) -> Floats:
    """Strokes, [n, 4], along the last pixels that see the Earth."""

    def sees(row: Floats, column: Floats) -> Floats:
        (latitude,) = navigation.at(row, column, ["latitude"]).values()
        return np.where(np.isnan(latitude), -1, 1) + 0 * navigation.axes[0].value(row)

    return _contour(sees, navigation.shape, side)


def terminator(navigation: Locator, side: int = 700) -> Floats:
    """Strokes where the Sun's centre was on the horizon as each line was scanned."""
    if "solar_zenith_angle" not in navigation.variables:
        raise SatnavError("The image has no time, and so no terminator.")
    return _contour(
        lambda row, column: navigation.at(row, column, ["solar_zenith_angle"]).popitem()[1] - 90,
        navigation.shape,
        side,
    )


def _contour(
    value: Callable[[Floats, Floats], Floats], shape: tuple[int, int], side: int
) -> Floats:
    """Marching squares on about side x side points; each stroke ends just on the positive side."""
    counts = np.clip(side * np.sqrt(np.divide(shape, shape[::-1])), 20, 20 * side).astype(int)
    along = [np.linspace(-0.499, n - 0.501, k) for n, k in zip(shape, counts, strict=True)]
    points = np.array(np.meshgrid(*along, indexing="ij"))
    signs = np.sign(value(*points.reshape(2, -1))).reshape(counts)
    signs[signs == 0] = 1
    ring = [(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)]
    corners = np.array([signs[i : i + counts[0] - 1, j : j + counts[1] - 1] for i, j in ring])
    crossed = corners[1:] * corners[:-1] < 0
    row, column, edge = np.nonzero(np.moveaxis(crossed & (crossed.sum(axis=0) == 2), 0, -1))
    a, b = (points[:, row + i, column + j] for i, j in (np.array(ring)[edge + k].T for k in (0, 1)))
    inner, outer = np.where(corners[edge, row, column] > 0, [a, b], [b, a])
    for _ in range(_HALVINGS if len(edge) else 0):
        middle = (inner + outer) / 2
        inner, outer = np.where(value(*middle) >= 0, [middle, outer], [inner, middle])
    return np.asarray(inner.T.reshape(-1, 4))
