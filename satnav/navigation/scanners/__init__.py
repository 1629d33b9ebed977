"""Scanners: each is a way of making cones.

At scan angle q the line of sight is cos q A + sin q B + C, in the instrument's axes (forward,
right, down). A cone depends on one number, the sweep. A swath scanner's sweep is the time, and each
line brings its own. A frame scanner's sweep is the line, which sets the time from the frame's
start.
"""

from typing import TypeAlias

from satnav.navigation.scanners.frame import (
    FixedGridScanner,
    FrameScanner,
    GvarScanner,
    SpinScanner,
)
from satnav.navigation.scanners.swath import (
    AptScanner,
    ConicalScanner,
    CrossTrackScanner,
    SwathScanner,
    TiltedMirrorScanner,
    ViirsScanner,
    WhiskbroomScanner,
    Zones,
)

__all__ = [
    "AptScanner",
    "ConicalScanner",
    "CrossTrackScanner",
    "FixedGridScanner",
    "FrameScanner",
    "GvarScanner",
    "Scanner",
    "SpinScanner",
    "SwathScanner",
    "TiltedMirrorScanner",
    "ViirsScanner",
    "WhiskbroomScanner",
    "Zones",
]

Scanner: TypeAlias = SwathScanner | FrameScanner
