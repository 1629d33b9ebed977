"""Navigate satellite images: where each pixel lies, and under what Sun and viewing angles."""

from importlib import import_module
from typing import TYPE_CHECKING

from satnav.errors import SatnavError, SatnavWarning

if TYPE_CHECKING:
    from satnav import analysis, earth, interop, navigation, orbit  # noqa: F401
    from satnav.archive.batch import batch
    from satnav.dataset.navigation import Navigation
    from satnav.messages.reading import read_elements
    from satnav.products.correct import correct
    from satnav.products.draw import draw
    from satnav.products.grid import grid
    from satnav.products.locate import locate
    from satnav.products.navigate import navigate
    from satnav.products.opening import open_image
    from satnav.products.remap import remap
    from satnav.products.write import write
    from satnav.viewer.view import view

__version__ = "0.2.0"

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
    "view",
    "write",
]

# Imported on first use, so that the command starts without NumPy and xarray.
_HOMES = {name: f"products.{name}" for name in __all__}
_HOMES |= {"Navigation": "dataset.navigation", "batch": "archive.batch"}
_HOMES |= {"open_image": "products.opening", "read_elements": "messages.reading"}
_HOMES |= {"view": "viewer.view"}
_PACKAGES = ("analysis", "earth", "interop", "navigation", "orbit")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _PACKAGES:
            return import_module(f"satnav.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'satnav' has no attribute {name!r}")
        return getattr(import_module(f"satnav.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES, "__version__"]
