from dataclasses import replace

import numpy as np
import pytest
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from skyfield.api import EarthSatellite, load, wgs84

import satnav
from satnav.earth.ellipsoid import WGS84
from satnav.earth.time import to_tai
from satnav.orbit import make_orbit
from satnav.orbit.protocol import earth_fixed_state
from tests import scenes

# Eccentricity, perigee, inclination, mean anomaly, revolutions a day.
ORBITS = {"polar": (0.001, 80, 98.7, 10, 14.2), "geostationary": (0.0003, 10, 0.05, 99, 1.0027)}
ORBITS["molniya"] = (0.72, 270, 63.4, 5, 2.006)


def tle_lines(name):
    e, perigee, i, anomaly, motion = ORBITS[name]
    record = Satrec()
    angles = np.radians([perigee, i, anomaly])
    record.sgp4init(WGS72, "i", 99001, 25000.25, 1e-4, 0, 0, e, *angles, motion * np.pi / 720, 1.0)
    return export_tle(record)


@pytest.mark.parametrize("name", ORBITS)
def test_subpoints_agree_with_skyfield(name, tmp_path):
    (tmp_path / "tle").write_text("\n".join(tle_lines(name)))
    hours = np.arange(-48, 100, 0.7)
    times = np.datetime64("2018-06-12", "ns") + scenes.seconds(hours * 3600)
    orbit = make_orbit(satnav.read_elements(tmp_path / "tle")[0])
    latitude, longitude, _ = WGS84.geodetic(earth_fixed_state(orbit, to_tai(times)).position_km)
    state = EarthSatellite(*tle_lines(name)).at(load.timescale().utc(2018, 6, 12, hours))
    theirs = dict(
        zip(("latitude", "longitude"), (a.degrees for a in wgs84.latlon_of(state)), strict=True)
    )
    assert scenes.apart_km({"latitude": latitude, "longitude": longitude}, theirs).max() < 0.02


@pytest.mark.parametrize("years", [1, 3, 10, 40])
def test_a_decayed_orbit_is_an_error_however_long_after(years):
    low = replace(satnav.read_elements(scenes.TLE)[0], semi_major_axis_km=6650.0, bstar=1e-3)
    with pytest.raises(satnav.SatnavError, match="has decayed by 1980"):
        make_orbit(low).propagate(to_tai([f"{1980 + years}-01-01"]))
