import gzip
import json

import numpy as np
import pygac
import pytest
import xarray as xr

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.options.images import Settings
from satnav.products.info import describe
from satnav.readers.opening import read_image
from tests.readers.level1b_files import Level1b
from tests.scenes import apart_km, seconds

TIROS = "polar/NSS.GHRR.TN.D80003.S1147.E1332.B0630506.GC"


def from_ties_km(image):
    place = satnav.Navigation.from_image(image).to_earth(
        row=np.arange(image.sizes["y"])[:, None], column=image.tie_element
    )
    return apart_km(place, {"latitude": image.tie_latitude, "longitude": image.tie_longitude})


def test_the_papers_telex_navigates_a_real_scan(command, data):
    command("navigate", data / TIROS, "-e", data / "telex/clean/case09.txt", "-o", "out.nc")
    with xr.open_dataset("out.nc") as out:
        ties = {"latitude": out.tie_latitude, "longitude": out.tie_longitude}
        assert np.median(apart_km(out.isel(x=slice(4, None, 8)), ties)) <= 3.5


def test_a_real_scan_has_the_published_counts_and_is_fitted_to_its_tie_points(data):
    with pytest.warns(SatnavWarning, match="16 whole lines of 12660"):
        image = satnav.open_image(data / TIROS)
    channels = image[[f"channel_{k}" for k in range(1, 6)]].to_dataarray().values
    assert channels[:, 0, 0].tolist() == [40, 40, 978, 776, 775]
    assert channels.sum(axis=(1, 2)).tolist() == [301717, 298140, 5976142, 4563912, 4559728]
    assert image.tie_longitude[0, ::25].values.tolist() == [66.9140625, 27.7578125, 3.4375]
    assert np.median(from_ties_km(image)) <= 0.7
    assert json.loads(image.navigation.fit)["parameters"]["roll_deg"]["value"] == pytest.approx(
        0.147, abs=0.02
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("word_size", [None, b"10"])
@pytest.mark.parametrize("gac", [True, False])
@pytest.mark.parametrize("start", ["1993-03-01T12:00", "1996-03-01T12:00", "2010-03-01T12:00"])
def test_written_files_are_read_as_pygac_reads_them(tmp_path, start, gac, word_size):
    written = Level1b(tmp_path, start, gac)
    image = satnav.open_image(written.save(word_size))
    theirs = pygac.get_reader_class(str(written.path)).fromfile(str(written.path))
    counts = theirs.get_counts()[..., [0, 1, 3, 4, 5] if written.klm else slice(5)]
    assert np.array_equal(np.dstack([image[f"channel_{k}"] for k in range(1, 6)]), counts)
    assert np.array_equal(counts, written.counts)
    assert np.array_equal(image.acq_time, theirs.get_times())
    assert np.allclose(image.tie_longitude, theirs._get_lonlat_from_file()[0], atol=1e-4)
    assert image.platform_name.replace("-", "").lower() == theirs.spacecraft_name
    assert image.navigation.source == "the orbit in the file's header"
    assert from_ties_km(image).max() < (0.03 if written.klm else 0.7)


def test_a_header_orbit_that_the_tie_points_deny_gives_way_to_a_fit(tmp_path):
    written = Level1b(tmp_path, count=6000)
    written.head[0, 380] ^= 1
    written.lines[::17, 640:704] = np.tile([0, 1, 1, 1], 16)
    with pytest.warns(SatnavWarning, match="orbit in its header is not used"):
        image = satnav.open_image(written.save())
    assert np.percentile(from_ties_km(image), 98) < 0.5


def test_wild_times_are_put_right_or_masked(tmp_path):
    written = Level1b(tmp_path)
    written.lines[[0, 7], 5] += 3  # the day
    written.lines[20:28, 9] ^= 64  # an hour
    written.lines[33, :12] = 255  # the number too
    with pytest.warns(SatnavWarning) as caught:
        image = satnav.navigate(written.save())
    assert "10 scan lines had a wild time" in str(caught[0].message)
    assert np.flatnonzero(image.acq_time != written.times).tolist() == [33]
    assert np.flatnonzero(image.latitude.isnull().any("x")).tolist() == [33]


def test_a_clock_table_is_applied_once(command, tmp_path, data):
    written = Level1b(tmp_path, "1993-02-01T12:00")
    table = "--clock-table", data / "polar" / "avhrr_clock_drift.csv"
    command("navigate", written.save(), *table, "-o", "once.nc")
    command("navigate", "once.nc", *table, "-o", "twice.nc", "--variables", "observation_time")
    error = np.interp(74.468, [0, 120.9946], [-0.549446, 0.186526])  # days into its interval
    with xr.open_dataset("twice.nc") as out:
        assert abs(out.observation_time[0, 0] - (written.times[0] - seconds(error))) < seconds(1e-3)


def test_a_clock_table_is_not_applied_to_corrected_times(command, tmp_path, data):
    written = Level1b(tmp_path, "1996-02-01T12:00")
    written.lines[:, 3197] = 1
    printed = command(
        "info", written.save(), "--clock-table", data / "polar/avhrr_clock_drift.csv", "--json"
    )
    assert "already corrected" in printed.err
    assert json.loads(printed.out)["clock_offset_s"] == 0


def test_a_gzipped_file_is_the_same_and_one_cut_short_gives_its_lines(tmp_path):
    path = Level1b(tmp_path).save()
    (tmp_path / "packed").write_bytes(packed := gzip.compress(path.read_bytes()))
    xr.testing.assert_identical(satnav.open_image(tmp_path / "packed"), satnav.open_image(path))
    (tmp_path / "packed").write_bytes(packed[: len(packed) // 2])
    with pytest.warns(SatnavWarning, match="cut short"):
        assert 15 < satnav.open_image(tmp_path / "packed").sizes["y"] < 25


def test_decompression_has_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("satnav.readers.gzipped.LIMIT_GB", 1e-4)
    (tmp_path / "packed").write_bytes(gzip.compress(Level1b(tmp_path).save().read_bytes()))
    with pytest.raises(SatnavError, match="more than the limit"):
        satnav.open_image(tmp_path / "packed")


def test_another_instrument_is_named(tmp_path):
    written = Level1b(tmp_path)
    written.head[0, 77] = 5
    with pytest.raises(SatnavError, match="level 1b of HIRS; satnav reads"):
        satnav.open_image(written.save())


@pytest.mark.parametrize("name", ["noaa18_mhs", "metop_a_amsua"])
def test_a_swath_with_positions_and_no_elements_is_fitted(data, name):
    path = data / "polar" / f"{name}.nc"
    agency, image = xr.open_dataset(path), satnav.open_image(path)
    assert apart_km(satnav.navigate(image), agency).max() <= 0.2
    assert describe(read_image(path), Settings())["own_positions_max_km"] <= 0.2
    assert satnav.grid(image).grid_lines.any()
    assert satnav.remap(image).channel_1.mean() == pytest.approx(agency.channel_1.mean(), abs=5)


def test_the_fit_tells_whether_an_unknown_satellite_steers(data):
    image = xr.open_dataset(data / "polar" / "metop_a_amsua.nc").assign_attrs(platform_name="X")
    assert satnav.Navigation.from_image(image).attitude.yaw_steering
