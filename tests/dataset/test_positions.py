"""Finding a swath's own positions, times and angles."""

import json

import numpy as np
import pyproj
import pytest
import xarray as xr

from satnav import SatnavError, SatnavWarning
from satnav.dataset import metadata
from satnav.dataset.positions.finding import find_swath
from satnav.dataset.values import with_variables
from satnav.readers.opening import read_image
from satnav.writers.netcdf import write_netcdf

GRID = ("scan", "pixel")
START = np.datetime64("2020-03-01T12:00", "ns")
SECOND = np.timedelta64(1, "s")


def metres(latitude, longitude, other_latitude, other_longitude):
    places = [np.asarray(v, float) for v in (longitude, latitude, other_longitude, other_latitude)]
    return pyproj.Geod(ellps="WGS84").inv(*places)[2]


def places(row, column):
    return 50 + 0.01 * row - 0.002 * column, 179.9 + 0.003 * row + 0.015 * column


def swath(rows=20, columns=30, **more):
    latitude, longitude = places(*np.mgrid[:rows, :columns])
    return xr.Dataset(
        {
            "v": (GRID, np.arange(rows * columns, dtype="f4").reshape(rows, columns)),
            "lat": (GRID, latitude, {"units": "degrees_north"}),
            "lon": (GRID, longitude, {"units": "degrees_east"}),
        }
        | more
    )


@pytest.fixture(scope="module")
def wild(data):
    opened = {}

    def read(folder):
        if folder not in opened:
            path = next(p for p in (data / "wild" / folder).iterdir() if p.suffix != ".json")
            opened[folder] = read_image(path)
        return opened[folder]

    return read


@pytest.mark.parametrize(
    ("folder", "platform", "first_time"),
    [
        ("modis-sst", "Aqua", "2019-08-05T06:55:01"),
        ("amsr2-sst", "GCOM-W1", "2019-08-21T17:48:11"),
        ("ascat-winds", "MetOp-A", "2015-07-02T08:42:00"),
        ("tropomi", "S5P", "2019-03-11T11:12:39"),
        ("viirs-vgac", "JPSS-1", "2018-11-01T10:42:08"),
        ("modis-water-vapour", "Terra", "2019-12-02T23:15:01"),  # its TAI is 10 s ahead
        ("aatsr", None, "2003-05-04T11:13:34"),
    ],
)
def test_a_real_swath_has_its_reference_positions_and_values(
    data, wild, folder, platform, first_time
):
    reference = json.loads((data / "wild" / folder / "reference.json").read_text())
    points = {key: [one[key] for one in reference["points"]] for key in reference["points"][0]}
    found, at = find_swath(wild(folder)), (points["row"], points["column"])
    ours = found.latitude.values[at], found.longitude.values[at]
    assert metres(*ours, points["latitude"], points["longitude"]).max() < 10
    assert np.allclose(found.image[reference["channel"]].values[at], points["value"], atol=1e-3)
    assert metadata.satellite(found.image) == platform
    assert abs(np.nanmin(found.times.values) - np.datetime64(first_time)) < SECOND


def test_the_satellites_position_agrees_with_the_files_zenith_angle(wild):
    found = find_swath(wild("tropomi"))
    north, east = found.latitude.values, found.longitude.values
    ground = pyproj.Transformer.from_crs(4979, 4978).transform(north, east, 0 * north)
    ground = np.where(np.isfinite(north), ground, np.nan) / 1000
    view = found.satellite_km.values.T[..., None] - ground
    cosine = (view * ground).sum(0) / np.linalg.norm(view, axis=0) / np.linalg.norm(ground, axis=0)
    assert np.nanmax(np.abs(np.degrees(np.arccos(cosine)) - found.sensor_zenith.values)) < 0.3
    assert not {"latitude_bounds", "time_utc"} & set(metadata.channels(found.image, found.dims))


def test_plain_hdf5_has_its_positions_and_its_times_from_text(wild):
    found = find_swath(wild("omps-positions"))
    assert found.latitude.sizes == {"DimAlongTrack": 400, "DimCrossTrack": 36}
    assert str(found.times.values[-1]).startswith(found.image.time_coverage_end[:22])


