"""Real files of LRIT, GINI, GeoTIFF and OLS: as they are, cut short, and damaged."""

import json
import zlib
from contextlib import suppress

import numpy as np
import pyproj
import pytest
import rasterio.warp
from hypothesis import given, settings
from hypothesis import strategies as st

import satnav
from satnav import SatnavWarning
from tests.readers import area_blocks, xrit_files
from tests.readers.test_raster import written

OLS = "wild/dmsp-ols/F14200307192230.n.OIS"
HAWAII = "wild/gini-hawaii/HI-REGIONAL_4km_IR_20050919_1315.gini"
EAST = "wild/gini-east/EAST-CONUS_8km_13.3_20050912_2240.gini"


def plain_gini(path):
    rest, parts = path.read_bytes()[21:], []
    while rest:
        parts.append((stream := zlib.decompressobj()).decompress(rest))
        rest = stream.unused_data
    return b"".join(parts)


@pytest.mark.filterwarnings("ignore:.*lacks segments")
@pytest.mark.parametrize(
    "folder", ["meteosat7", "mtsat1r", "coms1", "gini-east", "gini-hawaii", "goes16-geotiff"]
)
def test_values_are_where_other_libraries_find_them(data, folder):
    reference = json.loads((data / "wild" / folder / "reference.json").read_text())
    image = satnav.open_image(data / "wild" / folder / reference["open"])
    points = {key: [p[key] for p in reference["points"]] for key in reference["points"][0]}
    expected = points.pop("value")
    if folder == "goes16-geotiff":  # it holds JPEG, which each build of GDAL rounds in its own way
        with rasterio.open(data / "wild" / folder / reference["open"]) as file:
            x, y = rasterio.warp.transform(4326, file.crs, points["longitude"], points["latitude"])
            decoded = np.ravel(list(file.sample(zip(x, y, strict=True), 1)))
        assert np.abs(decoded - expected).max() <= 2
        expected = decoded
    found = satnav.locate(image, **points)[next(iter(image))].values
    assert all(value in np.ravel(among) for value, among in zip(found, expected, strict=True))


def test_a_gini_sector_fills_its_two_stated_corners_with_pixels_of_its_stated_size(data):
    image = satnav.open_image(data / HAWAII)
    corners = satnav.Navigation.from_image(image).to_earth(row=[519.5, -0.5], column=[-0.5, 559.5])
    found = [corners.latitude, corners.longitude]
    assert np.allclose(found, [[9.343, 28.0922], [-167.315, -145.878]], rtol=0, atol=1e-6)
    assert np.allclose([np.diff(image.x)[0], -np.diff(image.y)[0]], 4000, rtol=0, atol=0.5)


def test_gini_opens_unpacked_without_its_heading_and_cut_short(data, tmp_path):
    whole, path = satnav.open_image(data / EAST), tmp_path / "file"
    for skipped in (0, 21):
        path.write_bytes(plain_gini(data / EAST)[skipped:])
        assert satnav.open_image(path).identical(whole)
    path.write_bytes((data / EAST).read_bytes()[:50_000])
    with pytest.warns(SatnavWarning, match="whole lines of 640"):
        part = satnav.open_image(path)
    assert part.identical(whole.isel(y=slice(part.sizes["y"])))


def test_a_polar_gini_sector_has_its_stated_scale_at_60_degrees(data, tmp_path):
    raw = bytearray(plain_gini(data / EAST)[21:])
    raw[15], raw[20:23] = 5, (600_000).to_bytes(3, "big")
    (tmp_path / "file").write_bytes(raw)
    navigation = satnav.Navigation.from_image(satnav.open_image(tmp_path / "file"))
    found = navigation.to_earth(row=[639.5, 639.5], column=[-0.5, 0.5])
    north, east = found.latitude, found.longitude
    assert (north[0], east[0]) == pytest.approx((60, -113.1333))
    apart = pyproj.Geod(a=6371200, f=0).inv(east[0], north[0], east[1], north[1])[2]
    assert apart == pytest.approx(8127.1, abs=2)


