"""Against satpy, and within it"""

import logging
import time
from functools import partial
from pathlib import Path

import numpy as np
import satpy
import xarray as xr
from pyresample.geometry import AreaDefinition, SwathDefinition
from pyresample.resampler import crop_source_area
from satpy.resample.base import resamplers_cache

import satnav
from benchmarks import avhrr, jobs
from benchmarks.disk import EDGE_M, GEOS, SIDE, disk
from benchmarks.measure import (
    DATA,
    NO_DATA,
    agree,
    compare,
    duration,
    process_peak_bytes,
    race,
    same_maps,
    show,
    size,
)

OURS = {"resampler": satnav.interop.SatpyResampler}
# The fastest of satpy's own resamplers for an area, and for a swath. docs/performance.md names
# those that were tried.
GRADIENT, EWA = {"resampler": "gradient_search"}, {"resampler": "ewa", "rows_per_scan": 10}
# Files; satpy's reader and its name for the channel; our name; the map's centre and its step in m.
REAL = {
    "SEVIRI HRIT segment": ("wild/seviri/H-*", "seviri_l1b_hrit", "IR_108", "IR_108", 53, 5, 1500),
    "ABI level 1b scene": ("geo/*RadC*", "abi_l1b", "C08", "Rad", 32, -91, 2000),
    "ABI level 2 scene": ("geo/*CMIPM2*", "abi_l2_nc", "C03", "CMI", 25, -72, 1000),
}
_LARGE = """import satnav
image = satnav.open_image("disk.nc").chunk(1356)
satnav.write(satnav.remap(image, "EPSG:4326", 0.008, (-155, -80, 5, 80)), "map.nc")"""


def _resampled(scene: satpy.Scene, name: str, target: AreaDefinition, how: dict) -> np.ndarray:
    """Nothing is kept from an earlier turn. satpy's first crop is left out, since it is slow."""
    resamplers_cache.clear()
    crop_source_area.cache_clear()
    return scene.resample(target, reduce_data=False, **how)[name].values


def _within(what: str, values: xr.DataArray, target: AreaDefinition, theirs: dict, **more) -> None:
    scene = satpy.Scene()
    scene["channel"] = values
    ways = (partial(_resampled, scene, "channel", target, how) for how in (OURS, theirs))
    ours_s, peer_s = race(*ways, check=same_maps)
    peer = f"satpy's fastest resampler, {theirs['resampler']}"
    compare(f"Scene.resample of {what}", ours_s, peer, peer_s, **more)


def _disk() -> None:
    source = AreaDefinition("disk", "", "", GEOS, SIDE, SIDE, (-EDGE_M, -EDGE_M, EDGE_M, EDGE_M))
    target = AreaDefinition("map", "", "", "EPSG:4326", 4000, 4000, jobs.INSIDE_LIMB)
    values = xr.DataArray(disk()["channel"].values, dims=("y", "x"), attrs={"area": source})
    _within("the disk to 4000 × 4000", values.chunk(1356).persist(), target, GRADIENT)


def _swath() -> None:
    image = satnav.navigate(avhrr.swath(), ["latitude", "longitude"], elements=avhrr.TLE)
    values, east, north = (
        xr.DataArray(image[name].values, dims=("y", "x")).chunk(y=1080).persist()
        for name in ("channel_4", "longitude", "latitude")
    )
    target = AreaDefinition("map", "", "", jobs.LAEA, 3000, 3000, jobs.EUROPE)
    values = values.assign_attrs(area=SwathDefinition(east, north))
    _within("the pass, from its positions to 3000 × 3000", values, target, EWA)


def _from_file(kind: str) -> None:
    pattern, reader, their_name, name, north, east, step = REAL[kind]
    what = f"a real {kind}, from file to a 1500 × 1500 map"
    if not (files := sorted(map(str, DATA.glob(pattern)))):
        show(what, NO_DATA)
        return
    crs = f"+proj=laea +lat_0={north} +lon_0={east} +datum=WGS84"
    bounds = tuple(750 * step * sign for sign in (-1, -1, 1, 1))

    def ours() -> np.ndarray:
        image = satnav.open_image(files[0], channels=name)
        return satnav.remap(image, crs, step, bounds)[name].values

    def theirs() -> np.ndarray:
        scene = satpy.Scene(files, reader)
        scene.load([their_name], **({"calibration": "radiance"} if name == "Rad" else {}))
        target = AreaDefinition("map", "", "", crs, 1500, 1500, bounds)
        return _resampled(scene, their_name, target, GRADIENT)

    def same(one: np.ndarray, other: np.ndarray) -> None:
        percent = 100 if name == "CMI" else 1
        same_maps(one * percent, other, 0.1 * np.nanstd(other))

    ours_s, peer_s = race(ours, theirs, check=same)
    compare(what, ours_s, "satpy's reader and gradient_search", peer_s)


def _large(folder: Path) -> None:
    """Once, in a process of its own, whose whole peak counts."""
    disk().to_netcdf(folder / "disk.nc")
    start = time.perf_counter()
    peak = process_peak_bytes(folder, "-c", _LARGE)
    seconds = time.perf_counter() - start
    with xr.open_dataset(folder / "map.nc") as written:
        assert written["channel"].shape == (20_000, 20_000)
        piece = written["channel"][9000:9500, 15000:15500].values
    eager = satnav.remap(disk(), "EPSG:4326", 0.008, (-35, 4, -31, 8))["channel"].values
    agree("the lazy map and the eager one", np.abs(piece - eager).max(), 0.002)
    what = "writing a 20 000 × 20 000 map of the disk held by Dask, once"
    show(what, f"{duration(seconds)}; {size(peak)} of memory")


def run(folder: Path) -> None:
    logging.disable(logging.WARNING)
    with satpy.config.set(download_aux=False):
        for kind in REAL:
            _from_file(kind)
        _disk()
        _swath()
    _large(folder)
