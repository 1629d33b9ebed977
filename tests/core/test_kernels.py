import multiprocessing

import numpy as np
import pytest

import satnav
from satnav._core import runtime
from tests import plain_geometry, scenes

ALL = slice(None)


@pytest.fixture(scope="module", params=scenes.SCANNERS)
def case(request):
    navigation = scenes.navigation(request.param)
    return navigation, plain_geometry.variables(navigation)


@pytest.mark.parametrize(("dtype", "metres"), [("float64", 0.1), ("float32", 5.0)])
def test_every_instruction_set_agrees_with_plain_numpy(case, every_isa, dtype, metres):
    navigation, expected = case
    found = navigation.over(ALL, ALL, list(expected), dtype)
    good = expected["sensor_zenith_angle"] < 80
    assert good.sum() > 1000
    assert scenes.apart_km(found, expected)[good].max() * 1000 < metres
    assert np.abs(found["slant_range"] - expected["slant_range"])[good].max() < 0.01
    # An azimuth loses its meaning at the zenith and the nadir, and at the poles.
    off_zenith = np.abs(expected["latitude"]) < 89
    for name in ("sensor_zenith_angle", "solar_zenith_angle"):
        off_zenith &= np.abs(expected[name] - 90) < 89
    for name in (name for name in expected if name.endswith("angle")):
        error = np.abs((found[name] - expected[name] + 180) % 360 - 180)
        assert error[good & off_zenith if "azimuth" in name else good].max() < 0.002, name


@pytest.mark.parametrize("start", ["00:10", "00:19", "01:02", "01:20", "13:30"])
def test_interpolated_rows_are_as_good_as_exact_ones(every_isa, start):
    """Over both poles, the date line and the equator, with a gap and a line with no time."""
    image = scenes.swath("avhrr", 2400, f"1980-01-01T{start}")
    image["acq_time"].values[700] = np.datetime64("NaT", "s")
    with pytest.warns(satnav.SatnavWarning, match="1 of"):
        image = satnav.open_image(image, elements=scenes.TLE).drop_isel(y=range(900, 950))
        navigation = satnav.Navigation.from_image(image)
    assert_as_good_as_exact(navigation, slice(3, None, 7))


def test_interpolated_rows_of_a_disk_are_as_good_as_exact_ones(every_isa):
    coarse = scenes.navigation("sweep x")
    fine = {"line": np.arange(-10, 200, 0.04), "element": coarse.element}
    navigation = satnav.Navigation(coarse.orbit, coarse.scanner, coarse.times, **fine)
    assert_as_good_as_exact(navigation, ALL)


def assert_as_good_as_exact(navigation, columns):
    names = navigation.variables[:-1]
    assert navigation.cones().band
    found, exact = (navigation.over(ALL, columns, names, dtype) for dtype in ("f4", "f8"))
    good = exact["sensor_zenith_angle"] < 80
    assert scenes.apart_km(found, exact)[good].max() < 0.005
    assert np.nanmax(found["longitude"]) < 180
    clear = good & (np.abs(exact["latitude"]) < 89)
    for name in ("sensor_zenith_angle", "solar_zenith_angle"):
        clear &= np.abs(exact[name] - 90) < 89
    for name in names[2:]:
        error = np.abs((found[name] - exact[name] + 180) % 360 - 180)
        assert error[clear].max() < (0.002 if "angle" in name else 0.01), name
        assert (np.isnan(found[name]) != np.isnan(exact[name])).sum() == 0
    window = navigation.over(slice(1000, 1003), columns, names[:1], "f4")
    assert np.array_equal(window["latitude"], found["latitude"][1000:1003], equal_nan=True)


def test_a_ray_that_misses_is_nan_in_every_variable(case, every_isa):
    navigation, expected = case
    for name, values in navigation.over(ALL, ALL, navigation.variables, "float32").items():
        assert np.array_equal(np.isnan(values), np.isnan(expected["latitude"])), name


def test_pixel_to_place_to_pixel_returns(case, every_isa):
    navigation, _ = case
    rows, columns = navigation.shape
    row, column = np.random.default_rng(1).uniform(-0.5, [rows - 0.5, columns - 0.5], (4000, 2)).T
    place = navigation.to_earth(row=row, column=column)
    seen = np.isfinite(place.latitude)
    pixel = navigation.to_image(latitude=place.latitude, longitude=place.longitude)
    assert seen.mean() > 0.6
    assert np.hypot(pixel.row - row, pixel.column - column)[seen].max() < 0.001


def test_the_far_side_is_not_seen(case, every_isa):
    navigation, expected = case
    first = navigation.parts()[0][1]
    latitude, longitude = (expected[name][: first.shape[0]] for name in ("latitude", "longitude"))
    assert np.isnan(first.to_image(latitude=-latitude, longitude=longitude + 180).row).all()


def test_a_satellite_exactly_overhead_has_zenith_0_and_an_azimuth(every_isa):
    navigation = scenes.navigation("sweep x")
    for dtype in ("float32", "float64"):
        found = navigation.over(slice(95, 96), slice(101, 102), navigation.variables[:-1], dtype)
        assert found["sensor_zenith_angle"] == pytest.approx(0, abs=1e-4)
        assert all(np.isfinite(values) for values in found.values())


def latitudes(_=None):
    image = scenes.swath("avhrr", 1200)
    return satnav.navigate(image, "latitude", elements=scenes.TLE)["latitude"].values


def test_threads_do_not_change_the_result(monkeypatch):
    monkeypatch.setenv("SATNAV_THREADS", "1")
    alone = latitudes()
    monkeypatch.setenv("SATNAV_THREADS", "5")
    assert np.array_equal(latitudes(), alone)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork here")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_kernels_work_after_a_fork(monkeypatch):
    monkeypatch.setenv("SATNAV_THREADS", "2")
    before = latitudes()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(latitudes).get(60), before)


@pytest.mark.parametrize(("name", "value"), [("SATNAV_ISA", "mmx"), ("SATNAV_THREADS", "0")])
def test_a_bad_override_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(satnav.SatnavError, match=name):
        latitudes()


def test_a_worker_that_limits_threads_is_obeyed(monkeypatch):
    monkeypatch.delenv("SATNAV_THREADS", raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert runtime.threads() == 1
