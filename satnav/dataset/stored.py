"""The stored form of a Navigation; docs/conventions.md describes it.

It is text on the scalar coordinate `navigation`. What varies by row or column stays in the image's
own coordinates, so the navigation follows when they are cropped, thinned, flipped or transposed.
"""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import Times
from satnav.dataset import metadata
from satnav.dataset.provenance import Adjustment, ElementsUsed, Fitting, Provenance
from satnav.earth.ellipsoid import Ellipsoid
from satnav.earth.time import SECOND, calendar_time, instant, iso
from satnav.errors import SatnavError
from satnav.navigation import scanners
from satnav.navigation.attitude import NadirAttitude, SpinAttitude, TabulatedSpinAttitude
from satnav.navigation.attitude_table import AttitudeTable
from satnav.navigation.line_times import uncounted_leap
from satnav.navigation.sensor import SensorGeometry
from satnav.navigation.variation import Curve, Gap, Variation
from satnav.orbit.brouwer import BrouwerOrbit
from satnav.orbit.elements import Elements
from satnav.orbit.ephemeris import Ephemeris
from satnav.orbit.gravity import Gravity
from satnav.orbit.numerical import NumericalOrbit
from satnav.orbit.protocol import Orbit
from satnav.orbit.secular import SecularOrbit
from satnav.orbit.sgp4 import Sgp4Orbit
from satnav.orbit.stationary import StationaryOrbit

VERSION = 2
NAME = "navigation"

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
    "conical": scanners.ConicalScanner,
    "apt": scanners.AptScanner,
    "whiskbroom": scanners.WhiskbroomScanner,
    "viirs": scanners.ViirsScanner,
    "tilted-mirror": scanners.TiltedMirrorScanner,
    "gvar": scanners.GvarScanner,
    "stationary": StationaryOrbit,
    "nadir": NadirAttitude,
    "spin": SpinAttitude,
    "cross-track": scanners.CrossTrackScanner,
    "spin-scan": scanners.SpinScanner,
    "fixed-grid": scanners.FixedGridScanner,
    "provenance": Provenance,
    "elements-used": ElementsUsed,
    "adjustment": Adjustment,
    "fit": Fitting,
    "variation": Variation,
    "curve": Curve,
    "gap": Gap,
    "attitude-table": AttitudeTable,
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
    if isinstance(part, dict):
        return {name: plain(item) for name, item in part.items()}
    if isinstance(part, np.datetime64):
        return f"{part}Z"
    return part.tolist() if isinstance(part, np.ndarray | np.generic) else part


def _rebuilt(value: Any) -> Any:
    """The reverse of `plain`."""
    if isinstance(value, list):
        return tuple(map(_rebuilt, value))
    if not isinstance(value, dict) or "type" not in value:
        return value
    kind = TYPES[value["type"]]
    given = {name: _rebuilt(item) for name, item in value.items() if name != "type"}
    for field in fields(kind):
        if field.name in given and field.type is float:
            given[field.name] = float(given[field.name])
        if given.get(field.name) is not None and "datetime64" in str(field.type):
            times = np.char.rstrip(np.array(given[field.name], str), "Z").astype("M8[ns]")
            given[field.name] = tuple(times) if times.ndim else times[()]
    if kind is Adjustment:
        given["values"] = {name: _rebuilt(item) for name, item in given["values"].items()}
    return kind(**given)


def store(image: xr.Dataset, navigation: SensorGeometry, provenance: Provenance) -> xr.Dataset:
    """The image, which has its `line` and `element`, carrying this navigation."""
    attrs = _described(provenance) | {"clock_offset_s": navigation.clock_offset_s}
    attrs |= {name: json.dumps(plain(getattr(navigation, name))) for name in _PARTS}
    if navigation.variation:
        attrs["variation"] = json.dumps(plain(navigation.variation))
    if isinstance(navigation.scanner, scanners.FrameScanner) and not np.isnat(navigation.times):
        attrs["start"] = iso(navigation.times)
    if (times := metadata.line_times(image, image["line"].dims[0])) is not None:
        good = times.values[np.isfinite(navigation.axes[0].values) & ~np.isnat(times.values)]
        if len(good):
            attrs["first_time"], attrs["last_time"] = iso(good.min()), iso(good.max())
            attrs["stray_lines"] = np.int32(_uncovered(times.values, attrs).sum())
        image = metadata.with_line_times(image, times)
    if not isinstance(navigation.scanner, scanners.FrameScanner) and times is not None:
        leap = uncounted_leap(times.values, navigation.line, navigation.scanner.line_period_s)
        earlier = image[NAME].attrs.get("uncounted_leap") if NAME in image.variables else None
        if leap or earlier:
            attrs["uncounted_leap"] = iso(calendar_time(leap)) if leap else earlier
    return metadata.with_names_on_frame(image).assign_coords(_coordinate(attrs))


