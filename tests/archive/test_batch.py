"""Batch runs, on real processes."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import xarray as xr

import satnav
from satnav.archive.locks import lock
from satnav.archive.record import NAME
from satnav.files import beside
from tests import scenes
from tests.scenes import TLE

BIN = Path(sys.executable).parent
COUNT = 12
APT = ("--satellite", "NOAA-19", "--start", "2018-12-22T20:39:41Z")


@pytest.fixture
def archive(tmp_path):
    """Small swaths in two folders, with the same names in each."""
    for k in range(COUNT):
        (folder := tmp_path / "in" / "ab"[k % 2]).mkdir(parents=True, exist_ok=True)
        scenes.swath("gac", 200, f"1980-01-01T{k:02}:00").to_netcdf(folder / f"{k // 2}.nc")
    return tmp_path / "in"


def entries(out):
    lines = (out / NAME).read_text().splitlines() if (out / NAME).exists() else []
    return [json.loads(line) for line in lines if '"name"' in line and line.endswith("}")]


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@contextmanager
def started(*command):
    with subprocess.Popen(
        [*map(str, command)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        # A background job would ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def working_processes(command):
    """Not every child is one: Dask runs `uname` as it starts."""
    found = []
    for child in psutil.Process(command.pid).children():
        with suppress(psutil.NoSuchProcess):
            if "serve()" in " ".join(child.cmdline()):
                found.append(child)
    return found


@contextmanager
def kept_unfinished(archive):
    """Holds the last file's lock, so that no run can end before the test has stepped in."""
    path = beside(archive.parent / "out/b/5.nc", "lock")
    path.parent.mkdir(parents=True)
    with path.open("ab") as file:
        lock(file, wait=True)
        yield
        path.unlink(missing_ok=True)


def batch_command(archive, *more):
    return started(BIN / "satnav", "batch", archive, "-o", archive.parent / "out", "-e", TLE, *more)


def assert_same(made, wanted):
    made, wanted = (xr.load_dataset(path).assign_attrs(history="") for path in (made, wanted))
    xr.testing.assert_identical(made, wanted)


def assert_whole(archive, command):
    out, inputs = archive.parent / "out", sorted(archive.rglob("*.nc"))
    names = [f"{path.relative_to(archive)}.navigate.nc" for path in inputs]
    files = [str(path.relative_to(out)) for path in out.rglob("*") if path.is_file()]
    assert sorted(files) == [*names, NAME, "summary.csv"]
    assert (
        sorted(f"{e['name']}.navigate.nc" for e in entries(out) if e["status"] == "done") == names
    )
    for path, name in zip(inputs, names, strict=True):
        command("navigate", path, "-e", TLE, "-o", "single.nc")
        assert_same(out / name, "single.nc")


def test_real_and_broken_files_give_what_the_single_commands_give(command, data, tmp_path):
    polar = data / "polar"
    real = [
        *data.glob("geo/*_18??"),
        *data.glob("geo/*.nc"),
        *polar.glob("*.nc"),
        *polar.glob("NSS*"),
    ]
    (folder := tmp_path / "in").mkdir()
    for path in real:
        (folder / path.name).symlink_to(path)
    shutil.copy(polar / "argentina.png", folder)
    (folder / "=1+1").write_text("no image")
    (folder / "also none").write_text("no image")
    (folder / "cut.nc").write_bytes(real[-2].read_bytes()[:3000])
    (tmp_path / "list.csv").write_text(
        f"File;Satellite;Start\nin/argentina.png;{APT[1]};{APT[3]}\n"
    )
    elements = "-e", polar / "noaa19.tle", "-e", polar / "metop_a.tle"
    asked = "--product navigate --product remap --resolution 20km --variables latitude,glint_angle"
    printed = command("batch", "list.csv", "in", "-o", "out", *elements, *asked.split(), status=1)
    assert f"{len(real) + 1} done, 0 skipped as done before, 3 failed" in printed.out
    assert "2 failed: this is not an image" in printed.out
    for entry in (entry for entry in entries(tmp_path / "out") if entry["status"] == "done"):
        name, own = entry["name"], APT if "png" in entry["name"] else ()
        for product, more in (("navigate", asked.split()[6:]), ("remap", asked.split()[4:])):
            command(product, folder / name, "-o", "single.nc", *elements, *own, *more)
            assert_same(f"out/{name}.{product}.nc", "single.nc")
    with Path("out/summary.csv").open() as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert rows["'=1+1"]["status"] == "failed"
    assert rows["metop_a_hirs.nc"]["element_epoch"].startswith("2018-12-04")


def test_a_killed_run_is_resumed_and_a_live_one_keeps_others_out(archive, command):
    out = archive.parent / "out"
    with kept_unfinished(archive), batch_command(archive, "--workers", 1) as process:
        wait_until(lambda: len(entries(out)) >= 2)
        process.send_signal(signal.SIGSTOP)
        assert "another run" in command("batch", archive, "-o", out, "-e", TLE, status=1).err
    assert len(entries(out)) < COUNT
    with (out / NAME).open("a") as file:
        file.write('{"version": 1, "name": "a/5')
    command("batch", archive, "-o", out, "-e", TLE)
    assert_whole(archive, command)


