import json
import re

import numpy as np
import pytest

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.analysis import position
from satnav.arrays import norm
from satnav.earth.orientation import earth_orientation
from satnav.earth.time import calendar_seconds, instant, to_tai
from satnav.messages.history import history_of
from satnav.orbit import make_orbit
from satnav.orbit.elements import SIX
from satnav.orbit.models import converted
from tests.scenes import SAMPLES

CASES = [f"case{n:02}" for n in range(1, 11)]
DAMAGE = {"case01": "line 46.*X DOT", "case05": "latitude", "case08": "781283", "case09": "X DOT"}
NASA = (SAMPLES / "messages" / "nasa.txt").read_text()
NESS = (SAMPLES / "messages" / "ness.txt").read_text()
ESA = (SAMPLES / "messages" / "esa.txt").read_text()


@pytest.fixture(scope="module")
def expected(data):
    return json.loads((data / "telex" / "expected.json").read_text())


@pytest.fixture(scope="module")
def clean(data):
    return {case: satnav.read_elements(data / "telex/clean" / f"{case}.txt")[0] for case in CASES}


@pytest.mark.parametrize("case", CASES)
def test_a_clean_message_gives_the_published_elements(clean, expected, case):
    found, wanted = clean[case], expected[case]
    assert (found.epoch, found.kind) == (instant(wanted["epoch"]), wanted["kind"])
    assert found.format == wanted["format"]
    assert found.six == pytest.approx([wanted[name] for name in SIX], abs=1e-6)
    assert found.is_for(wanted["satellite"]) or (case == "case08" and not found.names)
    assert all(check.ok for check in found.checks)


@pytest.mark.parametrize("case", CASES)
def test_a_scanned_message_gives_the_same_and_names_its_damage(data, clean, recwarn, case):
    (found,) = satnav.read_elements(data / "telex" / "ocr" / f"{case}.txt")
    assert found.as_sent() == clean[case].as_sent()
    assert found.names == clean[case].names
    assert len(recwarn) == (case in DAMAGE)
    assert all(re.search(DAMAGE[case], str(warning.message)) for warning in recwarn)


@pytest.mark.parametrize("case", CASES[:8])
def test_the_longitude_at_the_epoch_is_the_erratas(clean, expected, case):
    found = position(clean[case], clean[case].epoch).longitude.item()
    # The errata take UT1 as UTC, which was up to 0.8 s, or 0.0034 degrees, away.
    ahead_s = earth_orientation(to_tai(clean[case].epoch))[0] - calendar_seconds(clean[case].epoch)
    wanted = expected[case]["subsatellite_longitude_deg_east"]
    assert found + ahead_s * 360 / 86164.1 == pytest.approx(wanted, abs=0.0005)


@pytest.mark.parametrize("case", ["case01", "case06", "case07", "case09"])
def test_elements_give_their_messages_state(clean, expected, case):
    state, limits = expected[case]["state_vector"], expected[case]["checks"]
    position, velocity = make_orbit(clean[case], "two-body").propagate(to_tai([clean[case].epoch]))
    assert norm(position[0] - state["position_km"]) < limits["position_tolerance_km"]
    assert velocity[0] == pytest.approx(
        state["velocity_km_s"], abs=limits["velocity_tolerance_km_s"]
    )


@pytest.mark.parametrize("case", ["case09", "case10"])
def test_brouwer_lyddane_meets_the_agencys_state(clean, expected, case):
    orbit = make_orbit(clean[case], "brouwer-lyddane")
    assert orbit.elements.six == pytest.approx(
        [expected[case].get("brouwer_mean", expected[case])[name] for name in SIX]
    )
    position = orbit.propagate(to_tai([clean[case].epoch]))[0][0]
    assert norm(position - expected[case]["state_vector"]["position_km"]) < 0.5


def test_osculating_elements_convert_to_the_agencys_mean_axis(clean):
    mean = converted(clean["case09"].as_sent(), "brouwer-mean")
    assert mean.semi_major_axis_km == pytest.approx(7228.95978, abs=0.01)


