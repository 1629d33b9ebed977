import json

import numpy as np
import pytest

from satnav import SatnavError, analysis

PAPER = {"model": "secular-j2", "constants": "smith-1980"}


def test_table_6_2_through_the_command(command):
    asked = (
        "--height-km",
        7325.1057 - 6378.214,
        "--eccentricity",
        0.000843,
        "--inclination",
        99.2905,
    )
    found = json.loads(
        command("orbit", "design", *asked, "--constants", "smith-1980", "--json").out
    )
    rates = [found[f"{name}_rate_deg_day"] for name in ("mean_anomaly", "raan", "arg_perigee")]
    assert rates == pytest.approx([4982.410662, 0.987299, -2.661567], abs=1e-6)


@pytest.mark.parametrize(
    ("orbit", "periods"),
    [
        (
            {
                "height_km": 7325.1057 - 6378.214,
                "eccentricity": 0.000843,
                "inclination_deg": 99.2905,
            },
            (103.987, 104.046, 104.102),
        ),
        ({"period_min": 1440.108, "inclination_deg": 0}, (1440.108, 1440.055, 1439.948)),
    ],
)
def test_the_three_periods_of_table_6_4(orbit, periods):
    found = analysis.design(**orbit, **PAPER)
    assert (
        found.mean_period_min,
        found.anomalistic_period_min,
        found.nodal_period_min,
    ) == pytest.approx(periods, abs=0.001)


@pytest.mark.parametrize(
    ("period", "height", "inclination"),
    [
        (90, 274.36, 96.5893),
        (100, 758.44, 98.4366),
        (110, 1226.62, 100.5585),
        (120, 1680.80, 102.9718),
    ],
)
def test_the_sun_synchronous_orbits_of_table_6_5(period, height, inclination):
    found = analysis.design(period_min=period, **PAPER)
    assert found.height_km == pytest.approx(height, abs=0.01)
    assert found.sun_synchronous_inclination_deg == pytest.approx(inclination, abs=0.0002)


@pytest.mark.parametrize("orbits", range(4, 25))
def test_the_daily_repeats_of_table_7_2(orbits):
    cycle = analysis.repeat_cycle(1440 / orbits)
    assert cycle.track_spacing_deg == pytest.approx(360 / orbits, abs=1e-5)
    assert (cycle.repeat_orbits, cycle.repeat_days) == (orbits, 1)
    if 7 <= orbits <= 16:  # the others are underground, or too high to be Sun-synchronous
        found = analysis.design(repeat=(orbits, 1))
        assert found.nodal_period_min == pytest.approx(1440 / orbits, abs=1e-5)


@pytest.mark.parametrize(("period", "cycle"), [(100, (72, 5)), (110, (144, 11))])
def test_the_cycles_of_section_7_1(period, cycle):
    found = analysis.design(nodal_period_min=period)
    assert (found.repeat_orbits, found.repeat_days) == cycle


def test_a_designed_orbit_flies_table_7_3():
    elements = analysis.design(nodal_period_min=100).elements("1990-01-01", local_time_h=0)
    found = analysis.crossings(elements, start="1989-12-31T23:30", days=5.03, model="secular-j4")
    west = -found.longitude[found.direction == "ascending"].values
    assert (west - 25 * np.arange(73) + 180) % 360 == pytest.approx(180, abs=0.002)


def test_landsat_8_comes_from_its_cycle():
    """USGS gives 233 orbits in 16 days, 98.2 degrees and 98.9 minutes."""
    found = analysis.design(repeat=(233, 16))
    assert (found.inclination_deg, found.nodal_period_min) == pytest.approx((98.2, 98.9), abs=0.03)


def test_speeds_keep_angular_momentum_and_energy():
    found = analysis.design(period_min=718, eccentricity=0.72, inclination_deg=63.4)
    near, far = found.semi_major_axis_km * np.array([0.28, 1.72])
    assert near * found.perigee_speed_km_s == pytest.approx(far * found.apogee_speed_km_s)
    gained = (found.perigee_speed_km_s**2 - found.apogee_speed_km_s**2) / 2
    assert gained == pytest.approx(398600.44 * (1 / near - 1 / far))
    assert found.sun_synchronous_inclination_deg is None


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"height_km": 7000}, "no Sun-synchronous inclination"),
        ({"period_min": 60}, "underground"),
        ({"repeat": (14, 0)}, "above 0"),
        ({"height_km": float("nan")}, "above 0"),
        ({"height_km": 800, "eccentricity": 1.2}, "eccentricity"),
        ({}, "Give one of"),
    ],
)
def test_an_impossible_design_says_why(asked, words):
    with pytest.raises(SatnavError, match=words):
        analysis.design(**asked)