@pytest.mark.parametrize(
    ("coarse", "window", "fine", "limit_m"),
    [
        ("1km", np.s_[:, :], "250m", 30),
        ("1km", np.s_[:, :], "500m", 30),
        ("1km", np.s_[2::5, 2:1350:5], "1km", 150),
    ],
)
def test_modis_is_interpolated_within_each_scan(wild, coarse, window, fine, limit_m):
    file = wild("modis-tie-points")
    truth = file[f"lat_{fine}"].values, file[f"lon_{fine}"].values
    ties = {name: (("a", "b"), file[f"{name}_{coarse}"].values[window]) for name in ("lat", "lon")}
    found = find_swath(xr.Dataset(ties | {"v": (GRID, truth[0])}))
    assert metres(found.latitude, found.longitude, *truth).max() < limit_m


def test_scans_are_found_from_the_positions_of_an_unknown_instrument(wild):
    truth = [wild("modis-tie-points")[name].values[:, :301] for name in ("lat_250m", "lon_250m")]
    ties = [one.astype(float).reshape(40, 2, -1).mean(axis=1)[:, ::10] for one in truth]
    image = xr.Dataset({"lat": (("a", "b"), ties[0]), "lon": (("a", "b"), ties[1])})
    with pytest.warns(SatnavWarning, match="centre of its block"):
        found = find_swath(image.assign(v=(GRID, truth[0])))
    assert metres(found.latitude, found.longitude, *truth).max() < 30


def test_channels_choose_the_finer_grid_whose_tie_points_keep_their_values(wild):
    coarse = find_swath(wild("modis-water-vapour"))
    fine = find_swath(wild("modis-water-vapour"), ["Water_Vapor_Near_Infrared"])
    assert metadata.channels(fine.image, fine.dims) == ["Water_Vapor_Near_Infrared"]
    assert "stride of 5" in fine.chosen["positions"]
    at = np.s_[2:100:5, 2:1350:5]
    assert (
        metres(
            fine.latitude[at], fine.longitude[at], coarse.latitude[:20], coarse.longitude[:20]
        ).max()
        < 2
    )
    assert np.allclose(fine.sensor_zenith[at], coarse.sensor_zenith[:20], atol=1e-3)
    assert np.array_equal(fine.times.values, np.repeat(coarse.times.values[:, 0], 5))


def test_snaps_tie_points_give_the_positions_that_snap_exported(wild):
    full = wild("aatsr")
    found = find_swath(full.drop_vars(["lat", "lon"]))
    assert metres(found.latitude, found.longitude, full["lat"], full["lon"]).max() < 10


def subsampled(method):
    rows, columns = [0, 9, 10, 19], [0, 12, 29]
    latitude, longitude = places(*np.meshgrid(rows, columns, indexing="ij"))
    image = swath().assign(
        lat=(("a", "b"), latitude, {"standard_name": "latitude", "units": "degrees_north"}),
        lon=(("a", "b"), (longitude + 180) % 360 - 180, {"units": "degrees_east"}),
        rows=("a", rows),
        columns=("b", columns),
        how=((), 0, {"interpolation_name": method}),
    )
    image["how"].attrs["tie_point_mapping"] = "scan: rows a pixel: columns b"
    image["v"].attrs["coordinate_interpolation"] = "lat: lon: how"
    return image


def test_cfs_subsampling_is_undone_across_the_antimeridian():
    found, truth = find_swath(subsampled("bi_linear")), swath()
    assert metres(found.latitude, found.longitude, truth["lat"], truth["lon"]).max() < 0.01


def test_a_method_of_subsampling_that_is_not_implemented_is_refused_by_name():
    with pytest.raises(SatnavError, match="bi_quadratic_latitude_longitude"):
        find_swath(subsampled("bi_quadratic_latitude_longitude"))


def with_everything():
    image = swath(
        time=("scan", np.arange(20.0), {"units": "seconds since 2020-03-01 12:00"}),
        sensor_zenith_angle=(GRID, np.arange(600.0).reshape(20, 30) / 10, {"units": "degree"}),
        sataz=(GRID, np.arange(600.0).reshape(20, 30) / 100, {"units": "radians"}),
        sc_lat=("scan", 50 + np.arange(20) / 100),
        sc_lon=("scan", np.full(20, 180.0)),
        sc_alt=("scan", np.full(20, 8e5)),
    )
    return image.rename(lat="latitude", lon="longitude").assign_attrs(instrument="X")


def navigated(image):
    names = ("latitude", "longitude", "sensor_zenith_angle", "observation_time")
    return with_variables(image, {n: xr.Variable(GRID, np.ones((20, 30))) for n in names})