def test_ols_sweeps_from_the_left_of_its_track(data):
    """The place, heading and time are those of the text header."""
    image = satnav.open_image(data / OLS)
    found = satnav.locate(image, row=[0, 0, 0], column=[0, 729, 1464])
    north, east, geod = found.latitude.values, found.longitude.values, pyproj.Geod(ellps="WGS84")
    azimuth, _, apart = geod.inv([320.54] * 3, [0] * 3, east, north)
    assert apart[1] < 3000
    assert (azimuth[0], azimuth[2]) == pytest.approx((-98.64, 81.36), abs=0.05)
    assert found.sensor_zenith_angle[1] < 0.2
    assert str(found.observation_time.values[0]).startswith("2003-07-19T22:30:31.371")
    assert np.allclose(found.thermal_calibrated, 190 + 0.47 * found.thermal)


@pytest.mark.parametrize("place", [(4.93, -52.32), (0.035, -51.07)], ids=["Cayenne", "Macapa"])
def test_ols_puts_towns_within_a_pixel_of_their_lights(data, place):
    image = satnav.open_image(data / OLS)
    found = satnav.locate(image, latitude=place[0], longitude=place[1])
    pixel = np.array([found.row.item(), found.column.item()])
    top, left = pixel.astype(int) - 14
    near = image.visible.values[top : top + 29, left : left + 29]
    lights = np.argwhere(near >= 0.9 * near.max()).mean(axis=0) + np.array([top, left])
    assert np.hypot(*(lights - pixel)) < 1


def test_a_bad_ols_line_spoils_only_itself(data, tmp_path):
    raw = bytearray((data / OLS).read_bytes()[: 3040 * 21 + 99])
    raw[3040 * 6 + 16 : 3040 * 6 + 20] = b"\x7f\0\0\0"
    (tmp_path / "file").write_bytes(raw)
    with pytest.warns(SatnavWarning) as caught:
        image = satnav.open_image(tmp_path / "file")
    assert "20 whole lines of 691" in str(caught[0].message)
    assert np.flatnonzero(image.latitude.isnull().any("x")).tolist() == [5]


@pytest.fixture(scope="module")
def files(data, tmp_path_factory):
    """Each file's bytes, and the span in which to damage them."""
    jma = json.loads((data / "geo" / "gms5_jma_reference.json").read_text())
    korean = next((data / "wild" / "coms1").glob("*02.lrit")).read_bytes()
    blocks = {kind.split()[0]: block for kind, block in area_blocks.BLOCKS.items()}
    return {
        "lrit": (xrit_files.segment(2, bits=10)[1], 0, 240),
        "korean": (korean[:10_000], 0, 80),
        "gini": ((data / HAWAII).read_bytes()[:3000], 0, 300),
        "mercator": (plain_gini(data / HAWAII)[:3000], 21, 70),
        "lambert": (plain_gini(data / EAST)[:3000], 21, 70),
        "ols header": ((data / OLS).read_bytes()[:16_000], 0, 1200),
        "ols line": ((data / OLS).read_bytes()[:16_000], 3040, 3080),
        "geotiff": (written(tmp_path_factory.mktemp("tif") / "a.tif").read_bytes(), 0, 380),
        "GMSX": (area_blocks.area("GMSX", area_blocks.gmsx(jma), 1601, 2601, 200), 260, 1400),
    } | {kind: (area_blocks.area(kind, *block), 260, 310) for kind, block in blocks.items()}


@pytest.mark.filterwarnings("ignore::satnav.errors.SatnavWarning")
@pytest.mark.parametrize(
    "kind",
    [
        *("lrit", "korean", "gini", "mercator", "lambert", "ols header", "ols line", "geotiff"),
        *("GMSX", "PS", "MERC", "LAMB", "RECT", "MSAT", "MSG", "GEOS", "ABIN"),
    ],
)
@settings(max_examples=15)
@given(choices=st.data())
def test_a_damaged_file_never_crashes(files, tmp_path, kind, choices):
    whole, first, last = files[kind]
    raw = bytearray(whole)
    for at in choices.draw(st.lists(st.integers(first, last), min_size=1, max_size=4)):
        raw[at] = choices.draw(st.sampled_from([0, 1, 9, 57, 127, 128, 255]))
    (tmp_path / "file").write_bytes(raw[: choices.draw(st.none() | st.integers(0, len(raw)))])
    with suppress(satnav.SatnavError):
        image = satnav.open_image(tmp_path / "file").isel(y=slice(20), x=slice(50))
        assert not (abs(satnav.navigate(image).load().latitude) > 90).any()
