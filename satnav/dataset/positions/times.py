"""Finding when a swath's pixels were seen: one time, or one for each line or pixel."""

import re
import warnings
from collections.abc import Hashable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from satnav.arrays import Array, Times
from satnav.dataset import metadata
from satnav.dataset.positions import names
from satnav.dataset.positions.layout import Layout
from satnav.dataset.positions.lazy import Window, mapped, windowed
from satnav.earth import time as clock
from satnav.errors import SatnavError, warn

_TYPE = np.dtype("datetime64[ns]")
_NAT = np.datetime64("NaT", "ns")
_USUAL = (
    r"(original)?(.*acq|obs(ervation)?|scan(line)?(start|mid)?|ev(start|mid)|line|pixel|row|mid|tb"
    r"|utc|measurement)?time(s|utc|stamps?|tai93)?|utc.*"
)
_OFFSET = r"(sst)?dtime|deltatime|timeoffset|timedelta"
_SECONDS = {
    r"d|days?": 86400.0,
    r"h|hrs?|hours?": 3600.0,
    r"min(ute)?s?": 60.0,
    r"s|sec(ond)?s?": 1.0,
    r"ms|m(illi)?sec(ond)?s?": 1e-3,
    r"us|microsec(ond)?s?": 1e-6,
    r"ns|nanosec(ond)?s?": 1e-9,
}
# Dates in several variables, as NASA's ocean colour and precipitation products have them.
_PARTS = (
    {"year": "Y", "day": "D", "msec": "ms"},
    {"year": "Y", "month": "M", "dayofmonth": "D", "hour": "h", "minute": "m", "second": "s",
     "millisecond": "ms"},
)  # fmt: skip
_SPAN = (
    ("time_coverage_start", "time_coverage_end"),
    ("start_time", "end_time"),
    ("start_time", "stop_time"),
    ("start_date", "stop_date"),
    ("RangeBeginningDateTime", "RangeEndingDateTime"),
)
_LONG_SPAN = np.timedelta64(20, "m")
_TAI93, _TAI58 = np.datetime64("1993", "ns"), np.datetime64("1958", "ns")


class Found(NamedTuple):
    times: xr.Variable
    sources: list[Hashable]  # the variables that gave them
    how: str


def find_times(layout: Layout) -> Found | None:
    """The finest times that the file has. If those cannot be decoded, a warning and None."""
    problem = None
    for sources, decode in _candidates(layout):
        if problem and not any(layout.image.variables[name].ndim for name in sources):
            break  # beside finer times, a single one is only what they count from
        try:
            times = layout.spread(decode())
            if times.ndim < 2 and np.isnat(times.load().values).all():
                raise SatnavError("it holds no valid time")
            return Found(times, sources, " + ".join(map(str, sources)))
        except (SatnavError, ValueError, OverflowError) as error:
            problem = problem or f"{sources[-1]} cannot be decoded ({str(error).rstrip('.'):.120})"
    if problem:
        warn(f"The times in {problem}, so the image has no times and no solar angles.")
        return None
    return _from_attributes(layout.image)


def is_time(name: Hashable, variable: xr.Variable) -> bool:
    dated = variable.dtype.kind in "Mm" or " since " in names.text(variable, "units")
    return dated or bool(re.fullmatch(f"{_USUAL}|{_OFFSET}", names.plain(name)))


def _candidates(layout: Layout) -> Iterator[tuple[list[Hashable], Any]]:
    """The ways to get times, best first: the variables that each takes, and a function."""
    image = layout.image
    fitting = {name: v for name, v in image.variables.items() if layout.fits(v)}
    offsets = [n for n in names.matching(fitting, _OFFSET) if not _has_epoch(fitting[n])]
    usual = {*names.matching(fitting, _USUAL), *names.matching(fitting, _OFFSET, "time")}
    dated = [
        name
        for name, variable in fitting.items()
        if name not in offsets and f"original_{name}" not in fitting and is_time(name, variable)
        if name in usual or (variable.ndim and _has_epoch(variable))
    ]
    dated.sort(
        key=lambda n: (
            n not in usual,
            -fitting[n].ndim,
            not set(fitting[n].dims) <= set(layout.grid),
        )
    )
    for name in dated:
        for offset in offsets if not fitting[name].ndim else ():
            yield [name, offset], partial(_with_offset, image, name, offset)
    for name in dated:
        if fitting[name].ndim:
            yield [name], partial(decoded, image, name)
    by_name = {names.plain(name): name for name, v in fitting.items() if v.ndim == 1}
    for parts in _PARTS:
        if parts.keys() <= by_name.keys():
            sources = [by_name[part] for part in parts]
            yield sources, partial(_from_parts, [fitting[name] for name in sources], parts)
    for name in dated:
        if not fitting[name].ndim:
            yield [name], partial(decoded, image, name)


