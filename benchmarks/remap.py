"""Remapping, bilinear, and gridding"""

from pathlib import Path

import numpy as np
import rasterio.warp
from pyresample import ewa, geometry

import satnav
from benchmarks import avhrr
from benchmarks.disk import GEOS, HEIGHT_M, SIDE, disk
from benchmarks.measure import agree, best_s, compare, peak_bytes, show, variants

LAEA = "+proj=laea +lat_0=50 +lon_0=10 +datum=WGS84"
BOUNDS = (-1.5e6, -1.5e6, 1.5e6, 1.5e6)


def _agree(what: str, ours: np.ndarray, theirs: np.ndarray, limit: float) -> None:
    agree(f"{what}: empty cells", np.mean(np.isnan(ours) != np.isnan(theirs)), 0.01)
    agree(f"{what}: values", np.nanpercentile(np.abs(ours - theirs), 99), limit)


def _swath() -> None:
    image = avhrr.swath()
    area = geometry.AreaDefinition("map", "", "", LAEA, 3000, 3000, BOUNDS)

    def ours(resolution: float = 1000) -> np.ndarray:
        opened = satnav.open_image(image, elements=avhrr.TLE, nadir="geocentric")
        return satnav.remap(opened, LAEA, resolution, BOUNDS)["channel_4"].values

    def peer() -> np.ndarray:
        latitude, longitude = avhrr.pyorbital_positions()
        _, columns, rows = ewa.ll2cr(
            geometry.SwathDefinition(longitude, latitude), area, copy=False
        )
        return ewa.fornav(columns, rows, area, image["channel_4"].values, rows_per_scan=10)[1]

    _agree("the pass", ours(), peer(), 0.03)
    ours_s, peer_s = best_s(ours), best_s(peer, 1)
    compare("a pass, TLE to a 3000 x 3000 map", ours_s, "pyorbital + EWA", peer_s)
    variants(ours, peer_s)
    show("  peak memory, to the output", f"{peak_bytes(ours) / ours().nbytes:.2f}x")
    show("  time for ten times the cells", f"{best_s(lambda: ours(316.2), 2) / ours_s:.1f}x")
    drawing_s = best_s(lambda: satnav.draw(image, elements=avhrr.TLE), 3)
    compare(
        "gridding the pass",
        drawing_s,
        "pyorbital's positions",
        best_s(avhrr.pyorbital_positions, 1),
    )


def _disk() -> None:
    image = disk()
    step, edge = 56e-6 * HEIGHT_M, 56e-6 * HEIGHT_M * SIDE / 2

    def ours() -> np.ndarray:
        return satnav.remap(image, "EPSG:4326", 0.04, (-155, -80, 5, 80))["channel"].values

    def peer() -> np.ndarray:
        return rasterio.warp.reproject(
            image["channel"].values,
            np.empty((4000, 4000), np.float32),
            src_transform=rasterio.Affine(step, 0, -edge, 0, -step, edge),
            src_crs=GEOS,
            dst_transform=rasterio.Affine(0.04, 0, -155, 0, -0.04, 80),
            dst_crs="EPSG:4326",
            dst_nodata=np.nan,
            resampling=rasterio.warp.Resampling.bilinear,
            num_threads=2,
            XSCALE=1,  # plain bilinear, as ours is, and GDAL's faster path
            YSCALE=1,
        )[0]

    _agree("the disk", ours(), np.squeeze(peer()), 0.01)
    compare("a 5424 x 5424 disk to 4000 x 4000", best_s(ours), "GDAL", best_s(peer, 2))
    show("  peak memory, to the output", f"{peak_bytes(ours) / ours().nbytes:.2f}x")


def run(_: Path) -> None:
    _swath()
    _disk()
