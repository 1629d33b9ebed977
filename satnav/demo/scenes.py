"""The demo's two scenes. Their orbits are those that NOAA's satellite service sent in 1978-80."""

import numpy as np
import xarray as xr

from satnav.demo.simulation import simulate
from satnav.earth.time import instant
from satnav.navigation import SpinAttitude, SpinScanner
from satnav.navigation.sensor import Navigation
from satnav.orbit import Elements

GOES_3 = Elements(
    epoch=instant("1978-07-15T00:42:40"),
    semi_major_axis_km=42167.339,
    eccentricity=0.0002892,
    inclination_deg=1.00173,
    raan_deg=276.0909,
    arg_perigee_deg=305.3629,
    mean_anomaly_deg=307.0778,
)
TIROS_N = Elements(
    epoch=instant("1979-12-31T19:19:23.664"),
    kind="brouwer-mean",
    semi_major_axis_km=7228.9597759711,
    eccentricity=0.0013492807,
    inclination_deg=98.9782134269,
    raan_deg=329.4172856807,
    arg_perigee_deg=96.75435413,
    mean_anomaly_deg=12.2180973526,
)


def goes3_disk(every: int = 12) -> xr.Dataset:
    """Morning over the Pacific, from every so many lines and elements of the visible camera."""
    camera = SpinScanner(
        name="vissr",
        line_step_deg=20 / 14567,
        element_step_deg=18.375 / 15287,
        centre_line=7284.5,
        centre_element=7644.5,
        line_period_s=0.6 / 8,
    )
    navigation = Navigation(
        GOES_3,
        camera,
        "1978-07-15T17:30",
        attitude=SpinAttitude(right_ascension_deg=14.383, declination_deg=-88.707),
        line=np.arange(585, 13986, every),
        element=np.arange(1, 15289, every * 8 / 7).round(),
    )
    return simulate(navigation, "GOES-3", "GOES-3 spin-scan disk of 1978-07-15")


def tirosn_pass(lines: int = 1700, start: str = "1980-01-01T13:38") -> xr.Dataset:
    """Northbound from the Sahara into the Scandinavian night, as GAC."""
    times = instant(start) + np.arange(lines) * np.timedelta64(500, "ms")
    navigation = Navigation(TIROS_N, "gac", times)
    return simulate(navigation, "TIROS-N", "TIROS-N AVHRR pass of 1980-01-01")
