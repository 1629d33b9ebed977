"""What a user may add to, or change in, the navigation that an image comes with."""

from dataclasses import dataclass, replace
from typing import Any

from satnav.errors import SatnavError
from satnav.messages.history import ElementsLike
from satnav.navigation.attitude import NadirAttitude
from satnav.navigation.scanners import SpinScanner
from satnav.navigation.sensor import Navigation

_POINTING = ("roll_deg", "pitch_deg", "yaw_deg", "nadir", "yaw_steering")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each replaces the image's own value; None leaves that as it is. See `open_image`."""

    elements: ElementsLike | None = None
    model: str | None = None
    satellite: str | None = None
    instrument: str | None = None
    clock_offset_s: float | None = None
    roll_deg: float | None = None
    pitch_deg: float | None = None
    yaw_deg: float | None = None
    nadir: str | None = None
    yaw_steering: bool | None = None

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @property
    def adjusts(self) -> bool:
        return bool(self._given("clock_offset_s", *_POINTING))

    def applied(self, navigation: Navigation) -> Navigation:
        """The navigation with the clock offset and the pointing that are given."""
        parts, pointing = self._given("clock_offset_s"), self._given(*_POINTING)
        if pointing and isinstance(navigation.attitude, NadirAttitude):
            parts["attitude"] = replace(navigation.attitude, **pointing)
        elif self._given("nadir", "yaw_steering"):
            raise SatnavError("a spinning satellite has no choice of nadir, and no yaw steering.")
        elif pointing and isinstance(navigation.scanner, SpinScanner):
            parts["scanner"] = replace(navigation.scanner, **pointing)
        return navigation.changed(**parts) if parts else navigation
