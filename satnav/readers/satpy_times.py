"""The times of the lines of one of satpy's datasets."""

from collections.abc import Hashable

import numpy as np
import xarray as xr

from satnav.arrays import Floats, Times

_NAMES = ("acq_time", "time", "scanline_timestamps")
_NEAR = 48  # rows; more than any scanner takes at once, and fewer than a segment has
_SECOND = np.timedelta64(1, "s")


def line_times(data: xr.DataArray, rows: Hashable, segmented: bool) -> Times | None:
    for name in _NAMES:
        own = data.coords.get(name)
        if own is not None and own.dtype.kind == "M" and own.dims == (rows,):
            times = own.values.astype("M8[ns]")
            return _without_padding(times, data) if segmented else times
    return None


def _without_padding(times: Times, data: xr.DataArray) -> Times:
    """satpy fills each missing segment with the times of one that it has. The copies become NaT.

    Of the rows that share a time, the true ones lie on the line through the other segments' times.
    If there is no other segment, that line meets the scan's end, or else its start.
    """
    row = np.flatnonzero(~np.isnat(times))
    if len(row) <= _NEAR:
        return times
    distinct, first, which = np.unique(times[row], return_index=True, return_inverse=True)
    copied = np.isin(which, which[row - row[first][which] > _NEAR])
    seconds: Floats = (times - distinct[0]) / _SECOND
    steps = (seconds[_NEAR:] - seconds[:-_NEAR]) / _NEAR
    if not copied.any() or not np.isfinite(steps).any() or not (period := np.nanmedian(steps)):
        return times
    offset = seconds[row] - period * row  # the time of row 0, by each row
    end = data.attrs.get("time_parameters", {}).get("observation_end_time")
    if not copied.all():
        true = np.median(offset[~copied])
    elif stated := end or data.attrs.get("start_time"):
        at = len(times) - 1 if (period > 0) == bool(end) else 0
        true = (np.datetime64(stated, "ns") - distinct[0]) / _SECOND - period * at
    else:
        return times
    miss, least = np.abs(offset - true), np.full(len(distinct), np.inf)
    np.minimum.at(least, which, miss)
    times[row[miss > least[which] + _NEAR * abs(period)]] = np.datetime64("NaT", "s")
    return times
