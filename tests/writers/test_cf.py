"""Every netCDF product, before the CF compliance checker."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from compliance_checker.runner import CheckSuite

import satnav
from tests.scenes import SAMPLES, TLE

PRODUCTS = (
    "navigate --variables all",
    "grid",
    "remap --resolution 40km --variables all",
    "remap --crs EPSG:4326 --resolution 0.5 --variables all",
)


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    """The checker would fetch the table of standard names that a file cites."""
    monkeypatch.setattr(
        "compliance_checker.cf.cf_base.CFBaseCheck._find_cf_standard_name_table", lambda *_: False
    )


def faults(path):
    """Its errors and warnings."""

    def messages(result):
        if result.value[0] != result.value[1]:
            yield from result.msgs
            for child in result.children:
                yield from messages(child)

    CheckSuite.load_all_available_checkers()
    suite = CheckSuite()
    with suite.load_dataset(str(path)) as file:
        results, crashes = suite.run_all(file, ["cf:1.11"], skip_checks=[])["cf:1.11"]
    assert results
    return {text for one in results if one.weight >= 2 for text in messages(one)} | set(crashes)


@pytest.mark.parametrize("asked", [*PRODUCTS, "correct"])
def test_products_of_the_sample_have_no_fault(command, asked):
    command(*asked.split(), SAMPLES / "tirosn.nc", "-e", TLE, "-o", "out.nc")
    assert faults("out.nc") == set()


def test_the_navigation_alone_has_no_fault(command):
    command("batch", SAMPLES / "tirosn.nc", "-e", TLE, "-o", "out", "--navigation-only")
    assert faults("out/tirosn.nc.navigate.nc") == set()


@pytest.mark.parametrize(
    "name", ["geo/IR_910819_1801", "geo/*CMIP*", "polar/NSS*", "polar/*mhs.nc"]
)
def test_products_of_real_files_have_no_fault_but_the_files_own(command, data, name):
    (path,) = data.glob(name)
    if "CMIP" in name:  # the checker takes a fifth of a second for each of its many scalars
        with xr.open_dataset(path, decode_cf=False) as whole:
            kept = [
                "CMI",
                "DQF",
                "goes_imager_projection",
                "time_bounds",
                "t",
                "x_image",
                "y_image",
                "band_id",
                "band_wavelength",
            ]
            whole[kept].to_netcdf(path := Path("abi.nc"))
    own = faults(path) if path.suffix == ".nc" else set()
    for asked in PRODUCTS:
        command(*asked.split(), path, "-o", "out.nc")
        assert faults("out.nc") - own == set(), asked


def test_packed_products_have_no_fault(command):
    command(*PRODUCTS[0].split(), SAMPLES / "tirosn.nc", "-e", TLE, "-o", "out.nc", "--pack")
    assert faults("out.nc") == set()


def test_an_inputs_faults_are_mended_and_its_values_stay(tmp_path):
    image = satnav.open_image(SAMPLES / "tirosn.nc", elements=TLE)[{"y": slice(9), "x": slice(9)}]
    dims, counts = image.channel_1.dims, np.arange(81, dtype="i2").reshape(9, 9)
    warm = {"standard_name": "brightness_temperature", "units": "K", "ancillary_variables": "gone"}
    image["warm"] = dims, counts + 200.0, warm
    image["count"] = dims, counts, {"units": "None", "valid_max": np.int32(50), "a:b": 1, "a_b": 2}
    image["flag"] = dims, counts % 2, {"flag_values": "0 1", "flag_meanings": "land sea"}
    image.attrs["1km.origin"] = "kept"
    satnav.write(satnav.navigate(image), tmp_path / "a.nc")
    assert faults(tmp_path / "a.nc") == set()
    back = satnav.open_image(tmp_path / "a.nc")
    assert (back["count"].a_b, back["count"].a_b_, back.attribute_1km_origin) == (2, 1, "kept")
    found = satnav.locate(back, row=[5, 5], column=[5, 6])["count"]
    np.testing.assert_array_equal(found, [50, np.nan])


def test_faults_of_agencies_files_are_mended_on_a_map_but_no_date_is_guessed(tmp_path):
    image = satnav.open_image(SAMPLES / "tirosn.nc", elements=TLE)[{"y": slice(9), "x": slice(9)}]
    chart = satnav.remap(image).assign_coords(layer=("layer", np.int32([0, 1]), {"axis": "Z"}))
    bits = dict.fromkeys(("flag_masks", "flag_values"), np.int8([0, 1, 2]))
    chart["flag"] = "layer", np.int8([1, 2]), bits | {"flag_meanings": "none glint night"}
    chart["band"] = "layer", [8, 9], {"standard_name": "sensor_band_identifier", "units": "1"}
    chart["clear"] = (), 1.0, {"units": "days since 01/13/2010T06:00:00"}
    chart["unclear"] = (), 1.0, {"units": "days since 01/02/2010T06:00:00"}
    satnav.write(chart, tmp_path / "a.nc")
    assert all("unclear" in fault for fault in faults(tmp_path / "a.nc"))
    back = xr.load_dataset(tmp_path / "a.nc", decode_times=False)
    assert (back.flag.flag_meanings, back.flag.flag_masks.tolist()) == ("glint night", [1, 2])
    assert back["clear"].units == "days since 2010-01-13T06:00:00"
    assert back.unclear.units == chart.unclear.units


@pytest.mark.filterwarnings("ignore::satnav.errors.SatnavWarning")
@pytest.mark.parametrize("name", ["wild/modis-sst/*.nc", "wild/omps-positions/*.h5"])
def test_a_real_swath_with_faults_gives_a_product_with_none(data, tmp_path, name):
    (path,) = data.glob(name)
    found = satnav.navigate(path)
    satnav.write(found, tmp_path / "a.nc", pack=True, compress=True)
    assert faults(tmp_path / "a.nc") == set()
    np.testing.assert_allclose(satnav.navigate(tmp_path / "a.nc").latitude, found.latitude, 0, 1e-4)
