from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satnav.earth.time import to_tai
from satnav.orbit import Elements, Gravity, kepler
from satnav.orbit.gravity import SMITH_1980
from satnav.orbit.secular import SecularOrbit, secular_rates_deg_s

POLAR, GEO = (7325.1057, 0.000843, 99.2905), (42432.7798, 0.006227, 0.0271)
PI = Fraction("3.14159265358979323846264338327950288419716939937510")


def error_deg(eccentric_deg, mean_deg, e):
    """One Newton step in exact fractions."""
    x, term, sin, cos = Fraction(eccentric_deg) * PI / 180, Fraction(1), 0, 0
    x = x.limit_denominator(10**45)
    for k in range(60):
        sin, cos = sin + term * (0, 1, 0, -1)[k % 4], cos + term * (1, 0, -1, 0)[k % 4]
        term *= x / (k + 1)
    e = Fraction(e)
    return float(((x - e * sin) * 180 / PI - Fraction(mean_deg)) / (1 - e * cos))


@pytest.mark.parametrize("e", [0, 1e-4, 0.3, 0.74, 0.99, 1 - 1e-9, 1 - 2**-53])
def test_keplers_equation_is_solved_to_1e_12(every_isa, e):
    mean = np.array([0, 1e-12, 1e-6, 0.01, 1, 37, 90, 179.999, 180, 270, 359.9999, -20])
    for eccentric, given_mean in zip(kepler.eccentric_anomaly_deg(mean, e), mean, strict=True):
        assert abs(error_deg(eccentric, given_mean, e)) < 1e-12


def test_keplers_equation_gives_table_5_4_as_corrected():
    exact = [16.317094, 32.520229, 48.511701, 64.221411, 79.611097, 94.672371, 109.421204]
    exact += [123.891446, 138.128999, 152.187315, 166.124251, 180]
    assert kepler.eccentric_anomaly_deg(np.arange(15, 181, 15), 0.081820157) == pytest.approx(
        exact, abs=1e-6
    )


def test_an_open_orbit_has_no_eccentric_anomaly(every_isa):
    assert np.isnan(kepler.eccentric_anomaly_deg([10, 10, np.nan], [1, -0.1, 0.1])).all()


@pytest.mark.parametrize(
    ("orbit", "order", "anomaly_perigee_node"),
    [
        (POLAR, 0, (4985.237053, 0, 0)),
        (POLAR, 1, (4982.408922, -2.666695, 0.990040)),
        (POLAR, 2, (4982.410662, -2.661567, 0.987299)),
        (GEO, 1, (357.577648, 0.026234, -0.013117)),
        (GEO, 2, (357.577648, 0.026239, -0.013119)),
    ],
)
def test_secular_rates_give_table_6_2_as_corrected(every_isa, orbit, order, anomaly_perigee_node):
    rates = secular_rates_deg_s(*orbit, order=order, gravity=SMITH_1980) * 86400
    assert rates == pytest.approx(anomaly_perigee_node, abs=1e-6)


def test_secular_rates_with_modern_constants():
    modern = Gravity(398600.4418, 6378.137, 1.08262668e-3, 0, -1.61962159e-6)
    rates = secular_rates_deg_s(*POLAR, gravity=modern) * 86400
    assert rates == pytest.approx((4982.393818, -2.663756, 0.988201), abs=1e-6)


def test_the_elements_of_tiros_n_give_its_published_state():
    six = [
        7221.8962554074,
        0.0012051329,
        98.9826322459,
        329.4207821364,
        63.5514823988,
        45.3887663021,
    ]
    position, velocity = kepler.to_state(np.array(six), 398601.2)
    assert position == pytest.approx([-2568.2800593576, 280.5696240752, 6737.4203664218], abs=1e-6)
    assert velocity == pytest.approx([-5.8608748958, 3.9020314858, -2.3898005021], abs=1e-8)


ANGLE = st.floats(0, 360)


@given(
    st.tuples(
        st.floats(7000, 50000),
        st.just(0.0) | st.floats(0, 0.9),
        st.sampled_from([0.0, 90.0, 180.0]) | st.floats(0, 180),
        ANGLE,
        ANGLE,
        ANGLE,
    )
)
def test_state_to_elements_and_back_even_if_circular_or_equatorial(six):
    position, velocity = kepler.to_state(np.array(six), 398600.0)
    again = kepler.to_state(kepler.from_state(position, velocity, 398600.0), 398600.0)
    assert again[0] == pytest.approx(position, abs=1e-6)
    assert again[1] == pytest.approx(velocity, abs=1e-9)


def test_a_secular_orbits_velocity_is_the_rate_of_its_position():
    names = "semi_major_axis_km", "eccentricity", "inclination_deg"
    angles = {"raan_deg": 10, "arg_perigee_deg": 20, "mean_anomaly_deg": 30}
    elements = Elements(epoch="2000-01-01", **dict(zip(names, POLAR, strict=True)), **angles)
    position, velocity = SecularOrbit(elements).propagate(
        to_tai("2000-01-03") + np.array([-0.1, 0, 0.1])
    )
    assert (position[2] - position[0]) / 0.2 == pytest.approx(velocity[1], abs=1e-7)
