"""The averaged equations, against quadrature, real satellites and numerical integration."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import eval_legendre

import satnav
from satnav import SatnavWarning, analysis
from satnav.analysis.longterm import arcs, engine, potentials
from satnav.analysis.longterm.engine import GM, elements_of, state_of
from satnav.arrays import angle_between_deg, cross, norm, unit
from satnav.earth.frames import between_inertial
from satnav.earth.time import to_tai
from satnav.orbit import Elements, kepler, make_orbit
from satnav.orbit.elements import SIX
from satnav.orbit.gravity import EGM96
from tests.scenes import SAMPLES, TLE

FIVE, AXIS = (20_000.0, 0.45, 40.0, 23.0, 63.0), unit(np.array([0.3, -0.5, 0.4]))


def mean_orbit(a=42164.0, e=0.0, i=0.0, node=0.0, perigee=0.0, epoch="1980-01-01T12:00"):
    six = dict(zip(SIX, (a, e, i, node, perigee, 0), strict=True))
    return Elements(epoch=epoch, kind="brouwer-mean", frame="MOD", **six)


def around(five, count=2048):
    """Positions and velocities, evenly in time."""
    six = np.broadcast_arrays(*five, (np.arange(count) + 0.5) * 360 / count)
    return kepler.to_state(np.array(six), GM)


def zonal(degree, j):
    return lambda r, cos: (
        -GM * j * EGM96.radius_km**degree / r ** (degree + 1) * eval_legendre(degree, cos)
    )


@pytest.mark.parametrize(
    ("averaged", "exact"),
    [
        (potentials.j2, zonal(2, EGM96.j2)),
        (potentials.j3, zonal(3, EGM96.j3)),
        (potentials.j4, zonal(4, EGM96.j4)),
        (potentials.sunlight, lambda r, cos: -r * cos),
        (potentials.tide, lambda r, cos: r**2 * eval_legendre(2, cos)),
        (potentials.tide_degree_4, lambda r, cos: r**4 * eval_legendre(4, cos)),
    ],
)
def test_each_potential_is_the_mean_over_an_orbit(averaged, exact):
    state, position = state_of(*FIVE), around(FIVE)[0]
    found = averaged(FIVE[0], FIVE[1] ** 2, state[1:4] @ AXIS, state[4:] @ AXIS)
    assert found == pytest.approx(
        exact(norm(position), unit(position) @ AXIS).mean(), rel=1e-11, abs=0
    )


def kicked(five, acceleration):
    """A state's mean rates, from the change that a small kick makes at each point of the orbit."""
    position, velocity = around(five, 100_000)
    kick = 1e-5 * acceleration(position)
    after, before = (
        state_of(*kepler.from_state(position, velocity + s * kick, GM)[:5]) for s in (1, -1)
    )
    return (after - before).mean(axis=0) / 2e-5


def test_the_equations_are_those_of_small_kicks():
    model = engine.Model([engine.Pull(potentials.tide, lambda _: (AXIS, 1e-4))], (), (0, 0))
    wanted = kicked(FIVE, lambda r: 1e-4 * (3 * (r @ AXIS)[:, None] * AXIS - r))
    assert model.rates(0, state_of(*FIVE)) == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize("five", [(20_000, 0.45, 10, 23, 63), (9000, 0.1, 140, 0, 200)])
def test_the_shadow_is_that_of_a_cylinder(five):
    sun = unit(np.array([0.6, -0.7, 0.05]))

    def in_shadow(r):
        return -sun * ((r @ sun < 0) & (norm(cross(r, sun)) < EGM96.radius_km))[:, None]

    wanted = kicked(five, in_shadow)
    assert np.abs(wanted).min() > 1e-5
    assert arcs.rates_over(arcs.shadow, state_of(*five), sun, 1) == pytest.approx(wanted, rel=0.003)


@given(st.floats(0, 0.95), st.floats(0, 180), st.floats(0, 360), st.floats(0, 360))
def test_vector_elements_convert_and_come_back(e, i, node, perigee):
    state = state_of(3e4, e, i, node, perigee)
    assert state_of(*elements_of(state)) == pytest.approx(state, abs=1e-12)


def poles(table, prefix=""):
    return state_of(
        1, 0, table[f"{prefix}inclination_deg"].values, table[f"{prefix}raan_deg"].values, 0
    )[..., 4:]


