"""Orbit numbers. Each orbit begins at the ascending node."""

import numpy as np

from satnav.arrays import Floats
from satnav.earth.time import to_tai
from satnav.orbit import kepler
from satnav.orbit.elements import Elements
from satnav.orbit.protocol import Orbit, earth_fixed_state

# Agencies put the epoch at the node, and give the number of the orbit that begins there. The model
# may have the satellite just short of it.
_AT_THE_NODE = 0.5 / 360
_STRIDE = 16  # orbits; over so few, Kepler's period cannot miscount


def orbit_count(orbit: Orbit, elements: Elements, tai: Floats) -> Floats:
    """The orbit number, plus the part of that orbit flown, by angle. NaN if there is no number."""
    count, known = np.full(len(tai), np.nan), np.isfinite(tai)
    if elements.orbit_number is None or not known.any():
        return count
    epoch = float(to_tai(elements.epoch))
    flat = abs(elements.inclination_deg - 90) > 88  # such an orbit's node can swing round quickly
    stride_s = (1 if flat else _STRIDE) * 360 / elements.mean_motion_deg_s
    strides = np.trunc((tai[known] - epoch) / stride_s).astype(np.intp)
    first = int(strides.min(initial=0))
    marks = epoch + stride_s * np.arange(first, strides.max(initial=0) + 1)
    part, mean, rate = _phase(orbit, elements, marks)
    gained = np.rint(stride_s * (rate[1:] + rate[:-1]) / 2 - np.diff(mean))
    whole = np.append(0, np.cumsum(gained))
    whole += elements.orbit_number - (part[-first] > 1 - _AT_THE_NODE) - whole[-first]
    k = strides - first
    part_then, mean_then, _ = _phase(orbit, elements, tai[known])
    gained = np.rint((tai[known] - marks[k]) * rate[k] - (mean_then - mean[k]))
    count[known] = whole[k] + gained + part_then
    return count


def _phase(orbit: Orbit, elements: Elements, tai: Floats) -> tuple[Floats, Floats, Floats]:
    """In turns: the angle from the node, the same by the mean anomaly, and the latter's rate."""
    state, gm = earth_fixed_state(orbit, tai), elements.gravity.gm_km3_s2
    a, e, _, _, perigee, anomaly = kepler.from_state(
        state.position_km, state.inertial_velocity_km_s, gm
    )
    true = kepler.true_from_mean_deg(anomaly, e)
    part = (perigee + true) / 360 % 1
    return part, part - ((true - anomaly + 180) % 360 - 180) / 360, np.sqrt(gm / a**3) / (2 * np.pi)
