"""Zarr as an output and an input, against the netCDF file of the same command."""

import errno
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import satnav
from tests import scenes
from tests.scenes import TLE


def assert_same(store, file):
    found, wanted = (satnav.open_image(p).load().assign_attrs(history="") for p in (store, file))
    xr.testing.assert_identical(found, wanted)
    for name, variable in wanted.variables.items():
        assert found[name].dtype == variable.dtype or variable.dtype.kind in "OU"
        for key, value in variable.attrs.items():
            assert np.asarray(found[name].attrs[key]).dtype == np.asarray(value).dtype


@pytest.mark.parametrize(
    "asked",
    ["navigate --pack", "navigate --navigation-only", "grid --no-coasts --compress", "remap"],
)
def test_a_product_is_the_same_as_in_netcdf(command, asked):
    scenes.swath().to_netcdf("in.nc")
    product, *more = asked.split()
    for name in ("out.nc", "out.zarr"):
        command(product, "in.nc", "-e", TLE, "-o", name, *more)
    assert_same("out.zarr", "out.nc")
    found, wanted = (satnav.navigate(name, "latitude") for name in ("out.zarr", "out.nc"))
    np.testing.assert_array_equal(found.latitude, wanted.latitude)


def test_info_says_that_a_stores_navigation_is_stored(command):
    satnav.write(satnav.open_image(scenes.swath(), elements=TLE), "a.zarr")
    assert "stored in the file, from" in command("info", "a.zarr").out


def test_a_real_fixed_grid_keeps_its_packed_axes_and_channels(abi, tmp_path):
    image = satnav.open_image(abi("RadC")).isel(y=slice(40), x=slice(50))
    for name in ("a.nc", "a.zarr"):
        satnav.write(image, tmp_path / name)
    assert_same(tmp_path / "a.zarr", tmp_path / "a.nc")


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_a_store_of_version_3_that_xarray_wrote_opens_with_its_navigation(tmp_path):
    image = satnav.open_image(scenes.swath(), elements=TLE)
    image["channel"][0, 0], image["channel"].encoding = np.nan, {"dtype": "i4", "_FillValue": -1}
    image.to_zarr(tmp_path / "store", zarr_format=3)
    np.testing.assert_array_equal(satnav.open_image(tmp_path / "store").channel, image.channel)
    assert scenes.apart_km(satnav.navigate(tmp_path / "store"), satnav.navigate(image)).max() < 1e-3


def test_a_failed_write_leaves_the_earlier_store_and_no_other_folder_is_replaced(
    command, monkeypatch
):
    satnav.write(image := scenes.swath(), "a.zarr")
    Path("mine.zarr").mkdir()
    Path("mine.zarr/notes").touch()
    assert "no Zarr store" in command("grid", "a.zarr", "-o", "mine.zarr", status=1).err
    assert "never overwritten" in command("grid", "a.zarr", "-o", "a.zarr", status=1).err
    assert "no whole Zarr store" in command("info", "mine.zarr", status=1).err

    def full(product, folder, compress):
        (folder / ".zgroup").touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("satnav.writers.zarr.dump", full)
    with pytest.raises(satnav.SatnavError, match="No space left"):
        satnav.write(image + 1, "a.zarr")
    assert sorted(path.name for path in Path().iterdir()) == ["a.zarr", "mine.zarr"]
    np.testing.assert_array_equal(xr.open_zarr("a.zarr").channel, image.channel)


def test_damage_and_absurd_sizes_are_named(command):
    satnav.write(satnav.open_image(scenes.swath(), elements=TLE), "a.zarr")
    Path("a.zarr/channel/0.0").write_bytes(b"not a chunk" * 9)
    assert "damaged" in command("remap", "a.zarr", "-o", "b.nc", status=1).err
    text = (document := Path("a.zarr/.zmetadata")).read_text()
    document.write_text(text.replace("60,", "6000000000,"))
    assert "The limit is" in command("info", "a.zarr", status=1).err


def test_dask_arrays_too_large_to_load_are_written_by_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr("satnav.writers.streaming.BATCH_BYTES", 0)
    monkeypatch.setattr("satnav.writers.zarr._CHUNK_VALUES", 500)
    satnav.write((image := scenes.swath()).chunk(y=7), tmp_path / "a.zarr")
    np.testing.assert_array_equal(xr.open_zarr(tmp_path / "a.zarr").channel, image.channel)
