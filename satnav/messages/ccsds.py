"""CCSDS orbit messages (502.0-B): mean elements (OMM), a state (OPM), and an ephemeris (OEM)."""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from satnav.arrays import Floats
from satnav.earth.frames import between_inertial
from satnav.earth.time import clock_to_tai, to_tai, to_utc
from satnav.errors import SatnavError
from satnav.messages.ccsds_syntax import STATE_KEYS, Entry
from satnav.messages.element_set import ElementSet, ephemeris_set
from satnav.messages.fields import MEND, Fault, Field, at_line, clock_minute, number
from satnav.messages.redundancy import STATE
from satnav.messages.tle import semi_major_axis_km
from satnav.messages.vote import settle
from satnav.orbit.elements import SIX, Elements, osculating
from satnav.orbit.gravity import EGM96, WGS72, Gravity

Syntax = Callable[[str, int], Iterator[list[Entry] | Fault]]

_FRAMES = {"TEME": "TEME", "TOD": "TOD", "MOD": "MOD", "B1950|M50|EME1950": "B1950"}
_FRAMES |= {"EME2000|J2000|GCR[FS]|ICRF[123]?": "GCRS", r"ITRF[-_ ]?\d*": "ITRF"}
_THEORIES = {"SGP4|SGP/SGP4|SDP4|TLE": "sgp4-mean", "BROUWER.*": "brouwer-mean"}
_KEYS = ("SEMI_MAJOR_AXIS", "ECCENTRICITY", "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER")
_ELEMENTS = dict(zip((*_KEYS, "MEAN_ANOMALY"), SIX, strict=True))
_ELEMENTS |= {"TRUE_ANOMALY": "true_anomaly_deg"}
_UNITS = {"", "km", "km/s", "deg", "rev/day", "km**3/s**2", "kg", "m**2", "1/er", "n/a"}
_TIME = re.compile(r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))[T ](\d\d):(\d\d)(?::(\d\d\.?\d*))?Z?", re.A)


def read(syntax: Syntax, block: str, path: str, first: int) -> Iterator[ElementSet | Fault]:
    for entries in syntax(block, first):
        if isinstance(entries, Fault):
            yield entries
            continue
        kind = entries[0].key[6:9] if entries and entries[0].key.startswith("CCSDS_") else "OMM"
        for message in _segments(entries, path, first):
            try:
                with at_line(message.line):
                    yield {"OPM": _opm, "OEM": _oem}.get(kind, _omm)(message)
            except Fault as fault:
                yield fault


@dataclass
class _Message:
    path: str
    line: int
    keys: dict[str, Entry]
    states: list[Entry]

    def entry(self, key: str) -> Entry:
        if key not in self.keys:
            raise Fault(self.line, f"{key} is missing from this message. {MEND}")
        return self.keys[key]

    def text(self, key: str, default: str = "") -> str:
        return self.keys[key].text.upper() if key in self.keys else default

    def field(self, key: str) -> Field:
        entry = self.entry(key)
        if entry.unit.lower() not in _UNITS:
            raise Fault(entry.line, f"{key} is in {entry.unit!r:.20}; give the standard's unit.")
        return Field(entry.text, entry.line)

    def number(self, key: str, default: float | None = None) -> float:
        if default is not None and key not in self.keys:
            return default
        return self.field(key).required(f"field {key}")

    def choice(self, key: str, table: dict[str, str], default: str | None, known: str) -> str:
        if default and key not in self.keys:
            return default
        entry = self.entry(key)
        for pattern, meaning in table.items():
            if re.fullmatch(pattern, entry.text.upper()):
                return meaning
        raise Fault(entry.line, f"{key} is {entry.text!r:.40}; satnav reads {known}.")

    def frame(self, default: str | None = None) -> str:
        self.choice("CENTER_NAME", {"EARTH": "Earth"}, "Earth", "orbits about the Earth only")
        known = "the frames TEME, TOD, MOD, B1950, EME2000, GCRF and ITRF; convert it to one"
        return self.choice("REF_FRAME", _FRAMES, default, known)

    def tai(self, times: list[tuple[str, int]]) -> Floats:
        clocks = []
        for text, line in times:
            with at_line(line):
                clocks.append(_clock(text))
        minutes, seconds = zip(*clocks, strict=True)
        scale = self.text("TIME_SYSTEM", "UTC").replace("TDB", "TT")  # within 2 ms of it
        with at_line(self.keys["TIME_SYSTEM"].line if "TIME_SYSTEM" in self.keys else self.line):
            return clock_to_tai(np.array(minutes, "datetime64[ns]"), np.array(seconds), scale)

    def time(self, key: str) -> np.datetime64:
        return np.datetime64(to_utc(self.tai([self.entry(key)[1:3]]))[0], "ns")

    def frozen_axes(self, frame: str) -> Floats | None:
        """The turn into GCRS, if a frame of date is held at an epoch of its own."""
        if frame not in ("TOD", "MOD", "TEME") or "REF_FRAME_EPOCH" not in self.keys:
            return None
        return between_inertial(frame, "GCRS", to_tai(self.time("REF_FRAME_EPOCH")))

    def gravity(self) -> Gravity:
        gm = self.number("GM", EGM96.gm_km3_s2)
        if abs(gm / EGM96.gm_km3_s2 - 1) > 1e-3:
            raise Fault(self.keys["GM"].line, f"GM is {gm:g}, which is not the Earth's. {MEND}")
        return replace(EGM96, gm_km3_s2=gm)

    def element_fields(self) -> dict[str, Field]:
        return {name: self.field(key) for key, name in _ELEMENTS.items() if key in self.keys}

    def origin(self, kind: str) -> dict[str, Any]:
        names = (
            self.keys[k].text
            for k in ("NORAD_CAT_ID", "OBJECT_ID", "OBJECT_NAME")
            if k in self.keys
        )
        known = tuple(name[:60] for name in names if name.upper() != "UNKNOWN")
        return {"names": known, "format": kind, "path": self.path, "line": self.line}


