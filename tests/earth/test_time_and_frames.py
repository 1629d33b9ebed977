import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skyfield.api import load, wgs84
from skyfield.framelib import itrs
from skyfield.sgp4lib import TEME

from satnav import SatnavError, SatnavWarning
from satnav.arrays import angle_between_deg, turned
from satnav.earth import frames
from satnav.earth.ellipsoid import WGS84
from satnav.earth.orientation import earth_orientation
from satnav.earth.sun import sun_earth_fixed_km
from satnav.earth.time import as_utc, calendar_seconds, iso, to_tai, to_utc

SKYFIELD = load.timescale()
YEARS = np.arange(1975, 2025, 7)
TIMES = np.array([f"{year}-05-17T03:20" for year in YEARS], "M8[ns]")


def test_elapsed_time_counts_leap_seconds():
    assert np.diff(to_tai(["1979-12-31T23:59:59", "1980-01-01T00:00:00"])) == 2


@pytest.mark.parametrize("date", [(1966, 7, 4), (1972, 1, 1), (1998, 12, 31), (2020, 1, 1)])
def test_tai_minus_utc_is_erfas(date):
    time = as_utc("{}-{:02}-{:02}T12:00".format(*date))
    assert to_tai(time) - calendar_seconds(time) == pytest.approx(erfa.dat(*date, 0.5), abs=1e-6)


@given(st.integers(-(10**15), 10**15))
def test_utc_to_tai_and_back(microseconds):
    time = np.datetime64("2000", "ns") + np.timedelta64(microseconds, "us")
    assert to_utc(to_tai(time)) == time


@pytest.mark.parametrize(
    "text",
    [
        "2018-11-22T12:00Z",
        "2018-11-22 12:00:00 utc",
        "2018-11-22T14:00+02:00",
        "20181122T12",
        "2018/11/22 12:00",
    ],
)
def test_times_as_people_write_them(text):
    assert iso(as_utc(text)[()]) == "2018-11-22T12:00:00.000Z"


def test_a_year_or_a_month_means_its_start():
    assert as_utc(["2040", "2040-03"]).tolist() == as_utc(["2040-01-01", "2040-03-01"]).tolist()


@pytest.mark.parametrize("value", ["2018-02-30", "noon", 5.0, "9999-01-01"])
def test_what_is_no_time_is_refused(value):
    with pytest.raises(SatnavError):
        as_utc(value)


def test_ut1_is_skyfields():
    ut1 = earth_orientation(to_tai(TIMES))[0] - calendar_seconds(TIMES)
    assert ut1 == pytest.approx(SKYFIELD.utc(YEARS, 5, 17, 3, 20).dut1, abs=0.002)


def test_a_time_past_the_table_warns():
    with pytest.warns(SatnavWarning, match="astropy-iers-data"):
        earth_orientation(to_tai(["2090-01-01"]))


def test_sidereal_time_is_erfas():
    tai = to_tai(TIMES)
    ut1 = 2451545.0, earth_orientation(tai)[0] / 86400
    assert frames.sidereal_deg(tai, apparent=False) == pytest.approx(
        np.degrees(erfa.gmst82(*ut1)), abs=1e-8
    )
    assert frames.sidereal_deg(tai, apparent=True) == pytest.approx(
        np.degrees(erfa.gst94(*ut1)), abs=2e-7
    )


def test_sentinel_3a_turns_from_itrf_to_its_published_gcrs_position(data):
    lines = (data / "orbits" / "sentinel3a_2018-12-24_2d.sp3").read_text().splitlines()
    fixed = np.array(next(line for line in lines if line.startswith("PL74")).split()[1:4], float)
    matrix = frames.to_earth_fixed("GCRS", to_tai("2018-12-24T21:55:23"))
    assert matrix.T @ fixed == pytest.approx([-2747.3993, -3505.2585, -5642.2963], abs=3e-4)


def test_teme_is_skyfields():
    ours = frames.between_inertial("GCRS", "TEME", to_tai(TIMES))
    theirs = np.moveaxis(TEME.rotation_at(SKYFIELD.utc(YEARS, 5, 17, 3, 20)), -1, 0)
    assert ours == pytest.approx(theirs, abs=1e-8)


def test_the_sun_is_where_erfa_observes_it():
    latitude, longitude = np.linspace(-70, 70, len(TIMES)), np.linspace(-170, 170, len(TIMES))
    tai, utc = to_tai(TIMES), erfa.dtf2d("UTC", YEARS, 5, 17, 3, 20, 0)
    ut1, x, y = earth_orientation(tai)
    site = np.radians(longitude), np.radians(latitude), 0, np.radians(x), np.radians(y)
    context = erfa.apco13(*utc, ut1 - calendar_seconds(TIMES), *site, 0, 0, 0, 1)[0]
    seen = erfa.ab(-context["eh"], context["v"], context["em"], context["bm1"])
    azimuth, zenith, *_ = erfa.atioq(*erfa.c2s(erfa.rxp(context["bpn"], seen)), context)
    ours = WGS84.look_angles_deg(sun_earth_fixed_km(tai), latitude=latitude, longitude=longitude)
    assert np.array(ours) == pytest.approx(np.degrees([zenith, azimuth]), abs=0.0005)


def test_the_ellipsoid_is_skyfields():
    theirs = wgs84.latlon(45, -100, 850_000).itrs_xyz.km
    assert WGS84.position_km(latitude=45, longitude=-100, height_km=850) == pytest.approx(theirs)
    assert WGS84.geodetic(theirs) == pytest.approx((45, -100, 850))


def test_earth_fixed_axes_are_skyfields_but_for_polar_motion():
    theirs = np.moveaxis(itrs.rotation_at(SKYFIELD.utc(YEARS, 5, 17, 3, 20)), -1, 0)
    ours, v = frames.to_earth_fixed("GCRS", to_tai(TIMES)), np.array([0.6, 0.8, 0.1])
    assert angle_between_deg(turned(ours, v), turned(theirs, v)).max() * 3600 < 0.7
