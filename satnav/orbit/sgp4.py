"""SGP4 and SDP4, through the sgp4 library."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from satnav.arrays import Floats, norm
from satnav.earth.time import DAY, J2000_JD, calendar_seconds, iso, to_tai, to_utc
from satnav.errors import SatnavError
from satnav.orbit.elements import Elements

_SGP4_ORIGIN_JD = 2433281.5
_DECAY_PROBES = np.geomspace(1e-4, 1, 100)  # as parts of the way


@dataclass(frozen=True)
class Sgp4Orbit:
    elements: Elements
    frame: ClassVar[str] = "TEME"

    def _record(self) -> Any:
        """A new one for each call: the library's records hold state, and do not pickle."""
        given = self.elements
        epoch = float(calendar_seconds(given.epoch)) / DAY + (J2000_JD - _SGP4_ORIGIN_JD)
        tilt, node, perigee, anomaly = np.radians(given.six[2:])
        motion = math.radians(given.mean_motion_deg_s) * 60
        record = Satrec()
        shape = given.eccentricity, perigee, tilt, anomaly, motion, node
        record.sgp4init(WGS72, "i", 0, epoch, given.bstar, 0.0, 0.0, *shape)
        return record

    def propagate(self, tai: Floats) -> tuple[Floats, Floats]:
        epoch = to_tai(self.elements.epoch)
        days = (tai - epoch) / DAY
        known = np.isfinite(days)
        # The library flags decay only for a while, so the way from the epoch is probed too.
        ends = [days.min(initial=0, where=known), days.max(initial=0, where=known)]
        probes = np.outer(ends, _DECAY_PROBES).ravel()
        days = np.concatenate([np.where(known, days, 0), probes])
        record = self._record()
        whole = np.full_like(days, record.jdsatepoch)
        codes, position, velocity = record.sgp4_array(whole, record.jdsatepochF + days)
        apogee = self.elements.semi_major_axis_km * (1 + self.elements.eccentricity)
        if (failed := (codes != 0) | ~(norm(position) < 1.5 * apogee)).any():
            first = np.flatnonzero(failed)[np.argmin(np.abs(days[failed]))]
            raise SatnavError(self._failure(float(epoch + days[first] * DAY), int(codes[first])))
        position, velocity = position[: len(tai)], velocity[: len(tai)]
        position[~known] = velocity[~known] = np.nan
        return position, velocity

    def _failure(self, tai: float, code: int) -> str:
        time, epoch = to_utc(tai), self.elements.epoch
        event = "has decayed by" if time >= epoch else "cannot be traced back to"
        cause = f" (SGP4: {SGP4_ERRORS[code]})" if code else ""
        return (
            f"The orbit of the elements of {iso(epoch)[:10]} {event} {iso(time)[:10]}{cause}. "
            "Use elements nearer the time asked for."
        )
