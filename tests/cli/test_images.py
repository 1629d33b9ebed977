import csv
import json
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from PIL import Image

from tests.scenes import SAMPLES, TLE

SWATH = SAMPLES / "tirosn.nc"


def test_the_demo_writes_labelled_scenes_and_its_suggestions_work(command):
    printed = command("demo").out
    assert "Simulated" in xr.load_dataset("satnav-demo/goes3.nc").title
    with Image.open("satnav-demo/goes3.png") as picture:
        assert picture.width > 1000
    suggestions = [
        line.split()[1:] for line in printed.splitlines() if line.startswith("  satnav ")
    ]
    assert len(suggestions) >= 3
    for arguments in suggestions:
        assert "in space" not in command(*arguments).err


def test_help_imports_nothing_heavy():
    script = "import sys, satnav.cli; print(sorted({'numpy', 'xarray'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_version_shows_the_overrides(command, monkeypatch):
    monkeypatch.setenv("SATNAV_ISA", "baseline")
    monkeypatch.setenv("SATNAV_THREADS", "3")
    printed = command("--version").out
    assert "instruction set: baseline" in printed
    assert "threads: 3" in printed


def test_a_navigated_file_keeps_its_channels_and_needs_no_elements(command):
    command(
        "navigate", SWATH, "-e", TLE, "-o", "out.nc", "--variables", "latitude,observation_time"
    )
    written = xr.load_dataset("out.nc")
    assert written["channel_1"].variable.equals(xr.load_dataset(SWATH)["channel_1"].variable)
    assert "longitude" not in written
    (point,) = json.loads(command("locate", "out.nc", "--pixel", 7, 300, "--json").out)
    assert point["latitude"] == pytest.approx(written["latitude"][7, 300].item(), abs=1e-4)
    assert point["channel_1"] == written["channel_1"][7, 300]
    assert point["observation_time"][:22] == str(written["observation_time"].values[7, 300])[:22]
    facts = json.loads(command("info", "out.nc", "--json").out)
    assert facts["navigation_source"].startswith("stored in the file")


def test_info_describes_a_swath_that_has_no_elements(command):
    facts = json.loads(command("info", SWATH, "--json").out)
    assert (facts["rows"], facts["satellite"], facts["navigation_source"]) == (480, "TIROS-N", None)


def test_locate_gives_a_row_for_each_point_in_order(command):
    printed = command("locate", SWATH, "-e", TLE, "--points", SAMPLES / "places.csv", "--json")
    rows = json.loads(printed.out)
    assert [row["name"] for row in rows] == ["Rome", "Athens", "Valletta", "Oslo"]
    assert [row["row"] is None for row in rows] == [False, False, False, True]
    assert "1 of 4 points" in printed.err


def test_negative_numbers_work_as_values(command, data):
    arguments = (
        "locate",
        data / "geo" / "IR_910819_1801",
        "--place",
        49.9482983,
        -89.924691,
        "--json",
    )
    (point,) = json.loads(command(*arguments).out)
    assert (point["row"], point["column"]) == pytest.approx((0, 0), abs=0.02)


def test_text_from_a_file_stays_text(command):
    Path("points.csv").write_text("name,row,column\n=1+2,0,0\n\x1b[2Jx,1,1\n")
    arguments = "locate", SWATH, "-e", TLE, "--points", "points.csv"
    rows = list(csv.DictReader(command(*arguments, "--csv").out.splitlines()))
    assert rows[0]["name"] == "'=1+2"
    assert "\x1b" not in command(*arguments).out + rows[1]["name"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["info", "absent.nc"], "absent.nc: no such file"),
        (["info", "empty"], "empty: the file is empty"),
        (["info", "."], "a folder"),
        (["info", TLE], "not an image that satnav reads"),
        (["navigate", SWATH, "-o", "out.nc"], "Give elements for TIROS-N"),
        (["navigate", SWATH, "-e", SWATH, "-o", "out.nc"], "no elements"),
        (["navigate", SWATH, "-e", TLE, "--satellite", "NOAA-19", "-o", "out.nc"], "not NOAA-19"),
        (["navigate", SWATH, "-e", TLE, "--instrument", "x", "-o", "out.nc"], "amsu-a, amsu-b"),
        (["navigate", SWATH, "-e", TLE, "--variables", "height", "-o", "out.nc"], "no variable"),
        (["navigate", SWATH, "-e", TLE, "--clock-offset", "nan", "-o", "out.nc"], "clock offset"),
        (["navigate", SWATH, "-e", TLE, "-o", "absent/out.nc"], "no folder"),
        (["navigate", SWATH, "-e", TLE, "-o", SWATH], "never overwritten"),
        (["grid", SWATH, "-e", TLE, "-o", "out.jpg"], ".png or .nc"),
        (["locate", SWATH, "-e", TLE, "--place", 91, 0], "latitude 91"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_no_file(command, arguments, message):
    Path("empty").touch()
    printed = command(*arguments, status=1)
    assert message in printed.err
    assert len(printed.err.splitlines()) == 1
    assert [path.name for path in Path().iterdir()] == ["empty"]


def test_bad_usage_exits_with_2(command):
    assert "one of --pixel" in command("locate", SWATH, status=2).err


@pytest.mark.parametrize(("action", "name"), [("navigate", "out.nc"), ("grid", "out.png")])
def test_a_write_that_fails_midway_leaves_the_old_file(tmp_path, action, name):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    (tmp_path / name).write_text("old")
    arguments = [
        sys.executable,
        "-B",
        "-m",
        "satnav",
        action,
        SWATH,
        "-e",
        TLE,
        "-o",
        tmp_path / name,
    ]
    done = subprocess.run(arguments, capture_output=True, text=True, preexec_fn=small_disk)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "cannot be written" in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
