"""Passes, crossings and eclipses."""

import json

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

import satnav
from satnav import analysis
from satnav.orbit import Elements
from satnav.orbit.gravity import WGS72
from satnav.orbit.models import MODELS
from satnav.orbit.sgp4 import Sgp4Orbit
from tests.scenes import SAMPLES, TLE

SKYFIELD = load.timescale()
ORBITS = {
    "polar": (7200, 0.001, 98.7, 10, 90, 0),
    "molniya": (26555, 0.72, 63.4, 40, 270, 10),
    "geostationary": (42164.5, 0.0003, 9, 100, 0, 10),
}


def orbit(name, epoch="2020-01-01"):
    six = dict(zip(satnav.orbit.elements.SIX, ORBITS[name], strict=True))
    return Elements(epoch=epoch, kind="sgp4-mean", frame="TEME", gravity=WGS72, **six)


def seconds(times, since="2020-01-01"):
    return (np.asarray(times) - np.datetime64(since)) / np.timedelta64(1, "s")


@pytest.mark.parametrize("name", ORBITS)
@pytest.mark.parametrize(("place", "above"), [((78.2, 15.4), 0), ((0.5, 89), 0), ((3, 78), 5)])
def test_rises_and_sets_are_skyfields_and_none_is_missed(name, place, above):
    ours = analysis.passes(
        orbit(name), latitude=place[0], longitude=place[1], min_elevation_deg=above, days=7
    )
    peer = EarthSatellite.from_satrec(Sgp4Orbit(orbit(name))._record(), SKYFIELD)
    ends = SKYFIELD.utc(2019, 12, 31), SKYFIELD.utc(2020, 1, 9)  # it misses events near its ends
    times, events = peer.find_events(wgs84.latlon(*place), *ends, above)
    theirs = (times.tt - ends[0].tt - 1) * 86400
    events[(theirs < 0) | (theirs > 7 * 86400)] = 1
    for code, column in ((0, "rise"), (2, "set")):
        assert seconds(ours[column].dropna("pass")) == pytest.approx(theirs[events == code], abs=1)
    assert ours.sizes["pass"] >= 1
    peaks = SKYFIELD.utc(2020, 1, 1, 0, 0, seconds(ours.culmination))
    elevation, azimuth, _ = (peer - wgs84.latlon(*place)).at(peaks).altaz()
    assert ours.max_elevation_deg.values == pytest.approx(elevation.degrees, abs=0.005)
    assert ours.culmination_azimuth_deg.values == pytest.approx(azimuth.degrees, abs=0.1)


def test_a_grazing_pass_is_found_even_at_the_windows_edge():
    place = {"latitude": 41.9, "longitude": 12.5}
    best = analysis.passes(TLE, **place).isel({"pass": 1})
    start = best.culmination.values - np.timedelta64(20, "s")
    above = float(best.max_elevation_deg) - 0.001
    grazing = analysis.passes(TLE, **place, min_elevation_deg=above, start=start, days=0.02)
    assert 0 < seconds(grazing["set"][0], grazing.rise.values[0]) < 10


def test_a_pass_under_way_has_no_rise_or_set(command):
    asked = "orbit", "passes", TLE, "--place", 41.9, 12.5, "--json"
    whole = json.loads(command(*asked).out)
    cut = json.loads(
        command(*asked, "--start", whole[0]["culmination"], "--end", whole[2]["culmination"]).out
    )
    assert [(row["rise"] is None, row["set"] is None) for row in cut] == [(1, 0), (0, 0), (0, 1)]


def test_a_satellite_that_never_sets_or_never_rises_says_so(command):
    asked = "orbit", "passes", SAMPLES / "messages/ness.txt", "--place"
    assert "neither rises nor sets" in command(*asked, 40, -100).err
    printed = command(*asked, 40, 80, "--json")
    assert (printed.out, "no pass" in printed.err) == ("[]\n", True)


def test_an_instrument_sees_a_place_when_the_agency_says(data, hirs):
    import xarray as xr

    agency = xr.load_dataset(data / "polar/metop_a_hirs.agency.nc").isel(y=300, x=10)
    elements = satnav.read_elements(data / "polar/metop_a.tle")[1]
    time = hirs.acq_time.values[300] + np.timedelta64(1, "s")
    place = {name: float(agency[name]) for name in ("latitude", "longitude")}
    start = time - np.timedelta64(30, "m")
    seen = analysis.passes(elements, **place, instrument="hirs", start=start, days=0.04)
    assert seconds(seen.time, time) == pytest.approx([0], abs=0.3)
    assert seen.column.values == pytest.approx([10], abs=0.1)