def _has_epoch(variable: xr.Variable) -> bool:
    return variable.dtype.kind == "M" or " since " in names.text(variable, "units")


def _seconds_in(unit: str) -> float:
    for pattern, seconds in _SECONDS.items():
        if re.fullmatch(pattern, unit.strip().lower()):
            return seconds
    raise SatnavError(f"{unit!r} is no unit of time")


def decoded(image: xr.Dataset, name: Hashable) -> xr.Variable:
    """A variable's times in UTC, from text, from counts, or as xarray has decoded them."""
    variable = image.variables[name]
    if variable.dtype.kind in "OSU" and not _has_epoch(variable):
        values = [_from_text(value) for value in variable.values.ravel().tolist()]
        return xr.Variable(variable.dims, np.array(values, _TYPE).reshape(variable.shape))
    units = names.text(variable, "units")
    words = f"{name} {units} {names.text(variable, 'long_name', 'title', 'description')}"
    atomic = re.search(r"(?<![a-z])tai(\d\d)?(?![a-z])", words.lower())
    unit, _, since = units.partition(" since ")
    if variable.dtype.kind == "M":
        if variable.ndim and not variable.chunks:
            variable = windowed(partial(_sound_lines, variable), variable.sizes, _TYPE)
        if not (atomic and since):
            return mapped(clock.as_utc, _TYPE, variable)
    if names.text(variable, "calendar").lower() not in (
        "",
        "standard",
        "gregorian",
        "proleptic_gregorian",
    ):
        raise SatnavError(f"its calendar is {names.text(variable, 'calendar')}")
    if variable.dtype.kind not in "iufMm":
        raise SatnavError("its dates are out of range")
    if since:
        epoch = _epoch(image, name, since)
    elif atomic and (year := re.search(r"(tai|19)(93|58)", words.lower())):
        epoch, unit = np.datetime64(f"19{year[2]}", "ns"), unit or "s"
    elif _counts_from_1993(image, variable):
        return mapped(partial(_counted, _TAI93, 1.0, True), _TYPE, variable)
    else:
        raise SatnavError(f"its units, {units!r}, name no date to count from")
    if atomic and epoch not in (_TAI93, _TAI58):
        raise SatnavError(f"it is in TAI from {since}, and it is unclear whether that date is too")
    return mapped(partial(_counted, epoch, _seconds_in(unit), bool(atomic)), _TYPE, variable)