def test_ctrl_c_stops_cleanly(archive):
    out = archive.parent / "out"
    with kept_unfinished(archive), batch_command(archive, "--workers", 1) as process:
        wait_until(lambda: entries(out))
        process.send_signal(signal.SIGINT)
        printed = process.communicate()[0]
    assert (process.returncode, "Traceback" in printed, "resume" in printed) == (130, False, True)
    assert not list(out.rglob(".*"))


def test_a_worker_killed_midway_costs_nothing(archive, command):
    with batch_command(archive, "--workers", 2) as process:
        with kept_unfinished(archive):
            wait_until(lambda: entries(archive.parent / "out"))
            working_processes(process)[0].kill()
        assert process.wait() == 0
    assert_whole(archive, command)


def test_a_separate_cluster_does_the_same_though_it_loses_a_worker(archive, command, tmp_path):
    local, address = (
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
        tmp_path / "s",
    )
    with ExitStack() as stack:
        stack.enter_context(
            started(BIN / "dask", "scheduler", "--port", 0, "--scheduler-file", address, *local)
        )
        address = json.loads(wait_until(lambda: address.exists() and address.read_text()))[
            "address"
        ]
        worker = BIN / "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local
        workers = [stack.enter_context(started(*worker)) for _ in range(2)]
        with kept_unfinished(archive):
            process = stack.enter_context(batch_command(archive, "--scheduler", address))
            wait_until(lambda: len(entries(tmp_path / "out")) >= 3)
            workers[0].kill()
        assert process.wait() == 0, process.stdout.read()
    assert_whole(archive, command)


def test_a_file_that_hangs_fails_alone(archive, tmp_path):
    os.mkfifo(tmp_path / "hangs")
    summary = satnav.batch(
        [tmp_path / "hangs", archive / "a/0.nc"], tmp_path / "out", elements=TLE, timeout_s=12
    )
    assert (summary.done, summary.failures) == (
        1,
        {"it was not done within the time limit of 12 s.": ["hangs"]},
    )


def test_a_file_whose_process_dies_three_times_is_given_up(tmp_path):
    os.mkfifo(tmp_path / "hangs")
    with started(BIN / "satnav", "batch", tmp_path / "hangs", "-o", tmp_path / "out") as process:
        for _ in range(3):
            child = wait_until(lambda: working_processes(process))[0]
            child.kill()
            wait_until(lambda child=child: not child.is_running())
        assert "it killed the process that worked on it" in process.communicate()[0]


def test_only_what_is_missing_or_changed_is_redone(archive, tmp_path):
    out = tmp_path / "out"

    def to_do(elements=TLE, **options):
        return satnav.batch(archive, out, elements=elements, dry_run=True, **options).to_do

    assert len(to_do()) == COUNT
    assert not out.exists()
    assert satnav.batch(archive, out, elements=TLE).done == COUNT
    assert satnav.batch(archive / "b", out, elements=TLE).skipped == COUNT / 2
    (out / "a/1.nc.navigate.nc").unlink()
    os.utime(archive / "b/2.nc", (0, 0))
    assert to_do() == to_do(spacing_deg=2) == ["a/1.nc", "b/2.nc"]
    assert (
        len(to_do(roll_deg=0.1))
        == len(to_do(compress=True))
        == len(to_do(products="grid"))
        == COUNT
    )
    # Of the new set, only the last two images are nearer to it than to the old.
    (old,) = satnav.read_elements(TLE)
    new = satnav.orbit.Elements(**vars(old.as_sent()) | {"epoch": "1980-01-01T19:00"})
    later = type(old)(**vars(new), names=old.names)
    assert to_do([TLE, later]) == ["a/1.nc", "a/5.nc", "b/2.nc", "b/5.nc"]


def test_the_navigation_alone_is_kilobytes_and_gives_the_positions_back(archive, tmp_path):
    from distributed import Client

    with Client(
        processes=False,
        protocol="tcp://",
        n_workers=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as client:
        satnav.batch(
            archive / "a/0.nc", tmp_path / "out", elements=TLE, navigation_only=True, client=client
        )
    assert (path := tmp_path / "out/0.nc.navigate.nc").stat().st_size < 30_000
    wanted = satnav.navigate(archive / "a/0.nc", elements=TLE)
    assert scenes.apart_km(satnav.navigate(path), wanted).max() < 0.001


def test_a_full_disk_stops_the_run(archive, tmp_path, monkeypatch):
    full = {"status": "failed", "disk_full": True, "outputs": {}, "warnings": []}
    monkeypatch.setattr("satnav.archive.runner._Process.ask", lambda *_: dict(full))
    with pytest.raises(satnav.SatnavError, match="the disk is full"):
        satnav.batch(archive, tmp_path / "out", elements=TLE)
    assert not entries(tmp_path / "out")


def test_windows_is_refused_by_name(monkeypatch, tmp_path):
    run = satnav.batch  # imported first, since libraries also ask for the platform
    with monkeypatch.context() as patch, pytest.raises(satnav.SatnavError, match="Use WSL"):
        patch.setattr(sys, "platform", "win32")
        run(scenes.SAMPLES / "tirosn.nc", tmp_path / "out", elements=TLE)
    assert not (tmp_path / "out").exists()
