"""Positions and angles"""

from functools import partial
from pathlib import Path

import numba  # noqa: F401  (without it pyorbital takes a slower route)
import numpy as np
import xarray as xr

import satnav
from benchmarks import avhrr, disk, jobs, release
from benchmarks.measure import agree, best_s, compare, cost, duration, peak_bytes, race, show, weigh
from satnav._core.runtime import in_parallel, threads
from satnav.arrays import paged

PASS = "positions and four angles of a 5400 × 2048 AVHRR pass, from its TLE"


def fill(rows_a_task: int, as_bytes: bool) -> list[np.ndarray]:
    """Six outputs, allocated as satnav's are, and filled with a constant on the same threads."""
    outputs = [paged((avhrr.LINES, avhrr.SAMPLES), np.float32) for _ in range(6)]
    views = [out.view(np.uint8) for out in outputs] if as_bytes else outputs
    in_parallel(lambda rows: [view[rows].fill(1) for view in views], avhrr.LINES, rows_a_task)
    return outputs


def _same(ours: xr.Dataset, theirs: np.ndarray) -> None:
    for k, name, limit in (
        (0, "latitude", 0.01),
        (2, "sensor_zenith_angle", 0.1),
        (4, "solar_zenith_angle", 0.1),
    ):
        agree(name, np.nanpercentile(np.abs(ours[name].values[::7] - theirs[k][::7]), 99.9), limit)


def _pass() -> None:
    ours = jobs.navigating()
    # The floor is the quickest of four ways to fill the outputs.
    shares = -(-avhrr.LINES // threads()), 270
    floors = [partial(fill, rows, as_bytes) for rows in shares for as_bytes in (False, True)]
    ours_s, *floors_s = race(ours, *floors)
    cost(PASS, ours_s, "only allocating and filling the outputs", min(floors_s))
    release.against("the same", jobs.navigating)
    ours_s, peer_s = race(ours, avhrr.pyorbital_angles, check=_same)
    peer = "pyorbital with numba, its angles on two threads"
    compare(PASS, ours_s, peer, peer_s, charted=True, headline=True)
    weigh("its peak memory", peak_bytes(ours), "the outputs", 6 * 4 * avhrr.LINES * avhrr.SAMPLES)


def _places() -> None:
    image = satnav.open_image(avhrr.swath(), elements=avhrr.TLE)
    row, column = np.random.default_rng(1).uniform(0, [avhrr.LINES - 1, 2047], (10**6, 2)).T
    places = vars(satnav.Navigation.from_image(image).to_earth(row=row, column=column))
    located_s = best_s(lambda: satnav.locate(image, **places))
    show("a million places in the pass: pixels, times, angles and values", duration(located_s))


def run(_: Path) -> None:
    _pass()
    _places()
    image = disk.disk()
    ours_s, peer_s = race(
        lambda: satnav.navigate(image), lambda: disk.with_pyproj(image), check=_same
    )
    peer = "pyproj's positions and pyorbital's angles, on two threads"
    compare("positions and four angles of a 5424 × 5424 disk", ours_s, peer, peer_s)
