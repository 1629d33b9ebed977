"""Maps, bilinear"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba  # noqa: F401  (without it pyorbital takes a slower route)
import numpy as np
import rasterio.warp
from pyresample import ewa, geometry

from benchmarks import avhrr, jobs, release
from benchmarks.disk import EDGE_M, GEOS, STEP_M, disk
from benchmarks.measure import Job, compare, cost, peak_bytes, race, same_maps, weigh


def by_ewa(values: np.ndarray) -> np.ndarray:
    area = geometry.AreaDefinition("map", "", "", jobs.LAEA, 3000, 3000, jobs.EUROPE)
    latitude, longitude = avhrr.pyorbital_positions()
    _, columns, rows = ewa.ll2cr(geometry.SwathDefinition(longitude, latitude), area, copy=False)
    return ewa.fornav(columns, rows, area, values, rows_per_scan=10)[1]


def by_gdal(values: np.ndarray, bounds: tuple[int, ...]) -> np.ndarray:
    step, out = (bounds[2] - bounds[0]) / 4000, np.empty((4000, 4000), np.float32)
    rasterio.warp.reproject(
        values,
        out,
        src_transform=rasterio.Affine(STEP_M, 0, -EDGE_M, 0, -STEP_M, EDGE_M),
        src_crs=GEOS,
        dst_transform=rasterio.Affine(step, 0, bounds[0], 0, -step, bounds[3]),
        dst_crs="EPSG:4326",
        dst_nodata=np.nan,
        resampling=rasterio.warp.Resampling.bilinear,
        num_threads=2,
        XSCALE=1,  # plain bilinear, as ours is, and GDAL's faster path
        YSCALE=1,
    )
    return out


def _against_ourselves(make: Callable[..., Job]) -> None:
    release.against("the same", make)
    five, one = make(5), make(1)
    five_s, one_s = race(five, one)
    cost("the same with five channels", five_s, "one channel", one_s)
    weigh("peak memory for one", peak_bytes(one), "the map", one().nbytes)


def run(_: Path) -> None:
    peer = partial(by_ewa, avhrr.swath()["channel_4"].values)
    ours_s, peer_s = race(jobs.pass_to_map(), peer, check=same_maps)
    what = "a 5400 × 2048 AVHRR pass, from its TLE to a 3000 × 3000 map"
    peer = "pyorbital's positions followed by pyresample's EWA"
    compare(what, ours_s, peer, peer_s, charted=True, headline=True)
    _against_ourselves(jobs.pass_to_map)

    values = disk()["channel"].values
    for where, bounds in (("past", jobs.PAST_LIMB), ("inside", jobs.INSIDE_LIMB)):
        ours, peer = jobs.disk_to_map(1, bounds), partial(by_gdal, values, bounds)
        ours_s, peer_s = race(ours, peer, check=partial(same_maps, limit=0.01))
        what = f"a 5424 × 5424 disk to a 4000 × 4000 map, {where} the limb"
        peer = "GDAL's warper on two threads"
        compare(what, ours_s, peer, peer_s, charted=True, headline=where == "inside")
    _against_ourselves(jobs.disk_to_map)
