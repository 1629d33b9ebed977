"""Orbits"""

from functools import partial
from pathlib import Path

import numpy as np
from sgp4.api import Satrec, accelerated
from skyfield.api import EarthSatellite, wgs84

import satnav
from benchmarks.measure import DATA, NO_DATA, agree, best_s, compare, duration, race, show
from satnav import analysis
from satnav.demo.scenes import GOES_3, TIROS_N
from satnav.earth.time import to_tai
from satnav.orbit import kepler, make_orbit, numerical
from satnav.orbit.gravity import EGM96
from satnav.orbit.secular import secular_rates_deg_s
from tests.scenes import TLE


def numpy_kepler(mean_deg, e):
    """Newton's method, with as few steps as reach the same accuracy."""
    mean = np.radians(mean_deg)
    eccentric = mean + e * np.sin(mean)
    for _ in range(3):
        eccentric -= (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
    return np.degrees(eccentric)


def numpy_secular(a, e, i):
    h2, c = 1 - e * e, np.cos(np.radians(i))
    h, c2, near2 = np.sqrt(h2), c * c, (EGM96.radius_km / (a * h2)) ** 2
    n, g = np.degrees(np.sqrt(EGM96.gm_km3_s2 / (a * a * a))), EGM96.j2 * near2 / 2
    c4, gg, g4 = c2 * c2, g * g, -3 / 8 * EGM96.j4 * near2 * near2
    anomaly = 1.5 * g * (3 * c2 - 1) + 15 / 16 * g4 * e * e * (3 - 30 * c2 + 35 * c4)
    anomaly += 3 / 32 * gg * (-15 + 16 * h + 25 * h2 + (30 - 96 * h - 90 * h2) * c2)
    anomaly += 3 / 32 * gg * (105 + 144 * h + 25 * h2) * c4
    perigee = 1.5 * g * (5 * c2 - 1) + 3 / 32 * gg * (385 + 360 * h + 45 * h2) * c4
    perigee += 3 / 32 * gg * (-35 + 24 * h + 25 * h2 + (90 - 192 * h - 126 * h2) * c2)
    perigee += 5 / 16 * g4 * (21 - 9 * h2 + (-270 + 126 * h2) * c2 + (385 - 189 * h2) * c4)
    node = -3 * g + 3 / 8 * gg * (-5 + 12 * h + 9 * h2 + (-35 - 36 * h - 5 * h2) * c2)
    node += 5 / 4 * g4 * (5 - 3 * h2) * (3 - 7 * c2)
    return n * (1 + h * anomaly), n * perigee, n * c * node


def year_of_passes() -> None:
    peer = EarthSatellite(*TLE.read_text().splitlines()[1:])
    ends = peer.epoch, peer.epoch + 365

    def ours() -> int:
        return int(analysis.passes(TLE, latitude=52.0, longitude=5.0, days=365).rise.count())

    def theirs() -> int:
        return int((peer.find_events(wgs84.latlon(52.0, 5.0), *ends)[1] == 0).sum())

    ours_s, peer_s = race(ours, theirs, check=lambda a, b: agree("the counts", abs(a - b), 0))
    compare("a year of passes", ours_s, "Skyfield's `find_events`", peer_s)


def history() -> None:
    if not (path := DATA / "polar" / "TLE_noaa16.txt").exists():
        show("reading a history of two-line sets", NO_DATA)
        return

    def theirs() -> list[Satrec]:
        lines = path.read_text().splitlines()
        return list(map(Satrec.twoline2rv, lines[::2], lines[1::2]))

    assert accelerated, "sgp4 is installed without its compiled reader"
    ours_s, peer_s = race(lambda: satnav.read_elements(path), theirs)
    what = f"reading and checking {len(theirs())} two-line sets"
    compare(what, ours_s, "sgp4's compiled reader", peer_s)


def run(_: Path) -> None:
    year_of_passes()
    thirty_s = best_s(lambda: analysis.evolve(GOES_3, years=30, area_to_mass_m2_kg=0.02))
    show("thirty years of a geostationary orbit", duration(thirty_s))

    def week() -> object:
        numerical._integrated.cache_clear()
        return make_orbit(TIROS_N).propagate(to_tai(TIROS_N.epoch) + np.arange(0, 7 * 86400, 60.0))

    show("a week of a low orbit, integrated", duration(best_s(week)))
    history()

    random = np.random.default_rng(1)
    a, e, i, mean = random.uniform([7e3, 0, 0, 0], [4e4, 0.2, 180, 360], (10**6, 4)).T.copy()
    for what, ours, peer, arguments in (
        ("Kepler's equation", kepler.eccentric_anomaly_deg, numpy_kepler, (mean, e)),
        ("secular rates", secular_rates_deg_s, numpy_secular, (a, e, i)),
    ):
        agree(what, np.abs(ours(*arguments) - peer(*arguments)).max(), 1e-10)
        ours_s, peer_s = race(partial(ours, *arguments), partial(peer, *arguments))
        compare(f"{what}, a million times", ours_s, "NumPy", peer_s)
