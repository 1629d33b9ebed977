import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satnav import earth
from satnav.arrays import angle_between_deg, bearings, direction
from satnav.earth.ellipsoid import WGS84


@pytest.fixture(scope="module")
def paper(data):
    """The text that follows a heading of Smith (1980)."""
    if not (path := data.parent / "papers" / "smith1980.txt").exists():
        pytest.skip(f"no {path}")
    return lambda heading: path.read_text().split(heading)[-1]


def test_julian_days_are_all_612_of_table_3_3(paper):
    rows = re.findall(r"^(\d{4})\t\d*\t((?:\*?\d{4}\t?){12})", paper("Table 3.3: Julian"), re.M)
    printed = np.array([re.findall(r"\d+", cells) for _, cells in rows], int).ravel()
    printed += 2_430_000 + 10_000 * np.cumsum(np.diff(printed, prepend=0) < 0)
    firsts = np.arange("1950-01", "2001-01", dtype="M8[M]")
    assert (earth.julian_date(firsts - np.timedelta64(12, "h")) == printed).all()
    assert earth.julian_date("2000-01-01T12:00") == 2_451_545


def test_sidereal_time_is_that_of_table_5_5(paper):
    clock = r"(\d+) (\d\d) (\d\d\.\d+)"
    row = rf"35\d\d\.5\t{clock}\t(\S+)\t\+?(\S+)\t\S+\t(?:\w+\. )?\d+ {clock}"
    table = np.array(re.findall(row, paper("Table 5.5: Universal")), float)
    assert len(table) == 47
    days = np.datetime64("1977-12-31", "ms") + np.arange(47) * np.timedelta64(1, "D")
    apparent, mean = (240 * earth.sidereal_time_deg(days, apparent=a, ut1=True) for a in (1, 0))
    assert apparent == pytest.approx(table[:, :3] @ [3600, 60, 1], abs=0.07)
    assert mean % 60 == pytest.approx(table[:, 3], abs=0.07)
    assert apparent - mean == pytest.approx(table[:, 4], abs=0.005)
    transits = days + np.rint(table[:, 5:] @ [3600e3, 60e3, 1e3]).astype("m8[ms]")
    assert 240 * earth.sidereal_time_deg(transits, ut1=True) == pytest.approx(0, abs=0.07)


def test_latitudes_are_those_of_the_point_on_the_ellipsoid():
    x, _, z = point = WGS84.position_km(latitude=45, longitude=0)
    geocentric, reduced = (
        earth.converted_latitude_deg(45, source="geodetic", target=kind)
        for kind in ("geocentric", "reduced")
    )
    assert geocentric == pytest.approx(bearings(point)[0], abs=1e-12)
    assert direction(reduced, 0)[::2] == pytest.approx([x / 6378.137, z / 6356.752314])


@given(st.floats(-90, 90), st.permutations(["geodetic", "geocentric", "reduced"]))
def test_latitudes_convert_and_come_back(latitude, kinds):
    there = earth.converted_latitude_deg(latitude, source=kinds[0], target=kinds[1])
    back = earth.converted_latitude_deg(there, source=kinds[1], target=kinds[0])
    assert back == pytest.approx(latitude, abs=1e-12)


def test_the_sun_is_at_the_equinox_and_perihelion_when_the_almanac_says():
    assert earth.sun_position("2020-03-20T03:49:37").declination_deg == pytest.approx(0, abs=3e-4)
    assert earth.sun_position("2020-01-05T07:48").distance_km == pytest.approx(147_091_144, abs=50)


@pytest.mark.parametrize(
    ("model", "limit_deg", "limit_km"), [("keplerian", 0.09, 110e3), ("approximate", 0.04, 50e3)]
)
def test_the_papers_suns_are_near_erfas(model, limit_deg, limit_km):
    days = np.arange("1975", "2025", 17, dtype="M8[D]")
    suns = earth.sun_position(days), earth.sun_position(days, model)
    apart = angle_between_deg(*(direction(sun.latitude, sun.longitude) for sun in suns))
    assert apart.max() < limit_deg
    assert np.abs(suns[0].distance_km - suns[1].distance_km).max() < limit_km
