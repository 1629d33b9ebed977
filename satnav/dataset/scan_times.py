"""Giving a swath its true line times, from all that its Dataset says of them."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
import xarray as xr

from satnav.arrays import Times
from satnav.dataset import metadata, own_positions, swath
from satnav.earth.time import calendar_seconds
from satnav.errors import warn
from satnav.navigation.clock import swath_clocks, unrounded
from satnav.navigation.scanners import SwathScanner

# How far the image, with the times that it has, would lie from its own positions.
Miss: TypeAlias = Callable[[xr.Dataset], float]
_GROUND_KM_S = 6.6


def checked(image: xr.Dataset, period_s: float, miss_km: Miss | None = None) -> xr.Dataset:
    """The swath with each bad `acq_time` put right, or else missing.

    Where the clock steps, most of the lines are taken to be right, unless `miss_km` shows that
    the clock of the others fits the positions far better.
    """
    stamps = metadata.line_times(image, metadata.frame_dims(image)[0])
    if stamps is None:
        return image
    number = image.variables.get(swath.LINE_NUMBER)
    numbered = number is not None and number.dims == stamps.dims and number.dtype.kind in "iuf"
    witnessed = numbered or own_positions.has_positions(image)
    clocks = swath_clocks(
        stamps.values if witnessed else _without_copies(image, stamps.values),
        image["line"].values.astype(np.float64),
        period_s,
        image[swath.LINE_NUMBER].values.astype(np.float64) if numbered else None,
        partial(own_positions.track, image),
    )
    if clocks.times[0] is stamps.values:
        return image
    images = [metadata.with_line_times(image, stamps.copy(data=times)) for times in clocks.times]
    best = 0
    if miss_km and len(images) > 1:
        misses = np.array([miss_km(one) for one in images])
        best = int(misses.argmin()) if misses[0] > 4 * misses.min() + 1 else 0
    times = clocks.times[best]
    if len(rows := np.flatnonzero((times != stamps.values) & ~np.isnat(times))):
        off_s = np.fmax.reduce(np.abs(times - stamps.values) / np.timedelta64(1, "s"))
        size = f", up to {off_s:.6g} s off" if off_s > 0 else ""
        warn(
            f"{len(rows)} scan lines had a wild time (the first is row {rows[0]}{size}), which is "
            "put right from the lines' numbers or positions."
        )
    if clocks.jumps:
        row, jump_s = max(clocks.jumps, key=lambda jump: abs(jump[1]))
        warn(
            f"At row {row} the times jump by {jump_s:.6g} s, which the count of lines does not "
            "bear out. They are kept; if it was the clock that jumped, the lines on one side are "
            f"{abs(jump_s) * _GROUND_KM_S:.0f} km off."
        )
    return images[best]


def checked_by_scan(image: xr.Dataset, scanner: SwathScanner) -> xr.Dataset:
    """The same for a scanner of several rows at once, each of which gets its scan's first time."""
    rows, count = image["line"].dims[0], scanner.rows_a_scan
    scans, first, scan = np.unique(image["line"].values // count, True, True)
    starts = scanner.scan_starts(image["acq_time"].values, image["line"].values)[first]
    few = image.isel({rows: first}).assign_coords(line=(rows, scans), acq_time=(rows, starts))
    times = checked(few, scanner.line_period_s * count)["acq_time"].values
    if not np.fmax.reduce(calendar_seconds(starts) % 1):
        times = unrounded(times, scans, scanner.line_period_s * count)
    return metadata.with_line_times(image, image["acq_time"].variable.copy(data=times[scan]))


def _without_copies(image: xr.Dataset, times: Times) -> Times:
    """A line with the time and the values of an earlier one is a copy, as where granules overlap.

    With other values it shows that the clock stepped back.
    """
    _, first, inverse = np.unique(times, return_index=True, return_inverse=True)
    rows = np.flatnonzero((first[inverse] != np.arange(len(times))) & ~np.isnat(times))
    dims = metadata.frame_dims(image)
    if not len(rows):
        return times
    for name in metadata.channels(image, dims)[:1]:
        values = image.variables[name].transpose(dims[0], ...)
        later, earlier = values[rows].values, values[first[inverse][rows]].values
        same = np.isclose(later, earlier, rtol=0, atol=0, equal_nan=True)
        rows = rows[same.reshape(len(rows), -1).all(axis=1)]
    times = times.copy()
    times[rows] = np.datetime64("NaT", "s")
    return times
