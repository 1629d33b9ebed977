"""A remap of a Dask-backed image, against the same in memory. The scenes are simulated."""

import dask
import dask.array
import numpy as np
import pyproj
import pytest
import xarray as xr

import satnav
from satnav.options.maps import METHODS
from satnav.readers.netcdf_lock import LOCK
from satnav.resampling import survey
from satnav.writers import streaming
from satnav.writers.netcdf import write_netcdf
from tests import scenes

GEOS = pyproj.CRS("+proj=geos +h=35786023 +lon_0=10 +sweep=x +ellps=GRS80")
EUROPE = "+proj=laea +lat_0=42 +lon_0=12"


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    monkeypatch.setattr("satnav.resampling.mapping._CELLS_A_STRIP", 2**12)
    monkeypatch.setattr(survey, "TILE_COLUMNS", 40)
    monkeypatch.setattr(survey, "_TILE_ROWS", 60)


def noise(*shape):
    values = np.random.default_rng(1).random(shape, np.float32)
    return np.where(values < 0.02, np.nan, values)


def disk():
    x = (np.arange(300) - 149.5) * 36_500
    return xr.Dataset(
        {"a": (("y", "x"), noise(300, 300), {"grid_mapping": "crs"})},
        {"x": x, "y": -x, "crs": ((), 0, GEOS.to_cf())},
        {"start_time": "2021-05-18T12:00"},
    )


def globe():
    axes = {"lat": np.arange(-89.5, 90), "lon": np.arange(0.5, 360)}
    return xr.Dataset({"a": (("lon", "lat"), noise(360, 180))}, axes)


def scanned():
    image = satnav.open_image(scenes.SAMPLES / "tirosn.nc", elements=scenes.TLE)
    return image.load().drop_isel(y=range(200, 215))


def table():
    row, column = np.indices((200, 150))
    north = 35 + 0.06 * row + 0.02 * (row % 10) * abs(column - 75) / 75  # scans that overlap
    places = {"lat": (("y", "x"), north), "lon": (("y", "x"), 5 + 0.1 * column + 0.02 * row)}
    return satnav.open_image(xr.Dataset({"a": (("y", "x"), noise(200, 150))}, places))


def chunked(image):
    return image.chunk({dim: 2 if size < 9 else 47 for dim, size in image.sizes.items()})


def counted(image, read):
    """The image in chunks, each of which notes its place in `read` when it is computed."""

    def note(values, block_id=None):
        read.append(block_id)
        return values

    values = dask.array.from_array(image.a.values, 30).map_blocks(note, meta=image.a.values)
    return image.assign(a=image.a.copy(data=values))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("image", "onto"),
    [
        (disk, ("EPSG:4326", 1.5)),
        (globe, ("+proj=laea +lat_0=70", 60e3, (-4e6, -4e6, 4e6, 4e6))),
        (scanned, (EUROPE, 25e3)),
        (table, (EUROPE, 14e3)),
    ],
)
def test_lazy_and_eager_maps_are_the_same(image, onto, method, monkeypatch):
    monkeypatch.setattr(survey, "KEPT_PARTS", 0 if method in METHODS[::2] else 2**24)
    image = image()
    lazy = satnav.remap(chunked(image), *onto, method=method)
    eager = satnav.remap(image, *onto, method=method)
    assert all(one.data.npartitions > 3 for one in lazy.data_vars.values() if one.ndim == 2)
    xr.testing.assert_allclose(lazy.compute(), eager, rtol=0, atol=1e-6)


def test_a_coarse_average_reaches_all_its_pixels():
    onto = {"crs": "EPSG:4326", "resolution": 2.5, "bounds": (-180, -90, 180, 90)}
    lazy, eager = (satnav.remap(i, **onto, method="average") for i in (chunked(disk()), disk()))
    np.testing.assert_allclose(lazy.a, eager.a, atol=1e-6)


