"""The stored form of a Navigation; docs/conventions.md describes it.

It is text on the scalar coordinate `navigation`. What varies by row or column stays in the image's
own coordinates, so the navigation follows when they are cropped, thinned, flipped or transposed.
"""

import json
import typing
import zlib
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import Times
from satnav.earth.ellipsoid import Ellipsoid
from satnav.earth.time import SECOND, calendar_time, instant, iso
from satnav.errors import SatnavError
from satnav.navigation import metadata
from satnav.navigation.adjustments import POSITION, VELOCITY, adjusted
from satnav.navigation.attitude import NadirAttitude, SpinAttitude, TabulatedSpinAttitude
from satnav.navigation.line_times import uncounted_leap
from satnav.navigation.scanners import (
    AptScanner,
    ConicalScanner,
    CrossTrackScanner,
    FixedGridScanner,
    FrameScanner,
    GvarScanner,
    SpinScanner,
)
from satnav.navigation.sensor import Navigation
from satnav.orbit.brouwer import BrouwerOrbit
from satnav.orbit.elements import Elements
from satnav.orbit.ephemeris import Ephemeris
from satnav.orbit.gravity import Gravity
from satnav.orbit.numerical import NumericalOrbit
from satnav.orbit.secular import SecularOrbit
from satnav.orbit.sgp4 import Sgp4Orbit
from satnav.orbit.stationary import StationaryOrbit

VERSION = 1
NAME = "navigation"
OUTCOME = "navigation_correction"  # the global attribute that records a correction, or its failure
ATTRIBUTES = {
    "line": {"long_name": "line in the instrument's full frame", "units": "1"},
    "element": {"long_name": "element in the instrument's full frame", "units": "1"},
}

# These names, and those of the classes' fields, are the format: files in the field hold them.
TYPES: dict[str, type] = {
    "ellipsoid": Ellipsoid,
    "gravity": Gravity,
    "elements": Elements,
    "secular": SecularOrbit,
    "sgp4": Sgp4Orbit,
    "brouwer-lyddane": BrouwerOrbit,
    "numerical": NumericalOrbit,
    "ephemeris": Ephemeris,
    "spin-table": TabulatedSpinAttitude,
    "conical": ConicalScanner,
    "apt": AptScanner,
    "gvar": GvarScanner,
    "stationary": StationaryOrbit,
    "nadir": NadirAttitude,
    "spin": SpinAttitude,
    "cross-track": CrossTrackScanner,
    "spin-scan": SpinScanner,
    "fixed-grid": FixedGridScanner,
}
_PARTS = ("orbit", "scanner", "attitude", "ellipsoid")
_SLACK = np.timedelta64(10, "ms")  # for times that were rounded on their way through a file


def plain(part: Any) -> Any:
    """A part of a Navigation as JSON values."""
    if is_dataclass(part):
        names = [name for name, kind in TYPES.items() if type(part) is kind]
        if not names:
            raise SatnavError(f"A {type(part).__name__} has no stored form.")
        return {"type": names[0]} | {f.name: plain(getattr(part, f.name)) for f in fields(part)}
    if isinstance(part, tuple):
        return [plain(item) for item in part]
    if isinstance(part, np.datetime64):
        return f"{part}Z"
    return part.tolist() if isinstance(part, np.ndarray | np.generic) else part


def _rebuilt(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_rebuilt, value))
    if not isinstance(value, dict):
        return value
    kind = TYPES[value["type"]]
    given = {name: _rebuilt(item) for name, item in value.items() if name != "type"}
    for field in fields(kind):
        if field.name in given and field.type is float:
            given[field.name] = float(given[field.name])
        if given.get(field.name) is not None and "datetime64" in str(field.type):
            times = np.char.rstrip(np.array(given[field.name], str), "Z").astype("M8[ns]")
            given[field.name] = tuple(times) if times.ndim else times[()]
    return kind(**given)


def with_frame(image: xr.Dataset, dims: metadata.Dims, line: Any, element: Any) -> xr.Dataset:
    """The image with the coordinates `line` and `element`, as integers where they are whole."""
    coords = {}
    for (name, attrs), dim, values in zip(ATTRIBUTES.items(), dims, (line, element), strict=True):
        whole = np.array_equal(values, np.rint(values))
        coords[name] = xr.Variable(
            dim, np.asarray(values, np.int32 if whole else np.float64), attrs
        )
    return image.assign_coords(coords)