@pytest.mark.parametrize(("name", "until"), [("goes3", "2016-05-01"), ("goes7", "2012-02-01")])
def test_a_real_satellites_pole_is_followed_for_a_decade(data, name, until):
    found = analysis.evolve(data / f"orbits/{name}.tle", until=until, step_days=1)
    ours = poles(found.sel(time=found["set"], method="nearest"))
    miss = angle_between_deg(ours, poles(found, "set_"))
    assert len(miss) > 10
    assert miss.max() < 0.1


@pytest.mark.parametrize(
    ("five", "area", "limit_e", "limit_deg"),
    [((42164, 0.001, 3, 80, 10), 5.0, 5e-4, 0.02), ((30000, 0.7, 40, 120, 200), 0.0, 2e-3, 0.1)],
)
def test_a_year_agrees_with_numerical_integration(five, area, limit_e, limit_deg):
    given = replace(
        mean_orbit(*five, epoch="2005-02-01"), kind="osculating", area_to_mass_m2_kg=area
    )
    found = analysis.evolve(given, years=1, shadow=bool(area))
    about = (np.arange(256) - 127.5) / 256 * 360 / given.mean_motion_deg_s
    tai = (to_tai(found.time.values)[:, None] + about).ravel()
    turn = between_inertial("GCRS", "TEME", tai)
    state = (np.einsum("nij,nj->ni", turn, v) for v in make_orbit(given).propagate(tai))
    wanted = state_of(*kepler.from_state(*state, GM)[:5]).reshape(-1, 256, 7).mean(axis=1)
    ours = state_of(*(found[name].values for name in SIX[:5]))
    assert norm(ours[:, 1:4] - wanted[:, 1:4]).max() < limit_e
    assert angle_between_deg(ours[:, 4:], wanted[:, 4:]).max() < limit_deg


def test_a_run_backward_comes_home():
    there = analysis.evolve(mean_orbit(e=0.01, i=3), years=20, area_to_mass_m2_kg=0.5).isel(time=-1)
    again = replace(
        mean_orbit(*(float(there[n]) for n in SIX[:5]), there.time.values), frame="TEME"
    )
    home = analysis.evolve(again, years=-20, area_to_mass_m2_kg=0.5).isel(time=-1)
    assert (home.eccentricity, home.inclination_deg) == pytest.approx((0.01, 3), rel=1e-3)


def test_all_forces_are_the_default():
    orbit = mean_orbit(i=3)
    assert analysis.evolve(orbit, years=1, forces="all").identical(analysis.evolve(orbit, years=1))


def test_the_last_row_is_at_the_time_asked_for(command, tmp_path):
    asked = "orbit", "evolve", SAMPLES / "messages/ness.txt", "--until", "1975-06-07T08:09:10Z"
    rows = json.loads(command(*asked, "--json", "--plot", "plot.png").out)
    assert list(rows[-1]) == ["time", *SIX[:5]]
    assert rows[-1]["time"] == "1975-06-07T08:09:10.000Z"


def test_an_orbit_that_hits_the_earth_ends_there():
    with pytest.warns(SatnavWarning, match="hits the Earth on 1980"):
        found = analysis.evolve(mean_orbit(), years=5, area_to_mass_m2_kg=60).isel(time=-1)
    assert found.semi_major_axis_km * (1 - found.eccentricity) == pytest.approx(6378.136, abs=0.01)


def test_a_sail_that_escapes_ends_there():
    sail = {"area_to_mass_m2_kg": 10, "switching": "B", "forces": "radiation"}
    with pytest.warns(SatnavWarning, match="escapes"):
        assert analysis.evolve(mean_orbit(), years=20, **sail).time[-1] < np.datetime64("1987")


@pytest.mark.parametrize(
    ("orbit", "words"),
    [(satnav.read_elements(TLE), "drag"), (mean_orbit(1e5, 0.91, 10), "above 0.9")],
)
def test_an_orbit_outside_the_theorys_range_warns(orbit, words):
    with pytest.warns(SatnavWarning) as caught:
        analysis.evolve(orbit, years=0.02)
    assert any(words in str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ("", "either --until or --years"),
        ("--years 1 --forces drag", "is none of"),
        ("--years 1 --switching B", "area-to-mass"),
        ("--years 250", "1900 to 2199"),
        ("--years 10 --step-days 1e-9", "the limit"),
        ("--years 1 --theory geosynchronous", "closed forms hold"),
    ],
)
def test_bad_input_says_what_is_wrong(command, asked, words):
    assert words in command("orbit", "evolve", TLE, *asked.split(), status=1).err