@pytest.mark.parametrize("first", [lambda image: image, navigated])
@pytest.mark.parametrize("opening", [None, {}, {"decode_cf": False}, {"chunks": 4}])
@pytest.mark.parametrize("alone", [False, True])
def test_what_was_found_follows_slicing_and_saving(tmp_path, first, opening, alone):
    whole, window = find_swath(with_everything()), {"scan": slice(15, 2, -2), "pixel": slice(4, 9)}
    image = first(whole.image).isel(window).transpose()
    image = image["v"].to_dataset() if alone else image
    if opening is not None:
        write_netcdf(image, tmp_path / "saved.nc", "test")
        image = xr.open_dataset(tmp_path / "saved.nc", engine="netcdf4", **opening)
    found = find_swath(image)
    assert found.dims == GRID[::-1]
    assert metadata.channels(found.image, found.dims) == ["v"]
    assert found.image.attrs["sensor"] == "X"
    assert found.chosen == whole.chosen
    for name in ("latitude", "longitude", "times", "sensor_zenith", "sensor_azimuth"):
        expected = getattr(whole, name).isel(window, missing_dims="ignore").T
        assert getattr(found, name).equals(expected), name
    assert found.satellite_km.equals(whole.satellite_km[15:2:-2])


def test_a_variable_computed_from_the_latitudes_is_not_taken_for_them():
    image = find_swath(swath()).image
    assert find_swath(image.assign(north=image["lat"].copy() + 1)).latitude.values[0, 0] == 50


def test_a_crop_in_which_no_pixel_has_a_time_can_be_saved(tmp_path):
    times = np.where(np.arange(20) < 10, np.datetime64("NaT", "s"), START)
    crop = find_swath(swath(time=("scan", times))).image.isel(scan=slice(5))
    write_netcdf(crop, tmp_path / "crop.nc", "test")
    assert np.isnat(find_swath(read_image(tmp_path / "crop.nc")).times.values).all()


def test_a_swath_in_dask_stays_in_dask():
    found = find_swath(with_everything().chunk(scan=5))
    assert found.latitude.chunks == found.sensor_zenith.chunks == ((5,) * 4, (30,))
    assert find_swath(subsampled("bi_linear").chunk(scan=5)).latitude.chunks == ((5,) * 4, (30,))


def test_packed_positions_under_any_name_are_found_by_cf():
    truth = swath()
    stored = [np.rint(truth[name].values * 1e5).astype("i4") for name in ("lat", "lon")]
    stored[0][3, 4], stored[0][5, 6] = -1, 9_500_000
    packing = {"scale_factor": 1e-5, "_FillValue": -1}
    image = xr.Dataset(
        {
            "phi": (GRID, stored[0], packing | {"standard_name": "latitude"}),
            "lam": (GRID, stored[1], packing | {"units": "degree_E"}),
            "bands": (("t", "band", *GRID), np.zeros((1, 2, 20, 30))),
            "other": (("p", "q"), np.zeros((7, 7))),
        }
    )
    found = find_swath(image)
    assert np.argwhere(np.isnan(found.latitude.values)).tolist() == [[3, 4], [5, 6]]
    assert np.allclose(found.longitude, truth["lon"], atol=1e-5)
    assert {name: v.dims for name, v in found.image.items()} == {"bands": ("band", *GRID)}


def test_zeros_that_stand_for_no_position_are_fill():
    image = swath()
    image["lat"][0] = image["lon"][0] = 0
    assert np.isnan(find_swath(image).latitude.values).sum() == 30


def test_an_image_without_2d_positions_is_no_swath():
    assert find_swath(swath().drop_vars("lon")) is None
    grid = xr.Dataset({"v": (("lat", "lon"), np.eye(2))}, {"lat": [1, 2], "lon": [3, 4]})
    assert find_swath(grid) is None


