"""Plain pictures and arrays, with a known instrument or a description."""

import json

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from scipy.spatial.transform import Rotation

import satnav
from satnav import SatnavError
from satnav.arrays import bearings, cross, direction, dot, turned, unit
from satnav.earth.frames import to_earth_fixed
from satnav.earth.time import to_tai
from satnav.navigation.instruments import find_scanner
from tests import scenes
from tests.scenes import TLE, apart_km

APT = {"satellite": "NOAA-19", "start": "2018-12-22T20:39:41Z", "clock_offset_s": 12}
CONICAL = """start = 1980-01-01T13:38:00Z
satellite = "TIROS-N"
[scanner]
type = "conical"
nadir_angle_deg = 45
first_angle_deg = -70
last_angle_deg = 70
sample_period_s = 0.004
line_period_s = 2
"""


def described(tmp_path, text, shape=(300, 41), **options):
    (tmp_path / "scan.toml").write_text(text)
    return satnav.open_image(np.zeros(shape, "u1"), description=tmp_path / "scan.toml", **options)


@pytest.mark.filterwarnings("ignore:.*16 days")
@pytest.mark.filterwarnings("ignore:The minute markers")
@pytest.mark.parametrize("columns", [(0, 2080), (0, 1040), (86, 995)])
def test_apt_landmarks_are_where_they_were_seen(data, tmp_path, columns):
    whole = Image.open(data / "polar" / "argentina.png")
    whole.crop((columns[0], 0, columns[1], whole.height)).convert("RGB").save(tmp_path / "a", "PNG")
    # Where the margins count the 13 lost rows, their 6.5 s are no part of the clock's offset.
    given = APT | {"clock_offset_s": 5.5} if columns[0] == 0 else APT
    image = satnav.open_image(tmp_path / "a", elements=data / "polar" / "noaa19.tle", **given)
    found = satnav.locate(image, latitude=[-30.6, -20.2], longitude=[-62.6, -67.6])
    assert np.abs([found.row - [851, 1220], found.column + 86 - [648, 729]]).max() < 5
    assert np.array_equal(next(iter(image.data_vars.values())), np.array(whole)[:, 86:995])


def test_apt_words_are_centred_on_the_samples_that_they_average():
    widths = np.repeat([1, 1.5, 2, 3, 4, 3, 2, 1.5, 1], [121, 62, 83, 110, 157, 110, 83, 62, 121])
    wanted = 55.37 * (1 - (np.cumsum(widths) - widths / 2 - 0.5) / 1023.5)
    assert find_scanner("apt").angle_deg(np.arange(909.0)) == pytest.approx(wanted)


def test_ssmi_sees_the_ground_at_a_steady_53_degrees_ahead_or_astern():
    seen = satnav.navigate(scenes.swath("ssmi"), "all", elements=TLE)
    assert np.abs(seen.nadir_angle - 45).max() < 0.001
    assert np.abs(seen.sensor_zenith_angle - 53.1).max() < 0.4
    assert seen.latitude[0, 64] > satnav.navigate(scenes.swath(), elements=TLE).latitude[0, 15] + 7
    assert find_scanner("SSM/I", 64, "DMSP F8").heading_deg == 180


def test_a_described_conical_scanner_goes_both_ways_and_is_stored(tmp_path):
    satnav.navigate(described(tmp_path, CONICAL, elements=TLE)).to_netcdf(tmp_path / "out.nc")
    with xr.open_dataset(tmp_path / "out.nc") as image:
        back = satnav.Navigation.from_image(image).to_image(
            latitude=image.latitude, longitude=image.longitude
        )
    assert np.abs([back.row, back.column] - np.indices((300, 41))).max() < 0.01


def test_a_precessing_axis_is_the_table_of_its_positions(tmp_path):
    head = "start = 1979-02-28T12:00:00Z\nlines_a_row = 48\nelements_a_column = 380\n"
    head += '[scanner]\ninstrument = "vissr"\n[attitude]\n'
    hours = np.linspace(12, 12.4, 25)
    times = [
        f"{np.datetime64('1979-02-28', 's') + np.timedelta64(round(3600 * h), 's')}" for h in hours
    ]
    texts = (
        'type = "spin"\nepoch = 1979-02-28\nright_ascension_deg = 10\ndeclination_deg = 88\n'
        "precession_deg_day = 48",
        f'type = "spin-table"\ntimes = {times}\nright_ascension_deg = {(10 + 2 * hours).tolist()}\n'
        f"declination_deg = {[88] * 25}",
    )
    message = scenes.SAMPLES / "messages" / "ness.txt"
    found = [satnav.navigate(described(tmp_path, head + text, elements=message)) for text in texts]
    assert np.nanmedian(apart_km(*found)) < 0.005


