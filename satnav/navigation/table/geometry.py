"""The geometry that reads positions from a table."""

import copy
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from satnav._core.runtime import in_parallel
from satnav.arrays import Array, Floats, Heights, Mask, Times, bearings, direction, picked, unit
from satnav.earth.ellipsoid import WGS84
from satnav.earth.time import to_tai
from satnav.navigation.angles import SATELLITE, SENSOR, derivable, derived, satellite_km
from satnav.navigation.axis import Axis
from satnav.navigation.geometry import Geometry, Ground, Seen, Sightings
from satnav.navigation.table.mesh import Found, Mesh
from satnav.orbit.protocol import Orbit, earth_fixed_state
from satnav.variables import NEED_TIME, Names

_PIXELS_A_TASK = 2**15


class TableGeometry(Geometry):
    """`fields` holds latitude, longitude, and any other inputs of `angles.derived`.

    Each is rows by columns, or has a length of 1 where it does not vary. They may be lazy arrays,
    which are read only when they are needed. An `orbit` gives the satellite's position.
    """

    given_positions = True

    def __init__(
        self, fields: Mapping[str, Any], orbit: Orbit | None = None, transposed: bool = False
    ) -> None:
        self._fields, self.transposed = dict(fields), transposed
        self.orbit = orbit if "observation_time" in fields else None
        self._tiles: Mask | None = None

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self._fields["latitude"].shape
        return rows, columns

    @cached_property
    def axes(self) -> tuple[Axis, Axis]:
        return Axis(np.arange(0.0, self.shape[0])), Axis(np.arange(0.0, self.shape[1]))

    @property
    def variables(self) -> tuple[str, ...]:
        return derivable({*self._fields, *(SATELLITE if self.orbit else ())})

    def _read(self, name: str) -> Array:
        self._fields[name] = values = np.asarray(self._fields[name])
        return values

    @cached_property
    def _mesh(self) -> Mesh:
        return Mesh(self._read("latitude"), self._read("longitude"))

    def mesh(self, height_km: float) -> Mesh:
        if not height_km:
            return self._mesh
        return Mesh(**self.over(slice(None), slice(None), Ground._fields, np.float32, height_km))

    def _inputs(self, names: Names, height_km: Heights) -> list[str]:
        """The fields that these variables need, so that no other is read."""
        if np.any(height_km != 0) or set(names) - {
            *self._fields,
            "solar_zenith_angle",
            "solar_azimuth_angle",
        }:
            return list(self._fields)
        timed = ["observation_time"] * bool(NEED_TIME & set(names))
        return [name for name in self._fields if name in (*Ground._fields, *names, *timed)]

    def at(
        self, row: Floats, column: Floats, names: Names, height_km: Heights = 0.0
    ) -> dict[str, Array]:
        """Times and the sensor's angles are those of the nearest pixel."""
        known = dict(zip(Ground._fields, self._mesh.places(row, column), strict=True))
        for name in set(self._inputs(names, height_km)) - known.keys():
            values = self._read(name)
            nearest = (
                np.floor(np.nan_to_num(v) + 0.5).clip(0, n - 1)
                for v, n in zip((row, column), values.shape, strict=True)
            )
            known[name] = values[tuple(index.astype(np.intp) for index in nearest)]
        return _variables(self.orbit, known, names, np.float64, height_km)

    def over(
        self, rows: slice, columns: slice, names: Names, dtype: DTypeLike, height_km: Heights = 0.0
    ) -> dict[str, Array]:
        compute, inputs = self.window(rows, columns, names, height_km)
        return compute(inputs, names, dtype, height_km)

    def window(
        self, rows: slice, columns: slice, names: Names, height_km: Heights
    ) -> tuple[Callable[..., dict[str, Array]], dict[str, Any]]:
        inputs = {}
        for name in self._inputs(names, height_km):
            down, across = (n > 1 for n in self._fields[name].shape)
            inputs[name] = self._fields[name][
                rows if down else slice(1), columns if across else slice(1)
            ]
        return partial(_variables, self.orbit), inputs

    def cos_zenith(self, row: Array, column: Array) -> Array:
        index = np.nan_to_num((row, column)[self._mesh.order][1] + 0.5).astype(np.intp)
        return np.asarray(self._across.take(index, mode="clip"))

    @cached_property
    def _across(self) -> Floats:
        """The zenith angle's cosine for each element, from a few lines, or else as is likely."""
        likely = self._mesh.likely_cos_zenith()
        if SENSOR[0] not in self.variables:
            return likely
        lines = slice(None, None, 1 + self.shape[self._mesh.turned] // 16)
        rows, columns = [lines, slice(None)][self._mesh.order]
        (zenith,) = self.over(rows, columns, SENSOR[:1], np.float64).values()
        found = np.cos(np.radians(np.fmin.reduce(np.abs(zenith), axis=int(self._mesh.turned))))
        return np.where(np.isnan(found), likely, found)

    def _found(self, places: Ground, height_km: Heights) -> Found:
        found = self._mesh.find(*places, self._tiles)
        if not np.any(height_km != 0):
            return found
        # Seek the place on the ground whose line of sight passes through the one asked for.
        heights, wanted = np.broadcast_to(height_km, places.latitude.shape), direction(*places)
        ground = wanted
        for _ in range(4):
            seen = self._best(found, len(heights))
            shift = (
                direction(*self.at(seen.row, seen.column, Ground._fields, heights).values())
                - ground
            )
            ground = unit(wanted - np.nan_to_num(shift) + 0 * heights[:, None])
            found = self._mesh.find(*bearings(ground), self._tiles)
        return found

    def _ranked(self, found: Found) -> Sightings:
        rank = self._mesh.rank(found, self.cos_zenith)
        return Sightings(found.place, found.row, found.column, rank)

    def _best(self, found: Found, count: int) -> Seen:
        return Seen(*found.best(self._ranked(found).cos_zenith, count))

    def best_sightings(self, places: Ground, height_km: Heights) -> Seen:
        return self._best(self._found(places, height_km), len(places.latitude))

    def search_order(self, places: Ground) -> Array:
        return self._mesh.gathered(*places)

    def sightings(self, places: Ground, height_km: Heights) -> Sightings:
        found = self._ranked(self._found(places, height_km))
        found = picked(found, np.isfinite(found.row))
        found = picked(found, np.lexsort((found.row, found.place)))
        again = (
            np.abs(np.diff(np.array(found[:3]), prepend=-9)).sum(axis=0) < 0.3
        )  # where tiles meet
        return picked(found, ~again)

    def parts(self) -> list[tuple[int, Geometry]]:
        parts = [(copy.copy(self), tiles) for tiles in self._mesh.parts()]
        for part, tiles in parts:
            part._tiles = tiles
        return [(0, part) for part, _ in parts]

    def time_span(self) -> Times:
        times = self._read("observation_time") if "observation_time" in self._fields else self.times
        return np.array(
            [f.reduce(times, None, initial=np.datetime64("NaT", "ns")) for f in (np.fmin, np.fmax)]
        )

    def ground_track(self) -> Ground:
        if self.orbit:
            first, last = to_tai(self.time_span())
            tai = np.linspace(first, last, 2000)
            position = earth_fixed_state(self.orbit, tai).position_km
        elif SATELLITE[0] in self._fields:
            position = np.column_stack([self._read(name).ravel() for name in SATELLITE])
        else:
            return super().ground_track()
        return Ground(*WGS84.geodetic(position)[:2])


def _variables(
    orbit: Orbit | None,
    inputs: Mapping[str, Any],
    names: Names,
    dtype: DTypeLike,
    height_km: Heights,
) -> dict[str, Array]:
    """`angles.derived` for inputs that broadcast, in parts on threads."""
    *arrays, heights = np.broadcast_arrays(*map(np.asarray, inputs.values()), height_km)
    out = {name: np.empty(heights.shape, "M8[ns]" if "time" in name else dtype) for name in names}

    def fill(k: slice) -> None:
        known = {name: values[k].ravel() for name, values in zip(inputs, arrays, strict=True)}
        if orbit and "observation_time" in known:
            known |= satellite_km(orbit, to_tai(known["observation_time"]))
        for name, values in derived(known, names, heights[k].ravel()).items():
            out[name][k] = values.reshape(heights[k].shape)

    in_parallel(fill, len(heights), max(1, _PIXELS_A_TASK * len(heights) // max(heights.size, 1)))
    return out
