"""satpy's readers and Scenes as images, and satnav as its resampler."""

import datetime
import json
import shutil
import subprocess
import sys
from pathlib import Path

import dask
import netCDF4
import numpy as np
import pytest
import satpy
import xarray as xr
from pyorbital.orbital import get_observer_look
from pyresample.geometry import AreaDefinition, SwathDefinition

import satnav
from satnav.readers import satpy_names
from tests import scenes

SEGMENT = "H-000-MSG2__-MSG2________-IR_108___-000008___-201001191200-C_"
EUROPE = AreaDefinition(
    "europe", "", "", "+proj=laea +lat_0=55 +lon_0=5", 300, 200, (-9e5, -5e5, 9e5, 5e5)
)


def no_computing():
    def refuse(*_, **__):
        raise AssertionError("values were computed")

    return dask.config.set(scheduler=refuse)


@pytest.fixture(scope="module")
def folder(data):
    return data / "wild" / "seviri"


@pytest.fixture(scope="module")
def scene(folder):
    scene = satpy.Scene([str(path) for path in folder.glob("H-*")], "seviri_l1b_hrit")
    scene.load(["IR_108"])
    return scene.persist()


def test_one_segment_of_seviri_opens_its_scene_lazily_and_meets_the_reference(folder):
    with no_computing():
        image = satnav.open_image(folder / SEGMENT)
    points = json.loads((folder / "reference.json").read_text())["points"]
    north, east, values = ([p[key] for p in points] for key in ("latitude", "longitude", "value"))
    found = satnav.locate(image, latitude=north, longitude=east)
    np.testing.assert_allclose(found.IR_108, values, atol=1e-3)
    for index in (found.row, found.column):
        np.testing.assert_allclose(index, np.rint(index), atol=0.01)


def test_a_scene_brings_its_line_times_and_the_satellites_true_position(scene):
    names = ["latitude", "longitude", "observation_time", "sensor_zenith_angle"]
    found = satnav.locate(scene, row=3400, column=1500, variables=names)
    late = found.observation_time.values[0] - scene["IR_108"].acq_time.values[3400]
    assert abs(late) < np.timedelta64(1, "s")
    stated = scene["IR_108"].attrs["orbital_parameters"]
    east, north, up = (
        stated[f"satellite_actual_{k}"] for k in ("longitude", "latitude", "altitude")
    )
    satellite = (np.array([value]) for value in (east, north, up / 1000))
    place = found.longitude.values, found.latitude.values, np.zeros(1)
    _, elevation = get_observer_look(*satellite, datetime.datetime(2010, 1, 19), *place)
    np.testing.assert_allclose(found.sensor_zenith_angle, 90 - elevation, atol=0.01)


def test_the_resampler_is_lazy_keeps_attributes_and_agrees_with_gradient_search(scene):
    with no_computing():
        ours = scene.resample(EUROPE, resampler=satnav.interop.SatpyResampler)["IR_108"]
    theirs = scene.resample(EUROPE, resampler="gradient_search")["IR_108"]
    assert ours.attrs.keys() == theirs.attrs.keys() and ours.attrs["area"] is EUROPE
    assert ours.attrs["wavelength"] == theirs.attrs["wavelength"] and ours.dtype == np.float32
    np.testing.assert_array_equal(ours.x, theirs.x)
    apart_k = np.abs(ours.values - theirs.values)
    assert np.mean(np.isnan(ours.values) != np.isnan(theirs.values)) < 0.005
    assert np.isfinite(apart_k).mean() > 0.8 and np.nanmean(apart_k) < 0.01
    # Scene.resample first crops the source, and can take an edge cell's neighbour; remap does not.
    assert np.nanmax(np.abs(satnav.remap(scene, like=EUROPE).IR_108.values - theirs.values)) < 0.05


