"""The models against precise orbits, and against one another. docs/orbits.md has the figures."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import satnav
from satnav import SatnavError, SatnavWarning
from satnav.arrays import norm
from satnav.earth.sun import sun_gcrs_km
from satnav.earth.time import instant, to_tai, to_utc
from satnav.orbit import Elements, kepler, make_orbit
from satnav.orbit.elements import named, osculating
from satnav.orbit.ephemeris import Ephemeris
from satnav.orbit.gravity import EGM96
from satnav.orbit.models import MODELS, converted
from satnav.orbit.numerical import forces
from satnav.orbit.protocol import earth_fixed_state
from tests import scenes

EPOCH = instant("2000-01-01")


@pytest.fixture(scope="module")
def sentinel(data):
    return satnav.read_elements(data / "orbits/sentinel3a_2018-12-24_2d.sp3")[0].ephemeris.arcs[0]


@pytest.fixture(scope="module")
def beidou(data):
    return satnav.read_elements(data / "orbits" / "beidou_geo_2019-04-07_8d.sp3")[0]


def worst_km(orbit, rows):
    return norm(earth_fixed_state(orbit, rows[:, 0]).position_km - rows[:, 1:4]).max()


def start(row):
    return osculating(instant(to_utc(row[0])), row[1:4], row[4:], "ITRF", EGM96)


def mean(*six):
    return Elements(epoch=EPOCH, kind="brouwer-mean", **named(np.array(six, float)))


@pytest.mark.parametrize(
    ("model", "limit_km"),
    [("numerical", 1.5), ("brouwer-lyddane", 12), ("secular-j4", 30), ("secular-j2", 30)],
)
def test_sentinel_3a_is_followed_for_a_day_from_a_dozen_starts(sentinel, model, limit_km):
    starts = range(0, 1440, 120)
    errors = [
        worst_km(make_orbit(start(sentinel[k]), model), sentinel[k : k + 1441]) for k in starts
    ]
    assert max(errors) <= limit_km


def test_integration_runs_backward_too(sentinel):
    assert worst_km(make_orbit(start(sentinel[1440])), sentinel) <= 1.5


@pytest.mark.parametrize(("area_to_mass", "limit_km"), [(0, 0.8), (0.02, 0.2)])
def test_beidou_c01_is_followed_for_a_day(beidou, area_to_mass, limit_km):
    orbit = make_orbit(replace(beidou, area_to_mass_m2_kg=area_to_mass), "numerical")
    assert worst_km(orbit, beidou.ephemeris.arcs[0][:97]) <= limit_km


def test_sunlight_does_not_push_in_the_earths_shadow():
    tai, plain = float(to_tai(EPOCH)), mean(7000, 0, 0, 0, 0, 0)
    toward = sun_gcrs_km(np.array(tai)) / norm(sun_gcrs_km(np.array(tai)))
    lit, unlit = (forces(replace(plain, area_to_mass_m2_kg=x), tai, 86400) for x in (1, 0))
    for side, push in ((1, -4.56e-9 / 0.9833**2), (-1, 0)):
        state = np.r_[side * 7000 * toward, 0, 0, 0]
        assert np.subtract(lit(state, 0), unlit(state, 0))[3:] == pytest.approx(
            push * toward, abs=2e-12
        )


def test_a_position_does_not_depend_on_the_other_times_asked_for(sentinel):
    times = sentinel[0, 0] + np.array([2.5, -1.2, np.nan, 0.3]) * 86400
    together = make_orbit(start(sentinel[0])).propagate(times)[0]
    alone = [make_orbit(start(sentinel[0])).propagate(np.array([t]))[0][0] for t in times]
    np.testing.assert_array_equal(together, alone)


@pytest.mark.parametrize(("columns", "limit_m"), [(7, 0.15), (4, 7)])
def test_interpolation_gives_back_withheld_records(sentinel, columns, limit_m):
    orbit = Ephemeris("ITRF", (sentinel[::5, :columns],))
    assert worst_km(orbit, sentinel) < limit_m / 1000
    assert np.abs(orbit.propagate(sentinel[:, 0])[1] - sentinel[:, 4:]).max() < 2e-4


def test_interpolation_refuses_gaps_and_times_outside(sentinel):
    orbit = Ephemeris("ITRF", (np.delete(sentinel, slice(100, 110), axis=0),))
    assert worst_km(orbit, sentinel[[0, 99, 110, -1]]) < 1e-6
    for time, cause in ((sentinel[105, 0], "gap"), (sentinel[0, 0] - 1, "outside")):
        with pytest.raises(SatnavError, match=cause):
            orbit.propagate(np.array([time]))


def zonal_rate(_, state):
    radius = norm(state[:3])
    up, sine = state[:3] / radius, state[2] / radius
    pull = -up
    for n, j in ((2, EGM96.j2), (3, EGM96.j3), (4, EGM96.j4)):
        p = np.polynomial.Legendre.basis(n)
        slope, size = p.deriv()(sine), j * (EGM96.radius_km / radius) ** n
        pull = pull + size * (((n + 1) * p(sine) + sine * slope) * up - [0, 0, slope])
    return [*state[3:], *(pull * EGM96.gm_km3_s2 / radius**2)]


@pytest.mark.parametrize(
    "six", [(7200, 0, 0), (7200, 0, 180), (7200, 0.001, 98), (9000, 0.2, 40), (26000, 0.7, 130)]
)
def test_brouwer_lyddane_follows_an_integration_of_the_same_field(six):
    t = np.linspace(0, 15000, 40)
    position, velocity = make_orbit(mean(*six, 10, 50, 30)).propagate(to_tai(EPOCH) + t)
    path = solve_ivp(zonal_rate, t[[0, -1]], [*position[0], *velocity[0]], "DOP853", t, rtol=1e-9)
    # The starting axis is good to second order, 3 J2² a or 25 m, which drifts 0.24 km an orbit.
    assert norm(path.y[:3].T - position).max() < 0.6


@given(
    st.floats(9000, 45000),
    st.sampled_from([0, 1e-6, 0.01, 0.25]),
    st.sampled_from([0, 1e-4, 30, 63.43495, 90, 116.6, 170, 180]),
    *[st.floats(0, 360)] * 3,
)
def test_mean_and_osculating_elements_convert_both_ways(a, e, i, node, perigee, anomaly):
    given = mean(a, e, i, node, perigee, anomaly)
    back = converted(converted(given, "osculating"), "brouwer-mean")
    assert norm(kepler.to_state(back.six, 1)[0] - kepler.to_state(given.six, 1)[0]) < 1e-3


def test_the_critical_inclination_is_named():
    with pytest.warns(SatnavWarning, match="critical"):
        make_orbit(mean(26600, 0.72, 63.4, 0, 270, 0))


@pytest.mark.parametrize("model", MODELS)
def test_every_model_takes_a_tle_and_is_stored_with_an_image(model):
    image = satnav.open_image(scenes.swath(start="1980-01-01"), elements=scenes.TLE, model=model)
    usual = satnav.navigate(scenes.swath(start="1980-01-01"), elements=scenes.TLE)
    assert scenes.apart_km(satnav.navigate(image), usual).max() < 15


def test_sgp4_refuses_other_kinds():
    with pytest.raises(SatnavError, match="does not take brouwer-mean"):
        make_orbit(mean(7200, 0, 98, 0, 0, 0), "sgp4")


def test_an_ephemeris_navigates_an_image_and_is_stored_cut(data, sentinel):
    swath = scenes.swath(start="2018-12-24T22:10").assign_attrs(platform_name="Sentinel-3A")
    image = satnav.open_image(swath, elements=data / "orbits" / "sentinel3a_2018-12-24_2d.sp3")
    integrated = satnav.navigate(swath, elements=start(sentinel[0]))
    assert scenes.apart_km(satnav.navigate(image), integrated).max() < 0.03
    assert len(image.navigation.orbit) < 20_000


@pytest.mark.parametrize(("method", "limit"), [("bessel", 1e-6), ("power-series", 1.2e-5)])
def test_the_papers_series_give_table_5_4_as_corrected(method, limit):
    found = kepler.eccentric_anomaly_deg([15, 60, 90, 150], 0.081820157, method)
    assert found == pytest.approx([16.317094, 64.221411, 94.672371, 152.187315], abs=limit)


@given(st.floats(0.001, 359.999), st.floats(0, 0.99))
def test_mean_and_true_anomaly_convert_both_ways(anomaly, e):
    true = kepler.true_from_mean_deg(anomaly, e)
    assert kepler.mean_from_true_deg(true, e) == pytest.approx(anomaly, abs=1e-8)
