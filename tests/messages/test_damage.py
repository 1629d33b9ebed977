"""Random orbits, printed in each format and damaged."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satnav import SatnavError
from satnav.arrays import norm, wrapped
from satnav.earth.time import instant
from satnav.orbit import kepler
from tests.messages import printing
from tests.scenes import TLE

angles = st.integers(0, 359_999).map(lambda k: k / 1000)
orbits = st.builds(
    printing.Orbit,
    a=st.integers(900_000, 4_500_000).map(lambda k: k / 100),
    e=st.integers(100, 250_000).map(lambda k: k / 1e6),
    i=st.integers(100, 179_900).map(lambda k: k / 1000),
    node=angles,
    perigee=angles,
    anomaly=angles,
)


def outcome(read, text):
    """The sets that came with no word of warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            sets = read(text)
        except SatnavError:
            return ()
    assert all(issubclass(warning.category, UserWarning) for warning in caught)
    return () if caught else sets


def damaged(text, data):
    k = data.draw(st.integers(0, len(text) - 1))
    new = data.draw(st.sampled_from([*"0123456789OIB.- \n", "", "77"]))
    return text[:k] + new + text[k + 1 :]


@pytest.mark.parametrize("printer", printing.ALL)
@settings(max_examples=25)
@given(orbit=orbits)
def test_a_printed_orbit_is_read_back(read, printer, orbit):
    (found,) = read(printer(orbit))
    assert found.epoch == instant("1979-02-23T12:30:15")
    assert found.six[:3] == pytest.approx(orbit.six[:3], abs=1e-3)
    assert np.abs(wrapped(found.six[3:] - orbit.six[3:])).max() < 0.01


@pytest.mark.parametrize("printer", printing.ALL)
@settings(max_examples=120)
@given(orbit=orbits, data=st.data())
def test_damage_never_crashes_nor_passes_a_cross_check_in_silence(read, printer, orbit, data):
    for found in outcome(read, damaged(printer(orbit), data)):
        if printer in printing.WITH_STATE:
            # A lost last digit only rounds a number, and cannot be seen.
            assert norm(kepler.to_state(found.six, printing.GM)[0] - orbit.state[:3]) < 1
        if printer is printing.mcidas:
            assert str(found.epoch).startswith("1979-02-23")


@settings(max_examples=40)
@given(orbit=orbits, line=st.integers(3, 8), step=st.integers(1, 9))
def test_one_wrong_digit_of_an_element_is_found_and_mended(read, orbit, line, step):
    lines = printing.nasa(orbit).split("\n")
    lines[line] = re.sub(r"(?<=\.\d)\d", lambda m: str((int(m[0]) + step) % 10), lines[line])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            (found,) = read("\n".join(lines))
        except SatnavError as error:
            assert re.search(f"line {line + 1}|underground", str(error))
            return
    assert norm(kepler.to_state(found.six, printing.GM)[0] - orbit.state[:3]) < 0.3
    assert line == 3 or f"line {line + 1}" in str(caught[0].message)


@pytest.mark.parametrize(
    "name",
    [
        "polar/tbus_noaa12_19980227.txt",
        "telex/clean/case04.txt",
        "telex/clean/case09.txt",
        "orbits/ccsds/ISS.resampled.truncated.txt",
        "orbits/ccsds/OPMExample3.xml",
        "orbits/sentinel3a_2018-12-24_2d.sp3",
        TLE,
    ],
)
@settings(max_examples=80)
@given(choices=st.data())
def test_a_damaged_real_message_never_crashes(data, read, name, choices):
    text = (data / name).read_text()[:3500].rpartition("\n")[0] + "\n"
    for found in outcome(read, damaged(damaged(text, choices), choices)):
        assert np.isfinite(found.six).all()
