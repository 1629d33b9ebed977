"""Terrain and cloud tops, on simulated scenes whose answers follow from plain trigonometry."""

import numpy as np
import pyproj
import pytest
import xarray as xr

import satnav
from satnav import SatnavError, SatnavWarning
from tests import scenes

MAPPING = pyproj.CRS("+proj=geos +h=35785831 +lon_0=0 +ellps=WGS84").to_cf()
ROWS = np.repeat(np.arange(60.0)[:, None], 60, axis=1)
PLACES = ("latitude", "longitude")
MERIDIAN = {"crs": "EPSG:4326", "resolution": 0.005, "bounds": (-0.05, 49.7, 0.05, 50.3)}


@pytest.fixture
def image():
    """Pixels of 1 by 2 km around 50 N 0 E, where the satellite is 57 degrees from the zenith."""
    middle = pyproj.Proj(pyproj.CRS.from_cf(MAPPING))(0, 50)[1]
    steps = 1000 * (np.arange(60) - 29.5)
    return xr.Dataset(
        {"seen_row": (("y", "x"), ROWS, {"grid_mapping": "crs"}), "crs": ((), 0, MAPPING)},
        {"y": ("y", middle - steps, {"units": "m"}), "x": ("x", steps, {"units": "m"})},
        {"start_time": "2020-06-01T09:00"},
    )


def raster(height, units="m", north=(48, 52), east=(-2, 2), step=0.01):
    lat, lon = (np.arange(a, b + step / 2, step) for a, b in (north, east))
    values = height(lat[:, None], lon) if callable(height) else height
    values = np.broadcast_to(values, (len(lat), len(lon))).astype(float)
    return xr.Dataset(
        {"z": (("lat", "lon"), values, {"units": units} if units else {})},
        {
            "lat": ("lat", lat, {"units": "degrees_north"}),
            "lon": ("lon", lon, {"units": "degrees_east"}),
        },
    )


def hills(north, east):
    return 1500 + 700 * np.sin(north * 40) + 700 * np.cos(east * 30)


def wall(north, _):
    return 4000.0 * (np.abs(north - 49.95) < 0.055)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize(("value", "units"), [(3048, "m"), (10000, "ft"), (3.048, "km")])
def test_a_plateau_is_seen_as_its_height_is(image, value, units, dtype):
    names = list(satnav.variables.DEFAULT)
    found = satnav.navigate(
        image, [*names, "surface_altitude"], dtype=dtype, dem=raster(value, units)
    )
    expected = satnav.navigate(image, dtype="float64", height_km=3.048)
    for name in names:
        assert np.abs(found[name] - expected[name]).max() < (3e-5 if name in PLACES else 3e-4), name
    assert np.abs(found.surface_altitude - 3048).max() < 0.1


def test_the_sea_is_at_the_geoid_and_not_on_its_floor(image):
    found = satnav.navigate(image, "all", dem=raster(-4000), geoid=raster(-90, step=0.5))
    assert scenes.apart_km(found, satnav.navigate(image, height_km=-0.09)).max() < 0.003
    assert (found.surface_altitude == 0).all()


def test_a_dem_may_be_laid_out_in_any_way(image):
    expected = satnav.navigate(image, dem=(dem := raster(hills)))
    utm = satnav.remap(dem, "EPSG:32631", 500)
    for other in (dem.isel(lat=slice(None, None, -1), lon=slice(None, None, -1)).transpose(), utm):
        assert scenes.apart_km(satnav.navigate(image, dem=other), expected).max() < 0.05
    globe = raster(
        lambda _, east: 2000 + 1000 * np.sin(np.radians(east) * 30),
        north=(-90, 90),
        east=(0, 359),
        step=1,
    )
    found = satnav.navigate(image, "longitude,surface_altitude", dem=globe)
    assert np.abs(found.surface_altitude - (2000 + 500 * found.longitude)).max() < 1


