"""Inputs and outputs at URLs, against servers that the tests start on loopback."""

import errno
import functools
import http.server
import json
import shutil
import threading

import numpy as np
import pytest
import xarray as xr
from fsspec.implementations.local import LocalFileSystem

import satnav
from satnav import urls
from satnav.archive.record import NAME
from satnav.errors import without_secrets
from tests import scenes
from tests.archive.conftest import SECRET
from tests.archive.test_stack import GRID, scene
from tests.scenes import TLE


def upload(s3, *hours):
    for hour in hours:
        s3.files.pipe(f"{s3.url}/in/{hour}.nc", bytes(scene(hour).to_netcdf(engine="netcdf4")))


def names(s3, folder):
    return sorted(path.split(f"/{folder}/")[1] for path in s3.files.find(f"{s3.url}/{folder}"))


def test_a_batch_goes_from_a_store_to_a_store_through_faults(s3, command):
    upload(s3, *range(7))
    s3.files.pipe({f"{s3.url}/in/notes.txt": b"no image", f"{s3.url}/tle/a": TLE.read_bytes()})
    s3.fail("GET", "in/1.nc", 500, times=1)
    s3.fail("PUT", "out/2.nc", 500, times=1)
    s3.fail("GET", "in/3.nc", 403)
    s3.fail("PUT", "out/4.nc", 500)
    asked = "batch", f"{s3.url}/in/*.nc", "-o", f"{s3.url}/out", "-e", f"{s3.url}/tle", "--json"
    printed = command(*asked, "--workers", 1, status=1)
    failures = {one["files"][0]: one["cause"] for one in json.loads(printed.out)["failures"]}
    assert failures.keys() == {"3.nc", "4.nc"}
    assert "access is refused" in failures["3.nc"]
    assert "cannot be written: InternalError" in failures["4.nc"]
    assert [fault[3] for fault in s3.faults] == [0, 0, 10**6 - 1, 10**6 - 3]
    assert any("continuation-token" in request for request in s3.requests)
    assert names(s3, "out") == [*(f"{k}.nc.navigate.nc" for k in "01256"), NAME, "summary.csv"]
    kept = b"".join(s3.files.cat(f"{s3.url}/out", recursive=True, on_error="omit").values())
    assert SECRET not in printed.out + printed.err + kept.decode("latin-1")
    made = satnav.open_image(f"{s3.url}/out/2.nc.navigate.nc")
    assert made.latitude.variable.equals(satnav.navigate(scene(2), elements=TLE).latitude.variable)

    upload(s3, 7)
    s3.files.copy(f"{s3.url}/in/7.nc", f"{s3.url}/in/0.nc")
    s3.files.rm(f"{s3.url}/out/6.nc.navigate.nc")
    s3.requests.clear()
    assert json.loads(command(*asked, "--dry-run").out)["to_do"] == [f"{k}.nc" for k in "03467"]
    assert not [one for one in s3.requests if one.startswith(("PUT", "DELETE")) or ".nc?" in one]


def test_a_run_that_never_ended_is_resumed_from_the_parts_of_its_record(
    s3, in_process, monkeypatch
):
    upload(s3, 0, 1, 2)
    run = functools.partial(satnav.batch, f"{s3.url}/in", f"{s3.url}/out", elements=TLE)
    monkeypatch.setattr("satnav.archive.remote_record._EVERY_S", 0)

    def cut_off(done, total):
        if done == 2:
            s3.fail("PUT", "", 403)

    with pytest.raises(satnav.SatnavError, match="out: cannot be written: access is refused"):
        run(progress=cut_off)
    s3.faults.clear()
    assert NAME not in names(s3, "out")
    assert (run().done, run().skipped) == (1, 3)
    assert not [name for name in names(s3, "out") if name[0] == "."]


def test_a_zarr_store_that_was_cut_short_opens_nowhere_and_is_then_replaced(s3, in_process):
    found, url = satnav.navigate(scene(0), "latitude", elements=TLE), f"{s3.url}/in/a.zarr"
    s3.fail("PUT", "latitude/0.0", 500)
    with pytest.raises(satnav.SatnavError, match="cannot be written"):
        satnav.write(found, url)
    with pytest.raises(satnav.SatnavError, match=f"{url}: this is no whole Zarr store"):
        satnav.open_image(url)
    with pytest.raises(FileNotFoundError):
        xr.open_zarr(url)
    s3.faults.clear()
    satnav.write(found, url)
    assert xr.open_zarr(url).latitude.variable.equals(found.latitude.variable)
    assert satnav.batch(f"{s3.url}/in", f"{s3.url}/out", dry_run=True).to_do == ["a.zarr"]


