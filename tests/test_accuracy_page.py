"""The figures of docs/accuracy.md that no other test holds."""

import json
from dataclasses import replace

import numpy as np
import pytest

import satnav
from satnav.arrays import norm
from satnav.earth.time import to_tai
from satnav.orbit import make_orbit
from tests.orbit.test_models import start, worst_km


@pytest.mark.parametrize(
    ("model", "area_to_mass", "day_km", "eight_days_km"),
    [
        ("two-body", 0, 9.2, 46),
        ("secular-j2", 0, 14, 115),
        ("secular-j4", 0, 14, 115),
        ("brouwer-lyddane", 0, 14, 114),
        ("numerical", 0, 0.58, 4.9),
        ("numerical", 0.02, 0.09, 0.93),
    ],
)
def test_each_model_follows_beidou_c01(data, model, area_to_mass, day_km, eight_days_km):
    precise = satnav.read_elements(data / "orbits/beidou_geo_2019-04-07_8d.sp3")[0]
    orbit = make_orbit(replace(precise, area_to_mass_m2_kg=area_to_mass), model)
    rows = precise.ephemeris.arcs[0]
    found = worst_km(orbit, rows[:97]), worst_km(orbit, rows)
    assert found == pytest.approx((day_km, eight_days_km), rel=0.1)


def test_two_bodies_lose_sentinel_3a_within_a_day(data):
    (precise,) = satnav.read_elements(data / "orbits/sentinel3a_2018-12-24_2d.sp3")
    rows = precise.ephemeris.arcs[0]
    misses = [
        worst_km(make_orbit(start(rows[k]), "two-body"), rows[k : k + 1441])
        for k in range(0, 1440, 120)
    ]
    assert max(misses) == pytest.approx(1894, rel=0.01)


def test_the_error_of_a_tle_grows_with_its_age(data):
    """Every 20th set of NOAA-16 is compared with a later one, at the later one's epoch."""
    sets = satnav.read_elements(data / "polar/TLE_noaa16.txt")
    epochs = np.array([one.epoch for one in sets])
    medians = []
    for days in (1, 14, 60):
        misses = []
        for first in sets[:-400:20]:
            later = sets[np.argmin(abs(epochs - first.epoch - np.timedelta64(days, "D")))]
            old, new = (make_orbit(one).propagate(to_tai([later.epoch])) for one in (first, later))
            misses.append(norm(old[0] - new[0]))
        medians.append(np.median(misses))
    assert medians == pytest.approx([0.48, 21, 305], rel=0.03)


def test_goes_7s_visible_image_is_corrected_to_under_a_pixel(goes7):
    report = json.loads(satnav.correct(goes7).navigation.fit)
    assert report["rms_after_pixels"] < 0.7 < report["rms_before_pixels"]