def test_files_that_are_missing_mixed_or_cut_short_are_named(folder, tmp_path):
    shutil.copy(folder / SEGMENT, tmp_path)
    with pytest.raises(satnav.SatnavError, match="HRIT_PRO"):
        satnav.open_image(tmp_path / SEGMENT)
    later = shutil.copy(folder / SEGMENT, tmp_path / SEGMENT.replace("1200", "1215"))
    with pytest.raises(satnav.SatnavError, match="scene"):
        satnav.open_image([*folder.glob("H-*"), later], reader="seviri_l1b_hrit")
    for path in folder.glob("H-*__"):
        shutil.copy(path, tmp_path)
    (tmp_path / SEGMENT).write_bytes((folder / SEGMENT).read_bytes()[:200_000])
    with pytest.raises(satnav.SatnavError, match="cut short"):
        satnav.open_image(tmp_path / SEGMENT, reader="seviri_l1b_hrit")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reader": "seviri_hrit"}, "nearest are seviri_l1b_hrit"),
        ({"reader": "ahi_hsd"}, "goes by the names"),
        ({"reader": "avhrr_l0_hrpt"}, "downloads nothing"),
        ({"channels": "IR_120"}, "Choose from IR_108"),
    ],
)
def test_a_wrong_reader_or_channel_is_refused(folder, options, message):
    with pytest.raises(satnav.SatnavError, match=message):
        satnav.open_image(folder / SEGMENT, **options)


MODIS = "M{}.A2019336.23{}.061.2019337071952.hdf"
FCI = (
    "W_XX-EUMETSAT-Darmstadt,IMG+SAT,MTI1+FCI-1C-RRAD-FDHSI-FD--CHK-BODY---NC4E_C_EUMT_"
    "2024100{0}121500_IDPFI_OPE_2024100{0}120{1}00_2024100{0}120{1}30_N__C_00{2}_000{1}.nc"
)


@pytest.mark.parametrize(
    ("own", "others"),
    [
        ([MODIS.format("OD021KM", 15), MODIS.format("OD03", 15)],
         [MODIS.format("YD03", 15), MODIS.format("OD03", 20)]),
        ([FCI.format(1, 1, 73), FCI.format(1, 7, 73)],
         [FCI.format(2, 2, 73), FCI.format(1, 9, 74)]),
        ([SEGMENT], [SEGMENT[:-2] + "__", SEGMENT.replace("MSG2", "MSG1").replace("08_", "07_")]),
    ],
)  # fmt: skip
def test_only_the_files_of_the_same_scene_are_taken(own, others, tmp_path):
    for name in own + others:
        (tmp_path / name).touch()
    reader = satpy_names.matching([tmp_path / own[0]])[0]
    assert {path.name for path in reader.beside(reader.parsed(tmp_path / own[0]))} == set(own)


def viirs(folder: Path):
    """Simulated: NASA's level 1b, whose positions are in a second file."""
    row, column = np.indices((32, 40))
    content = {
        "02": ("observation_data", {"M05": 0.01 * column}),
        "03": ("geolocation_data", {"latitude": 40 + row / 100, "longitude": 9 + column / 80}),
    }
    for level, (group, variables) in content.items():
        with netCDF4.Dataset(
            folder / f"VNP{level}MOD.A2020001.1200.002.2021001000000.nc", "w"
        ) as f:
            dims = {"number_of_lines": 32, "number_of_pixels": 40, "number_of_scans": 2}
            for dim, size in dims.items():
                f.createDimension(dim, size)
            f.setncatts({"platform": "Suomi-NPP", "instrument": "VIIRS", "orbit_number": 1})
            f.setncatts({"DayNightFlag": "Day", "startDirection": "A", "endDirection": "A"})
            f.time_coverage_start = "2020-01-01T12:00:00.000Z"
            f.time_coverage_end = "2020-01-01T12:06:00.000Z"
            for name, values in variables.items():
                one = f.createGroup(group).createVariable(name, "f4", list(dims)[:2])
                one[:], one.units = values, "1" if level == "02" else "degrees"
                one.scale_factor, one.add_offset = np.float32([1, 0])
                one.valid_min, one.valid_max = np.float32([-180, 180])
    return next(folder.glob("VNP02*"))