def shuffled(image):
    order = np.random.default_rng(1).permutation(600)
    return image.map(lambda v: v.copy(data=v.values.ravel()[order].reshape(20, 30)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: s.assign(lat=s.lat.copy(data=np.full((20, 30), -999.0))), "all fill"),
        (lambda s: s.assign(lat=s.lat * np.nan), "all fill"),
        (lambda s: np.radians(s).drop_attrs(), "radians"),
        (lambda s: s.assign(lat=s.lat.assign_attrs(units="rad")), "lat is in radians"),
        (lambda s: s.assign(lat=s.lat.assign_attrs(units="km")), "lat is in 'km'"),
        (lambda s: s.assign(lat=(GRID, s.lon.values), lon=(GRID, s.lat.values)), "swapped"),
        (lambda s: s.rename(lat="lon", lon="lat"), "swapped"),
        (shuffled, "scattered points"),
        (lambda s: s.isel(scan=0), "scattered points"),
        (lambda s: s.assign(lat_2=s.lat, lon_2=s.lon), "lat and lon .*lat_2 and lon_2.*--channels"),
    ],
)
def test_unusable_positions_are_refused_with_the_cause(spoil, message):
    with pytest.raises(SatnavError, match=message):
        find_swath(spoil(swath()))


def test_of_two_sets_of_positions_the_channel_or_the_user_chooses():
    image = swath()
    image = image.assign(lat_2=image.lat.copy(data=image.lat + 1), lon_2=image.lon)
    assert find_swath(image, ["lat_2"]).latitude.values[0, 0] == 51
    image["v"].attrs["coordinates"] = "lon_2 lat_2"
    assert find_swath(image).latitude.values[0, 0] == 51
    with pytest.raises(SatnavError, match=r"no channel 'w'\. Choose from v"):
        find_swath(image, ["w"])


LINES = np.arange(20)
TAI93 = (START - np.datetime64("1993")) / SECOND + 10 + LINES  # ten leap seconds from 1993 to 2020


@pytest.mark.parametrize(
    "variables",
    [
        {"Time": ("scan", TAI93, {"units": "s", "long_name": "TAI93 time"})},
        {"utc": ("scan", [f"2020-03-01T12:00:{k:02}Z" for k in LINES])},
        {"time": ((), START), "delta_time": ("scan", 1000 * LINES, {"units": "milliseconds"})},
        {"t": ("scan", START + SECOND * LINES), "time": ((), START - 9 * SECOND)},
        {
            "year": ("scan", 2020 + 0 * LINES),
            "day": ("scan", 61 + 0 * LINES),
            "msec": ("scan", 43_200_000 + 1000 * LINES),
        },
    ],
)
def test_line_times_are_found_in_each_usual_form(variables):
    assert np.array_equal(find_swath(swath(**variables)).times.values, START + SECOND * LINES)


def test_the_time_of_a_scan_holds_for_its_rows_and_a_wild_one_spoils_only_those():
    seconds = ("nscans", [0, 1e30], {"units": "seconds since 2020-03-01 12:00"})
    times = find_swath(swath(scan_start_time=seconds)).times.values
    assert (times[:10] == START).all()
    assert np.isnat(times[10:]).all()


@pytest.mark.parametrize("units", ["days since launch", "orbits since 2020-01-01", "counts"])
def test_a_time_that_cannot_be_decoded_costs_a_warning_and_not_the_file(tmp_path, units):
    swath(time=("scan", LINES, {"units": units})).to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    with pytest.warns(SatnavWarning, match="time cannot be decoded"):
        found = find_swath(read_image(tmp_path / "a.nc"))
    assert found.times is None
    assert find_swath(found.image).times is None


def test_a_satellite_that_could_not_see_the_swath_is_not_believed():
    inertial = (("scan", "xyz"), np.tile([7e6, 0, 0], (20, 1)), {"units": "m"})
    with pytest.warns(SatnavWarning, match="not above the swath's horizon"):
        assert find_swath(swath(sc_position=inertial)).satellite_km is None


def test_a_time_beyond_xarrays_range_spoils_only_its_own_line(tmp_path):
    seconds = np.where(LINES == 7, 1e30, LINES)
    image = swath(time=("scan", seconds, {"units": "seconds since 2020-03-01 12:00"}))
    image.to_netcdf(tmp_path / "a.nc", engine="netcdf4")
    times = find_swath(read_image(tmp_path / "a.nc")).times.values
    assert np.array_equal(times == START + SECOND * LINES, LINES != 7)


def test_bare_seconds_are_tai93_if_the_files_start_bears_that_out():
    image = swath(EV_start_time=("scan", TAI93, {"units": "seconds"}))
    assert find_swath(image.assign_attrs(time_coverage_start="2020-03-01")).times.values[0] == START


def test_an_image_in_which_the_tie_points_cannot_be_placed_is_refused():
    with pytest.raises(SatnavError, match=r"v \(47 x 67\) has no positions"):
        find_swath(swath().assign(v=(("a", "b"), np.ones((47, 67)))))