def test_a_dem_that_covers_a_part_warns_and_leaves_the_rest_on_the_ellipsoid(image):
    with pytest.warns(SatnavWarning, match=r"covers [45]\d % of the image"):
        found = satnav.navigate(image, dem=raster(3000, east=(0, 2)))
    apart = np.asarray(scenes.apart_km(found, satnav.navigate(image)))
    assert apart[:, :27].max() < 0.001
    assert apart[:, 33:].min() > 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dem": raster(100, "")}, "no unit"),
        ({"dem": raster(100, "K")}, "units 'K'"),
        ({"dem": raster(-32768)}, "_FillValue"),
        ({"dem": raster(1).assign(other=raster(2).z)}, "one variable"),
        ({"dem": raster(1), "geoid": raster(3000)}, "geoid stays within"),
        ({"geoid": raster(1)}, "give the DEM too"),
        ({"dem": 3}, "must be a file's path"),
        ({"variables": "surface_altitude"}, "needs a DEM"),
        ({"height_km": "tops"}, "no such variable"),
        ({"height_km": "seen_row"}, "no unit"),
    ],
)
def test_bad_heights_are_refused_by_their_cause(image, options, message):
    with pytest.raises(SatnavError, match=message):
        satnav.navigate(image, **options)


def test_places_on_hills_lead_back_to_their_pixels(image):
    there = satnav.locate(image, row=np.arange(60), column=np.arange(60), dem=raster(hills))
    back = satnav.locate(
        image, latitude=there.latitude, longitude=there.longitude, dem=raster(hills)
    )
    assert np.abs(back.row - there.row).max(skipna=False) < 0.01


def test_a_lazy_image_gives_the_same(image):
    lazy, eager = (satnav.navigate(one, dem=raster(hills)) for one in (image.chunk(25), image))
    assert lazy.latitude.chunks
    assert scenes.apart_km(lazy.compute(), eager).max() < 0.003


@pytest.mark.parametrize("method", ["nearest", "bilinear", "cubic", "average"])
def test_ground_behind_a_ridge_is_missing_from_a_map(image, method):
    """4 km at 57 degrees hides 6.2 km, or 0.056 degrees, beyond the crest at 50 N."""
    line = satnav.remap(image, **MERIDIAN, method=method, dem=raster(wall)).seen_row[:, 10]
    hidden = line[line.dims[0]][line.isnull()]
    assert (hidden.min(), hidden.max()) == pytest.approx((50.0, 50.056), abs=0.008)


def test_a_cloud_covers_the_ground_below_it_and_hides_that_behind_it(image):
    cloud = (ROWS >= 24) & (ROWS < 30)
    image["top"] = ("y", "x"), np.where(cloud, 10000.0, np.nan), {"units": "m"}
    line = satnav.remap(image, **MERIDIAN, method="nearest", height_km="top").seen_row[:, 10]
    north = line[line.dims[0]]
    for cells, height_km in ((line.isnull(), 0), ((line >= 24) & (line < 30), 10)):
        edges = satnav.locate(image, row=[29.5, 23.5], column=29.5, height_km=height_km).latitude
        assert [north[cells].min(), north[cells].max()] == pytest.approx(edges.values, abs=0.008)


def test_one_height_for_each_pixel_gives_the_map_of_that_height(image):
    expected = satnav.remap(image, "EPSG:4326", 0.02, height_km=10)
    found = satnav.remap(image, like=expected, height_km=np.full((60, 60), 10.0))
    assert np.abs(found.seen_row - expected.seen_row).max() < 0.06
    assert (found.seen_row.isnull() != expected.seen_row.isnull()).mean() < 0.01


