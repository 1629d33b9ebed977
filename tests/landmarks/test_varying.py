"""Corrections that vary along the pass, lost lines, and corrections taken from other images."""

import json

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.signal import correlate

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.dataset.apt_lines import lost_before
from satnav.writers.netcdf import write_netcdf
from tests import scenes
from tests.scenes import TLE, apart_km


def places(image, row, column):
    return satnav.Navigation.from_image(image).to_earth(row=row, column=column)


def test_a_wander_of_8_pixels_comes_back_and_is_stored(abi, tmp_path):
    image = satnav.open_image(abi("CMIPM2"))[["CMI"]].isel(y=slice(600, None), x=slice(400)).load()
    row, column = np.indices(image.CMI.shape)
    down, across = 5 * np.sin(row / 110 + 1), 8 * np.cos(row / 80)
    values = map_coordinates(
        image.CMI.values, [row + down, column + across], order=1, mode="nearest"
    )
    found = satnav.correct(image.assign(CMI=image.CMI.copy(data=values)))
    assert json.loads(found.navigation.fit)["offsets"] == "curves"
    k = slice(120, 380, 20), slice(50, 350, 50)
    truth = places(satnav.correct(image), (row + down)[k], (column + across)[k])
    assert np.sqrt(np.mean(apart_km(places(found, row[k], column[k]), truth) ** 2)) < 0.7
    write_netcdf(found.isel(y=slice(None, 99, -1)), tmp_path / "part.nc", "test")
    part = satnav.open_image(tmp_path / "part.nc")
    assert (
        apart_km(places(part, 399 - row[k], column[k]), places(found, row[k], column[k])).max()
        < 0.01
    )
    assert part.expected_error[0] == found.expected_error[-1]


def test_wanders_of_goes_7_come_back_where_its_coasts_are_clear(goes7):
    """Those are the Great Lakes. A hurricane and its cloud hide nearly all the rest."""
    sound, (row, column) = satnav.correct(goes7), np.indices(goes7.band_1.shape)
    k, errors = (slice(20, 140, 20), slice(20, 400, 40)), []
    for seed in range(4):
        random = np.random.default_rng(seed)
        cycles, phase = random.uniform(0.4, 2, (2, 2, 1, 1)), random.random((2, 2, 1, 1))
        wander = np.sin(2 * np.pi * (cycles * row / len(row) + phase)).sum(axis=1)
        wander *= random.uniform(4, 8, (2, 1, 1)) / np.abs(wander).max(axis=(1, 2), keepdims=True)
        true = wander + np.array([row, column])
        values = map_coordinates(goes7.band_1.values, true, np.float32, order=1, mode="nearest")
        found = satnav.correct(goes7.assign(band_1=goes7.band_1.copy(data=values)))
        seen = satnav.Navigation.from_image(sound).to_image(
            **vars(places(found, row[k], column[k]))
        )
        errors.append(np.hypot(seen.row - true[0][k], seen.column - true[1][k]))
    assert np.sqrt(np.mean(np.square(errors))) < 0.7


def test_landmarks_find_lines_lost_from_a_simulated_swath_and_new_elements_forget_them():
    whole = satnav.open_image(scenes.SAMPLES / "tirosn.nc", elements=TLE)
    cut = whole.drop_isel(y=range(230, 247)).assign_coords(
        line=whole.line[:-17].variable, acq_time=whole.acq_time[:-17].variable
    )
    with pytest.warns(SatnavWarning, match="17 lines were lost before row 230"):
        found = satnav.correct(cut)
    assert apart_km(places(found, [229, 230], 200), places(whole, [229, 247], 200)).max() < 2
    with pytest.warns(SatnavWarning, match="discard the fit"):
        again = satnav.open_image(found, elements=TLE)
    assert "expected_error" not in again.coords
    assert apart_km(places(again, 400, 200), places(cut, 400, 200)) < 1e-4


