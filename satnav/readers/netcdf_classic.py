"""How much of a classic netCDF file is there. The library reads what is missing as zeros."""

import math
from pathlib import Path
from typing import BinaryIO

from satnav.errors import SatnavError

_TYPE_BYTES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


class _Header:
    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        version = file.read(4)[3]
        self.count_bytes, self.offset_bytes = 8 if version == 5 else 4, 4 if version == 1 else 8

    def number(self, size: int = 0) -> int:
        size = size or self.count_bytes
        if len(data := self.file.read(size)) < size:
            raise SatnavError("the file is cut short within its header. Get it again.")
        return int.from_bytes(data)

    def padded(self, item_bytes: int = 1) -> bytes:
        size = self.number() * item_bytes
        return self.file.read(size + -size % 4)[:size]

    def entries(self) -> range:
        self.number(4)
        return range(self.number())

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.padded()
            self.padded(_TYPE_BYTES[self.number(4)])


def whole_rows(path: Path) -> dict[str, int]:
    """For each leading dimension that the file's end cuts into, how many of its rows are whole."""
    with path.open("rb") as file:
        if not file.peek(3).startswith(b"CDF"):
            return {}
        header = _Header(file)
        records = header.number()
        dims = [(header.padded().decode(), header.number()) for _ in header.entries()]
        header.skip_attributes()
        variables = []
        for _ in header.entries():
            header.padded()
            own = [dims[header.number()] for _ in range(header.number())] or [("", 1)]
            header.skip_attributes()
            row_bytes = _TYPE_BYTES[header.number(4)] * math.prod(size for _, size in own[1:])
            header.number()
            variables.append((*own[0], row_bytes, header.number(header.offset_bytes)))
    in_record = [row_bytes for _, length, row_bytes, _ in variables if length == 0]
    record_bytes = sum(n + -n % 4 for n in in_record) if len(in_record) > 1 else sum(in_record)
    size, whole = path.stat().st_size, dict[str, int]()
    for dim, length, row_bytes, start in variables:
        rows = (size - start - row_bytes) // (row_bytes if length else record_bytes) + 1
        if rows < (length or records):
            if rows < 1:
                raise SatnavError("the file is cut short, and a variable is lost. Get it again.")
            whole[dim] = min(rows, whole.get(dim, rows))
    return whole