def store(image: xr.Dataset, navigation: Navigation, source: str, **notes: str) -> xr.Dataset:
    """The image, which has its `line` and `element`, carrying this navigation."""
    attrs: dict[str, Any] = {"long_name": "satnav navigation", "version": np.int32(VERSION)}
    attrs |= {"source": source, "clock_offset_s": navigation.clock_offset_s, **notes}
    attrs |= {name: json.dumps(plain(getattr(navigation, name))) for name in _PARTS}
    if isinstance(navigation.scanner, FrameScanner) and not np.isnat(navigation.times):
        attrs["start"] = iso(navigation.times)
    if (times := metadata.line_times(image, image["line"].dims[0])) is not None:
        good = times.values[np.isfinite(navigation.axes[0].values) & ~np.isnat(times.values)]
        if len(good):
            attrs["first_time"], attrs["last_time"] = iso(good.min()), iso(good.max())
            attrs["stray_lines"] = np.int32(_uncovered(times.values, attrs).sum())
        image = metadata.with_line_times(image, times)
    if not isinstance(navigation.scanner, FrameScanner) and times is not None:
        leap = uncounted_leap(times.values, navigation.line, navigation.scanner.line_period_s)
        earlier = image[NAME].attrs.get("uncounted_leap") if NAME in image.variables else None
        if leap or earlier:
            attrs["uncounted_leap"] = iso(calendar_time(leap)) if leap else earlier
    # The value tells navigations apart, so that xarray does not merge two of them into one.
    value = np.int32(zlib.crc32(repr(attrs).encode()) >> 1)
    return metadata.with_names_on_frame(image).assign_coords({NAME: xr.Variable((), value, attrs)})


def unfitted(image: xr.Dataset, navigation: Navigation) -> Navigation:
    """The navigation without the changes that its stored fit made, the orbit's aside."""
    try:
        found = json.loads(image[NAME].attrs["fit"])["parameters"]
        changes = {name: -float(found[name]["change"]) for name in found}
    except (KeyError, TypeError, ValueError):
        return navigation
    if "scan_width" in changes:
        changes["scan_width"] /= 1 - changes["scan_width"]
    return adjusted(navigation, {n: x for n, x in changes.items() if n not in POSITION + VELOCITY})


def is_stored(image: xr.Dataset) -> bool:
    return NAME in image.variables and {"version", "scanner"} <= image[NAME].attrs.keys()


def _uncovered(times: Times, attrs: dict[Any, Any]) -> Any:
    first, last = instant(attrs["first_time"]) - _SLACK, instant(attrs["last_time"]) + _SLACK
    return (times < first) | (times > last)


def load(image: xr.Dataset, *, new_orbit: bool = False) -> Navigation:
    """The navigation that an image carries. One that is to get a new orbit may have any times."""
    attrs = image[NAME].attrs
    try:
        if int(attrs["version"]) > VERSION:
            raise SatnavError(
                f"its navigation is of version {attrs['version']}, and this satnav reads up to "
                f"{VERSION}. Upgrade satnav."
            )
        parts = {name: _rebuilt(json.loads(attrs[name])) for name in _PARTS}
        offset = float(attrs["clock_offset_s"])
        dims = metadata.frame_dims(image)
        times = _line_times(image, dims, check=not new_orbit)
        if isinstance(parts["scanner"], FrameScanner):
            times = typing.cast(Times, attrs.get("start", np.datetime64("NaT")))
        elif times is None:
            raise SatnavError("the swath has lost its line times, acq_time.")
        return Navigation(
            times=times,
            line=image["line"].values,
            element=image["element"].values,
            clock_offset_s=offset,
            transposed=metadata.is_transposed(image, dims),
            **parts,
        )
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise SatnavError(
            f"its stored navigation is damaged ({error!r:.100}). Navigate the original again."
        ) from error


def _line_times(image: xr.Dataset, dims: metadata.Dims, check: bool) -> Times | None:
    attrs, found = image[NAME].attrs, metadata.line_times(image, dims[0])
    times = None if found is None else found.values
    joined = len(np.unique(image[NAME].values)) > 1
    if check and times is not None and "first_time" in attrs:
        outside = _uncovered(times, attrs)
        joined |= outside.sum() > attrs["stray_lines"]
        times = np.where(outside, np.datetime64("NaT"), times)
    if joined and check:
        raise SatnavError(
            "its navigation does not cover all its lines; were granules concatenated? Navigate "
            "each before joining them, or give elements for the whole."
        )
    if times is not None and "uncounted_leap" in attrs:
        times = np.where(times >= instant(attrs["uncounted_leap"]), times - SECOND, times)
    return times
