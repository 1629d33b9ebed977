"""MODIS swaths, from their positions alone"""

from functools import partial
from pathlib import Path

import numpy as np
import pyproj
import rasterio.warp
import xarray as xr
from pyresample import ewa, geometry, kd_tree
from scipy.spatial import cKDTree

import satnav
from benchmarks.granule import SCANS, granule, ground
from benchmarks.measure import (
    DATA,
    NO_DATA,
    Job,
    agree,
    compare,
    cost,
    peak_bytes,
    race,
    show,
    times,
    weigh,
)
from satnav.arrays import direction

LAEA = "+proj=laea +lat_0=45 +lon_0=10 +datum=WGS84"
EWA = "pyresample's EWA (ll2cr and fornav)"
TREE, GDAL = "pyresample's k-d tree, nearest", "GDAL's geolocation arrays, on two threads"


def _ways(image: xr.Dataset, crs: str, side: int) -> tuple[Job, dict[str, Job]]:
    """Our way to a square map of 1 km, and those of the peers."""
    edge = side * 500
    bounds = -edge, -edge, edge, edge
    area = geometry.AreaDefinition("map", "", "", crs, side, side, bounds)
    values, north, east = (image[name].values for name in ("channel", "latitude", "longitude"))

    def ours() -> np.ndarray:
        return satnav.remap(image, crs, 1000, bounds)["channel"].values

    def by_ewa() -> np.ndarray:
        _, across, down = ewa.ll2cr(geometry.SwathDefinition(east, north), area)
        return ewa.fornav(across, down, area, values, rows_per_scan=10)[1]

    def by_tree() -> np.ndarray:
        swath = geometry.SwathDefinition(east, north)
        return kd_tree.resample_nearest(swath, values, area, 3000, fill_value=np.nan)

    def by_gdal() -> np.ndarray:
        return rasterio.warp.reproject(
            values,
            np.empty((side, side), np.float32),
            src_geoloc_array=np.array([east, north]),
            src_crs=rasterio.CRS.from_epsg(4326),
            dst_transform=rasterio.Affine(1000, 0, -edge, 0, -1000, edge),
            dst_crs=crs,
            dst_nodata=np.nan,
            resampling=rasterio.warp.Resampling.bilinear,
            num_threads=2,
        )[0]

    return ours, {EWA: by_ewa, TREE: by_tree, GDAL: by_gdal}


def _race(what: str, ours: Job, peers: dict[str, Job], charted: bool = False) -> None:
    def same_cover(*maps: np.ndarray) -> None:
        for name, theirs in zip(peers, maps[1:], strict=True):
            agree(f"empty cells of {name}", np.mean(np.isnan(maps[0]) != np.isnan(theirs)), 0.03)

    ours_s, *peers_s = race(ours, *peers.values(), check=same_cover)
    for name, peer_s in zip(peers, peers_s, strict=True):
        compare(what, ours_s, name, peer_s, charted=charted and name == EWA)
        what = "the same"


def _simulated(image: xr.Dataset) -> None:
    ours, peers = _ways(image, LAEA, 2400)
    _race("a 2030 × 1354 MODIS granule, from its positions to a 2400 × 2400 map", ours, peers, True)
    maps, cells = np.array([ours(), peers[EWA]()]), np.arange(-1.1995e6, 1.2e6, 1000)
    truth = ground(*pyproj.Proj(LAEA)(*np.meshgrid(cells, cells[::-1]), inverse=True)[::-1])
    our, their = np.sqrt(np.mean((maps - truth)[:, np.isfinite(maps).all(0)] ** 2, axis=1))
    what = "its RMS error against the simulated ground"
    show(what, f"{our:.4f}", "EWA", f"{their:.4f}", f"{times(our / their)} as far off")
    our, their = np.isfinite(maps).sum((1, 2))
    show("its cells with a value", str(our), "EWA", str(their), f"{our / their:.2%} of it")
    weigh("its peak memory, beyond the inputs", peak_bytes(ours), "the map", maps[0].nbytes)
    ours, peers = _ways(granule(relief_km=1.0), LAEA, 2400)
    _race("the same map, from positions on hills of 1 km", ours, {EWA: peers[EWA]})


def _real() -> None:
    what = "a real MODIS swath to a 1200 × 1200 map"
    if not (path := next(DATA.glob("wild/modis-sst/*.nc"), None)):
        show(what, NO_DATA)
        return
    real = satnav.open_image(path)
    names = {"latitude": "lat", "longitude": "lon", "channel": "sea_surface_temperature"}
    plain = {new: (("y", "x"), real[old].values[:1230].astype("f4")) for new, old in names.items()}
    image = xr.Dataset(plain).set_coords(["latitude", "longitude"])
    _race(what, *_ways(image, "+proj=laea +lat_0=45 +lon_0=80 +datum=WGS84", 1200))


def _locating(image: xr.Dataset, count: int) -> tuple[dict[str, np.ndarray], Job]:
    pixels = np.random.default_rng(1).uniform(0, np.subtract(image.channel.shape, 1), (count, 2))
    places = vars(satnav.Navigation.from_image(image).to_earth(row=pixels.T[0], column=pixels.T[1]))
    return places, lambda: satnav.Navigation.from_image(image).to_image(**places)


def _tenfold(what: str, large: Job, small: Job) -> None:
    large_s, small_s = race(large, small)
    cost(what, large_s, "one granule", small_s)
    weigh("its peak memory", peak_bytes(large), "that for one granule", peak_bytes(small))


def run(_: Path) -> None:
    image = granule()
    _simulated(image)
    _real()

    places, ours = _locating(image, 10**6)
    known = direction(image.latitude.values, image.longitude.values).reshape(-1, 3)

    def tree() -> np.ndarray:
        built = cKDTree(known, balanced_tree=False, compact_nodes=False)
        return built.query(direction(*places.values()), workers=2)[1]

    def same(pixel: object, nearest: np.ndarray) -> None:
        agree("columns", np.percentile(np.abs(pixel.column - nearest % 1354), 99), 1)

    ours_s, tree_s = race(ours, tree, check=same)
    peer = "SciPy's k-d tree, built and queried on two threads"
    compare("the pixels of a million places in the granule", ours_s, peer, tree_s)
    weigh("its peak memory, beyond the inputs", peak_bytes(ours), "the outputs", 16 * 10**6)

    large = granule(10 * SCANS)
    _tenfold("ten times the pixels and places", _locating(large, 10**7)[1], ours)
    # The long swath lies along the equator of an oblique map, which is ten times as long too.
    oblique = "+proj=omerc +lat_0=45 +lonc=10 +alpha=-12 +gamma=0 +R=6371000"
    maps = [
        partial(satnav.remap, one, oblique, 1000, (-1.2e6, -half, 1.2e6, half))
        for one, half in ((large, 1e7), (image, 1e6))
    ]
    _tenfold("a map of ten times the pixels and cells", *maps)
