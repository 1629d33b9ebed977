"""One file of LRIT or HRIT (CGMS 03): its header records, and its pixels."""

import io
import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from satnav.arrays import Array, Floats
from satnav.errors import SatnavError, about
from satnav.files import reading
from satnav.readers import gzipped, picture
from satnav.readers.limits import NotOursError, check_size, whole_lines

_PRIMARY = b"\0\0\x10"  # a record of type 0 and 16 bytes
_LONGEST_HEADER = 2**20
_DAY_ZERO = np.datetime64("1958-01-01", "ms")
_LINE_QUALITY = np.dtype([("line", ">i4"), ("day", ">u2"), ("ms", ">u4"), ("flags", "u1", 3)])
# The types of header record. Those from 128 are each operator's own.
STRUCTURE, NAVIGATION, CALIBRATION, ANNOTATION, STAMP, KEY = 1, 2, 3, 4, 5, 7
NUMBERING, LINES, OBSERVED = 128, 129, 131


def recognises(head: bytes) -> bool:
    """The primary record comes first, and then one of the specification's."""
    length = int.from_bytes(head[4:8], "big")
    return head.startswith(_PRIMARY) and length > 18 and head[16:17] <= b"\7"


def _start_of(path: Path, length: int) -> bytes:
    """The first bytes of a file, which may be gzipped."""
    with reading(path) as file:
        if file.read(3) == gzipped.SIGNATURE:
            return gzipped.head(path, length)
        file.seek(0)
        return file.read(min(length, path.stat().st_size))