@pytest.mark.parametrize(("at", "count"), [(193, 36), (821, 5), (1199, 31)])
def test_apt_margins_count_lost_lines(data, at, count):
    """The minute markers of this pass, as the data's notes list them, show 13 lost."""
    picture = np.array(Image.open(data / "polar" / "argentina.png"))
    kept = np.delete(np.arange(len(picture)), slice(at, at + count))
    clear = (kept < 460) | (kept > 643)
    lines = np.arange(len(kept)) + lost_before(picture[kept])
    assert np.array_equal(lines[clear], (kept + 13 * (kept > 460))[clear])


def test_noise_has_lost_no_lines():
    assert not lost_before(np.random.default_rng(0).integers(256, size=(400, 2080))).any()


@pytest.fixture(scope="module")
def infrared(data):
    """GOES-7's infrared image, before and after its correction."""
    image = satnav.open_image(data / "geo" / "IR_910819_1801")
    return image, satnav.correct(image)


def test_faint_infrared_coasts_are_found_together(infrared):
    report = json.loads(infrared[1].navigation.fit)
    assert report["rms_after_pixels"] < report["rms_before_pixels"] / 2


def cloud_offsets(visible, infrared):
    """How far apart two navigations put the same clouds, in visible pixels, in 24 windows."""
    place = places(visible, *np.indices(visible.band_1.shape))
    pixel = satnav.Navigation.from_image(infrared).to_image(**vars(place))
    cold = map_coordinates(
        infrared.band_8.values, np.nan_to_num([pixel.row, pixel.column]), float, 1
    )
    one, other = (
        gaussian_filter(v, 1) - gaussian_filter(v, 4) for v in (1.0 * visible.band_1.values, cold)
    )
    found = []
    for row in range(130, 480, 110):
        for column in range(20, 680, 110):
            window = one[row : row + 100, column : column + 100]
            around = other[row - 4 : row + 104, column - 4 : column + 104]
            fine = map_coordinates(correlate(around, window, "valid"), np.mgrid[:81, :81] / 10)
            found.append(np.hypot(*(np.argwhere(fine == fine.max())[0] / 10 - 4)))
    return np.array(found)


def test_corrected_infrared_and_visible_images_show_clouds_in_the_same_places(goes7, infrared):
    """Clouds take no part in either correction. An infrared pixel is two visible ones wide."""
    before = cloud_offsets(goes7, infrared[0])
    after = cloud_offsets(satnav.correct(goes7), infrared[1])
    assert np.median(after) < 2 < np.median(before)


def test_a_correction_is_carried_only_within_a_scan():
    late = satnav.open_image(scenes.SAMPLES / "tirosn.nc", elements=TLE, clock_offset_s=4)
    done = satnav.correct(late)
    other = satnav.correct(0 * late.isel(y=slice(100, None)), like=done)
    assert apart_km(places(other, 50, 200), places(done, 150, 200)) < 1e-3
    with pytest.raises(SatnavError, match="another satellite, scanner or time"):
        satnav.correct(scenes.swath("gac", 9, "1980-01-01T18:00"), elements=TLE, like=done)


def test_a_scene_without_landmarks_takes_its_neighbours_offsets(tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "clear.nc").symlink_to(scenes.SAMPLES / "tirosn.nc")
    for name, start in (("near", "1980-01-01T14:00"), ("far", "1980-01-02T14:00")):
        scenes.swath("gac", 20, start).to_netcdf(folder / f"{name}.nc")
    how = {"elements": TLE, "correct": True, "clock_offset_s": 4, "navigation_only": True}
    assert satnav.batch(folder, tmp_path / "out", workers=1, **how).done == 3
    near, far = (xr.load_dataset(tmp_path / f"out/{n}.nc.navigate.nc") for n in ("near", "far"))
    assert abs(near.navigation.clock_offset_s) < 0.5 and "neighbours" in near.navigation.source
    assert far.navigation.clock_offset_s == 4
    assert satnav.batch(folder, tmp_path / "out", **how).skipped == 3
    table = tmp_path / "out/offsets.csv"
    satnav.batch(folder / "far.nc", tmp_path / "b", workers=1, offsets=table, span_s=1e5, **how)
    later = xr.load_dataset(tmp_path / "b/far.nc.navigate.nc")
    assert later.navigation.clock_offset_s == pytest.approx(near.navigation.clock_offset_s)
