"""Groups, plain HDF5 and HDF4."""

import gzip
import pickle
import sys

import h5py
import numpy as np
import pytest
import xarray as xr
from pyhdf.SD import SD, SDC

import satnav
from satnav import SatnavError
from satnav.dataset.positions.finding import find_swath
from satnav.readers.opening import read_image
from tests import scenes
from tests.dataset.test_positions import swath


def hdf5_file(path, **how):
    with h5py.File(path, "w", **how) as file:
        for group, rows in (("S1", 20), ("S2", 30)):
            image = swath(rows)
            file[f"{group}/Geo/Latitude"], file[f"{group}/Geo/Longitude"] = image.lat, image.lon
            file[f"{group}/Data/Tb"] = np.full((rows, 30, 2), rows, ">i2")
            file[f"{group}/Data/Tb"].attrs.update(ScaleFactor=[0.5], Units=np.bytes_("K"))
        file["S2/Data/Rain"] = np.zeros((30, 30))
        file.attrs["FileHeader"] = np.bytes_("SatelliteName=GPM;\nInstrumentName=GMI;\n")
    return path


@pytest.mark.parametrize(
    "how", [{}, {"track_order": True}, {"userblock_size": 2048}, {"libver": "latest"}]
)
def test_plain_hdf5_is_not_taken_for_netcdf_and_a_group_chooses_its_swath(tmp_path, how):
    image = read_image(hdf5_file(tmp_path / "a.h5", **how), "S2")
    assert image.encoding["format"] == "HDF5"
    found = find_swath(pickle.loads(pickle.dumps(image)))
    assert np.array_equal(found.latitude, swath(30).lat)
    assert np.array_equal(found.image["Tb"], np.full((30, 30, 2), 15))
    assert (found.image.platform_name, found.image.sensor) == ("GPM", "GMI")


def test_several_swaths_are_listed_with_the_option_that_chooses(tmp_path, command):
    path = hdf5_file(tmp_path / "a.h5")
    assert "/S1/Geo, /S2/Geo. Choose one with --group" in command("info", path, status=1).err
    assert "no group 'S3'" in command("info", path, "--group", "S3", status=1).err
    assert read_image(path, channels=["Rain"])["Tb"].shape == (30, 30, 2)


def test_compressed_hdf5_is_read(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(hdf5_file(tmp_path / "a.h5").read_bytes()))
    assert read_image(tmp_path / "a.gz", "S1")["Tb"].values[0, 0, 0] == 10


def test_netcdf_groups_are_gathered_and_a_repeated_name_takes_its_groups(tmp_path):
    image = swath()
    image["v"].attrs["coordinates"] = "/navigation/lon ../navigation/lat"
    groups = {"navigation": image[["lat", "lon"]], "a": image[["v"]], "b": image[["v"]] + 1}
    xr.DataTree.from_dict(groups).to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    found = find_swath(read_image(tmp_path / "a.nc"))
    assert {name: v.values[0, 0] for name, v in found.image.items()} == {"v": 0, "b_v": 1}
    assert read_image(tmp_path / "a.nc", "b")["v"].values[0, 0] == 1


def test_a_whole_image_in_the_root_takes_nothing_from_the_groups(tmp_path):
    scenes.swath().to_netcdf(path := tmp_path / "a.nc", engine="netcdf4")
    swath().to_netcdf(path, "a", group="more", engine="netcdf4")
    assert "v" not in read_image(path)


def test_channels_leave_out_the_others_in_any_image(tmp_path):
    image = scenes.swath()
    image.assign(other=image["channel"]).to_netcdf(path := tmp_path / "a.nc", engine="netcdf4")
    opened = satnav.open_image(path, channels="other")
    assert "other" in opened
    assert "channel" not in opened
    with pytest.raises(SatnavError, match="no channel 'absent'"):
        satnav.open_image(path, channels=["absent"])


def hdf4_file(path):
    file, ties = (
        SD(str(path), SDC.WRITE | SDC.CREATE),
        swath().isel(scan=np.s_[1::3], pixel=np.s_[2::4]),
    )
    for name in ("lat", "lon"):
        file.create(name, SDC.FLOAT64, ties[name].shape)[:] = ties[name].values
    channel = file.create("v", SDC.INT16, (20, 30))
    channel[:] = np.arange(600, dtype="i2").reshape(20, 30)
    channel.setcal(0.5, 0, 100, 0, SDC.INT16)
    channel.setfillvalue(1)
    sizes = {"a": 7, "b": 7, "y": 20, "x": 30}
    structure = [f'DimensionName="{name}"\nSize={size}' for name, size in sizes.items()] + [
        'GeoDimension="a"\nDataDimension="y"\nOffset=1\nIncrement=3',
        'GeoDimension="b"\nDataDimension="x"\nOffset=2\nIncrement=4',
    ]
    setattr(file, "StructMetadata.0", "\n".join(structure))
    file.end()
    return path


def test_hdf4_is_unpacked_by_its_own_rule_and_placed_by_its_dimension_maps(tmp_path):
    found = find_swath(read_image(hdf4_file(tmp_path / "a.hdf")))
    assert np.array_equal(found.image["v"][0, :3], [-50, np.nan, -49], equal_nan=True)
    assert np.allclose(found.latitude, swath().lat, atol=2e-5, rtol=0)


@pytest.mark.parametrize("make", [hdf4_file, hdf5_file])
def test_a_file_cut_short_is_an_error(tmp_path, make):
    path = make(tmp_path / "cut")
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(SatnavError, match="damaged or cut short"):
        read_image(path)


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    path = hdf4_file(tmp_path / "a")
    monkeypatch.setitem(sys.modules, "pyhdf", None)
    with pytest.raises(SatnavError, match=r"needs pyhdf: pip install 'satnav\[hdf\]'"):
        read_image(path)


def test_an_hdf5_header_that_claims_a_huge_image_is_refused(tmp_path):
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("v", (10**6, 10**6), "f4", chunks=(10, 10))
    with pytest.raises(SatnavError, match="claims 1000000 x 1000000"):
        read_image(tmp_path / "huge.h5")


def test_a_jpss_product_has_its_factors_and_its_atomic_times(tmp_path):
    start = np.datetime64("2020-03-01T12:00", "us")
    with h5py.File(tmp_path / "a.h5", "w", userblock_size=1024) as file:
        geo, band = (file.create_group(f"All_Data/VIIRS-{n}_All") for n in ("MOD-GEO", "M15-SDR"))
        geo["Latitude"], geo["Longitude"] = swath().lat, swath().lon
        geo["MidTime"] = [(start - np.datetime64("1958")).astype(int) + 37_000_000, -993]
        band["Radiance"], band["RadianceFactors"] = np.full((20, 30), 8, "u2"), np.float32([2, 1])
    found = find_swath(read_image(tmp_path / "a.h5"))
    assert found.image["Radiance"].values[0, 0] == 17
    assert np.array_equal(found.times.values == start, np.arange(20) < 10)
