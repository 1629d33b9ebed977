import numpy as np
import pytest
from sgp4 import omm
from sgp4.api import Satrec

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.analysis import position
from satnav.arrays import norm
from satnav.earth.time import instant, to_tai
from satnav.orbit import kepler, make_orbit

OPM = """CCSDS_OPM_VERS = 3.0
OBJECT_NAME = SENTINEL-3A
CENTER_NAME = EARTH
REF_FRAME = GCRF
TIME_SYSTEM = TAI
EPOCH = 2018-12-24T21:56:00
X = -2747.3993
Y = -3505.2585
Z = -5642.2963
X_DOT = 2.057807
Y_DOT = 5.579400
Z_DOT = -4.470970
"""


@pytest.fixture
def ccsds(data):
    return data / "orbits" / "ccsds"


def test_an_omm_flies_as_the_sgp4_library_flies_it(ccsds):
    theirs = Satrec()
    with (ccsds / "sample_omm.csv").open() as file:
        omm.initialize(theirs, next(omm.parse_csv(file)))
    (ours,) = satnav.read_elements(ccsds / "sample_omm.csv")
    found = make_orbit(ours).propagate(to_tai([ours.epoch]) + 86400)[0][0]
    assert norm(found - theirs.sgp4_tsince(1440)[1]) < 1e-3


def test_kvn_and_xml_give_the_same_set(ccsds):
    kvn, xml = (satnav.read_elements(ccsds / n)[0] for n in ("OMMExample1.txt", "OMMExample2.xml"))
    assert kvn.as_sent() == xml.as_sent()
    assert (kvn.satellite, kvn.epoch) == ("GOES-9", instant("2007-03-05T10:34:41.4264"))


def test_a_spreadsheets_csv_is_the_same(ccsds, read):
    text = (ccsds / "sample_omm.csv").read_text()
    head, row = text.replace(",", ";").lower().split("\n", 1)
    saved = f"Elements\n{head}\n\n{row.replace('34.2443', '34,2443')}"
    assert read(saved, "utf-16")[0].as_sent() == read(text)[0].as_sent()


def test_the_standards_own_opm_has_a_mean_anomaly_under_the_wrong_key(ccsds):
    with pytest.warns(SatnavWarning, match="line 30: the true anomaly"):
        (found,) = satnav.read_elements(ccsds / "OPMExample2.txt")
    assert found.mean_anomaly_deg == pytest.approx(41.922339, abs=1e-4)
    assert found.area_to_mass_m2_kg == pytest.approx(13 / 1913)


@pytest.mark.parametrize(
    ("scale", "clock"), [("TAI", "56:00"), ("UTC", "55:23"), ("GPS", "55:41"), ("TT", "56:32.184")]
)
def test_an_opm_in_gcrs_lies_on_the_sp3s_first_record(read, scale, clock):
    sets = read(OPM.replace("TAI", scale).replace("56:00", clock))
    found = position(sets, f"2018-12-24T21:{clock} {scale}")
    assert found.time.values[0] == instant("2018-12-24T21:55:23")
    assert norm(found.earth_fixed_km.values[0] - [-4380.408826, 769.413868, -5647.173482]) < 0.001


def test_an_earth_fixed_first_state_becomes_the_published_inertial_one(data):
    (found,) = satnav.read_elements(data / "orbits" / "sentinel3a_2018-12-24_2d.sp3")
    place, velocity = kepler.to_state(found.in_frame("GCRS").six, found.gravity.gm_km3_s2)
    assert place == pytest.approx([-2747.3993, -3505.2585, -5642.2963], abs=1e-3)
    assert velocity == pytest.approx([2.057807, 5.579400, -4.470970], abs=2e-6)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EARTH", "MOON", "line 3: CENTER_NAME is 'MOON'"),
        ("GCRF", "RTN", "line 4: REF_FRAME is 'RTN'"),
        ("TAI", "MET", "line 5: the time scale is 'MET'"),
        ("12-24", "02-30", "line 6: .*impossible date"),
        ("Z = -5642.2963\n", "", "line 1: Z is missing"),
        ("-2747.3993", "-2747399.3 [m]", "line 7: X is in 'm'"),
        ("5.579400", "15.5794", "line 7: the eccentricity"),
    ],
)
def test_a_bad_opm_is_refused_with_its_line(read, old, new, message):
    with pytest.raises(SatnavError, match=message):
        read(OPM.replace(old, new))


def test_xml_entities_are_not_expanded(ccsds, read):
    text = (ccsds / "OMMExample2.xml").read_text().replace("GOES-9", "&name;")
    with pytest.raises(SatnavError, match="entities are never expanded"):
        read(text.replace("<omm ", '<!DOCTYPE omm [<!ENTITY name "GOES-9">]>\n<omm ', 1))


def test_an_xml_ephemeris_is_read_unless_it_is_of_mars(ccsds, read):
    text = (ccsds / "OEMExample3.xml").read_text()
    with pytest.raises(SatnavError, match="MARS"):
        read(text)
    near_earth = text.replace("MARS BARYCENTER", "EARTH").replace("<X>2789.6", "<X>12789.6")
    (found,) = read(near_earth.replace("<X_DOT>4.73", "<X_DOT>0.73").replace("-2.50", "-5.50"))
    assert found.ephemeris.arcs[0][0, 1:].tolist() == [12789.6, -280, -1746.8, 0.73, -5.5, -1.04]


def test_an_hourly_low_orbit_is_too_sparse(ccsds):
    with pytest.raises(SatnavError, match="too sparse"):
        position(ccsds / "ISS.resampled.truncated.txt", "2022-01-17T15:30")


def test_daily_files_are_joined(data, tmp_path):
    path = data / "orbits" / "beidou_geo_2019-04-07_8d.sp3"
    head, *records = path.read_text().split("\n*")
    for day in range(2):
        (tmp_path / f"{day}").write_text("\n*".join([head, *records[96 * day : 96 * day + 96]]))
    found = [
        position(p, "2019-04-07T23:52", satellite="c03").earth_fixed_km for p in (path, tmp_path)
    ]
    assert np.allclose(*found, rtol=0, atol=1e-6)
