"""Every kernel, on awkward arrays. `make sanitize` runs these under ASan and UBSan."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import satnav
from satnav import earth
from satnav._core import geometry
from satnav.earth.time import to_tai
from satnav.navigation.tracing import Strokes
from satnav.orbit import kepler, make_orbit
from satnav.orbit.secular import secular_rates_deg_s
from satnav.overlay.lines import coverage
from tests import scenes
from tests.readers.level1b_files import Level1b


def read_only(values):
    values = values.copy()
    values.flags.writeable = False
    return values


def unaligned(values):
    return np.frombuffer(b"\0" + values.tobytes(), values.dtype, offset=1).reshape(values.shape)


LAYOUTS = {
    "strided": lambda v: np.flip(np.repeat(np.flip(v), 3, axis=-1))[..., ::3],
    "big-endian": lambda v: v.astype(v.dtype.newbyteorder(">")),
    "read-only": read_only,
    "unaligned": unaligned,
}
NAVIGATION = scenes.navigation("avhrr")
TIME = np.datetime64("1980-01-01", "s")
FUNCTIONS = {
    "kepler": lambda x: kepler.eccentric_anomaly_deg(x, x / 100),
    "secular": lambda x: secular_rates_deg_s(7000 + x, x / 1000, x)[2],
    "to_earth": lambda x: NAVIGATION.to_earth(row=x, column=x, height_km=x / 10).latitude,
    "to_image": lambda x: NAVIGATION.to_image(latitude=x, longitude=x / 4).row,
}


@pytest.mark.skipif(not os.environ.get("SATNAV_SANITIZE"), reason="only under make sanitize")
def test_the_sanitized_build_is_the_one_in_use():
    assert b"__asan_report" in Path(geometry.__file__).read_bytes()


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_size_layout_and_nan_change_no_point(every_isa, function):
    x = np.linspace(20, 80, 1031)
    plain = function(x)
    assert np.isfinite(plain).any()
    for size in (0, 1, 7, 257, 513):
        np.testing.assert_allclose(function(x[:size]), plain[:size], 1e-9)
    for layout in LAYOUTS.values():
        np.testing.assert_array_equal(function(layout(x)), plain)
    assert np.isnan(function(x * np.nan)).all()
    np.testing.assert_allclose(function(np.where(x > 50, np.nan, x))[x <= 50], plain[x <= 50], 1e-9)


def test_wild_numbers_find_no_pixel(every_isa):
    wild = np.array([np.inf, -np.inf, 1e300, -1e300, 1e19])
    assert np.isnan(NAVIGATION.to_earth(row=wild, column=wild[:, None]).latitude).all()
    assert np.isnan(NAVIGATION.to_image(latitude=40, longitude=wild[:2]).row).all()


@pytest.mark.parametrize("size", [0, 1, 9])
def test_times_may_be_few_or_missing(every_isa, size):
    times = np.append(TIME + np.arange(size).astype("m8[s]"), np.datetime64("NaT", "s"))
    for model in ("numerical", "brouwer-lyddane", "secular-j2"):
        orbit = make_orbit(satnav.read_elements(scenes.TLE)[0], model)
        assert np.isfinite(orbit.propagate(to_tai(times[:-1]))[0]).sum() == 3 * size
    assert np.isnan(earth.sidereal_time_deg(times)).tolist() == [False] * size + [True]


def opened(lines, columns=slice(None)):
    return satnav.open_image(scenes.swath("gac", lines), elements=scenes.TLE).isel(x=columns)


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 409), (67, 1), (3, 257), (129, 17)])
def test_an_image_of_any_size_is_a_part_of_the_whole(every_isa, rows, columns):
    whole, window = opened(140), {"y": slice(rows), "x": slice(columns)}
    found = satnav.navigate(part := whole.isel(window), "all")
    assert scenes.apart_km(found, satnav.navigate(whole).isel(window)).max() < 0.005
    assert satnav.grid(part).grid_lines.shape == (rows, columns)
    for method in ("nearest", "bilinear", "cubic", "average"):
        values = satnav.remap(part, resolution="3km", method=method).channel
        assert part.channel.min() - 1 <= values.min() <= values.max() <= part.channel.max() + 1


def test_an_empty_image_is_refused():
    for window in ({"y": slice(0)}, {"x": slice(0)}):
        with pytest.raises(satnav.SatnavError, match="at least one"):
            satnav.navigate(opened(5).isel(window))


@pytest.mark.parametrize("method", ["nearest", "bilinear", "cubic", "average"])
@pytest.mark.parametrize("dtype", ["u1", "i2", "u8", "f4", "f8"])
def test_layout_and_nan_change_no_map(every_isa, method, dtype):
    image = opened(21, slice(190, 223))
    values = np.random.default_rng(1).uniform(0, 200, image.channel.shape).astype(dtype)

    def mapped(array):
        return satnav.remap(
            image.assign(channel=(("y", "x"), array)), None, "7km", None, method
        ).channel.values

    plain = mapped(values)
    for layout in LAYOUTS.values():
        np.testing.assert_array_equal(mapped(layout(values)), plain)
    assert np.isnan(mapped(values * np.nan)).all()


def test_strokes_may_be_missing_or_far_outside():
    strokes = np.array([[np.nan, 0, 1, 1], [-1e30, 1, -1e29, 1], [0, -1e9, 0, 1e9], [9, 9, 9, 9]])
    assert coverage(Strokes(*strokes.T), (3, 1), 1).ravel().tolist() == [255, 0, 0]
    assert not coverage(Strokes(*strokes[:0].T), (1, 1), 1).any()


@pytest.mark.parametrize("lines", [3, 17])
def test_packed_counts_are_read_to_their_last_word(tmp_path, lines):
    written = Level1b(tmp_path, count=lines)
    assert np.array_equal(satnav.open_image(written.save()).channel_5, written.counts[..., 4])


def test_many_threads_may_share_an_image_and_a_file(tmp_path):
    opened(200).to_netcdf(path := tmp_path / "swath.nc")
    shared = satnav.open_image(path)

    def work(k):
        image = path if k % 2 else shared
        return satnav.navigate(image).load(), satnav.remap(image), satnav.grid(image).load()

    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(work, range(12)))
    alone = work(0)
    for result in results:
        for found, wanted in zip(result, alone, strict=True):
            xr.testing.assert_equal(found, wanted)
