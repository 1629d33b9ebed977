import numpy as np
import pytest
from sgp4.api import Satrec
from sgp4.io import fix_checksum

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.messages import history
from satnav.messages.satellites import identity
from tests import scenes

TITLE, ONE, TWO = scenes.TLE.read_text().splitlines()


def test_real_sets_are_read_as_the_sgp4_library_reads_them(data):
    path = data / "polar" / "TLE_noaa16.txt"
    lines, sets = path.read_text().splitlines(), satnav.read_elements(path)
    assert len(sets) == 9218
    for k in range(0, len(sets), 37):
        theirs, ours = Satrec.twoline2rv(*lines[2 * k : 2 * k + 2]), sets[k]
        angles = np.degrees(
            [theirs.inclo, theirs.nodeo, theirs.argpo, theirs.mo, theirs.no_kozai / 60]
        )
        assert [*ours.six[2:], ours.mean_motion_deg_s] == pytest.approx(angles, rel=1e-12)
        assert (ours.eccentricity, ours.bstar) == pytest.approx((theirs.ecco, theirs.bstar))
        assert ours.satellite == "NOAA-16"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{ONE}\n{TWO}", "utf-8"),
        (f"{ONE[:68]}\n{TWO[:68]}\n", "utf-8"),
        (f"0 {TITLE}\r\n{ONE}   \r\n\r\n  {TWO}\t\r\n", "utf-8-sig"),
        (f"Éléments\r\r\n{ONE}\r\r\n{TWO}\r\r\n", "latin-1"),
        (f"{ONE}\n{TWO}\n".lower(), "utf-16"),
        (f"{ONE}\n{TWO}\n", "utf-16-be"),
        (f"{' '.join(ONE.split())}\n{' '.join(TWO.split())}", "utf-8"),
        (f"{ONE}\n{TWO}".replace(" ", "\u00a0"), "utf-8"),
    ],
)
def test_a_set_as_people_save_it_is_the_same_set(read, text, encoding):
    (found,) = read(text, encoding)
    assert found.as_sent() == satnav.read_elements(scenes.TLE)[0].as_sent()
    assert found.satellite == "TIROS-N"


def test_an_alpha_5_number_is_read(read):
    lines = (fix_checksum(line.replace("11060", "E8493")) for line in (ONE, TWO))
    assert read("\n".join(lines))[0].is_for("148493")


def test_a_wrong_checksum_is_named(read):
    with pytest.raises(SatnavError, match=r"elements.txt, line 3: the checksum is"):
        read(f"{TITLE}\n{ONE}\n{TWO.replace('98.97', '98.87')}")


def test_a_bad_set_among_good_ones_is_reported_and_left_out(read):
    with pytest.warns(SatnavWarning, match="line 3"):
        assert len(read(f"{ONE}\n{TWO}\n{ONE}\n{ONE}\n{TWO}")) == 2


@pytest.mark.parametrize(
    "name", ["NOAA 19", "noaa-19", "NOAA19", "33591", "2009-005A", "09005A", "NOAA 19 [+]"]
)
def test_a_satellite_is_known_by_all_its_names(name):
    assert identity(name) == identity("NOAA-19") != identity("NOAA-18")


def test_a_title_does_not_make_a_set_another_satellites(read):
    assert not read(f"NOAA 19\n{ONE}\n{TWO}")[0].is_for("NOAA-19")


def test_the_set_nearest_in_time_is_chosen_from_an_unsorted_history(data):
    sets = satnav.read_elements(data / "polar" / "TLE_noaa16.txt")
    time = np.datetime64("2001-06-01", "ns")
    assert abs(history.nearest(sets, time).epoch - time) == min(abs(s.epoch - time) for s in sets)


def test_stale_elements_warn_with_their_age_and_error():
    with pytest.warns(SatnavWarning, match=r"are 31 days from .* 100 km"):
        satnav.open_image(scenes.swath(start="1980-02-01"), elements=scenes.TLE)
