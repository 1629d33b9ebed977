"""Damaged line times. The truth is the times from which each scene was made."""

import warnings

import numpy as np
import pytest
import xarray as xr
from PIL import Image

import satnav
from satnav import SatnavWarning
from satnav.navigation.clock import unrounded
from tests import scenes
from tests.readers.level1b_files import Level1b
from tests.scenes import TLE, seconds

KINDS = ("wild", "run at start", "run at end", "step", "stale number")
SEEDS = 4
GOES_3 = scenes.ROOT / "satnav" / "demo" / "goes3.txt"


def quietly_open(source, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SatnavWarning)
        return satnav.open_image(source, **settings)


def error_s(image, truth):
    """How far from its true time each line is navigated; NaN for one that has no position."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SatnavWarning)
        found = satnav.locate(image, row=np.arange(len(truth)), column=0)["observation_time"]
    return np.abs(found.values - truth) / seconds(1)


def damaged(rng, kind, times, most):
    """The times with up to `most` of them damaged, and which those are."""
    count, size = len(times), rng.integers(1, most)
    shift_s = rng.choice([-1, 1]) * rng.choice([2.0, 30, 777.7, 3600, 86400])
    rows = {
        "wild": rng.choice(count, min(size, 4), replace=False),
        "run at start": np.arange(size),
        "run at end": np.arange(count - size, count),
        "step": np.arange(size) if rng.random() < 0.5 else np.arange(count - size, count),
        "stale number": np.arange(0),
    }[kind]
    if kind != "step" and rng.random() < 0.5:
        shift_s = rng.choice([-1, 1], len(rows)) * rng.uniform(100, 3e7, len(rows)).round(3)
    times = times.copy()
    times[rows] += seconds(shift_s)
    return times, rows


@pytest.mark.parametrize("kind", KINDS)
def test_every_line_of_a_damaged_level_1b_is_right_or_missing(tmp_path, kind):
    for seed in range(SEEDS):
        rng = np.random.default_rng([seed, KINDS.index(kind)])
        start, orbit = ("1996-03-01T12:00", "2010-03-01T23:59:50")[seed % 2], seed % 4 < 3
        written = Level1b(tmp_path, start, gac=seed % 4 != 1, count=60, orbit=orbit)
        gap = rng.integers(2, 40)
        written.keep(np.delete(np.arange(60), np.arange(gap, gap + rng.integers(1, 19))))
        if kind == "stale number":
            written.lines[gap, 1] = gap + 1
        most = len(written.times) - 1 if kind == "step" and orbit else 18
        times, rows = damaged(rng, kind, written.times, most)
        written.stamp(times)
        error = error_s(quietly_open(written.save()), written.times)
        assert not (error > 0.01).any(), seed
        assert np.isnan(error).sum() <= min(len(rows), 1), seed


@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize("kind", KINDS[:4])
def test_every_line_of_a_damaged_swath_is_right_or_missing(kind, placed):
    for seed in range(SEEDS):
        rng = np.random.default_rng([seed, KINDS.index(kind), placed])
        swath = scenes.swath(("hirs", "amsu-a", "mhs")[seed % 3])
        truth = swath["acq_time"].values
        if placed:
            swath = swath.merge(positions(swath))
        times, rows = damaged(rng, kind, truth, 59 if placed and kind == "step" else 14)
        swath = swath.assign_coords(acq_time=("y", times))
        error = error_s(quietly_open(swath, elements=TLE), truth)
        assert not (error > 0.01).any(), seed
        assert set(np.flatnonzero(np.isnan(error))) <= (set() if placed else set(rows)), seed


def positions(swath):
    found = satnav.navigate(swath, "latitude,longitude", elements=TLE)
    return {name: (("y", "x"), found[name].values) for name in ("latitude", "longitude")}


def test_a_jump_that_the_tie_points_follow_is_kept_and_told(tmp_path):
    written = Level1b(tmp_path, count=60)
    written.keep(np.r_[:30, 50:60])
    written.lines[:, 1] = np.arange(1, 41)
    with pytest.warns(SatnavWarning, match="row 30 the times jump by 10 s.* 66 km"):
        assert np.array_equal(satnav.open_image(written.save()).acq_time, written.times)


@pytest.mark.parametrize("kind", KINDS)
def test_line_numbers_put_times_right_where_there_are_no_tie_points(tmp_path, kind):
    written = Level1b(tmp_path, count=60)
    written.keep(np.r_[:25, 35:60])
    written.lines[:, 640:1048] = 0
    written.lines[25, 1] = 26 if kind == "stale number" else 36
    written.stamp(damaged(np.random.default_rng(1), kind, written.times, 20)[0])
    assert np.array_equal(quietly_open(written.save()).acq_time, written.times)


def test_a_wild_line_number_leaves_a_sound_time_alone(tmp_path):
    written = Level1b(tmp_path)
    written.lines[[0, 9, 39], 0] = 7
    written.lines[:, 640:1048] = 0  # no tie points
    assert np.array_equal(satnav.open_image(written.save()).acq_time, written.times)


def test_overlapping_granules_lose_only_their_copies():
    rows = np.r_[:30, 25:60]
    swath = scenes.swath().isel(y=rows)
    error = error_s(quietly_open(swath, elements=TLE), swath["acq_time"].values)
    assert np.flatnonzero(~(error < 0.01)).tolist() == [30, 31, 32, 33, 34]


@pytest.mark.parametrize(
    "rows", [np.r_[:20, 31:60], np.r_[59:-1:-1], np.r_[:60:3], np.r_[:9, 45:60]]
)
def test_a_swath_that_is_gapped_flipped_or_thinned_keeps_its_times(rows):
    swath = scenes.swath("mhs").isel(y=rows)
    assert np.array_equal(satnav.open_image(swath, elements=TLE).acq_time, swath.acq_time)


def test_times_in_whole_seconds_are_not_wild():
    swath = scenes.swath("mhs")
    swath["acq_time"] = swath["acq_time"].dt.round("s")
    assert np.array_equal(satnav.open_image(swath, elements=TLE).acq_time, swath.acq_time)


def test_scans_timed_in_whole_seconds_regain_their_pace_on_each_side_of_a_gap():
    scan = np.arange(120.0)
    true = np.datetime64("2019-08-05T06:55", "ns") + seconds(1.4771 * scan + 30.3 * (scan >= 70))
    stamps = (true + seconds(0.5)).astype("M8[s]").astype("M8[ns]")
    assert np.abs((unrounded(stamps, scan, 1.47771) - true) / seconds(1)).max() < 0.05


def test_a_descriptions_times_are_tested_too(tmp_path):
    truth = scenes.swath()["acq_time"].values
    times = truth - seconds(30) * (np.arange(60) >= 45)
    listed = np.datetime_as_string(times, "ms").tolist()
    (tmp_path / "d.toml").write_text(f'times = {listed}\n[scanner]\ninstrument = "amsu-a"\n')
    Image.new("L", (30, 60)).save(tmp_path / "p.png")
    image = quietly_open(
        tmp_path / "p.png", description=tmp_path / "d.toml", elements=TLE, satellite="TIROS-N"
    )
    assert np.flatnonzero(~(error_s(image, truth) < 0.01)).tolist() == list(range(45, 60))


def fixed_grid(times):
    mapping = {"grid_mapping_name": "geostationary", "perspective_point_height": 35785831.0}
    mapping |= {"longitude_of_projection_origin": 0.0, "sweep_angle_axis": "y"}
    angles = np.linspace(-0.1, 0.1, len(times))
    return xr.Dataset(
        {"ir": (("y", "x"), np.ones((len(times), 2)), {"grid_mapping": "crs"})},
        {"y": angles, "x": [0, 0.001], "acq_time": ("y", times), "crs": ((), 0, mapping)},
    )


@pytest.mark.parametrize("kind", KINDS[:4])
def test_every_line_of_a_damaged_fixed_grid_keeps_its_time(kind):
    for seed in range(SEEDS):
        truth = scenes.START + seconds(np.arange(90) * (6.4, -6.4, 0)[seed % 3])
        times, _ = damaged(np.random.default_rng([seed, KINDS.index(kind)]), kind, truth, 30)
        assert error_s(quietly_open(fixed_grid(times)), truth).max() < 2.1, seed


def test_lines_that_are_scanned_together_are_not_wild():
    times = scenes.START + seconds(np.arange(220) // 10 * 30)
    assert error_s(satnav.open_image(fixed_grid(times)), times).max() < 15


def test_a_wild_first_time_does_not_move_a_spin_scan_frame():
    line = np.arange(1, 14000, 200)
    times = satnav.read_elements(GOES_3)[0].epoch + seconds((line + 3.5) * 0.075)
    frame = xr.Dataset(
        {"grey": (("y", "x"), np.ones((70, 2)))},
        {"line": ("y", line), "element": ("x", [7000, 7001]), "acq_time": ("y", times.copy())},
        {"sensor": "vissr"},
    )
    sound = satnav.open_image(frame, elements=GOES_3)
    times[:3] -= seconds(3600)
    with pytest.warns(SatnavWarning, match="3 scan lines had a wild time"):
        found = satnav.open_image(frame.assign_coords(acq_time=("y", times)), elements=GOES_3)
    assert abs(found.acq_time - sound.acq_time).max() < seconds(1e-3)
