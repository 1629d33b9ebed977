"""DMSP's Operational Linescan System, in the smooth-resolution files (OIS) of NOAA's archive.

A text header is followed by an XDR record for each line. The scan is at right angles to the
heading that the record gives, about the ellipsoid's normal. Its constants are those of NOAA's
geolocation, as netCDF-Java's DMSP reader has them for the visible band.
"""

import re
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from satnav.arrays import Array, Floats, cross, direction, dot
from satnav.dataset.positions.lazy import Window, mapped
from satnav.earth.ellipsoid import WGS84
from satnav.errors import SatnavError, warn
from satnav.readers import grids
from satnav.readers.limits import check_size, whole_lines

_HEADER_BYTES = 2**14
_SAMPLES = 1465
_PEAK_RAD, _PHASE_RAD, _PHASE_A_SAMPLE_RAD = 1.00967, 0.23686, 2.66874 / 1464.436
_LINE = [("year", ">i4"), ("day", ">i4"), ("second", ">f8")]
_LINE += [(name, ">f4") for name in ("latitude", "longitude", "altitude", "heading", "offset")]
_LINE_BYTES = 96
_ARTIFICIAL = 1  # the quality flag of a line that only fills a gap
_FILL = np.uint16(2**16 - 1)
_ROWS_AT_ONCE = 64


def recognises(head: bytes) -> bool:
    return head.startswith(b"file ID:") and b"DMSP" in head[:2000]