@pytest.mark.parametrize("corrected", [False, True])
def test_a_table_of_positions_is_corrected_once(image, corrected):
    expected = satnav.navigate(image, dem=raster(hills))
    table = (expected if corrected else satnav.navigate(image)).drop_vars(["crs", "x", "y"])
    table = table.drop_vars("navigation", errors="ignore").assign(seen_row=(("y", "x"), ROWS))
    found = satnav.navigate(satnav.open_image(table, use_positions=True), dem=raster(hills))
    assert scenes.apart_km(found, expected).max() < 0.01


def test_a_contour_lies_where_its_height_is_seen(image):
    slope = raster(lambda north, _: 3000 + 1000 * (north - 50))
    lines = satnav.grid(image, dem=slope, contours_m=1000).grid_lines
    rows, _ = np.nonzero(lines.values & 1 << lines.flag_meanings.split().index("contour"))
    expected = satnav.locate(image, latitude=50, longitude=0, height_km=3).row.item()
    assert len(rows) >= 60
    assert np.abs(rows - expected).max() < 0.7
    with pytest.raises(SatnavError, match="need a DEM"):
        satnav.grid(image, contours_m=1000)


def test_the_nile_passes_luxor():
    chart = raster(0, north=(25.6, 25.8), east=(32, 33.5))
    lines = satnav.grid(chart, rivers=True).grid_lines
    river = lines & 1 << lines.flag_meanings.split().index("river")
    assert np.abs(river.lon[river.sel(lat=25.7, method="nearest") > 0] - 32.64).min() < 0.05


def test_a_marked_place_keeps_its_height(image, tmp_path):
    (path := tmp_path / "peak.csv").write_text("latitude,longitude,height_km\n50,0,8\n")
    lines = satnav.grid(image, places=path).grid_lines
    rows, _ = np.nonzero(lines.values & 1 << lines.flag_meanings.split().index("place"))
    expected = satnav.locate(image, latitude=50, longitude=0, height_km=8).row.item()
    assert np.abs(rows - expected).max() < 1 < 29.5 - expected


@pytest.mark.parametrize("from_dem", [False, True])
def test_control_points_on_peaks_leave_a_true_navigation_as_it_is(from_dem, tmp_path):
    image = satnav.open_image(scenes.SAMPLES / "tirosn.nc", elements=scenes.TLE)
    row, column = (v.ravel() for v in np.meshgrid([50.0, 240, 400], [5.0, 40, 100]))
    peaks = satnav.locate(image, row=row, column=column, height_km=4)
    table = np.c_[row, column, peaks.latitude, peaks.longitude, 0 * row + 4 * (not from_dem)]
    header = "row,column,latitude,longitude,height_km"
    np.savetxt(path := tmp_path / "peaks.csv", table, delimiter=",", header=header, comments="")
    dem = raster(4000, north=(20, 70), east=(-30, 60), step=1) if from_dem else None
    fitted = satnav.correct(image, points=path, search=False, dem=dem)
    after = satnav.locate(fitted, row=row, column=column, height_km=4)
    assert scenes.apart_km(after, peaks).max() < 0.05


@pytest.mark.filterwarnings("ignore::satnav.SatnavWarning")
def test_the_modis_model_comes_nearer_to_nasas_positions_with_a_dem(data):
    (path,), dem = (data / "wild/modis-sst").glob("*.nc"), data / "terrain/etopo5_central_asia.nc"
    nasa = satnav.navigate(path, PLACES)
    assert np.nanmax(scenes.apart_km(satnav.navigate(path, PLACES, dem=dem), nasa)) == 0
    row, column = np.argwhere(np.isfinite(nasa.latitude.values))[::97].T
    nasa = {name: nasa[name].values[row, column] for name in PLACES}
    model = satnav.open_image(path, instrument="modis")
    found = (satnav.locate(model, row=row, column=column, dem=one) for one in (None, dem))
    flat, raised = (np.nanmean(scenes.apart_km(one, nasa) ** 2) for one in found)
    assert raised < flat
    assert flat < 1.4**2 and raised < 0.6**2  # the file's times, in whole seconds, give 2.5 km
