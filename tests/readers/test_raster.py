import pickle

import numpy as np
import pyproj
import pytest
import rasterio
import xarray as xr
from PIL import Image
from rasterio import Affine

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.readers import raster
from satnav.readers.opening import read_image

VALUES = np.arange(1200, dtype=np.int16).reshape(30, 40)
UTM = Affine(1000, 0, 400_000, 0, -1000, 5_000_000)


def written(path, transform=UTM, driver="GTiff", then=None, **profile):
    shape = {"height": 30, "width": 40, "count": 1, "dtype": "int16", "crs": "EPSG:32632"}
    with rasterio.open(path, "w", driver, transform=transform, **shape | profile) as file:
        if then:
            then(file)
        file.write(VALUES, 1)
    return path


def assert_placed(image, transform=UTM):
    found = satnav.locate(image, row=[3, 29], column=[7, 0])
    x, y = rasterio.transform.xy(transform, [3, 29], [7, 0])
    east, north = pyproj.Proj("EPSG:32632")(x, y, inverse=True)
    assert np.allclose([found.latitude, found.longitude], [north, east], rtol=0, atol=1e-6)
    return found


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"bigtiff": "yes", "endianness": "big"},
        {"transform": Affine(900, 400, 400_000, 450, -950, 5_000_000)},
        {"transform": Affine(1000, 0, 400_000, 0, 1000, 5_000_000)},
        {"profile": "baseline"},  # which leaves it all to an .aux.xml
        {"driver": "HFA"},
        {"driver": "ENVI"},
        {"driver": "EHdr"},
    ],
    ids=str,
)
def test_pixels_lie_where_gdal_puts_them(tmp_path, how):
    image = satnav.open_image(written(tmp_path / "a.img", **how))
    found = assert_placed(image, how.get("transform", UTM))
    assert found[next(iter(image))].values.tolist() == [127, 1160]


def test_a_tie_point_may_be_at_a_pixels_centre(tmp_path):
    path = written(tmp_path / "a.tif", then=lambda file: file.update_tags(AREA_OR_POINT="Point"))
    with Image.open(path) as picture:
        assert picture.tag_v2[33922][3:5] == (400_500, 4_999_500)
    assert_placed(satnav.open_image(path))


def test_a_band_keeps_its_name_packing_and_nodata(tmp_path):
    def describe(file):
        file.scales, file.offsets, file.units, file.descriptions = [0.5], [9], ["K"], ["sea / ice"]

    image = satnav.open_image(written(tmp_path / "a.tif", nodata=1160, then=describe))
    assert np.array_equal(assert_placed(image)["sea_ice"], [72.5, np.nan], equal_nan=True)
    assert image["sea_ice"].units == "K"


def test_a_mask_hides_pixels(tmp_path):
    path = written(tmp_path / "a.tif", then=lambda file: file.write_mask(VALUES < 1000))
    assert np.array_equal(assert_placed(satnav.open_image(path)).band_1, [127, np.nan], True)


def test_only_the_window_is_read(tmp_path, monkeypatch):
    asked, band = [], raster._File.band
    image = pickle.loads(pickle.dumps(read_image(written(tmp_path / "a.tif"))))
    assert np.array_equal(image.band_1[20:3:-4, 5::7], VALUES[20:3:-4, 5::7])
    monkeypatch.setattr(raster._File, "band", lambda *a: asked.append(a[-1]) or band(*a))
    assert satnav.open_image(tmp_path / "a.tif").band_1[2, 3] == 83
    assert asked == [(slice(2, 3), slice(3, 4))]


def test_a_world_file_needs_a_crs(tmp_path):
    Image.fromarray(VALUES.astype(np.uint8)).save(tmp_path / "a.png")
    (tmp_path / "a.pgw").write_text("1000\n0\n0\n-1000\n400500\n4999500\n")
    with pytest.warns(SatnavWarning, match="names no CRS"):
        assert list(read_image(tmp_path / "a.png").variables) == ["grey"]
    (tmp_path / "a.prj").write_text(pyproj.CRS(32632).to_wkt("WKT1_ESRI"))
    assert_placed(satnav.open_image(tmp_path / "a.png"))


def test_only_a_geotiff_needs_the_extra(tmp_path, monkeypatch):
    monkeypatch.setattr(raster, "find_spec", lambda _: None)
    Image.fromarray(VALUES.astype(np.uint8)).save(tmp_path / "plain.tif")
    assert list(read_image(tmp_path / "plain.tif")) == ["grey"]
    with pytest.raises(SatnavError, match=r"GeoTIFF.*satnav\[geotiff\]"):
        read_image(written(tmp_path / "a.tif"))


def test_a_cut_file_gives_its_whole_lines(tmp_path):
    path = written(tmp_path / "a.tif", blockysize=5)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.warns(SatnavWarning, match="20 whole lines of 30"):
        assert np.array_equal(satnav.open_image(path).band_1, VALUES[:20])


@pytest.mark.filterwarnings("ignore:GeoTIFF cannot hold")
@pytest.mark.parametrize("crs", ["EPSG:4326", "+proj=geos +h=35786023 +sweep=x +ellps=GRS80"])
def test_satnavs_own_geotiff_reads_back(command, crs):
    axes = {"lat": 52 - 0.1 * np.arange(30), "lon": 8 + 0.1 * np.arange(40)}
    bands = {
        name: (("lat", "lon"), VALUES * np.float32(k + 1)) for k, name in enumerate(["ir", "v"])
    }
    xr.Dataset(bands, axes, {"platform_name": "GOES-16"}).to_netcdf("in.nc")
    for name in ("map.tif", "map.nc"):
        command("remap", "in.nc", "-o", name, "--crs", crs)
    tiff, netcdf = (satnav.navigate(satnav.open_image(name)) for name in ("map.tif", "map.nc"))
    for name in ("ir", "v", "latitude", "longitude"):
        assert np.allclose(tiff[name], netcdf[name], rtol=0, atol=1e-5, equal_nan=True)
    assert tiff.attrs["platform_name"] == "GOES-16"


def test_a_colour_raster_is_drawn_in_its_colours_unless_one_channel_is_asked_for(tmp_path):
    shape = {"height": 30, "width": 40, "count": 3, "dtype": "uint8", "crs": "EPSG:32632"}
    with rasterio.open(path := tmp_path / "a.tif", "w", transform=UTM, **shape) as file:
        file.write(np.broadcast_to(np.uint8([200, 90, 10])[:, None, None], (3, 30, 40)))

    def colour(**how):
        return satnav.draw(path, graticule=False, coasts=False, **how).getpixel((5, 5))

    assert colour() == (200, 90, 10)
    assert len(set(colour(channel="red"))) == len(set(colour(colormap="gray"))) == 1
