"""The four papers' figures, as corrected."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from satnav import SatnavWarning, analysis
from satnav.analysis import longterm
from satnav.analysis.longterm import arcs, geosynchronous, potentials, precession, sailing, sky
from satnav.analysis.longterm.engine import GM, Model, Pull, elements_of, integrate, state_of
from satnav.analysis.longterm.forces import Forces
from satnav.analysis.longterm.long_period import Series
from satnav.arrays import angle_between_deg, norm, rotation
from satnav.earth.sun import SUNLIGHT_KM_S2
from satnav.orbit.elements import SIX
from tests.analysis.test_longterm_engine import mean_orbit

# Graf

POWER_STATION = 3.8259e-5 * GM / 42164**2 / SUNLIGHT_KM_S2
CIRCLE = geosynchronous.Circle(1.5 * 365.25 * 3.8259e-5, 0.9679, *np.radians([-80.6, 281]), True)


@pytest.fixture
def grafs_sun(monkeypatch):
    monkeypatch.setattr(sky, "SUN_ECCENTRICITY", 0.01675)


@pytest.mark.parametrize(
    ("years", "from_zero", "from_the_circle"),
    [
        (0.482, (0.0418, 97.3), (0.0209, 95.2)),
        (1.402, (0.0391, 86.0), (0.0193, 71.6)),
        (2.628, (0.0405, 129.2), (0.0247, 154.0)),
        (4.643, (0.0422, 136.9), (0.0286, 163.3)),
        (9.550, (0.0481, 132.7), (0.0328, 153.7)),
        (19.539, (0.0610, 148.8), (0.0502, 167.4)),
        (30.110, (0.0511, -173.8), (0.0548, -150.9)),
    ],
)
def test_the_eccentricity_vector_of_tables_2_and_4(grafs_sun, years, from_zero, from_the_circle):
    for start, (e, perigee) in ((0, from_zero), (0.021, from_the_circle)):
        found = CIRCLE.vector(start * np.exp(1j * np.radians(-80.6)), years)
        assert abs(found) == pytest.approx(e, abs=4e-4)
        assert np.angle(found, deg=True) == pytest.approx(perigee, abs=0.25)


def test_the_eccentricity_vector_after_ten_years(grafs_sun):
    assert CIRCLE.radius == pytest.approx(0.020961, abs=1e-6)
    assert abs(CIRCLE.vector(0, 10)) == pytest.approx(0.021378, abs=1e-6)
    assert np.angle(CIRCLE.vector(0, 10), deg=True) == pytest.approx(-168.64, abs=0.005)


@pytest.mark.parametrize(("constant_flux", "largest"), [(True, 0.085), (False, 0.042)])
def test_only_constant_flux_makes_the_eccentricity_grow(constant_flux, largest):
    sunlit = {"area_to_mass_m2_kg": POWER_STATION, "constant_flux": constant_flux}
    found = analysis.evolve(mean_orbit(i=7.31), years=30, forces="radiation", **sunlit)
    assert found.eccentricity.max() == pytest.approx(largest, abs=0.002)
    closed = analysis.evolve(mean_orbit(i=7.31), years=10, theory="geosynchronous", **sunlit)
    assert abs(closed.eccentricity - found.eccentricity).max() < 0.002


@pytest.mark.parametrize(("years", "e", "perigee"), [(0, 0.0210, -80.6), (4.6, 0.0214, -67.4)])
def test_the_quiet_starts_of_table_3(years, e, perigee):
    orbit = mean_orbit(i=7.31)
    found = longterm.quietest_start(orbit, POWER_STATION, years=years, constant_flux=True)
    assert found.eccentricity == pytest.approx(e, abs=2e-4)
    assert found.perigee_longitude_deg - 360 == pytest.approx(perigee, abs=1)  # the paper's Sun
    assert found.largest_eccentricity < 0.026


def integrated_plane(orbit):
    ring = Pull(potentials.ring, lambda _: (sky.from_ecliptic(0, 0, 1), sky.ECLIPTIC_TIDE))
    model = Model([*Forces(("j2",)).model().pulls, ring], (), (0, 0))
    run = integrate(model, state_of(*orbit.six[:5]), np.arange(540) / 10 * sky.YEAR_S)
    return elements_of(run.states)[2]


def closed_plane(orbit):
    return analysis.evolve(
        orbit, years=54, step_days=36.525, theory="geosynchronous"
    ).inclination_deg


@pytest.mark.parametrize("inclinations", [integrated_plane, closed_plane])
@pytest.mark.parametrize(
    ("i", "node", "after_two_years", "largest"),
    [
        (0, 0, (1.73, 0.05), (14.7, 0.05)),
        (1, 270, (0.74, 0.05), (14.9, 0.2)),
        (1, 90, (2.69, 0.05), (14.76, 0.05)),
        (7.3, 180, (7.65, 0.05), (21.99, 0.05)),
        (7.3, 0, (7.3, 0.1), (7.3, 0.1)),
    ],
)
def test_the_inclinations_of_table_1(inclinations, i, node, after_two_years, largest):
    found = np.asarray(inclinations(mean_orbit(i=i, node=node)))
    assert found[20] == pytest.approx(after_two_years[0], abs=after_two_years[1])
    assert found.max() == pytest.approx(largest[0], abs=largest[1])


def test_the_equilibrium_plane():
    found = longterm.plane_precession(mean_orbit())
    assert found.equilibrium_inclination_deg == pytest.approx(7.31, abs=0.05)
    assert found.drift_deg_year == pytest.approx(0.859, abs=0.01)
    assert found.period_years / 2 == pytest.approx(26.5, abs=0.3)


@pytest.mark.parametrize(("inclination", "limit"), [(0, 0.0065), (7.3, 0.0455)])
def test_the_corrected_series_follows_the_daily_track(inclination, limit):
    exact, series = (longterm.daily_track(0.042, inclination, series=s) for s in (False, True))
    assert abs(exact - series).east_deg.max() < limit
    assert abs(exact - series).latitude.max() < 0.05
    assert exact.east_deg.max() == pytest.approx(np.degrees(2 * 0.042), rel=0.01)


# Fisher


def test_the_disturbing_functions_at_the_test_point():
    state, ecliptic = state_of(1, 0.3, *np.degrees([0.7, 0.4, 1.1])), rotation("x", 23.45)
    sun, pole = ecliptic @ [np.cos(0.9), np.sin(0.9), 0], ecliptic[:, 2]
    pairs = (potentials.sunlight, sun), (potentials.tide, sun), (potentials.ring, pole)
    found = [potential(1, 0.09, state[1:4] @ s, state[4:] @ s) for potential, s in pairs]
    assert found == pytest.approx([0.3833030605, 0.3591678308, 0.2354177426], abs=1e-9)


@pytest.mark.parametrize(
    ("perigee", "node", "inclination"),
    [(1, 0, 63.43), (1, 1, 46.38), (1, 1, 106.85), (2, 1, 56.06), (2, 1, 110.99), (0, 1, 90)],
)
def test_the_resonant_inclinations(perigee, node, inclination):
    series = Series(13_000, Forces(("j2",)))
    for sign, wanted in ((1, inclination), (-1, 180 - inclination)):
        root = brentq(
            lambda i, s=sign: series.rates(0.1, i) @ [0, perigee, s * node], wanted - 3, wanted + 3
        )
        assert root == pytest.approx(wanted, abs=0.01)
    with pytest.warns(SatnavWarning, match="resonance"):
        assert longterm.secular_rates(mean_orbit(13_000, 0.1, inclination)).resonances


@pytest.mark.parametrize(
    "five", [(16_000, 0.3, 30, 50, 70), (20_000, 0, 30, 0, 0), (15_000, 0.1, 0, 0, 0)]
)
def test_the_long_period_corrections_follow_the_integration(five):
    def states(theory, **forces):
        found = analysis.evolve(mean_orbit(*five), years=2, theory=theory, **forces)
        return state_of(*(found[name].values for name in SIX[:5]))

    wanted, ours = (
        states(theory, area_to_mass_m2_kg=0.1) for theory in ("averaged", "long-period")
    )
    bare = states("long-period", forces="j2,j4")
    misses = [
        (norm(s[:, 1:4] - wanted[:, 1:4]).max(), angle_between_deg(s[:, 4:], wanted[:, 4:]).max())
        for s in (ours, bare)
    ]
    assert (np.divide(*misses) < 0.1).all()


# Van der Ha and Modi

UNIT_KM = 42241.0
SAIL = 2e-4 * GM / UNIT_KM**2 / SUNLIGHT_KM_S2


def circling_sun(longitude_deg, sail=None):
    """The paper's model, in the axes of the ecliptic."""

    def sun(tai):
        angle = math.radians(longitude_deg) + sky.SUN_RAD_S * tai
        return np.array([math.cos(angle), math.sin(angle), 0]), SAIL * SUNLIGHT_KM_S2

    if sail:
        return Model((), [lambda t, y: arcs.rates_over(sailing.strategy(sail), y, *sun(t))], (0, 0))
    return Model([Pull(potentials.sunlight, sun)], (), (0, 0))


