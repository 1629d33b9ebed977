import json

import numpy as np
import pytest

import satnav
from satnav.demo.scenes import GOES_3, goes3_disk
from tests.scenes import SAMPLES, apart_km

MESSAGES = SAMPLES / "messages"


def test_elements_lists_each_set_with_its_checks(command):
    rows = json.loads(command("elements", MESSAGES, "--json").out)
    assert [row["format"] for row in rows] == ["esa", "nasa", "mcidas", "ness-geo"]
    assert rows[1]["epoch"] == "1978-11-03T00:00:00.000Z"
    assert {check["ok"] for row in rows for check in row["checks"]} == {True}
    assert "6 of 6 agree" in command("elements", MESSAGES).out


def test_a_name_from_a_file_stays_text(command, tmp_path):
    text = (MESSAGES / "ness.txt").read_text().replace("GOES-2", "=1+1\x1b[2J")
    (tmp_path / "m").write_text(text)
    assert "\n'=1+1\\x1b" in command("elements", "m", "--csv").out


def test_position_gives_a_row_for_each_time(command):
    times = "--time", "1979-02-28T04:28:24Z", "--time", "1979-03-01"
    out = command("orbit", "position", MESSAGES, "--satellite", "goes2", *times, "--json").out
    first, _ = json.loads(out)
    assert first["longitude"] == pytest.approx(-100.096, abs=0.003)
    assert np.linalg.norm(first["earth_fixed_km"]) == pytest.approx(first["height_km"] + 6378.137)


def test_the_papers_constants_are_used_on_request(command):
    asked = (
        "orbit",
        "position",
        MESSAGES / "nasa.txt",
        "--time",
        "1978-11-04",
        "--model",
        "secular-j2",
    )
    usual, papers = (
        json.loads(command(*asked, *more, "--json").out)[0]["earth_fixed_km"]
        for more in ((), ("--constants", "smith-1980"))
    )
    assert 1 < np.linalg.norm(np.subtract(usual, papers)) < 5


def test_several_satellites_need_a_choice(command):
    printed = command("orbit", "position", MESSAGES, "--time", "1979-01-01", status=1)
    assert "say which with --satellite" in printed.err


def test_a_frame_with_no_navigation_takes_it_from_a_ness_message():
    disk = goes3_disk(every=200)
    bare = disk.drop_vars("navigation")
    assert np.nanmax(apart_km(satnav.navigate(bare, elements=GOES_3), satnav.navigate(disk))) < 0.01


def test_an_area_with_no_block_takes_it_from_a_ness_message(command, data, tmp_path, goes7):
    """The message is printed from the block. It cannot hold the camera's misalignments."""
    raw = bytearray((data / "geo" / "VIS_910819_1801").read_bytes())
    raw[136:140] = bytes(4)
    (tmp_path / "area").write_bytes(raw)
    assert "NESS message" in command("navigate", "area", "-o", "out.nc", status=1).err
    own = satnav.Navigation.from_image(goes7)
    (a, e, i, node, perigee, anomaly), axis = own.orbit.elements.six, own.attitude
    time = own.orbit.elements.epoch.astype("M8[s]").item()
    (tmp_path / "ness").write_text(
        f"ORBITAL ELEMENTS FOR GOES-7\nEPOCH {time:%yY %mM %dD AT %HH %MMIN %SSEC} UT\n"
        f"SEMI-MAJOR AXIS {a}\nECCENTRICITY {e}\nINCLINATION {i}\nR. A. OF ASC. NODE {node}\n"
        f"ARGUMENT OF PERIGEE {perigee}\nMEAN ANOMALY {anomaly}\n"
        f"R. A. - {axis.right_ascension_deg}\nDECLIN- {axis.declination_deg}\n"
    )
    camera = {name: getattr(own.scanner, name) for name in ("pitch_deg", "yaw_deg", "roll_deg")}
    found = satnav.navigate(satnav.open_image("area", elements="ness", **camera))
    assert np.nanmedian(apart_km(found, satnav.navigate(goes7))) < 25
