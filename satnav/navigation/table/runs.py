"""Finding scans and gaps in a table of positions, from the positions alone."""

from typing import NamedTuple

import numpy as np

from satnav.arrays import Array, Floats, Mask

_SAMPLED = 16  # columns
_AROUND = (-3, -2, -1, 1, 2, 3)  # the steps with which one is compared
_LONGEST_SCAN = 64  # rows
_GAP = 1.6  # a step so many times as long as those around it


class Steps(NamedTuple):
    """For each step from one row to the next."""

    length: Floats  # in radians, as a mean over the columns; NaN if it is not known
    gap: Mask  # ground is skipped
    fold: Mask  # a new scan starts, which overlaps or abuts the last
    usual: float  # the median length of the steps within a run
    longest: float  # nearly the greatest

    @property
    def runs(self) -> Array:
        """For each row, the number of its run of rows that are neighbours on the ground."""
        return np.append(0, np.cumsum(self.gap | self.fold)).astype(np.int32)


def unit_vectors(latitude: Array, longitude: Array) -> Array:
    """As `direction`, but in float32 and with x, y and z first, which is several times as fast."""
    north, east = (np.radians(v, dtype=np.float32, order="C") for v in (latitude, longitude))
    with np.errstate(invalid="ignore"):
        level = np.cos(north)
        return np.array([level * np.cos(east), level * np.sin(east), np.sin(north)])


def steps_between_rows(latitude: Array, longitude: Array) -> Steps:
    """Judged on a few columns, spread over those that have positions."""
    placed = np.flatnonzero(np.isfinite(latitude[:: 1 + len(latitude) // 64]).any(axis=0))
    placed = placed if len(placed) else np.arange(latitude.shape[1])
    columns = placed[np.unique(np.linspace(0, len(placed) - 1, _SAMPLED).astype(np.intp))]
    where = unit_vectors(latitude[:, columns].T, longitude[:, columns].T)
    step = np.diff(where)  # [3, columns, steps]
    known = np.isfinite(step[0])
    np.copyto(step, 0, where=~known)
    length = np.sqrt(_dot(step, step))

    # The second longest step nearby is an ordinary one, even beside a gap or a fold.
    longest, nearby = np.zeros_like(length), np.zeros_like(length)
    for other in _shifted(length):
        longest, nearby = np.maximum(longest, other), np.maximum(nearby, np.minimum(longest, other))
    nearby = np.where(nearby > 0, nearby, np.where(longest > 0, longest, length)) + 1e-12
    capped = step * (np.minimum(length, nearby) / (length + 1e-12))
    onward = capped.copy()
    for other in _shifted(capped):
        onward += other
    size = np.sqrt(_dot(onward, onward))
    advance = _dot(step, onward) / (size * nearby + 1e-20)  # 1 for an ordinary step

    count, sample = known.sum(axis=0), advance[known]
    noise = _median(np.abs(sample - _median(sample)))
    backward = (known & (advance < -0.05 - 3 * noise)).sum(axis=0)
    stalled = (known & (advance < 0.25)).sum(axis=0)
    fold = (backward > np.minimum(count // 2, 1)) | (stalled > 0.7 * count)
    gap = (length > (_GAP + 3 * noise) * nearby).sum(axis=0) > 0.6 * count
    gap &= ~fold | (length > _LONGEST_SCAN * nearby).any(axis=0)  # a fold may be long too
    fold = _regular(fold & ~gap) & ~gap
    within = length[known & ~(gap | fold)]
    mean = length.sum(axis=0) / np.where(count, count, np.nan)
    return Steps(mean, gap, fold, _median(within), _median(within, 0.99))


def _dot(a: Array, b: Array) -> Array:
    return np.asarray(np.einsum("k...,k...", a, b))


def _shifted(values: Array) -> list[Array]:
    reach = max(_AROUND)
    padded = np.zeros((*values.shape[:-1], values.shape[-1] + 2 * reach), values.dtype)
    padded[..., reach:-reach] = values
    return [padded[..., reach + k : reach + k + values.shape[-1]] for k in _AROUND]


def _median(values: Array, share: float = 0.5) -> float:
    """Of a sample of the values, and 0 if there are none."""
    sample = np.sort(values[:: 1 + len(values) // 2000 | 1])
    return float(sample[int(share * len(sample))]) if len(sample) else 0.0


def _regular(fold: Mask) -> Mask:
    """Where folds recur at a steady pace, add those that missing positions hide."""
    found = np.flatnonzero(fold)
    if len(found) < 4 or (period := int(_median(np.diff(found)))) < 2:
        return fold
    phases = np.bincount(found % period)
    steady = phases.max() > 0.8 * len(found) and len(found) > 0.2 * np.ptp(found) / period
    return fold | (np.arange(len(fold)) % period == phases.argmax()) if steady else fold
