"""Navigate satellite images: where each pixel lies, and under what Sun and viewing angles."""

from importlib import import_module
from typing import TYPE_CHECKING

from satnav.errors import SatnavError, SatnavWarning

if TYPE_CHECKING:
    from satnav.archive.batch import batch
    from satnav.messages.reading import read_elements
    from satnav.navigation.sensor import Navigation
    from satnav.products.correct import correct
    from satnav.products.draw import draw
    from satnav.products.grid import grid
    from satnav.products.locate import locate
    from satnav.products.navigate import navigate
    from satnav.products.remap import remap
    from satnav.readers.opening import open_image

__version__ = "0.1.0"

__all__ = [
    "Navigation",
    "SatnavError",
    "SatnavWarning",
    "batch",
    "correct",
    "draw",
    "grid",
    "locate",
    "navigate",
    "open_image",
    "read_elements",
    "remap",
]

# Imported on first use, so that the command starts without NumPy and xarray.
_HOMES = {
    "Navigation": "navigation.sensor",
    "batch": "archive.batch",
    "correct": "products.correct",
    "draw": "products.draw",
    "grid": "products.grid",
    "locate": "products.locate",
    "navigate": "products.navigate",
    "remap": "products.remap",
    "open_image": "readers.opening",
    "read_elements": "messages.reading",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'satnav' has no attribute {name!r}")
        return getattr(import_module(f"satnav.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
