"""NOAA's AVHRR level 1b: what its two families, POD and KLM, have in common."""

from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import xarray as xr

from satnav._core import unpack
from satnav._core.runtime import in_parallel
from satnav.arrays import Array, Times
from satnav.dataset import metadata, own_positions, swath
from satnav.earth.time import iso
from satnav.errors import SatnavError
from satnav.readers import level1b_archive, level1b_klm, level1b_pod
from satnav.readers.level1b_layout import TRIED_BYTES, find_layout
from satnav.readers.level1b_records import Header, Layout, Lines, Records
from satnav.readers.limits import check_size, whole_lines

_UNPLACED = ("do_not_use", "no_location")
_LINES_A_TASK = 2048


def _family(head: bytes) -> tuple[ModuleType, int, list[str]] | None:
    """The module that reads this file, the length of any archive header, and the byte orders."""
    raw, archived = np.frombuffer(head, np.uint8), level1b_archive.recognises(head)
    for skipped in level1b_archive.LENGTHS if archived else (0,):
        for family in (level1b_klm, level1b_pod):
            if orders := [o for o in "><" if family.recognises(Records(raw[skipped:], o))]:
                return family, skipped, orders
    if level1b_archive.is_ars(head):  # the header behind it is unusual, damaged or cut short
        return level1b_klm, 512, [">"]
    return (level1b_pod, 122, [">"]) if level1b_archive.is_named(head) else None


def recognises(head: bytes) -> bool:
    return _family(head) is not None


def read(path: Path) -> xr.Dataset:
    with path.open("rb") as file:
        head = file.read(TRIED_BYTES)
    found = _family(head[:1024])
    assert found is not None
    family, skipped, byte_orders = found
    if len(head) < 1024:
        raise SatnavError("the file is cut short within its header. Get it again.")
    order = level1b_archive.order(head) if skipped else level1b_archive.Order()
    header, layout = find_layout(head[skipped:], family, byte_orders, order)
    length = layout.line_bytes
    first = skipped + header.records * length
    count, spare = divmod(path.stat().st_size - first, length)
    # An extract may keep the header of the data set that it was taken from.
    whole_lines(count, count if order.extract and not spare else header.claimed_lines, path)
    check_size(count, header.samples, 5)
    data = np.fromfile(path, np.uint8, count * length, offset=first).reshape(count, length)
    paired = family is level1b_pod and count % 2 == 0  # an odd count of GAC lines is padded
    if paired and (count == header.claimed_lines + 1 or not data[-1].any()):
        data = data[:-1]
    records = Records(data, layout.byte_order)
    number, times = family.stamps(records)
    channels, lines = _channels(records, header, layout), family.lines(records, header, layout)
    return swath.framed(_image(header, channels, number, times, lines))[0]


def _channels(records: Records, header: Header, layout: Layout) -> dict[str, Any]:
    lines, values = len(records.data), header.samples * len(layout.channels)
    counts = np.empty((len(layout.channels), lines, header.samples), np.uint16)
    words = records.data[:, header.counts_at :]
    if layout.word_bits == 10:
        if layout.byte_order == "<":
            words = words[:, : (values + 2) // 3 * 4].view("<u4").astype(">u4").view(np.uint8)
        in_parallel(lambda k: unpack.counts(words[k], counts[:, k]), lines, _LINES_A_TASK)
    else:
        size = layout.word_bits // 8
        words = words[:, : values * size].view(f"{layout.byte_order}u{size}")
        counts[:] = np.moveaxis(words.reshape(lines, header.samples, -1), 2, 0)
    kind = "counts, less their lowest 2 bits" if layout.word_bits == 8 else "counts"
    return {
        f"channel_{k}": (("y", "x"), channel, {"long_name": f"channel {k} {kind}", "units": "1"})
        for k, channel in zip(layout.channels, counts, strict=True)
    }


def _image(
    header: Header, channels: dict[str, Any], number: Array, times: Times, lines: Lines
) -> xr.Dataset:
    bits = {
        "flag_masks": np.array([1 << bit for bit in header.quality_bits], np.uint32),
        "flag_meanings": " ".join(header.quality_bits.values()),
    }
    variables = channels | {
        swath.LINE_NUMBER: ("y", number, {"long_name": "scan line number", "units": "1"}),
        "quality_flags": ("y", lines.quality, {"long_name": "quality indicators", **bits}),
        "valid_line": metadata.valid_line(lines.quality < 2**31),
        **lines.extras,
    }
    unplaced = sum(1 << bit for bit, name in header.quality_bits.items() if name in _UNPLACED)
    variables |= own_positions.tie_points(
        np.where((lines.quality & unplaced > 0)[:, None, None], np.nan, lines.ties),
        header.tie_elements,
    )
    attrs: dict[str, Any] = {"title": header.name or "AVHRR level 1b", "sensor": "avhrr"}
    attrs |= {"platform_name": header.satellite} if header.satellite else {}
    attrs |= {swath.CLOCK_CORRECTED: "yes"} if lines.clock_corrected else {}
    attrs |= {swath.HEADER_ATTITUDE: header.attitude_deg} if header.attitude_deg.any() else {}
    if header.orbit is not None:
        attrs |= {swath.HEADER_EPOCH: iso(header.orbit[0]), swath.HEADER_STATE: header.orbit[1]}
    return xr.Dataset(variables, {"acq_time": ("y", times)}, attrs)
