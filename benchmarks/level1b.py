"""A simulated orbit of GAC level 1b, 12 000 lines: read, counts, positions and angles"""

import logging
import warnings
from pathlib import Path

import numpy as np
from pygac.gac_klm import GACKLMReader

import satnav
from benchmarks.measure import agree, best_s, compare
from tests.readers.level1b_files import Level1b


def with_pygac(path: Path, tle: Path) -> dict[str, np.ndarray]:
    logging.disable(logging.WARNING)
    with warnings.catch_warnings(action="ignore"):
        reader = GACKLMReader(tle_dir=str(tle.parent), tle_name=tle.name)
        reader.read(str(path))
        found = {"counts": reader.get_counts()}
        found["longitude"], found["latitude"] = reader.get_lonlat()
        names = ("sensor_azimuth", "sensor_zenith", "solar_azimuth", "solar_zenith")
        return found | dict(zip(names, reader.get_angles(), strict=False))


def run(folder: Path) -> None:
    for what, orbit in (("with its header's orbit", True), ("fitted to its tie points", False)):
        written = Level1b(folder, count=12_000, orbit=orbit)
        path = written.save()
        ours, theirs = satnav.navigate(path), with_pygac(path, written.tle)
        agree("counts", np.abs(ours["channel_5"] - theirs["counts"][..., 5]).max(), 0)
        agree("latitudes", np.median(np.abs(ours["latitude"] - theirs["latitude"])), 0.01)
        agree(
            "solar zenith", np.abs(ours["solar_zenith_angle"] - theirs["solar_zenith"]).max(), 0.2
        )
        peer_s = best_s(lambda path=path, tle=written.tle: with_pygac(path, tle), 1)
        compare(what, best_s(lambda path=path: satnav.navigate(path), 5), "pygac", peer_s)
