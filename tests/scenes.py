"""Made-up images. They show that the geometry is consistent, not that it is accurate."""

from pathlib import Path

import numpy as np
import pyproj
import xarray as xr

import satnav
from satnav.navigation import FixedGridScanner, NadirAttitude, SpinAttitude, SpinScanner
from satnav.navigation.instruments import find_scanner
from satnav.orbit import Elements
from satnav.orbit.stationary import StationaryOrbit

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "sample_data"
TLE = SAMPLES / "tirosn.tle"
START = np.datetime64("1980-01-01T13:38", "ns")
SWATH_SCANNERS = ("avhrr", "gac", "hirs", "amsu-a", "amsu-b", "mhs", "atms", "msu", "apt", "ssmi")
SCANNERS = (*SWATH_SCANNERS, "spin", "sweep x", "sweep y")


def seconds(values):
    return np.rint(np.asarray(values) * 1e9).astype("m8[ns]")


def swath(sensor="amsu-a", lines=60, start=START):
    """A TIROS-N swath as satpy leaves it."""
    scanner = find_scanner(sensor)
    values = np.add.outer(np.arange(lines) * 1000.0, np.arange(scanner.width)).astype("f4")
    times = np.datetime64(start, "ns") + seconds(np.arange(lines) * scanner.line_period_s)
    return xr.Dataset(
        {"channel": (("y", "x"), values)},
        {"acq_time": ("y", times)},
        {"platform_name": "TIROS-N", "sensor": sensor},
    )


def navigation(name):
    """One for each scanner, with every angle of its attitude in use."""
    if name in SWATH_SCANNERS:
        scanner = find_scanner(name)
        every = max(1, int(30 / scanner.line_period_s))
        line = np.arange(0, int(3300 / scanner.line_period_s), every)
        return satnav.Navigation(
            satnav.read_elements(TLE)[0],
            scanner,
            START + seconds(line * scanner.line_period_s),
            line=line,
            element=np.arange(0, scanner.width, 1 + scanner.width // 300),
            attitude=NadirAttitude(
                yaw_steering=name == "hirs",
                nadir="geocentric" if name == "mhs" else "geodetic",
                roll_deg=0.3,
                pitch_deg=-0.2,
                yaw_deg=0.5,
            ),
            clock_offset_s=1.5,
        )
    frame = {
        "line_step_deg": 0.1,
        "element_step_deg": 0.09,
        "centre_line": 95,
        "centre_element": 101,
    }
    pixels = {"line": np.arange(190), "element": np.arange(203)}
    if name != "spin":
        scanner = FixedGridScanner(sweep_axis=name[-1], **frame)
        return satnav.Navigation(StationaryOrbit(140.7, 42164.16), scanner, START, **pixels)
    orbit = Elements(
        epoch=START,
        semi_major_axis_km=42170,
        eccentricity=0.002,
        inclination_deg=3,
        raan_deg=40,
        arg_perigee_deg=10,
        mean_anomaly_deg=200,
    )
    tilts = {"pitch_deg": 0.4, "roll_deg": -0.2, "yaw_deg": 0.3, "drift_deg_s": 1e-5}
    scanner = SpinScanner(line_period_s=6.0, **tilts, **frame)
    attitude = SpinAttitude(right_ascension_deg=300, declination_deg=87.5)
    return satnav.Navigation(orbit, scanner, START, attitude=attitude, **pixels)


def cf_map(crs, x, y, values=None, **attrs):
    values = np.zeros((len(y), len(x)), "f4") if values is None else values
    return xr.Dataset(
        {"channel": (("y", "x"), values, {"grid_mapping": "crs"})},
        {"x": x, "y": y, "crs": ((), 0, pyproj.CRS(crs).to_cf())},
        attrs,
    )


def apart_km(a, b):
    """Geodesic distances between two things that have a latitude and a longitude."""

    def field(place, name):
        return np.asarray(getattr(place, name) if hasattr(place, name) else place[name], float)

    ends = [field(place, name) for place in (a, b) for name in ("longitude", "latitude")]
    return pyproj.Geod(ellps="WGS84").inv(*np.broadcast_arrays(*ends))[2] / 1000