def test_a_lazy_mosaic_has_the_same_types_marks_and_variables():
    image, counts = disk(), np.nan_to_num(noise(3, 300, 300) * 250)
    image["bands"] = ("band", "y", "x"), 255 - counts.astype("u1")  # 255 is in use
    image["wide"] = ("y", "x"), counts[0].astype("i2")
    image["ranged"] = ("y", "x"), counts[1].astype("i2"), {"valid_range": np.int16([9, 200])}
    image["when"] = ("y", "x"), np.datetime64("2021", "ns") + counts[2].astype("m8[s]")
    other = image.copy(deep=True).drop_vars("wide")
    other["crs"].attrs = pyproj.CRS("+proj=geos +h=35786023 +lon_0=70 +sweep=x").to_cf()
    onto = {"crs": "EPSG:4326", "resolution": 2, "variables": "latitude,sensor_zenith_angle"}
    lazy = satnav.remap([chunked(image), other], **onto)
    assert lazy.sensor_zenith_angle.chunks and lazy.bands.chunks[0] == (2, 1)
    xr.testing.assert_identical(lazy.compute(), satnav.remap([image, other], **onto))


def test_an_assumed_mark_that_is_in_use_gives_a_warning():
    image = disk()
    image["a"] = image.a.copy(data=np.full((300, 300), 65535, "u2"))
    with pytest.warns(satnav.SatnavWarning, match="65535"):
        satnav.remap(image.chunk(), "EPSG:4326", 5, method="nearest").compute()


@pytest.mark.parametrize("image", [disk, table])
def test_a_chunk_of_the_map_reads_only_what_it_needs(image):
    read = []
    image = counted(image(), read)
    lazy = satnav.remap(image, "EPSG:4326", 0.1, (0, 30, 30, 50))
    assert not read
    assert np.isfinite(lazy.a[90:100, 90:100].values).any()
    assert 0 < len(read) < image.a.data.npartitions / 2


def test_a_lazy_map_outside_the_image_is_refused_at_once():
    with pytest.raises(satnav.SatnavError, match="wholly outside"):
        satnav.remap(chunked(disk()), "EPSG:4326", 1, (170, 0, 180, 10))


@pytest.mark.parametrize("compress", [False, True])
def test_a_lazy_map_of_a_netcdf_file_is_written_in_batches(compress, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "BATCH_BYTES", 50_000)
    disk().to_netcdf(tmp_path / "disk.nc")
    image = satnav.open_image(tmp_path / "disk.nc")  # its reads take the lock
    onto = {"crs": "EPSG:4326", "resolution": 1, "bounds": (-180, -90, 180, 90)}
    onto["variables"] = "observation_time"
    sizes = []

    def scheduler(graph, keys, **_):
        assert not LOCK.depth
        sizes.append(len(keys))
        return dask.threaded.get(graph, keys)

    lazy = satnav.remap(chunked(image), **onto)
    with dask.config.set(scheduler=scheduler):
        write_netcdf(lazy, tmp_path / "lazy.nc", "remap", compress)
    assert len(sizes) > 5 and max(sizes) < lazy.a.data.npartitions
    write_netcdf(satnav.remap(image, **onto), tmp_path / "eager.nc", "remap", compress)
    xr.testing.assert_equal(*(xr.load_dataset(tmp_path / n) for n in ("lazy.nc", "eager.nc")))


def test_the_command_writes_a_lazy_map_to_zarr_in_batches(command, monkeypatch):
    monkeypatch.setattr(streaming, "BATCH_BYTES", 10_000)
    disk().to_netcdf("disk.nc")
    asked = "remap", "disk.nc", "--crs=EPSG:4326", "--resolution=1", "-o"
    command(*asked, "eager.nc")
    monkeypatch.setattr("satnav.products.opening.read_image", lambda *_: chunked(disk()))
    monkeypatch.setattr("satnav.resampling.target.MOST_CELLS", 10)  # of a map held in memory
    sizes = []

    def scheduler(graph, keys, **_):
        sizes.append(len(keys))
        return dask.threaded.get(graph, keys)

    with dask.config.set(scheduler=scheduler):
        command(*asked, "lazy.zarr")
    assert len(sizes) > 5
    xr.testing.assert_equal(xr.open_zarr("lazy.zarr").load(), xr.load_dataset("eager.nc"))


@pytest.mark.parametrize("name", ["map.nc", "map.zarr"])
def test_a_chunk_that_cannot_be_read_leaves_no_file(name, tmp_path, monkeypatch):
    def fail(values):
        raise OSError("bad sector")

    monkeypatch.setattr(streaming, "BATCH_BYTES", 1000)
    image = chunked(disk())
    image["a"].data = image.a.data.map_blocks(fail, meta=image.a.data)
    with pytest.raises(satnav.SatnavError, match=r"cannot be read \(bad sector"):
        satnav.write(satnav.remap(image, "EPSG:4326", 2), tmp_path / name)
    assert not list(tmp_path.iterdir())