def _sound_lines(variable: xr.Variable, window: Window) -> Times:
    """Times that xarray decodes as it reads them. A line on which it fails is NaT."""
    part = variable[window]
    with warnings.catch_warnings(), suppress(SatnavError, ValueError, OverflowError):
        warnings.simplefilter("ignore", xr.SerializationWarning)
        return clock.as_utc(part.values)
    if (half := len(part) // 2) == 0:
        return np.full(part.shape, _NAT)
    return np.concatenate([_sound_lines(part, (one,)) for one in (slice(half), slice(half, None))])


def _counts_from_1993(image: xr.Dataset, variable: xr.Variable) -> bool:
    """Whether bare numbers, taken as NASA's TAI93, fall on the day at which the file starts."""
    start = _from_text(image.attrs.get("time_coverage_start"))
    if np.isnat(start) or variable.dtype.kind != "f":
        return False
    return bool((np.abs(variable.values - (start - _TAI93) / clock.SECOND) < clock.DAY).any())


def _epoch(image: xr.Dataset, name: Hashable, since: str) -> np.datetime64:
    """The date after "since", which may be the name of a variable that holds it."""
    if since != name and since in image.variables and not image.variables[since].ndim:
        return clock.instant(decoded(image.drop_vars([name]), since).values)
    since = re.sub(r"\s*\(?TAI\d*\)?$", "", since.strip())
    if slashed := re.match(r"(\d\d)/(\d\d)/(\d{4})(.*)", since):
        if slashed[1] != slashed[2]:
            raise SatnavError(f"it is unclear which is the month in {since}")
        since = f"{slashed[3]}-{slashed[1]}-{slashed[2]}{slashed[4]}"
    since = re.sub(r"(:[\d.]+) 0+$", r"\1", since)  # a time zone of 0
    with warnings.catch_warnings(), suppress(ValueError, OverflowError):
        warnings.simplefilter("ignore")
        zero = xr.decode_cf(xr.Dataset({"zero": ((), 0, {"units": f"seconds since {since}"})}))
        if zero["zero"].dtype.kind == "M":
            return clock.instant(zero["zero"].values)
    raise SatnavError(f"{since!r} is not a date")


def _counted(epoch: np.datetime64, unit_s: float, atomic: bool, values: Array) -> Times:
    """Times from counts. TAI93 counts from a midnight of UTC, and TAI58 from one of TAI."""
    if values.dtype.kind in "Mm":
        seconds = (values - epoch if values.dtype.kind == "M" else values) / clock.SECOND
    else:
        seconds = values.astype(np.float64) * unit_s
    start = clock.to_tai(epoch) if atomic and epoch == _TAI93 else clock.calendar_seconds(epoch)
    seconds = np.where(np.abs(start + seconds) < 3e9, seconds, np.nan)  # within a century of 2000
    if atomic:
        return clock.to_utc(start + np.where(seconds > 0, seconds, np.nan))
    return clock.calendar_time(start + seconds)


def _with_offset(image: xr.Dataset, name: Hashable, offset: Hashable) -> xr.Variable:
    start, variable = clock.instant(decoded(image, name).values), image.variables[offset]
    unit_s = 1.0 if variable.dtype.kind == "m" else _seconds_in(names.text(variable, "units"))
    return mapped(partial(_counted, start, unit_s, False), _TYPE, variable)


def _from_parts(variables: list[xr.Variable], parts: dict[str, str]) -> xr.Variable:
    values = np.array([variable.values for variable in variables], np.float64)
    known = ((values >= 0) & (values < 9e7)).all(axis=0) & (np.abs(values[0] - 2050) < 100)
    year, *rest = np.where(known, values, 1).astype(np.int64)
    times = np.where(known, year - 1970, 0).astype("datetime64[Y]")
    for count, unit in zip(rest, list(parts.values())[1:], strict=True):
        times = times + (count - (unit in ("M", "D"))).astype(f"timedelta64[{unit}]")
    return xr.Variable(variables[0].dims, np.where(known, times.astype(_TYPE), _NAT))


def _from_text(value: object) -> np.datetime64:
    if value is None:
        return _NAT
    value = value.decode(errors="replace") if isinstance(value, bytes) else value
    if quick := re.fullmatch(r"((19|20)\d\d-\d\d-\d\dT\d\d:\d\d:[\d.]+)Z?", str(value)):
        with suppress(ValueError):
            return np.datetime64(quick[1], "ns")
    with suppress(ValueError):  # as ESA writes them
        value = datetime.strptime(str(value), "%d-%b-%Y %H:%M:%S.%f")
    with suppress(SatnavError):
        return clock.instant(value)
    return _NAT


def _from_attributes(image: xr.Dataset) -> Found | None:
    """The middle of the span that the file states."""
    for keys in _SPAN:
        start, end = (_from_text(metadata.attribute(image, key)) for key in keys)
        if np.isnat(start):
            continue
        span = np.timedelta64(0, "ns") if np.isnat(end) else end - start
        if span > _LONG_SPAN:
            warn(
                f"The file gives only the span of its times, {span / np.timedelta64(1, 'm'):.0f} "
                "minutes. All pixels are given the middle of it, so solar angles are rough."
            )
        how = f"the middle of {keys[0]} and {keys[1]}" if span else f"the attribute {keys[0]}"
        return Found(xr.Variable((), start + span // 2), [], how)
    return None
