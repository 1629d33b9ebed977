"""The terrain kernels, against a plain march along each line of sight."""

import numpy as np
import pyproj
import pytest
import xarray as xr
from scipy.interpolate import RegularGridInterpolator

import satnav
from satnav._core import terrain
from satnav.earth.relief import Relief
from tests import scenes

CARTESIAN = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978")
SIGHT = ("latitude", "longitude", "sensor_zenith_angle", "sensor_azimuth_angle")


def direction(north, east, zenith, azimuth):
    """Earth-fixed unit vectors, from their angles at places."""
    lat, lon, z, a = np.radians(np.array([north, east, zenith, azimuth], float))
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    right = np.array([-np.sin(lon), np.cos(lon), 0 * lon])
    level = np.sin(a) * right + np.cos(a) * np.cross(up, right, axis=0)
    return np.cos(z) * up + np.sin(z) * level


def marched(north, east, zenith, azimuth, ground_m, top_m=7000, step_m=5.0):
    """Down each line in short steps, with PROJ, to the first point that is under the ground."""
    sight = direction(north, east, zenith, azimuth)
    start = np.array(CARTESIAN.transform(*np.array([north, east, 0 * north], float)))
    found = []
    for origin, toward, cosine in zip(start.T, sight.T, np.cos(np.radians(zenith)), strict=True):
        points = origin + np.arange(top_m / cosine, -2 * step_m, -step_m)[:, None] * toward
        line = np.array(CARTESIAN.transform(*points.T, direction="INVERSE"))
        found.append(line[:, np.argmax(line[2] <= ground_m(line[0], line[1] % 360))])
    return dict(zip(("latitude", "longitude", "height_m"), np.transpose(found), strict=True))


def bilinear(north, east, heights_m):
    grid = RegularGridInterpolator((north, east), heights_m, bounds_error=False, fill_value=0.0)
    return lambda *places: grid(places)


@pytest.mark.parametrize(
    ("south", "west", "east_step", "columns"),
    [(30, 10, 0.01, 101), (-40, 179.5, 0.01, 101), (89, 0, 3, 121)],
    ids=["ridges", "date line", "pole"],
)
def test_a_line_ends_on_the_first_ground_that_it_reaches(
    every_isa, south, west, east_step, columns
):
    random = np.random.default_rng(1)
    north, east = south + np.linspace(0, 1, 101), west + east_step * np.arange(columns)
    heights = 2 + np.sin(np.arange(101) / 1.3)[:, None] + np.cos(np.arange(columns) * np.pi / 6)
    heights[-1] = 2
    ranges = north[[30, 99 if south == 89 else 70]], east[[30, -30]], (0, 75), (0, 360)
    sights = [random.uniform(*ends, 70).astype(np.float32) for ends in ranges]
    expected = marched(*sights, bilinear(north, east, 1000 * heights), 4100)
    height = Relief(heights, south, west, 0.01, east_step).meet(sights)
    assert scenes.apart_km(dict(zip(SIGHT, sights, strict=True)), expected).max() < 0.03
    assert np.abs(1000 * height - expected["height_m"]).max() < 7


@pytest.mark.parametrize("south", [-40, 0, 70, 89])
@pytest.mark.parametrize("solar_zenith", [(0, 3), (20, 160)])
def test_the_angles_on_the_ground_are_those_of_the_same_directions(every_isa, south, solar_zenith):
    random = np.random.default_rng(2)
    ranges = (south + 0.3, south + 0.7), (0.3, 0.7), (0, 75), (0, 360), solar_zenith, (0, 360)
    sights = [random.uniform(*ends, 200).astype(np.float32) for ends in ranges]
    before = [direction(*sights[:2], *sights[k : k + 2]) for k in (2, 4)]
    Relief(random.uniform(4, 6, (101, 101)), south, 0, 0.01, 0.01).meet(sights)
    after = [direction(*sights[:2], *sights[k : k + 2]) for k in (2, 4)]
    assert np.degrees(np.linalg.norm(np.subtract(after, before), axis=1)).max() < 0.002


@pytest.mark.parametrize("count", [0, 1, 63, 65, 200])
def test_wild_lines_of_sight_stay_within_the_arrays(every_isa, count):
    random = np.random.default_rng(count)
    wild = [np.nan, np.inf, -np.inf, 1e30, -1e30, 0, 90, -90, 180, 45]
    sights = list(random.choice(wild, (6, count)).astype(np.float32))
    lost = ~np.isfinite(sights[:4]).all(axis=0)
    height = Relief(random.uniform(-0.1, 8, (9, 7)), -0.05, -0.03, 0.01, 0.01).meet(sights)
    assert np.isnan(height[lost]).all()


def test_of_two_tops_above_a_place_the_higher_is_found():
    heights = np.float32([[0, 0, 0, 0, 4, 4, 0, 0, 0, 0]])
    column = np.array([0, 1, 2, 3, 4, 5, 6, 30, np.nan, 1e300])
    paths, found = np.array([0 * column, column, 0 * column, 0 * column + 0.5]), np.empty(10)
    terrain.highest_tops(heights, 0, 4, paths, found)
    np.testing.assert_array_equal(found, [0, 0, 4, 4, np.nan, np.nan, 0, *[np.nan] * 3])


@pytest.mark.filterwarnings("ignore::satnav.SatnavWarning")
@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("region", ["south_america", "central_asia"])
def test_real_relief_is_met_within_30_m_of_a_plain_march(data, region, dtype):
    if region == "south_america":
        polar, start = data / "polar", "2018-12-22T20:39:53"
        image = satnav.open_image(
            polar / "argentina.png", elements=polar / "noaa19.tle", satellite="NOAA-19", start=start
        )
    else:
        (path,) = (data / "wild/modis-sst").glob("*.nc")
        modis = satnav.open_image(path, instrument="modis")
        # A model that the user has adjusted is not fitted again.
        image = satnav.open_image(modis, roll_deg=0.0).isel(y=slice(600, 620))
    dem = xr.load_dataset(data / f"terrain/etopo5_{region}.nc")
    flat, found = (satnav.navigate(image, dtype=dtype, dem=one) for one in (None, dem))
    inside = (abs(flat.latitude - dem.lat.mean()) < np.ptp(dem.lat.values) / 2 - 0.3) & (
        abs(flat.longitude % 360 - dem.lon.mean()) < np.ptp(dem.lon.values) / 2 - 0.3
    )
    moved = np.where(inside, scenes.apart_km(flat, found), -1).ravel()
    k = [*np.argsort(moved)[-20:], *np.random.default_rng(0).choice(np.flatnonzero(moved >= 0), 80)]
    ground = bilinear(dem.lat.values, dem.lon.values, dem.elevation.values.clip(0).astype(float))
    expected = marched(*(flat[name].values.ravel()[k] for name in SIGHT), ground)
    ours = {name: found[name].values.ravel()[k] for name in SIGHT}
    assert moved.max() > 1
    assert scenes.apart_km(ours, expected).max() < 0.03