def jma_description(given, channel):
    """JMA's tables in satnav's terms: the axis of date, and the lines' centre from the Earth's."""
    rows = [a | b for a, b in zip(given["attitude_table"], given["orbit_table"], strict=True)]
    t = {key: np.array([row[key] for row in rows]) for key in rows[0]}

    def clock(mjd):
        return np.datetime64("1858-11-17", "us") + np.rint(mjd * 864e8).astype("m8[us]")

    alpha, delta, beta = t["spin_alpha"], t["spin_delta"], t["sun_earth_angle"][:, None]
    axis = np.array(
        [np.sin(delta), -np.cos(delta) * np.sin(alpha), np.cos(delta) * np.cos(alpha)]
    ).T
    earth = Rotation.from_euler("z", -t["sidereal_angle"][:, None]).as_matrix()
    south = unit(turned(earth @ t["nutation_precession"], axis))
    k = unit(cross(south, direction(np.degrees(t["sun_elevation"]), np.degrees(t["sun_azimuth"]))))
    centre, position = (
        k * np.sin(beta) + cross(k, south) * np.cos(beta),
        t["satellite_position"] / 1e3,
    )
    east = unit(cross(position, south))
    north, ascension = bearings(
        turned(to_earth_fixed("TOD", to_tai(clock(t["mjd"]))).swapaxes(1, 2), south)
    )
    mounting = np.array(given["misalignment"])[[1, 2, 0]][:, [1, 2, 0]]
    pitch, roll, yaw = Rotation.from_matrix(mounting).as_euler("XYZ", degrees=True) * [-1, 1, -1]
    frame, times = given["channels"][channel], [str(time) for time in clock(t["mjd"])]
    return f"""start = "{clock(np.array(given["scan_start_mjd"]))}"
lines_a_row = 100
elements_a_column = 100
[scanner]
type = "spin-scan"
line_step_deg = {np.degrees(frame["stepping_angle"])}
element_step_deg = {np.degrees(frame["sampling_angle"])}
centre_line = {frame["centre_line"] - 1}
centre_element = {frame["centre_pixel"] - 1}
line_period_s = {60 / given["spin_rate_rpm"] / frame["sensors"]}
pitch_deg = {pitch}
roll_deg = {roll}
yaw_deg = {yaw}
[attitude]
type = "spin-table"
times = {times}
right_ascension_deg = {ascension.tolist()}
declination_deg = {north.tolist()}
east_deg = {np.degrees(np.arcsin(dot(centre, east))).tolist()}
[orbit]
times = {times}
""" + "".join(f"{name}_km = {position[:, k].tolist()}\n" for k, name in enumerate("xyz"))


@pytest.mark.parametrize(("channel", "shape"), [("IR1", (23, 33)), ("VIS", (90, 130))])
def test_gms_5_matches_jmas_own_points(data, tmp_path, channel, shape):
    given = json.loads((data / "geo" / "gms5_jma_reference.json").read_text())
    navigation = satnav.Navigation.from_image(
        described(tmp_path, jma_description(given, channel), shape)
    )
    points = [point for point in given["points"] if point["channel"] == channel]
    misses = [
        apart_km(navigation.to_earth(row=p["line"] / 100, column=p["pixel"] / 100), p)
        for p in points
    ]
    assert len(misses) == 6
    assert max(misses) < 0.05


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("nadir_angle_deg", "cone", r"\[scanner\] has no key 'cone'"),
        ("nadir_angle_deg = 45", "", "lacks nadir_angle_deg"),
        ("= 45", '= "45"', "must be a number"),
        ("= 45", "= nan", "must be a number"),
        ("conical", "whisk", "give one of cross-track, conical"),
        ("start = 1980-01-01T13:38:00Z", "", "no `start`"),
        ("[scanner]", "[scanner", "not TOML"),
    ],
)
def test_a_bad_description_is_refused(tmp_path, old, new, message):
    with pytest.raises(SatnavError, match=f"scan.toml: .*{message}"):
        described(tmp_path, CONICAL.replace(old, new), elements=TLE)