def read(path: Path) -> xr.Dataset:
    with path.open("rb") as file:
        text, ended, _ = file.read(_HEADER_BYTES).decode("latin-1").partition("end header")
    if not ended:
        raise SatnavError("its header has no end; the file is cut short or damaged. Get it again.")
    header = dict(re.findall(r"(?m)^([^:\n]+): *(.*?)\s*$", text))
    if "OLS" not in (kind := header.get("data set ID", "")):
        raise SatnavError(f"its data set is {kind!r:.60}; of DMSP's, satnav reads OLS.")
    if (samples := _whole(header, "samples per band")) != _SAMPLES:
        raise SatnavError(
            f"its lines have {samples} samples; satnav reads OLS at smooth resolution, {_SAMPLES}."
        )
    size, claimed = _whole(header, "record bytes"), _whole(header, "number of data records")
    check_size(claimed, size)
    start = size * _whole(header, "number of header records")
    rows = whole_lines((path.stat().st_size - start) // size, claimed, path)
    raw = np.fromfile(path, np.uint8, rows * size, offset=start).reshape(rows, size)
    variables = _bands(header, raw)
    lines = raw[:, : np.dtype(_LINE).itemsize].copy().view(_LINE)[:, 0]
    times, track = _track(lines)
    for name, units, values in zip(
        ("latitude", "longitude", "altitude"), ("degrees", "degrees", "km"), track.T, strict=False
    ):
        attrs = {"long_name": f"the satellite's {name}", "units": units}
        variables[f"satellite_{name}"] = xr.Variable("y", values, attrs)
    coords = {"acq_time": xr.Variable("y", times, {"long_name": "time of the scan line"})}
    craft = re.fullmatch(r"F\d+", header.get("spacecraft ID", ""))
    named = {"platform_name": f"DMSP-{craft[0]}"} if craft else {}
    image = xr.Dataset(variables, coords, {"sensor": "ols", **named})
    return grids.with_positions(image, partial(_places, track))


def _whole(header: dict[str, str], key: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,11}", text := header.get(key, "")):
        raise SatnavError(f"its header's {key!r} is {text!r:.30}; is the file damaged?")
    return int(text)


def _bands(header: dict[str, str], raw: Array) -> dict[str, xr.Variable]:
    """Each band of a record is a quality flag of 4 bytes, and then the samples."""
    variables = {}
    for band in range(1, _whole(header, "bands per scanline") + 1):
        at = _whole(header, f"byte offset band {band}")
        if not _LINE_BYTES <= at <= raw.shape[1] - 4 - _SAMPLES:
            raise SatnavError(f"its header puts band {band} outside a record; is it damaged?")
        kind = re.search("visible|thermal", header.get(f"band {band}", "").lower())
        name = kind[0] if kind else f"band_{band}"
        flags = raw[:, at : at + 4].copy().view(">u4")[:, 0].astype(np.uint32)
        counts = raw[:, at + 4 : at + 4 + _SAMPLES].astype(np.uint16)
        counts[flags == _ARTIFICIAL] = _FILL
        attrs = {"long_name": f"{name} counts", "units": "1", "_FillValue": _FILL}
        variables[name] = xr.Variable(("y", "x"), counts, attrs)
        variables[f"{name}_quality"] = xr.Variable("y", flags, {"long_name": "quality flag"})
    stated = " ".join(header.get(f"thermal {key}", "") for key in ("offset", "scale"))
    line = re.fullmatch(r"(\d{1,3}\.?\d*) K (\d\.?\d*)", stated)
    if line and "thermal" in variables:
        convert = partial(_kelvin, float(line[1]), float(line[2]))
        variables["thermal_calibrated"] = kelvin = mapped(convert, np.float32, variables["thermal"])
        kelvin.attrs = {"standard_name": "toa_brightness_temperature", "units": "K"}
    return variables


def _kelvin(offset: float, scale: float, counts: Array) -> Array:
    return np.where(counts == _FILL, np.nan, offset + scale * counts).astype(np.float32)


def _track(lines: Array) -> tuple[Array, Floats]:
    """Each line's time; and its latitude, longitude, altitude, heading and scanner offset."""
    with np.errstate(invalid="ignore"):
        track = np.stack([lines[name].astype(np.float64) for name, _ in _LINE[3:]], axis=1)
        sound = (np.abs(track - [0, 0, 850, 0, 0]) <= [90, 360, 250, 360, 0.05]).all(axis=1)
        year, day, second = (lines[name] for name, _ in _LINE[:3])
        timed = (year >= 1970) & (year < 2100) & (day >= 1) & (day <= 366)
        timed &= (second >= 0) & (second < 2 * 86400)
    if not sound.any():
        raise SatnavError("none of its lines gives the satellite's place; is the file damaged?")
    if not sound.all():
        warn(f"{(~sound).sum()} lines lack the satellite's place, and get no position.")
    track[~sound] = np.nan
    times = np.full(len(lines), np.datetime64("NaT", "ns"))
    since = np.rint(((day[timed] - 1) * 86400.0 + second[timed]) * 1e6).astype("m8[us]")
    times[timed] = (year[timed] - 1970).astype("M8[Y]") + since
    return times, track


def _places(track: Floats, which: int, window: Window) -> Floats:
    """The latitudes (0) or longitudes (1) of some pixels."""
    lines, phase = track[window[0]], _PHASE_RAD + _PHASE_A_SAMPLE_RAD * np.arange(_SAMPLES)
    swing = _PEAK_RAD * np.cos(phase[window[1]])
    places = np.empty((len(lines), len(swing)))
    for first in range(0, len(lines), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        places[rows] = WGS84.geodetic(_ground_km(lines[rows], swing))[which]
    return places


def _ground_km(lines: Floats, swing: Floats) -> Floats:
    """The heading is west of north, and the scan angle is positive to the left of it."""
    latitude, longitude, altitude, heading, offset = lines.T[..., None]
    satellite = WGS84.position_km(latitude=latitude, longitude=longitude, height_km=altitude)
    up, west = direction(latitude, longitude), direction(0 * latitude, longitude - 90)
    turn, angle = np.radians(heading)[..., None], (swing - offset)[..., None]
    left = np.cos(turn) * west - np.sin(turn) * cross(west, up)
    sight = np.sin(angle) * left - np.cos(angle) * up
    radii = np.array([WGS84.equatorial_radius_km] * 2 + [WGS84.polar_radius_km])
    start, way = satellite / radii, sight / radii
    a, b, c = dot(way, way), dot(start, way), dot(start, start) - 1
    with np.errstate(invalid="ignore"):
        return np.asarray(satellite + sight * ((-b - np.sqrt(b * b - a * c)) / a)[..., None])