def test_the_eccentricity_cycle():
    found = longterm.eccentricity_cycle(mean_orbit(UNIT_KM), SAIL)
    assert found.period_days == pytest.approx(363.07, abs=0.1)
    assert found.turn_deg == pytest.approx(-2.142, abs=0.01)
    assert found.largest_eccentricity == pytest.approx(0.2165, abs=0.001)
    run = integrate(
        circling_sun(0), state_of(UNIT_KM, 0, 0, 0, 0), np.array([0, 0.5, 1]) * 363.07 * 86400
    )
    assert elements_of(run.states)[1] == pytest.approx([0, 0.2165, 0], abs=0.001)


@pytest.mark.parametrize(("sun_deg", "swing"), [(0, 0.51), (90, 0.13)])
def test_the_swing_of_the_inclination(sun_deg, swing):
    run = integrate(
        circling_sun(sun_deg), state_of(UNIT_KM, 0, 23.45, 0, 0), np.arange(364) * 86400.0
    )
    assert np.ptp(elements_of(run.states)[2]) == pytest.approx(swing, abs=0.02)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        (None, (0, 3.475167, -5.791946, 6.876440)),
        ("A", (3.842291, 5.670457, -3.623288, 4.301719)),
        ("B", (3.924586, 5.586101, -3.357879, 4.013733)),
        ("C", (3.059369, 4.521609, -2.895973, 3.824751)),
    ],
)
def test_the_changes_in_one_revolution(name, changes):
    rates = circling_sun(np.degrees(0.7), name).rates(0, state_of(UNIT_KM, 0.3, 0, 0, 0))
    da, de, e_turn = rates[:3] / [UNIT_KM, 1, 1] * math.tau * math.sqrt(UNIT_KM**3 / GM) / 2e-4
    assert (da, 0.91 * da - 0.6 * de, de, e_turn) == pytest.approx(changes, abs=1e-6)


