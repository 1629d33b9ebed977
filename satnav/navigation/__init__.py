"""Scanners and attitudes, from which a Navigation is built."""

from satnav.navigation.attitude import NadirAttitude, SpinAttitude
from satnav.navigation.scanners import CrossTrackScanner, FixedGridScanner, SpinScanner

__all__ = ["CrossTrackScanner", "FixedGridScanner", "NadirAttitude", "SpinAttitude", "SpinScanner"]
