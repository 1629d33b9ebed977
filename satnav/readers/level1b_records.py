"""What the readers of POD and KLM level 1b hand on, and how both unpack their fields."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from satnav.arrays import Array, Floats, Times
from satnav.errors import SatnavError

_AVHRR_KINDS = {1: 2048, 2: 409, 3: 2048, 13: 2048}  # LAC, GAC, HRPT, and Metop's FRAC
_OTHER_KINDS = {4: "TIP", 5: "HIRS", 6: "MSU", 7: "SSU", 10: "AMSU-A", 11: "AMSU-B", 12: "MHS"}


@dataclass(frozen=True, kw_only=True)
class Header:
    name: str
    satellite: str | None
    samples: int
    claimed_lines: int
    records: int  # before the first line, each as long as a line
    counts_at: int
    tie_elements: Floats
    quality_bits: dict[int, str]
    start: np.datetime64
    orbit: tuple[np.datetime64, Floats] | None  # the epoch, and the true-of-date state
    attitude_deg: Floats  # the roll, pitch and yaw with which the tie points were computed

    @property
    def line_period_s(self) -> float:
        return 0.5 if self.samples == 409 else 1 / 6


@dataclass(frozen=True)
class Layout:
    byte_order: str  # "<" or ">"
    word_bits: int  # 10 if three counts are packed in 32 bits, else 8 or 16
    channels: tuple[int, ...]
    line_bytes: int


@dataclass(frozen=True)
class Records:
    """The bytes of a header, or of each line as a row."""

    data: Array
    byte_order: str

    def field(self, offset: int, kind: str, count: int = 1) -> Array:
        """The numbers at an offset in each record."""
        raw = self.data[..., offset : offset + count * np.dtype(kind).itemsize]
        values = raw.view(self.byte_order + kind).astype(kind)
        return values[..., 0] if count == 1 else values


@dataclass(frozen=True, kw_only=True)
class Lines:
    quality: Array
    ties: Array  # [lines, 51, 2]: latitude and longitude
    clock_corrected: bool
    extras: dict[str, Any]


def samples_of(kind: int) -> int:
    if kind not in _AVHRR_KINDS:
        raise SatnavError(
            f"it is level 1b of {_OTHER_KINDS.get(kind, f'data type {kind}')}; satnav reads "
            "that of AVHRR: GAC, LAC, HRPT and FRAC."
        )
    return _AVHRR_KINDS[kind]


def times(year: Array, day: Array, milliseconds: Array) -> Times:
    """NaT where there is no such time. Years of two digits count from 1970."""
    year = np.asarray(year, np.int64)
    year = np.where(year < 100, 1970 + (year - 70) % 100, year)
    real = (year >= 1978) & (year < 2100) & (day >= 1) & (day <= 365 + (year % 4 == 0))
    first = (year.clip(1970, 2100) - 1970).astype("M8[Y]").astype("M8[ms]")
    since = (np.asarray(day, np.int64) - 1) * 86_400_000 + milliseconds
    found = np.where(real & (milliseconds < 86_401_000), first + since, np.datetime64("NaT", "s"))
    return found.astype("M8[ns]")


def orbit(epoch: Times, state: Floats) -> tuple[np.datetime64, Floats] | None:
    return (
        (np.datetime64(epoch.ravel()[0], "ns"), state) if state.any() and epoch == epoch else None
    )


def printable(name: str) -> str:
    return "".join(c for c in name if c.isascii() and c.isprintable()).strip()