def transfer_years(name, start, end, e=0, sun_deg=0):
    state, limit = state_of(start * UNIT_KM, e, 0, 0, 0), {"": lambda a, _: end * UNIT_KM - a}
    run = integrate(circling_sun(sun_deg, name), state, np.array([0, 9 * sky.YEAR_S]), limit)
    return run.tai[-1] / sky.YEAR_S


@pytest.mark.parametrize(
    ("name", "start", "end", "years"),
    [("B", 1, 10, 4.69), ("A", 1, 10, 4.68), ("A", 0.34, 1, 4.89), ("B", 0.34, 1, 4.89)],
)
def test_the_transfer_times(name, start, end, years):
    assert transfer_years(name, start, end) == pytest.approx(years, abs=0.02)


def test_the_transfer_from_an_eccentric_orbit():
    """Direct integration gives 4.83 to 4.97. Averaging cannot place the end in the last revolution,
    which takes 0.09 year."""
    years = [transfer_years(name, 1, 10, 0.5, sun) for name in "AB" for sun in (0, 90, 180, 270)]
    assert (min(years), max(years)) == pytest.approx((4.83, 4.97), abs=0.03)


def test_the_estimates_of_transfer_and_escape():
    orbit = mean_orbit(UNIT_KM, i=23.44)
    found = longterm.sail_transfer(orbit, SAIL, 10 * UNIT_KM)
    assert (found.years, found.estimate_years) == pytest.approx((4.69, 4.68), abs=0.02)
    assert found.escape_estimate_years == pytest.approx(6.84, abs=0.01)
    assert found.escape_estimate_revolutions == pytest.approx(625)
    stronger = longterm.sail_transfer(orbit, SAIL * 2.019 / 2, 10 * UNIT_KM)
    assert stronger.years == pytest.approx(4.63, abs=0.02)