@dataclass(frozen=True)
class Segment:
    """A file's header. `records` holds each by its type, without its first 3 bytes."""

    path: Path
    is_image: bool
    header_bytes: int
    data_bytes: int
    records: dict[int, bytes]

    @staticmethod
    def of(path: Path) -> "Segment | None":
        """None for a file of another format."""
        if not recognises(head := _start_of(path, 17)):
            return None
        with about(path):
            if (length := int.from_bytes(head[4:8], "big")) > _LONGEST_HEADER:
                raise SatnavError(f"it claims a header of {length:,} bytes; is the file damaged?")
            if len(head := _start_of(path, length)) < length:
                raise SatnavError("the file is cut short within its header. Get it again.")
            records, at = dict[int, bytes](), 16
            while at < length:
                size = int.from_bytes(head[at + 1 : at + 3], "big")
                if not 3 <= size <= length - at:
                    raise SatnavError(f"its header record at byte {at} is damaged. Get it again.")
                records[head[at]], at = head[at + 3 : at + size], at + size
        return Segment(path, head[3] == 0, length, int.from_bytes(head[8:16], "big") // 8, records)

    def fields(self, kind: int, layout: str) -> tuple[Any, ...]:
        try:
            return struct.unpack(layout, self.records[kind])
        except (KeyError, struct.error):
            raise SatnavError(f"its header record of type {kind} is missing or damaged.") from None

    def text(self, kind: int) -> str:
        return self.records.get(kind, b"").decode("ascii", "replace").strip("\0 ")

    @property
    def bits(self) -> int:
        return int(self.fields(STRUCTURE, ">BHHB")[0])

    @property
    def shape(self) -> tuple[int, int]:
        _, columns, lines, _ = self.fields(STRUCTURE, ">BHHB")
        return lines, columns

    @property
    def stamp(self) -> np.datetime64 | None:
        """When the file was made."""
        if STAMP not in self.records:
            return None
        return np.datetime64(_times(*self.fields(STAMP, ">xHI")).flat[0], "ms")

    def line_times(self) -> Array | None:
        """From EUMETSAT's record of the lines' quality. A line with none is in 1958."""
        if len(raw := self.records.get(LINES, b"")) != self.shape[0] * _LINE_QUALITY.itemsize:
            return None
        lines = np.frombuffer(raw, _LINE_QUALITY)
        return _times(lines["day"], lines["ms"])

    def calibration(self) -> tuple[Floats, str] | None:
        """The physical value of each count, and its unit."""
        text = self.text(CALIBRATION)
        number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
        pairs = re.findall(rf"(?<!\S)(\d{{1,5}}) *:= *({number})(?!\S)", text)
        if len(table := {int(count): float(value) for count, value in pairs}) < 2:
            return None
        counts, values = zip(*sorted(table.items()), strict=True)
        unit = re.search(r"_UNIT *:= *([ -~]*)", text)
        every = np.interp(np.arange(2**self.bits), counts, values, np.nan, np.nan)
        return np.where(np.abs(every) < 1e30, every, np.nan), unit[1].strip() if unit else ""

    def check_decodable(self) -> None:
        """Refuse what `pixels` cannot give, before any memory is taken."""
        if any(key := self.records.get(KEY, b"")):
            number = int.from_bytes(key[: 1 if len(key) == 9 else 4], "big")
            if number:  # EUMETSAT's record has a seed after the key's number
                raise SatnavError(
                    f"it is encrypted, with key {number}. Decrypt it with its operator's software."
                )
        bits, columns, lines, compressed = self.fields(STRUCTURE, ">BHHB")
        if not (1 <= bits <= 16 and columns and lines):
            raise SatnavError(
                f"its header claims {lines} x {columns} pixels of {bits} bits; is the file damaged?"
            )
        check_size(lines, columns)
        if compressed and (name := self._compression()) != "8-bit JPEG":
            raise NotOursError(
                f"it has {name} compression, which satnav cannot undo. Decompress it first."
            )
        if not compressed and self.data_bytes not in range(
            (whole := lines * columns * bits // 8), whole + 9
        ):
            raise SatnavError(
                f"its header claims {lines} x {columns} pixels of {bits} bits, but "
                f"{self.data_bytes:,} bytes of data; is the file damaged?"
            )

    def _compression(self) -> str:
        names = {
            b"\xff\xd8": f"{self.bits}-bit JPEG",
            b"\xff\x01": "wavelet",
            b"\xff\x4f": "JPEG 2000",
            b"\0\0\0\x0cjP": "JPEG 2000",
            b"PK": "ZIP",
        }
        start = _start_of(self.path, self.header_bytes + 8)[self.header_bytes :]
        is_noaas = self.records.get(LINES, b"").startswith(b"NOAA")
        known = (name for mark, name in names.items() if start.startswith(mark))
        return next(known, "Rice" if is_noaas else "an unknown")

    def pixels(self) -> Array:
        """The whole lines that the file holds."""
        (lines, columns), bits = self.shape, self.bits
        length = self.header_bytes + min(self.data_bytes, 4 * lines * columns + 2**16)
        data = _start_of(self.path, length)[self.header_bytes :]
        if self.fields(STRUCTURE, ">BHHB")[3]:
            values = picture.decoded(io.BytesIO(data), self.path)
            if values.shape[1:] != (columns,) or len(values) > lines:
                raise SatnavError("its JPEG is not of the size that its header gives.")
            return values
        lines = whole_lines(8 * len(data) // (columns * bits), lines, self.path)
        return _unpacked(data, bits, lines * columns).reshape(lines, columns)


def _times(days: Any, milliseconds: Any) -> Array:
    since = np.asarray(days, np.int64) * 86_400_000 + milliseconds
    return np.asarray(_DAY_ZERO + since.astype("m8[ms]"))


def _unpacked(data: bytes, bits: int, count: int) -> Array:
    """Numbers that follow one another with no padding. Eight of them fill `bits` bytes."""
    if bits in (8, 16):
        return np.frombuffer(data, f">u{bits // 8}", count)
    groups = -(-count // 8)
    raw = np.frombuffer(data.ljust(groups * bits + 3, b"\0"), np.uint8)
    values = np.empty((groups, 8), np.uint16)
    for k in range(8):
        byte, bit = divmod(k * bits, 8)
        high, middle, low = (raw[byte + n :: bits][:groups].astype(np.uint32) for n in range(3))
        values[:, k] = (high << 16 | middle << 8 | low) >> (24 - bits - bit) & (2**bits - 1)
    return values.ravel()[:count]
