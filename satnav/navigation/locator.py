"""What every image answers: where is this pixel, and which pixel is this place?"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from satnav._core.runtime import in_parallel
from satnav.arrays import Array, Floats, Indices, Times, stacked
from satnav.earth.ellipsoid import check_latitude
from satnav.errors import SatnavError
from satnav.navigation.axis import Axis

_PLACES_A_TASK = 2**15
HEIGHT_RANGE_KM = (-12.0, 200.0)


@dataclass(frozen=True)
class Place:
    """Geodetic degrees, east positive. NaN for space, or for a pixel outside the image."""

    latitude: Floats
    longitude: Floats


@dataclass(frozen=True)
class Pixel:
    """Indices from 0, whole at a pixel's centre. NaN for a place that is not seen."""

    row: Floats
    column: Floats


class Sightings(NamedTuple):
    """For each time that a place is seen: its index among those asked for, and where it shows."""

    place: Indices
    row: Floats
    column: Floats
    cos_zenith: Floats

    def nearest_nadir_first(self) -> "Sightings":
        order = np.lexsort((-self.cos_zenith, self.place))
        return Sightings(self.place[order], *(values[order] for values in self[1:]))

    def nearest_nadir_into(self, out: Floats) -> None:
        found = self
        while len(found.place):  # each round settles the places that had no better sighting
            for row, values in zip(out, found[1:], strict=True):
                row[found.place] = values
            better = np.flatnonzero(found.cos_zenith > out[2].take(found.place))
            found = Sightings(found.place[better], *(values[better] for values in found[1:]))


class Locator(ABC):
    """A sensor's or a map's geometry.

    Only `to_earth` and `to_image` know of an image that is transposed. For all else a row is a
    scan line or a map's y, and places are [3, n]: latitude, longitude and height in km.
    """

    transposed: bool
    wraps = False  # whether the last column is followed by the first

    @property
    @abstractmethod
    def axes(self) -> tuple[Axis, Axis]:
        """Those of the rows and of the columns."""

    @property
    @abstractmethod
    def variables(self) -> tuple[str, ...]:
        """What can be computed for this image."""

    @abstractmethod
    def at(
        self,
        row: Floats,
        column: Floats,
        names: Sequence[str],
        height_km: float | Floats = 0.0,
    ) -> dict[str, Array]:
        """Variables, in float64, at a flat list of fractional pixels."""

    @abstractmethod
    def over(
        self,
        rows: slice,
        columns: slice,
        names: Sequence[str],
        dtype: DTypeLike,
        height_km: float | Floats = 0.0,
    ) -> dict[str, Array]:
        """Variables at every pixel of a window."""

    @abstractmethod
    def sightings(self, places: Floats) -> Sightings:
        """Every sighting of each place."""

    @abstractmethod
    def coordinates(self, places: Floats) -> Floats:
        """As `pixels`, but in the coordinates of the axes, and some way past the edges and limb."""

    @abstractmethod
    def time_span(self) -> Times:
        """UTC at the start of the first and of the last good line; NaT if it is not known."""

    @property
    def zones(self) -> Floats | None:
        """If elements are unevenly wide: [2, n], elements and what `coordinates` has for them."""
        return None

    def places(self, row: Floats, column: Floats) -> tuple[Floats, Floats]:
        """Latitudes and longitudes; past the edges too, where that is simple."""
        found = self.at(row, column, ("latitude", "longitude"))
        return found["latitude"], found["longitude"]

    def parts(self) -> list[tuple[int, "Locator"]]:
        """Runs of rows that each see a place at most once, with their first rows."""
        return [(0, self)]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.axes[0]), len(self.axes[1])

    def pixels(self, places: Floats) -> Floats:
        """Row, column and the zenith angle's cosine, [3, n], of the sightings nearest nadir."""
        best = np.empty(places.shape)

        def choose(part: slice) -> None:
            best[:, part] = np.nan
            self.sightings(places[:, part]).nearest_nadir_into(best[:, part])

        in_parallel(choose, places.shape[1], _PLACES_A_TASK)
        return best

    def to_earth(self, *, row: ArrayLike, column: ArrayLike, height_km: ArrayLike = 0.0) -> Place:
        """The places that pixels see, at a height above the ellipsoid. Arrays broadcast."""
        (rows, columns, heights), shape = stacked(row=row, column=column, height_km=height_km)
        check_height(heights)
        if self.transposed:
            rows, columns = columns, rows
        found = self.at(rows, columns, ("latitude", "longitude"), heights)
        return Place(**{name: values.reshape(shape)[()] for name, values in found.items()})

    def to_image(
        self, *, latitude: ArrayLike, longitude: ArrayLike, height_km: ArrayLike = 0.0
    ) -> Pixel:
        """The pixels that see places; of two sightings, the one nearer nadir. Arrays broadcast."""
        places, shape = stacked(latitude=latitude, longitude=longitude, height_km=height_km)
        check_latitude(places[0])
        check_height(places[2])
        row, column = self.pixels(places)[:2].reshape(2, *shape)
        return Pixel(column, row) if self.transposed else Pixel(row, column)


def check_height(height_km: ArrayLike) -> None:
    """Refuse what is likely to be metres. NaN is a missing height, and passes."""
    heights, (low, high) = np.ravel(height_km), HEIGHT_RANGE_KM
    if (beyond := (heights < low) | (heights > high)).any():
        raise SatnavError(
            f"The height {heights[beyond][0]:g} km is not within {low:g} to {high:g} km. "
            "Is it in metres?"
        )
