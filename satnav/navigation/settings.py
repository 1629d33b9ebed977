"""What a user may add to, or change in, the navigation that an image comes with."""

from dataclasses import dataclass, replace
from typing import Any

import xarray as xr

from satnav.earth.time import TimeLike
from satnav.errors import SatnavError, warn
from satnav.files import PathLike
from satnav.messages.history import ElementsLike
from satnav.navigation import metadata
from satnav.navigation.attitude import NadirAttitude
from satnav.navigation.clock_table import clock_offset_s
from satnav.navigation.scanners import SpinScanner
from satnav.navigation.sensor import Navigation
from satnav.navigation.swath import CLOCK_CORRECTED

_POINTING = ("roll_deg", "pitch_deg", "yaw_deg", "nadir", "yaw_steering")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each replaces the image's own value; None leaves that as it is. See `open_image`."""

    elements: ElementsLike | None = None
    model: str | None = None
    satellite: str | None = None
    instrument: str | None = None
    start: TimeLike = None
    description: PathLike | None = None
    clock_table: PathLike | None = None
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
        return bool(self._given("clock_table", "clock_offset_s", *_POINTING))

    def applied(self, navigation: Navigation, image: xr.Dataset) -> Navigation:
        """The navigation with the clock offset and the pointing that are given."""
        parts, pointing = self._given("clock_offset_s"), self._given(*_POINTING)
        if self.clock_table is not None:
            if parts:
                raise SatnavError("give a clock offset or a clock table, not both.")
            first, last = navigation.changed(clock_offset_s=0.0).time_span()
            if metadata.attribute(image, CLOCK_CORRECTED):
                warn("The file's times are already corrected; the clock table is not applied.")
            elif (
                offset := clock_offset_s(
                    self.clock_table, metadata.satellite(image), first + (last - first) // 2
                )
            ) is not None:
                parts["clock_offset_s"] = offset
        if pointing and isinstance(navigation.attitude, NadirAttitude):
            parts["attitude"] = replace(navigation.attitude, **pointing)
        elif self._given("nadir", "yaw_steering"):
            raise SatnavError("a spinning satellite has no choice of nadir, and no yaw steering.")
        elif pointing and isinstance(navigation.scanner, SpinScanner):
            parts["scanner"] = replace(navigation.scanner, **pointing)
        return navigation.changed(**parts) if parts else navigation