def store_table(image: xr.Dataset, orbit: Orbit | None, provenance: Provenance) -> xr.Dataset:
    """The image, marked as navigated by its own positions. An orbit gives the sensor's angles."""
    attrs = _described(provenance) | ({"orbit": json.dumps(plain(orbit))} if orbit else {})
    return image.assign_coords(_coordinate(attrs))


def _described(provenance: Provenance) -> dict[str, Any]:
    attrs: dict[str, Any] = {"long_name": "satnav navigation", "version": np.int32(VERSION)}
    attrs |= {"source": provenance.sentence, "provenance": json.dumps(plain(provenance))}
    return attrs | ({"fit": json.dumps(provenance.fits[-1].report)} if provenance.fits else {})


def _coordinate(attrs: dict[str, Any]) -> dict[str, xr.Variable]:
    """Its value tells navigations apart, so that xarray does not merge two of them into one."""
    return {NAME: xr.Variable((), np.int32(zlib.crc32(repr(attrs).encode()) >> 1), attrs)}


def is_table(image: xr.Dataset) -> bool:
    return NAME in image.variables and "provenance" in image[NAME].attrs and not is_stored(image)


def is_stored(image: xr.Dataset) -> bool:
    return NAME in image.variables and {"version", "scanner"} <= image[NAME].attrs.keys()


def _uncovered(times: Times, attrs: dict[Any, Any]) -> Any:
    first, last = instant(attrs["first_time"]) - _SLACK, instant(attrs["last_time"]) + _SLACK
    return (times < first) | (times > last)


@contextmanager
def damage_named() -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, RecursionError) as error:
        raise SatnavError(
            f"its stored navigation is damaged ({error!r:.100}). Navigate the original again."
        ) from error


@damage_named()
def load_provenance(image: xr.Dataset) -> Provenance:
    attrs = image[NAME].attrs
    if int(attrs["version"]) > VERSION:
        raise SatnavError(
            f"its navigation is of version {attrs['version']}, and this satnav reads up to "
            f"{VERSION}. Upgrade satnav."
        )
    provenance: Provenance = _rebuilt(json.loads(attrs["provenance"]))
    if not provenance.sentence:
        raise ValueError("no source")
    return provenance


@damage_named()
def load_orbit(image: xr.Dataset) -> Any:
    return _rebuilt(json.loads(image[NAME].attrs.get("orbit", "null")))


@damage_named()
def load(image: xr.Dataset, *, new_orbit: bool = False) -> SensorGeometry:
    """The navigation that an image carries. One that is to get a new orbit may have any times."""
    attrs = image[NAME].attrs
    parts = {name: _rebuilt(json.loads(attrs[name])) for name in _PARTS}
    times: Any = line_times(image, check=not new_orbit)
    if isinstance(parts["scanner"], scanners.FrameScanner):
        times = attrs.get("start", np.datetime64("NaT", "ns"))
    elif times is None:
        raise SatnavError("the swath has lost its line times, acq_time.")
    offset_s = float(attrs["clock_offset_s"])
    found = SensorGeometry(times=times, clock_offset_s=offset_s, **parts, **metadata.frame(image))
    if "variation" in attrs:
        found = found.changed(variation=Variation(**vars(_rebuilt(json.loads(attrs["variation"])))))
    return found


def line_times(image: xr.Dataset, check: bool = False) -> Times | None:
    """The lines' times in true UTC. With `check`, the stored navigation must cover them."""
    found = metadata.line_times(image, metadata.frame_dims(image)[0])
    times = None if found is None else found.values
    if NAME not in image.variables:
        return times
    attrs = image[NAME].attrs
    joined = len(np.unique(image[NAME].values)) > 1
    if check and times is not None and "first_time" in attrs:
        outside = _uncovered(times, attrs)
        joined |= outside.sum() > attrs["stray_lines"]
        times = np.where(outside, np.datetime64("NaT", "ns"), times)
    if joined and check:
        raise SatnavError(
            "its navigation does not cover all its lines; were granules concatenated? Navigate "
            "each before joining them, or give elements for the whole."
        )
    if times is not None and "uncounted_leap" in attrs:
        times = np.where(times >= instant(attrs["uncounted_leap"]), times - SECOND, times)
    return times
