"""Questions about an orbit itself.

The functions on a window of time share these options. `start` and `end` are UTC; by default they
are the latest epoch and `days` (1) after it. `satellite`, `model`, `constants` and
`area_to_mass_m2_kg` choose the orbit.
"""

from satnav.analysis.crossings import crossings
from satnav.analysis.design import design, repeat_cycle
from satnav.analysis.eclipses import eclipses
from satnav.analysis.evolve import evolve
from satnav.analysis.passes import passes
from satnav.analysis.plots import plot
from satnav.analysis.position import position
from satnav.analysis.revisit import revisit
from satnav.analysis.track import track

__all__ = [
    "crossings",
    "design",
    "eclipses",
    "evolve",
    "passes",
    "plot",
    "position",
    "repeat_cycle",
    "revisit",
    "track",
]