# Gurfil

SHORT_YEAR = 365 / 365.25
EQUATOR = 7.7314124597e-12 * np.array([np.sin(np.radians(23.45)), -np.cos(np.radians(23.45))])


def test_the_drift_and_its_cost():
    orbit = mean_orbit(e=0.01, i=math.degrees(0.01), node=135)
    ten, found = (longterm.precession_drift(orbit, n * SHORT_YEAR, mass_kg=3000) for n in (10, 15))
    assert math.radians(found.inclination_change_deg) == pytest.approx(-0.00134, abs=5e-6)
    assert (ten.excursion_km, found.excursion_km) == pytest.approx((-37, -57), abs=0.5)
    assert found.delta_v_m_s == pytest.approx(4.13, abs=0.01)
    assert found.propellant_kg == pytest.approx(5.7, abs=0.05)


def test_the_frozen_orbit_as_printed():
    tilt, rate = precession.balance(2.66272736e-9, *EQUATOR * [1, -1])
    assert math.degrees(tilt) == pytest.approx(0.06602776, abs=1e-8)
    assert rate == pytest.approx(2.669818456e-9, abs=1e-17)
    assert math.tau / rate / (365 * 86400) == pytest.approx(74.6262, abs=1e-4)


@pytest.mark.parametrize(("sign", "inclination"), [(-1, 0.06487), (1, 0.06521)])
def test_the_frozen_orbit_as_corrected(sign, inclination):
    tilt, _ = precession.balance(2.710307e-9, *EQUATOR * [1, sign])
    assert math.degrees(tilt) == pytest.approx(inclination, abs=1e-5)


def test_j3_moves_the_frozen_orbit_by_under_a_metre():
    frozen = longterm.frozen_orbit(orbit := mean_orbit(e=0.01))
    assert frozen.inclination_deg == pytest.approx(0.06521, rel=0.001)  # by the IAU's rates
    start = replace(orbit, inclination_deg=frozen.inclination_deg, raan_deg=180, arg_perigee_deg=90)
    tai = np.linspace(0, 15 * 365 * 86400)
    found = elements_of(
        integrate(Forces(("j2", "j3")).model(), state_of(*start.six[:5]), tai).states
    )
    assert found[3, -1] - 180 == pytest.approx(-0.17, abs=0.005)
    assert found[1, -1] - 0.01 == pytest.approx(-2.8e-7, abs=2e-8)
    assert np.radians(np.ptp(found[2])) * 42164 < 0.001


def test_the_summary_reaches_every_paper(command):
    asked = "--design 35786,1 --years 15 --area-to-mass 2 --summary --target-km 50000 --json"
    found = json.loads(command("orbit", "evolve", *asked.split()).out)
    assert found.keys() == set(longterm.__all__)
    assert found["daily_track"]["latitude_range_deg"] == pytest.approx(2, abs=0.01)
