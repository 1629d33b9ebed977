"""Between a fractional index along an image and the coordinate that it stands for."""

import numpy as np

from satnav.arrays import Floats

_GAP = 1.5  # a step of more usual steps than this is a gap
_SLACK = 1e-6  # of a pixel, so that rounding loses no point on an edge


class Axis:
    """Each pixel reaches halfway to its neighbours, and half a usual step into a gap.

    `values` are the coordinates of the pixel centres, in any order, with NaN for a bad pixel.
    `lone_step` serves if there is only one.
    """

    def __init__(self, values: Floats, lone_step: float = 1.0) -> None:
        self.values = values
        good = np.flatnonzero(np.isfinite(values))
        steps = np.diff(values[good]) / np.diff(good)
        steps = np.sort(steps[steps != 0])
        # Of two middle steps the shorter is usual, and the longer a gap.
        middle = steps[(len(steps) - 1) // 2 : len(steps) // 2 + 1]
        self.step = float(min(middle, key=abs, default=lone_step))

        ratio = np.diff(values, prepend=np.nan, append=np.nan) / self.step
        # Entry i tells whether pixels i - 1 and i are neighbours on the ground.
        self.joined = (ratio > 0) & (ratio <= _GAP)
        self._steps = np.where(self.joined, ratio, 1) * self.step
        self._order = good[np.argsort(values[good], kind="stable")]
        straight = values[0] + self.step * np.arange(len(values))
        self._even = bool(np.all(np.abs(values - straight) <= 1e-9 * abs(self.step)))

    def __len__(self) -> int:
        return len(self.values)

    def span(self, margin: float) -> tuple[float, float]:
        """The least and the greatest coordinate, `margin` pixels past the outermost centres."""
        reach = (margin + _SLACK) * abs(self.step)
        return self.values[self._order[0]] - reach, self.values[self._order[-1]] + reach

    def value(self, index: Floats, margin: float = 0.5) -> Floats:
        """Coordinates; NaN for a bad pixel, or further than `margin` past the end centres."""
        inside = (index >= -margin - _SLACK) & (index <= len(self) - 1 + margin + _SLACK)
        pixel = np.where(inside, np.floor(index + 0.5), 0).clip(0, len(self) - 1).astype(np.intp)
        part = np.where(inside, index - pixel, np.nan)
        return np.asarray(self.values[pixel] + part * self._steps[pixel + (part > 0)])

    def index(self, value: Floats, margin: float = 0.5) -> Floats:
        """Fractional indices; NaN for a coordinate in a gap, or `margin` past the end centres."""
        if self._even:
            index = (value - self.values[0]) / self.step
            seen = (index >= -margin - _SLACK) & (index <= len(self) - 1 + margin + _SLACK)
            return np.where(seen, index, np.nan)
        ordered = self.values[self._order]
        pixel = self._order[np.searchsorted((ordered[1:] + ordered[:-1]) / 2, value)]
        offset = value - self.values[pixel]
        part = offset / self._steps[pixel + (offset * self.step > 0)]
        beyond = ((pixel == 0) & (part < 0)) | ((pixel == len(self) - 1) & (part > 0))
        return np.where(
            np.abs(part) <= np.where(beyond, margin, 0.5) + _SLACK, pixel + part, np.nan
        )
