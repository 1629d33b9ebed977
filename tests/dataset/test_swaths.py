from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.navigation.instruments import find_scanner
from tests import scenes
from tests.scenes import TLE, apart_km, seconds


def positions(image, **settings):
    image = satnav.open_image(image, **{"elements": TLE} | settings)
    return satnav.navigate(image, "latitude,longitude", dtype="float64")


@pytest.fixture(scope="module")
def agency(data):
    return xr.load_dataset(data / "polar" / "metop_a_hirs.agency.nc")


def test_hirs_lies_where_eumetsat_puts_it_north_and_southbound(hirs, agency):
    ours = satnav.navigate(hirs)
    distance = apart_km(ours, agency)
    assert np.median(distance) <= 1
    assert distance.max() <= 1.5
    assert abs(ours["sensor_zenith_angle"] - agency["sensor_zenith_angle"].values).max() <= 0.02
    assert abs(ours["solar_zenith_angle"] - agency["solar_zenith_angle"].values).max() <= 0.03
    clear = (abs(ours["latitude"]) < 80) & (ours["sensor_zenith_angle"] > 10)
    for name in ("sensor_azimuth_angle", "solar_azimuth_angle"):
        assert abs((ours[name] - agency[name].values + 180) % 360 - 180).where(clear).max() < 0.06


def test_hirs_from_the_whole_tle_file_lies_as_near_as_the_readme_says(data, agency):
    ours = satnav.navigate(data / "polar/metop_a_hirs.nc", elements=data / "polar/metop_a.tle")
    distance = apart_km(ours, agency)
    assert (np.median(distance), distance.max()) == pytest.approx((1.6, 2.6), abs=0.05)
    assert "a median of 1.6 km" in " ".join((scenes.ROOT / "README.md").read_text().split())


@pytest.mark.parametrize(
    ("mistake", "worst_km"), [({"yaw_steering": False}, 74), ({"nadir": "geocentric"}, 4.5)]
)
def test_flying_metop_another_way_costs_what_was_measured(hirs, agency, mistake, worst_km):
    wrong = satnav.navigate(satnav.open_image(hirs, **mistake))
    assert apart_km(wrong, agency).max() == pytest.approx(worst_km, rel=0.1)


def test_every_sample_has_its_own_time():
    found = satnav.locate(scenes.swath("avhrr", 2), row=0, column=[0, 2047], elements=TLE)
    assert np.diff(found["observation_time"]) == seconds(2047 * 25e-6)


def test_a_gac_sample_lies_at_the_mean_of_the_four_that_it_averages():
    full = satnav.Navigation.from_image(scenes.swath("avhrr", 2), TLE)
    gac = satnav.Navigation.from_image(scenes.swath("gac", 2).assign_attrs(sensor="avhrr-1"), TLE)
    g = np.arange(409)
    assert (
        apart_km(gac.to_earth(row=0, column=g), full.to_earth(row=0, column=5 * g + 1.5)).max()
        < 1e-4
    )


def test_noaa_16_has_its_own_scan_width():
    assert find_scanner("AVHRR/3", 2048, "noaa16").first_angle_deg == 55.25


def test_attitude_and_clock_move_the_view_as_documented():
    northbound = scenes.swath("amsu-a", 3, "1980-01-01T13:31")
    level = positions(northbound)
    assert (positions(northbound, roll_deg=1).longitude > level.longitude).all()
    assert (positions(northbound, pitch_deg=1).latitude > level.latitude).all()
    assert positions(northbound, yaw_deg=1).latitude[0, -1] < level.latitude[0, -1]
    assert apart_km(positions(northbound, clock_offset_s=8).isel(y=0), level.isel(y=1)).max() < 1e-4


@pytest.mark.parametrize(
    ("rows", "change"),
    [
        ([20], lambda t: np.datetime64("NaT", "s")),
        ([20], lambda t: t - seconds(8)),
        ([20, 21], lambda t: t + seconds(200)),
        ([0], lambda t: t - seconds(3600)),
        ([59], lambda t: t + seconds(3600)),
        ([0, 30, 59], lambda t: np.datetime64("1970-01-01")),
        (list(range(50, 60)), lambda t: t + seconds(86400)),
    ],
)
def test_bad_line_times_are_nan_and_counted_and_spoil_no_others(rows, change):
    image = scenes.swath()
    good, times = positions(image), image["acq_time"].values.copy()
    times[rows] = change(times[rows])
    with pytest.warns(SatnavWarning, match=f"{len(rows)} of 60 scan lines"):
        found = positions(image.assign_coords(acq_time=("y", times)))
    assert found["latitude"][rows].isnull().all()
    assert np.delete(apart_km(found, good), rows, axis=0).max() < 1e-4