def test_the_nodes_of_the_tbus_bulletin(data):
    """Part IV's epoch is a node, and part I gives that of a later orbit."""
    found = analysis.crossings(data / "polar/tbus_noaa12_19980227.txt", start="1998-02-27")
    found = found.isel(time=found.direction.values == "ascending", missing_dims="raise")
    assert seconds(found.time[0], "1998-02-27T00:17:52.266") == pytest.approx(0, abs=0.2)
    assert found.longitude[0] % 360 == pytest.approx(268.27739, abs=0.002)
    assert seconds(found.time[11], "1998-02-27T18:51:48") == pytest.approx(0, abs=1)
    assert found.longitude[11] == pytest.approx(-10.22, abs=0.01)


def test_noaa_16_drifts_from_afternoon_to_evening(data, command, tmp_path):
    asked = "orbit", "crossings", data / "polar/TLE_noaa16.txt", "--plot", "drift.png", "--json"
    hours = [row["local_solar_time_h"] for row in json.loads(command(*asked).out)]
    sets = sorted(satnav.read_elements(asked[2]), key=lambda one: one.epoch)
    for hour, one in ((hours[0], sets[0]), (hours[-1], sets[-1])):
        mean_sun = 280.46 + 0.9856474 * seconds(one.epoch, "2000-01-01T12") / 86400
        assert hour == pytest.approx((12 + (one.raan_deg - mean_sun) / 15) % 24, abs=0.002)
    assert hours[-1] - hours[0] > 7
    assert (tmp_path / "drift.png").stat().st_size


def test_crossings_are_where_skyfields_latitude_is_zero():
    found = analysis.crossings(orbit("molniya"), days=3)
    peer = EarthSatellite.from_satrec(Sgp4Orbit(orbit("molniya"))._record(), SKYFIELD)
    below = wgs84.latlon_of(peer.at(SKYFIELD.utc(2020, 1, 1, 0, 0, seconds(found.time))))
    assert below[0].degrees == pytest.approx(0, abs=3e-4)
    assert below[1].degrees == pytest.approx(found.longitude.values, abs=3e-4)


def test_the_longest_geostationary_eclipse_is_that_of_the_shadows_cones():
    """The shadow's cylinder takes 69.6 minutes, and the Sun's disk 2.14 to sink."""
    still = analysis.design(period_min=1436.07, inclination_deg=0).elements("2020-02-15")
    with pytest.warns(satnav.SatnavWarning, match="days from"):
        found = analysis.eclipses(still, days=70)
    assert found.duration_s.max() / 60 == pytest.approx(69.6 + 2.14, abs=0.1)
    assert found.umbra_duration_s.max() / 60 == pytest.approx(69.6 - 2.14, abs=0.1)
    assert found.sizes["eclipse"] == pytest.approx(2 * 23, abs=1)
    assert np.isnat(found.umbra_entry[0])


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gives_the_same_passes(model):
    place = {"latitude": 60, "longitude": 10, "days": 0.1, "min_elevation_deg": -20}
    usual, found = analysis.passes(TLE, **place), analysis.passes(TLE, **place, model=model)
    assert seconds(found.culmination) == pytest.approx(seconds(usual.culmination), abs=30)
    assert usual.sizes["pass"]


@pytest.mark.parametrize("question", ["position", "track", "crossings", "eclipses", "revisit"])
def test_an_ephemeris_is_followed_to_its_end(data, question):
    path = data / "orbits/sentinel3a_2018-12-24_2d.sp3"
    end = {"end": "2018-12-26T21:55"} if question == "revisit" else {}
    end |= {"instrument": "avhrr"} if question == "track" else {}
    found = getattr(analysis, question)(path, start="2018-12-26T12:00", **end)
    assert min(found.sizes.values()) > 0


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ("track --start 1980-01-02 --end 1980-01-01", "is not after the start"),
        ("track --step 0.01", "the limit is 1000000"),
        ("track --step 0", "The step is 0"),
        ("eclipses --days 30000", "the limit is 5000000"),
        ("passes --place 100 10", "swapped"),
        ("crossings --every-days 0", "the limit"),
        ("track --plot map.doc", "must end in"),
        ("revisit --design 800", "is not like"),
    ],
)
def test_bad_input_says_what_is_wrong(command, asked, words):
    assert words in command("orbit", *asked.split(), TLE, status=1).err
