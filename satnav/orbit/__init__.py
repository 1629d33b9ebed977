"""Orbital elements, and the models that propagate them."""

from satnav.orbit.elements import Elements
from satnav.orbit.gravity import Gravity
from satnav.orbit.models import make_orbit

__all__ = ["Elements", "Gravity", "make_orbit"]