def _segments(entries: list[Entry], path: str, first: int) -> Iterator[_Message]:
    """An ephemeris may have several, each with its own heading."""
    message = _Message(path, entries[0].line if entries else first, {}, [])
    for entry in entries:
        if entry.key == "OBJECT_NAME" and message.states:
            yield message
            message = _Message(path, entry.line, {}, [])
        if entry.key == "STATE":
            message.states.append(entry)
        elif entry.text:
            late = entry.key == "MAN_EPOCH_IGNITION"  # of several, the last
            message.keys[entry.key] = entry if late else message.keys.get(entry.key, entry)
    yield message


def _clock(text: str) -> tuple[str, float]:
    if not (match := _TIME.fullmatch(text.upper())):
        raise SatnavError(f"the epoch is {text!r:.40}; write it like 2007-03-05T10:34:41.426.")
    year, month, day, ordinal, hour, minute = (int(part or 0) for part in match.groups()[:6])
    if match[4]:
        date = datetime.date(min(max(year, 2), 9000), 1, 1) + datetime.timedelta(ordinal - 1)
        month, day = (date.month, date.day) if date.year == year else (1, ordinal)
    second = float(match[7] or 0)
    return clock_minute(year, month, day, hour, minute, second), second


def _omm(message: _Message) -> ElementSet:
    frame = message.frame("TEME")
    kind = message.choice("MEAN_ELEMENT_THEORY", _THEORIES, "sgp4-mean", "SGP4 and Brouwer")
    if kind == "sgp4-mean" and frame != "TEME":
        raise Fault(message.keys["REF_FRAME"].line, "REF_FRAME must be TEME for SGP4 elements.")
    if message.text("EPHEMERIS_TYPE") == "4":
        raise SatnavError("these are SGP4-XP elements, which SGP4 does not take. Get type 0.")
    fields, gravity = message.element_fields(), WGS72 if kind == "sgp4-mean" else message.gravity()
    if "MEAN_MOTION" in message.keys or SIX[0] not in fields:
        with at_line(line := message.entry("MEAN_MOTION").line):
            axis = semi_major_axis_km(message.number("MEAN_MOTION"), gravity)
        fields[SIX[0]] = Field(repr(axis), line)
    verdict = settle(
        fields,
        message.line,
        epoch=message.time("EPOCH"),
        kind=kind,
        frame=frame,
        gravity=gravity,
        bstar=message.number("BSTAR", 0.0),
    )
    return ElementSet(**vars(verdict.elements), **message.origin("omm"))


def _opm(message: _Message) -> ElementSet:
    frame, epoch, gravity = message.frame(), message.time("EPOCH"), message.gravity()
    state = np.array([message.number(key) for key in STATE_KEYS]).reshape(2, 3)
    found: dict[str, Any] = {"damage": ()}
    if (fields := message.element_fields()) and frame != "ITRF":
        fields |= {name: message.field(key) for name, key in zip(STATE, STATE_KEYS, strict=True)}
        verdict = settle(fields, message.line, epoch=epoch, frame=frame, gravity=gravity)
        found = {"checks": verdict.checks, "damage": verdict.damage}
        if len(failed := [check for check in verdict.checks if not check.ok]) == 1:
            state.flat[STATE.index(failed[0].field)] -= failed[0].difference
    if (turn := message.frozen_axes(frame)) is not None:
        state = state @ (between_inertial("GCRS", frame, to_tai(epoch)) @ turn).T
    with at_line(message.keys["X"].line):
        elements: Elements = osculating(epoch, state[0], state[1], frame, gravity)
    if "MAN_EPOCH_IGNITION" in message.keys and message.time("MAN_EPOCH_IGNITION") > epoch:
        line = message.keys["MAN_EPOCH_IGNITION"].line
        found["damage"] += (f"line {line}: manoeuvres are not applied; the orbit holds until one.",)
    if (mass := message.number("MASS", 0.0)) > 0:
        area = message.number("SOLAR_RAD_AREA", 0.0) * message.number("SOLAR_RAD_COEFF", 1.0)
        elements = replace(elements, area_to_mass_m2_kg=area / mass)
    return ElementSet(**vars(elements), **message.origin("opm"), **found)


def _oem(message: _Message) -> ElementSet:
    frame = message.frame()
    if not message.states:
        raise SatnavError(f"this ephemeris has no states. {MEND}")
    rows = [entry.text.split() for entry in message.states]
    table = np.empty((len(rows), 7))
    for k, (row, entry) in enumerate(zip(rows, message.states, strict=True)):
        table[k, 1:] = [number(text) for text in row[1:7]] if len(row) in (7, 10) else np.nan
        if np.isnan(table[k, 1:]).any():
            raise Fault(entry.line, f"this state is not a time and six numbers. {MEND}")
    table[:, 0] = message.tai(
        [(row[0], e.line) for row, e in zip(rows, message.states, strict=True)]
    )
    if (turn := message.frozen_axes(frame)) is not None:
        frame, table[:, 1:] = "GCRS", (table[:, 1:].reshape(-1, 3) @ turn.T).reshape(-1, 6)
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    return ephemeris_set(frame, table, **message.origin("oem"))