def test_a_cube_in_a_store_takes_an_earlier_scene(s3, in_process, tmp_path):
    cube = f"{s3.url}/cube.zarr"
    for hour in (2, 1):
        upload(s3, hour)
        satnav.batch(f"{s3.url}/in", tmp_path / "out", elements=TLE, stack=cube, **GRID)
    found = xr.open_zarr(cube).load()
    assert list(found.input_name.values) == ["1.nc", "2.nc"]
    for k in range(2):
        wanted = satnav.remap(scene(k + 1), elements=TLE, **GRID).channel
        assert found.channel[k].variable.equals(wanted.variable)


def test_a_cube_needs_no_copying_where_files_can_be_renamed(in_process, tmp_path, monkeypatch):
    # As with fsspec's FTP and SFTP, files can be put there, but not copied within.
    monkeypatch.setattr(LocalFileSystem, "put_file", LocalFileSystem.cp_file)
    monkeypatch.delattr(LocalFileSystem, "cp_file")
    scenes.swath().to_netcdf(tmp_path / "a.nc")
    cube = tmp_path / "cube.zarr"
    onto = {"crs": "EPSG:4326", "resolution": 5, "bounds": (-180, -90, 180, 90), "elements": TLE}
    assert satnav.batch(tmp_path / "a.nc", tmp_path / "out", stack=cube.as_uri(), **onto).done == 1
    wanted = satnav.remap(tmp_path / "a.nc", **onto).channel
    np.testing.assert_array_equal(xr.open_zarr(cube, mask_and_scale=False).channel[0], wanted)


def test_a_folder_that_cannot_be_listed_is_not_taken_for_empty(tmp_path, monkeypatch):
    satnav.write(scenes.swath(), store := tmp_path / "a.zarr")
    sound = LocalFileSystem.ls

    def listing(self, path, **more):
        if path.endswith("/channel"):
            raise ConnectionResetError(errno.ECONNRESET, "reset by peer")
        return sound(self, path, **more)

    monkeypatch.setattr(LocalFileSystem, "ls", listing)
    monkeypatch.setattr(urls, "PAUSES_S", ())
    with pytest.raises(satnav.SatnavError, match="reset by peer"):
        satnav.open_image(store.as_uri(), elements=TLE)


def test_a_geotiff_in_a_store_keeps_its_place(s3):
    mapped = satnav.remap(scene(0), elements=TLE, **GRID)
    satnav.write(mapped, f"{s3.url}/maps/a.tif")
    assert names(s3, "maps") == ["a.tif"]
    place = satnav.locate(f"{s3.url}/maps/*.tif", row=0, column=0)
    assert (place.latitude, place.longitude) == pytest.approx((89, -179))


def test_a_missing_object_and_an_input_as_output_are_named(s3, command):
    assert f"{s3.url}/a.nc: no such file" in command("info", f"{s3.url}/a.nc", status=1).err
    same = f"{s3.url}/a.nc"
    assert "never overwritten" in command("navigate", same, "-o", same, status=1).err
    assert "no such kind of URL" in command("info", "nosuch://a/b.nc", status=1).err


def test_a_web_address_is_read_and_its_credentials_are_kept_nowhere(command, in_process, tmp_path):
    (served := tmp_path / "served").mkdir()
    shutil.copy(scenes.SAMPLES / "tirosn.nc", served)
    shutil.copy(TLE, served)
    handler = type(
        "Quiet", (http.server.SimpleHTTPRequestHandler,), {"log_message": lambda *_: None}
    )
    with http.server.HTTPServer(
        ("127.0.0.1", 0), functools.partial(handler, directory=served)
    ) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        url = f"http://me:{SECRET}@127.0.0.1:{server.server_port}/{{}}?sig={SECRET}".format
        image, elements = url("tirosn.nc"), ("-e", url("tirosn.tle"))
        printed = [
            command("info", image, *elements),
            command("info", url("absent.nc"), status=1),
            command("info", url("tirosn.tle"), status=1),
            command("navigate", image, *elements, "-o", url("out.nc"), status=1),
            command("batch", image, url("tirosn.tle"), *elements, "-o", "out", status=1),
            command("batch", image, *elements, "-o", "out"),
        ]
        server.shutdown()
    assert f"127.0.0.1:{server.server_port}/absent.nc: no such file" in printed[1].err
    assert "1 skipped" in printed[-1].out
    kept = [path.read_text("latin-1") + path.name for path in (tmp_path / "out").iterdir()]
    assert len(kept) == 3
    assert SECRET not in str(printed) + "".join(kept)


@pytest.mark.parametrize(
    ("text", "safe"),
    [
        ("ftp://me:p@ss@host/a.nc: gone", "ftp://host/a.nc: gone"),
        ("s3://KEY:se/cret@bucket/a", "s3://bucket/a"),
        ("https://host/a.nc?X-Amz-Signature=1&b=2: gone", "https://host/a.nc: gone"),
        ("http://host:80/a@b.nc", "http://host:80/a@b.nc"),
        ("s3://bucket/19??/day=3/*.nc", "s3://bucket/19??/day=3/*.nc"),
    ],
)
def test_only_credentials_are_taken_out_of_a_url(text, safe):
    assert without_secrets(text) == safe
