"""The orbit models by name, and which of them suits a set of elements."""

from collections.abc import Callable

from satnav.errors import SatnavError
from satnav.orbit.elements import Elements
from satnav.orbit.protocol import Orbit
from satnav.orbit.secular import SecularOrbit
from satnav.orbit.sgp4 import Sgp4Orbit

MODELS: dict[str, Callable[[Elements], Orbit]] = {
    "two-body": lambda elements: SecularOrbit(elements, 0),
    "secular-j2": lambda elements: SecularOrbit(elements, 1),
    "secular-j4": lambda elements: SecularOrbit(elements, 2),
    "sgp4": Sgp4Orbit,
}
_DEFAULTS = {"osculating": "two-body", "brouwer-mean": "secular-j4", "sgp4-mean": "sgp4"}


def make_orbit(elements: Elements, model: str | None = None) -> Orbit:
    """The orbit that a model makes of the elements; by default, the model for their kind."""
    model = model or _DEFAULTS[elements.kind]
    if model not in MODELS:
        raise SatnavError(f"The orbit model {model!r} is none of {', '.join(MODELS)}.")
    if (model == "sgp4") != (elements.kind == "sgp4-mean"):
        raise SatnavError(f"The model {model} does not take {elements.kind} elements.")
    return MODELS[model](elements.bare())