def test_nothing_is_stretched_over_missing_lines():
    whole = satnav.Navigation.from_image(scenes.swath(), TLE)
    gapped = satnav.Navigation.from_image(scenes.swath().drop_isel(y=range(20, 30)), TLE)
    place = whole.to_earth(row=[19.4, 19.6, 25, 29.4, 29.6, 40], column=7)
    rows = gapped.to_image(latitude=place.latitude, longitude=place.longitude).row
    assert rows == pytest.approx([19.4, np.nan, np.nan, np.nan, 19.6, 30], nan_ok=True)


def along_track_steps(image, **settings):
    nadir = positions(image, **settings).isel(x=image.sizes["x"] // 2)
    return apart_km(nadir.isel(y=slice(1, None)), nadir.isel(y=slice(-1)))


@pytest.mark.parametrize("sensor", ["hirs", "gac"])
@pytest.mark.parametrize("stamps", ["even", "repeat 59", "repeat 00"])
def test_there_is_no_jump_at_a_new_year_with_a_leap_second(sensor, stamps):
    image = scenes.swath(sensor, 40, "1979-12-31T23:59:50.2")
    times, midnight = image["acq_time"].values, np.datetime64("1980-01-01", "ns")
    if stamps != "even":
        times = times - (times >= midnight + seconds(stamps == "repeat 00")) * seconds(1)
    image = image.assign_coords(acq_time=("y", times))
    steps = along_track_steps(image)
    assert np.ptp(steps) < 0.01 * steps.mean()
    late = satnav.navigate(
        satnav.open_image(image, elements=TLE).isel(y=slice(30, None)), dtype="f8"
    )
    assert apart_km(late, positions(image).isel(y=slice(30, None))).max() < 1e-4


def test_of_a_place_seen_twice_the_sighting_nearer_nadir_is_taken():
    image = satnav.open_image(scenes.swath("amsu-a", 1600), elements=TLE)
    both = satnav.locate(image, latitude=[78, 0], longitude=[-60, 100], all_sightings=True)
    zenith = both["sensor_zenith_angle"].values[both["point"] == 0]
    assert len(zenith) == 2
    assert zenith[0] < zenith[1]
    assert satnav.locate(image, latitude=78, longitude=-60)["row"].item() == both["row"][0]
    assert np.isnan(both["row"].sel(point=1))


def test_metadata_may_be_on_the_channel_as_satpy_leaves_it():
    plain = scenes.swath()
    channel = plain["channel"].rename(acq_time="channel_acq_time")
    channel.attrs = {"platform_name": "tiros n", "sensor": {"amsu-a"}}
    assert apart_km(positions(channel), positions(plain)).max() == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.assign_attrs(sensor="olci"), "'olci' is unknown.* amsu-a, .*avhrr"),
        (lambda s: s.assign_attrs(platform_name="NOAA-19"), "for TIROS-N, not NOAA-19"),
        (lambda s: s.isel(x=slice(20)), "20 samples, but those of amsu-a have 30"),
        (lambda s: s.drop_vars("acq_time"), "it has no times"),
        (lambda s: s.isel(y=slice(0)), "no lines"),
        (lambda s: s.assign_coords(acq_time=s["acq_time"].where(False)), "no scan line has a time"),
    ],
)
def test_a_swath_that_cannot_be_navigated_says_why(change, message):
    with pytest.raises(SatnavError, match=message):
        positions(change(scenes.swath()))


def test_many_points_are_located_as_a_few_are():
    image = satnav.open_image(scenes.swath(), elements=scenes.TLE)
    row, column = np.random.default_rng(1).uniform(-2, [62, 32], (70_000, 2)).T
    many, few = (satnav.locate(image, row=row[-n:], column=column[-n:]) for n in (70_000, 99))
    xr.testing.assert_allclose(
        many.isel(point=slice(-99, None)).drop_vars("point"), few.drop_vars("point")
    )


def test_an_unknown_platform_warns_that_it_may_steer():
    elements = replace(satnav.read_elements(TLE)[0], names=("99999", "NEWSAT"))
    with pytest.warns(SatnavWarning, match="steers in yaw"):
        positions(scenes.swath().assign_attrs(platform_name="NewSat"), elements=elements)