def test_a_swath_whose_positions_are_in_another_file_goes_to_satpy(tmp_path):
    found = satnav.locate(viirs(tmp_path), latitude=40.1, longitude=9.25)
    np.testing.assert_allclose([found.row[0], found.column[0]], [10, 20], atol=0.01)
    np.testing.assert_allclose(found.M05, 20, rtol=1e-5)  # satpy gives per cent


def swath_scene():
    """Simulated. Its channels are its own latitudes, and a class for each column."""
    row, column = np.indices((60, 80))
    east, north = (
        xr.DataArray(v, dims=("y", "x")).chunk(25)
        for v in (column / 8, 52 + row / 12 + column / 99)
    )
    scene, area = satpy.Scene(), SwathDefinition(east, north)
    scene["north"] = north.assign_attrs(area=area, units="degree")
    classes = np.stack([column % 2 * 200] * 3).astype("u1")
    bands = xr.DataArray(classes, {"bands": list("RGB")}, ("bands", "y", "x"))
    scene["classes"] = bands.chunk().assign_attrs(area=area)
    scene["map"] = xr.DataArray(np.ones(EUROPE.shape), dims=("y", "x"), attrs={"area": EUROPE})
    return scene


def test_the_resampler_takes_a_swath_and_keeps_classes():
    resample = {"resampler": satnav.interop.SatpyResampler, "datasets": ["north", "classes"]}
    found = swath_scene().resample(EUROPE, **resample)
    assert 0.15 < np.isfinite(found["north"].values).mean() < 0.25  # 650 by 600 km of 1.8e6
    assert np.nanpercentile(np.abs(found["north"].values - EUROPE.get_lonlats()[1]), 90) < 0.05 / 12
    assert set(np.unique(found["classes"])) == {0, 200, found["classes"].attrs["_FillValue"]}
    assert list(found["classes"].bands.values) == list("RGB")
    away = AreaDefinition("away", "", "", "EPSG:4326", 20, 20, (100, 0, 110, 10))
    assert (swath_scene().resample(away, fill_value=7, **resample)["north"] == 7).all()


def test_channels_choose_among_a_scenes_grids_and_a_swath_is_a_target():
    scene = swath_scene()
    assert set(satnav.open_image(scene).data_vars) == {"north", "classes"}
    chart = satnav.open_image(scene, channels="map")
    with pytest.raises(satnav.SatnavError, match="different grids"):
        satnav.open_image(scene, channels="map,north")
    chart["map"].values[:] = EUROPE.get_lonlats()[1]
    back = satnav.remap(chart, like=scene["north"].attrs["area"])
    np.testing.assert_allclose(back["map"], scene["north"], atol=2e-3)
    assert satnav.locate(scene["north"], row=12, column=0).latitude == pytest.approx(53)


def test_the_core_works_without_the_extras_and_names_the_one_needed(folder):
    script = f"""
import sys
sys.modules |= dict.fromkeys("satpy pyresample trollsift rasterio pyhdf openpyxl".split())
import satnav
satnav.remap(satnav.open_image({str(scenes.SAMPLES / "tirosn.nc")!r}).chunk(), resolution="50km")
for job in (
    lambda: satnav.open_image({str(folder / SEGMENT)!r}),
    lambda: satnav.open_image({str(folder / SEGMENT)!r}, reader="seviri_l1b_hrit"),
    lambda: satnav.interop.SatpyResampler,
):
    try: job()
    except satnav.SatnavError as error: print(error)
""".replace("resolution=", f"elements={str(scenes.TLE)!r}, resolution=")
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.count("pip install 'satnav[satpy]'") == 3
