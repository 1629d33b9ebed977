"""Orbits of GAC level 1b, 12 000 lines each: counts, positions and four angles"""

import logging
import time
from pathlib import Path

import numpy as np
import xarray as xr
from pygac.gac_klm import GACKLMReader

import satnav
from benchmarks.measure import TURNS, agree, compare, duration, show, size, weigh
from satnav.writers.packing import packing
from tests.readers.level1b_files import Level1b

DEFLATED = {"zlib": True, "complevel": 1, "shuffle": True}
ANGLES = [f"{who}_{what}_angle" for who in ("sensor", "solar") for what in ("azimuth", "zenith")]
PYGAC = "pygac's reading, positions and angles"


def pygac_reads(orbit: Level1b) -> dict[str, np.ndarray]:
    reader = GACKLMReader(tle_dir=str(orbit.tle.parent), tle_name=orbit.tle.name)
    reader.read(str(orbit.path))
    found = {"counts": reader.get_counts()}
    found["longitude"], found["latitude"] = reader.get_lonlat()
    return found | dict(zip(ANGLES, reader.get_angles(), strict=False))


def pygac_writes(found: dict[str, np.ndarray], path: Path) -> None:
    """Packed as satnav packs, with shuffle and zlib's fastest level."""
    product = xr.Dataset(
        {
            name: (("y", "x", "band")[: v.ndim], v.astype("u2" if name == "counts" else "f4"))
            for name, v in found.items()
        }
    )
    packed = packing(product)
    product.to_netcdf(path, encoding={name: DEFLATED | packed.get(name, {}) for name in found})


def batch(
    orbit: Path, folder: Path, workers: int = 1, turns: int = TURNS, **options: bool
) -> tuple[float, int]:
    """The mean time for an orbit, once each worker has done its first, and an output's size."""
    (folder / "in").mkdir(parents=True)
    for k in range(workers * (1 + turns)):
        (folder / "in" / str(k)).hardlink_to(orbit)
    marks = {}

    def mark(done: int, _: int) -> None:
        marks[done] = time.perf_counter()

    summary = satnav.batch(folder / "in", folder / "out", workers=workers, progress=mark, **options)
    assert not summary.failed, summary.failures
    seconds = (marks[summary.done] - marks[workers]) / (workers * turns)
    return seconds, next((folder / "out").glob("*.nc")).stat().st_size


def run(folder: Path) -> None:
    logging.disable(logging.WARNING)
    orbit = Level1b(folder, count=12_000)
    path, turns = orbit.save(), []
    for _ in range(1 + TURNS):  # pygac is slow, so one turn serves both reading and writing
        marks = [time.perf_counter()]
        ours = satnav.navigate(path)
        marks.append(time.perf_counter())
        theirs = pygac_reads(orbit)
        marks.append(time.perf_counter())
        pygac_writes(theirs, folder / "pygac.nc")
        turns.append(np.diff([*marks, time.perf_counter()]))
    agree("counts", np.abs(ours["channel_5"] - theirs["counts"][..., 5]).max(), 0)
    agree("latitudes", np.median(np.abs(ours["latitude"] - theirs["latitude"])), 0.01)
    agree(ANGLES[3], np.abs(ours[ANGLES[3]] - theirs[ANGLES[3]]).max(), 0.2)
    del ours, theirs
    ours_s, reading_s, _ = np.min(turns[1:], axis=0)
    compare("an orbit, from file to memory", ours_s, PYGAC, reading_s)

    small_s, small_bytes = batch(path, folder / "small", pack=True, compress=True)
    what = "a GAC orbit in `batch --pack --compress`, on one worker"
    peer = f"{PYGAC}, written packed with zlib by xarray"
    compare(what, small_s, peer, np.mean(turns[1:], axis=0)[1:].sum(), charted=True)
    weigh("its file", small_bytes, "that of the pygac loop", (folder / "pygac.nc").stat().st_size)
    two_s, _ = batch(path, folder / "two", 2, pack=True, compress=True)
    compare("the same on two workers", two_s, "one worker", small_s)
    for command, (seconds, count) in {
        "batch": batch(path, folder / "plain", turns=6),
        "batch --navigation-only": batch(path, folder / "bare", turns=20, navigation_only=True),
    }.items():
        show(f"an orbit in `{command}`, on one worker", f"{duration(seconds)}, {size(count)}")
