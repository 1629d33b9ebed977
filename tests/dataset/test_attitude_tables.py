"""Attitude that varies with time, on simulated scenes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import satnav
from satnav.earth.time import to_tai
from satnav.orbit.protocol import earth_fixed_state
from tests import scenes
from tests.scenes import START, TLE, apart_km

SECONDS = np.arange(-20, 140, 10)
TIMES = START + scenes.seconds(SECONDS)


def place(image, row=100):
    return satnav.Navigation.from_image(image).to_earth(row=row, column=[0, 200, 408])


@pytest.fixture(scope="module")
def swath():
    return satnav.open_image(scenes.swath("gac", 200), elements=TLE)


def test_a_table_gives_each_line_its_angles_and_outlasts_new_elements(swath, tmp_path):
    rows = [f"{time}Z,{s / 100},-0.2,{s / 50}" for time, s in zip(TIMES, SECONDS, strict=True)]
    (path := tmp_path / "a.csv").write_text("\n".join(["Time,Roll (deg),pitch,yaw", *rows]))
    image = satnav.open_image(satnav.open_image(swath, attitude=path), elements=TLE)
    steady = satnav.open_image(swath, roll_deg=0.5, pitch_deg=-0.2, yaw_deg=1)
    assert apart_km(place(image), place(steady)).max() < 0.1
    path.write_text("\n".join(["time,roll,pitch,yaw", *rows[:8]]))
    with pytest.raises(satnav.SatnavError, match="does not cover the image"):
        satnav.open_image(swath, attitude=path)


@pytest.fixture(scope="module")
def tilted(swath):
    """An image with constant angles, and its instrument's axes in the Earth's at `TIMES`."""
    image = satnav.open_image(swath, roll_deg=2, yaw_deg=-3)
    truth = satnav.Navigation.from_image(image)
    axes = truth.attitude.axes(earth_fixed_state(truth.orbit, to_tai(TIMES)), truth.ellipsoid)
    return image, Rotation.from_matrix(axes.mT)


def rows_of(values, separator):
    return [separator.join(map(str, [t, *row])) for t, row in zip(TIMES, values, strict=True)]


def aem(keys, values):
    head = "CCSDS_AEM_VERS=1.0 META_START OBJECT_NAME=TIROS-N REF_FRAME_A=ITRF TIME_SYSTEM=UTC"
    head += f" REF_FRAME_B=SC_BODY_1 {keys} META_STOP DATA_START"
    return [*head.split(), *rows_of(values, " "), "DATA_STOP"]


QUATERNIONS = "ATTITUDE_TYPE=QUATERNION QUATERNION_TYPE=FIRST ATTITUDE_DIR="
FILES = {
    "AEM A2B": lambda turns: aem(QUATERNIONS + "A2B", np.roll(turns.as_quat(), 1, axis=1)),
    "AEM B2A": lambda turns: aem(QUATERNIONS + "B2A", np.roll(turns.inv().as_quat(), 1, axis=1)),
    "AEM of angles": lambda turns: aem(
        "ATTITUDE_TYPE=EULER_ANGLE EULER_ROT_SEQ=312", turns.as_euler("ZXY", degrees=True)
    ),
    "CSV": lambda turns: [
        "time,qx,qy,qz,qw,frame",
        *(f"{row},ITRF" for row in rows_of(turns.as_quat(), ",")),
    ],
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_of_rotations_points_the_scanner(swath, tilted, tmp_path, kind):
    image, turns = tilted
    (path := tmp_path / "attitude").write_text("\n".join(FILES[kind](turns)))
    assert apart_km(place(satnav.open_image(swath, attitude=path)), place(image)).max() < 0.02


def test_a_drift_of_the_spin_phase_moves_each_line_east_by_its_time():
    plain = scenes.navigation("spin")
    drifting = replace(plain.attitude, epoch=START, phase_drift_deg_s=1e-3)
    for row in (60, 100):  # a line takes 6 s
        columns = 6 * row * 1e-3 / plain.scanner.element_step_deg
        seen = plain.changed(attitude=drifting).to_earth(row=row, column=90)
        assert apart_km(seen, plain.to_earth(row=row, column=90 + columns)) < 0.5


def test_a_nutating_axis_is_north_of_its_mean_after_each_period_and_south_between():
    plain = scenes.navigation("spin")
    nodding = replace(plain.attitude, epoch=START, nutation_deg=0.1, nutation_period_s=240)
    for row, north in ((80, 0.1), (100, -0.1)):  # a line takes 6 s
        steady = replace(plain.attitude, declination_deg=87.5 + north)
        seen = (plain.changed(attitude=a).to_earth(row=row, column=90) for a in (nodding, steady))
        assert apart_km(*seen) < 0.02
