"""Questions about an orbit itself."""

from satnav.analysis.position import position

__all__ = ["position"]