def test_brouwer_lyddane_meets_the_state_of_a_tbus_bulletin(data):
    (found,) = satnav.read_elements(data / "polar" / "tbus_noaa12_19980227.txt")
    assert (found.satellite, found.epoch) == ("NOAA-12", instant("1998-02-27T00:17:52.266"))
    assert list(found.six) == [7191.22, 0.00124135, 98.53018, 69.38332, 272.60918, 87.37459]
    position = make_orbit(found).propagate(to_tai([found.epoch]))[0][0]
    assert norm(position - [2534.0217, 6735.7065, 0]) < 1.0


def test_the_spin_vector_is_kept(clean):
    assert list(vars(clean["case04"].spin).values()) == [14.383, -88.707, 0.6]


def test_one_file_may_hold_every_format_twice_among_other_text(data, clean, read):
    files = [*(data / "telex/clean").iterdir(), *(data / "polar").glob("tbus*")]
    files += [*(data / "orbits/ccsds").glob("*[oO][mM][mM]*"), data / "polar" / "noaa19.tle"]
    sets = read("\nThe inclination of 5 of these is odd.\n".join(f.read_text() for f in files * 2))
    alone = [one.as_sent() for file in files for one in satnav.read_elements(file)]
    assert [one.as_sent() for one in sets] == alone * 2
    goes = history_of(sets, "goes 3")
    chosen = goes.choose(to_tai(["1978-07-11", "1978-07-13"]))[0]
    assert [goes.sets[k].format for k in chosen] == ["nasa", "ness-geo"]


@pytest.mark.parametrize("text", [NASA, NESS, ESA])
@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "latin-1"])
def test_case_white_space_and_exponents_change_nothing(read, text, encoding):
    saved = "Reçu\n" + text.replace("99.2905", "0.992905D+02").lower().replace(" ", " \t")
    assert read(saved.replace("\n", "\r\r\n"), encoding)[0].as_sent() == read(text)[0].as_sent()


def test_an_element_that_the_rest_outvotes_is_replaced_with_a_warning(read):
    with pytest.warns(SatnavWarning, match=r"line 6: the semi-major axis \(7825.1057 km\).*500 km"):
        assert read(NASA.replace("7325.", "7825."))[0].semi_major_axis_km == 7325.1057


def test_a_message_with_no_name_is_taken_as_meant(read):
    sets = read(NESS.replace("ORBITAL ELEMENTS FOR GOES-2", ""))
    assert history_of(sets, "GOES-5").sets == list(sets)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("202.303", "207.303", "line 11: the longitude.*disagree by .* mean anomaly .line 10"),
        ("0.000156", "1.000156", "line 6: the eccentricity is 1.00016"),
        ("42164.189", "4216.189", "line 5: .*underground"),
        ("0.059", "0.O59", "line 7: the inclination is '0.O59'"),
        ("42164.189", "42164. 189", "line 5: the semi-major axis is '42164. 189'"),
        ("28D", "30D", "line 4: .*impossible date"),
        ("28D", "2BD", "line 4: the epoch cannot be read"),
        ("MEAN ANOMALY", "", "line 3: the mean anomaly of this message is missing"),
    ],
)
def test_what_cannot_be_settled_is_refused_with_its_line(read, old, new, message):
    with pytest.raises(SatnavError, match=f"elements.txt, {message}"):
        read(NESS.replace(old, new))


def test_text_with_no_elements_is_refused(read):
    with pytest.raises(SatnavError, match="no elements found"):
        read("The orbital elements for GOES will follow.\nAn eccentricity of 5 is odd.")


def test_a_label_is_read_through_wrong_letters(read):
    garbled = ESA.replace("ECCENTRICITY", "ECCFNTR1CITY").replace(
        "Y - COMPONENT (KM) ", "V - COMPONENT (KM) "
    )
    assert np.array_equal(read(garbled)[0].six, read(ESA)[0].six)
    assert len(read(garbled)[0].checks) == 8
