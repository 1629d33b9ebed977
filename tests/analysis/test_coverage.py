"""Positions, tracks and revisits."""

import json
from itertools import pairwise

import numpy as np
import pytest
import xarray as xr

import satnav
from satnav import analysis
from satnav.demo.scenes import TIROS_N
from satnav.orbit.elements import SIX
from tests import scenes
from tests.scenes import SAMPLES, TLE


def test_position_gives_back_the_state_and_elements_of_the_message():
    found = analysis.position(TIROS_N, TIROS_N.epoch).isel(time=0)
    assert found.inertial_km.values == pytest.approx([-2568.28006, 280.56962, 6737.42037], abs=1e-3)
    assert [float(found[name]) for name in SIX] == pytest.approx(TIROS_N.six, abs=1e-3)
    assert found.speed_km_s == pytest.approx(np.linalg.norm([5.860875, 3.902031, 2.389801]))
    assert found.subsolar_latitude == pytest.approx(-23.1, abs=0.05)


def test_geojson_is_split_at_the_date_line(command, tmp_path):
    command("orbit", "track", TLE, "--instrument", "avhrr", "-o", "track.geojson")
    features = json.loads((tmp_path / "track.geojson").read_text())["features"]
    assert len(features) == 3
    for feature in features:
        runs = [np.array(run) for run in feature["geometry"]["coordinates"]]
        assert max(np.abs(np.diff(run[:, 0])).max() for run in runs) < 180
        assert len(runs) > 1
        for before, after in pairwise(runs):
            assert (abs(before[-1, 0]), *after[0]) == (180, -before[-1, 0], before[-1, 1])


@pytest.mark.parametrize(("instrument", "left", "right"), [("avhrr", -1, 0), ("ssmi", 0, -1)])
def test_a_swaths_edges_are_those_of_an_image(instrument, left, right):
    edges = analysis.track(TLE, start=scenes.START, instrument=instrument).isel(time=0)
    image = satnav.navigate(scenes.swath(instrument, 3), elements=TLE).isel(y=0)
    for side, column in (("left", left), ("right", right)):
        edge = xr.Dataset({name: edges[f"{side}_{name}"] for name in ("latitude", "longitude")})
        assert scenes.apart_km(edge, image.isel(x=column)) < 4  # the scan takes time


def test_a_geostationary_track_drifts_and_swings_as_its_elements_say():
    (one,) = satnav.read_elements(SAMPLES / "messages/ness.txt")
    found = analysis.track(one, model="two-body")
    kepler = one.mean_motion_deg_s * 86400 - 360.985647
    assert found.drift_deg_day.values == pytest.approx(kepler, abs=5e-4)
    assert found.latitude.max() == pytest.approx(one.inclination_deg, abs=0.002)


def test_looks_are_the_area_swept():
    orbit = analysis.design(height_km=800, inclination_deg=90)
    found = analysis.revisit(orbit.elements(), swath_km=1000, days=10)
    mean = found.looks_per_day.weighted(np.cos(np.radians(found.latitude))).mean()
    assert mean == pytest.approx(1440 / orbit.nodal_period_min * np.sin(500 / 6371), rel=0.01)


def test_looks_and_gaps_are_those_of_the_passes():
    found = analysis.revisit(TLE, instrument="avhrr", days=2).sel(latitude=62.5)
    times = [
        analysis.passes(TLE, latitude=62.5, longitude=east, instrument="avhrr", days=2).time.values
        for east in np.arange(-177.5, 180, 30)
    ]
    assert found.looks_per_day == pytest.approx(np.mean([len(t) / 2 for t in times]), rel=0.05)
    longest = max(np.diff(t).max() for t in times) / np.timedelta64(1, "h")
    assert found.longest_gap_h == pytest.approx(longest, abs=0.1)


def test_inclined_orbits_fill_in_the_hours_that_a_sun_synchronous_one_misses():
    orbits = [analysis.design(height_km=800, inclination_deg=i).elements() for i in (None, 80, 50)]
    alone, together = (
        analysis.revisit(some, swath_km=2000, days=45).sel(latitude=slice(-50, 50))
        for some in (orbits[:1], orbits)
    )
    assert alone.local_hours_seen.max() <= 8
    assert together.local_hours_seen.sel(latitude=slice(-30, 30)).min() == 24


def test_a_message_with_no_name_grows_stale_too():
    with pytest.warns(satnav.SatnavWarning, match="days from"):
        analysis.revisit(SAMPLES / "messages/nasda.txt", start="1980-01-01")


def test_a_geostationary_satellite_looks_every_half_hour():
    found = analysis.revisit(SAMPLES / "messages/ness.txt").sel(latitude=2.5)
    assert found.looks_per_day == pytest.approx(48 * 2 * 81.3 / 360, rel=0.02)


@pytest.mark.parametrize(
    "asked", ["track", "crossings", "passes --place 50 10", "eclipses", "revisit"]
)
def test_each_question_gives_csv_and_a_plot(command, tmp_path, asked):
    printed = command("orbit", *asked.split(), TLE, "--csv", "--plot", "plot.svg")
    assert len(printed.out.splitlines()) > 3
    assert "UTC" in (tmp_path / "plot.svg").read_text()
