"""The protocol that every geometry follows: from pixels to places and back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from satnav._core.runtime import in_parallel
from satnav.arrays import Array, Floats, Heights, Indices, Times, flattened, picked, stacked
from satnav.earth.ellipsoid import WGS84, check_latitude
from satnav.earth.relief import Land
from satnav.errors import SatnavError
from satnav.navigation.axis import Axis
from satnav.navigation.scanners import Zones
from satnav.navigation.table.mesh import Mesh
from satnav.variables import Names

_PLACES_A_TASK = 2**14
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


class Ground(NamedTuple):
    """Places as flat arrays of geodetic degrees."""

    latitude: Floats
    longitude: Floats


class Seen(NamedTuple):
    """Where places show in an image, and the cosine of the satellite's zenith angle there."""

    row: Floats
    column: Floats
    cos_zenith: Floats


class Sightings(NamedTuple):
    """An entry for each time that a place is seen. `place` is its index among those asked for."""

    place: Indices
    row: Floats
    column: Floats
    cos_zenith: Floats

    def nearest_nadir_into(self, out: Seen) -> Seen:
        """Fill in, for each place, its sighting nearest nadir, or NaN."""
        for values in out:
            values[:] = np.nan
        found = self
        while len(found.place):  # each round settles the places that had no better sighting
            for values, new in zip(out, found[1:], strict=True):
                values[found.place] = new
            found = picked(found, found.cos_zenith > out.cos_zenith.take(found.place))
        return out


class Geometry(ABC):
    """What navigates an image. Products ask it what it can give, and never test its type.

    Only `to_earth` and `to_image` know whether the image is transposed. For every other method a
    row is a scan line or a map's y, and a column is an element or a map's x.
    """

    transposed: bool
    wraps = False  # whether the last column is followed by the first
    sees_space = False  # whether the frame may reach past the limb, with values that mean nothing
    given_positions = False  # whether they are a file's, and so may be corrected for terrain
    smooth = True  # false if heights make the inverse jump, so that only `pixels` gives it
    land: Land | None = None  # the relief on which the lines of sight end
    crs: Any = None  # a map's pyproj.CRS
    ellipsoid = WGS84
    times: Times = np.empty(0, "M8[ns]")  # by the image's own clock: of each line, or of a frame

    @property
    @abstractmethod
    def axes(self) -> tuple[Axis, Axis]:
        """The axes of the rows and of the columns."""

    @property
    @abstractmethod
    def variables(self) -> tuple[str, ...]:
        """The names of the variables that can be computed for this image."""

    @abstractmethod
    def at(
        self, row: Floats, column: Floats, names: Names, height_km: Heights = 0.0
    ) -> dict[str, Array]:
        """Variables, in float64, at a flat list of fractional pixels."""

    @abstractmethod
    def over(
        self, rows: slice, columns: slice, names: Names, dtype: DTypeLike, height_km: Heights = 0.0
    ) -> dict[str, Array]:
        """Variables at every pixel of a window."""

    @abstractmethod
    def sightings(self, places: Ground, height_km: Heights) -> Sightings:
        """Every sighting of each place."""

    def coordinates(self, places: Ground, height_km: float) -> Seen:
        """As `pixels`, but in the coordinates of the axes, and some way past the edges and limb.

        A geometry has this smooth inverse, or else a `mesh`.
        """
        raise NotImplementedError

    def mesh(self, height_km: float) -> Mesh | None:
        """The positions of all pixels at a height, if the geometry has no smooth inverse."""
        return None

    def cos_zenith(self, row: Array, column: Array) -> Array:
        """With a mesh: roughly the zenith angle's cosine at pixels, to choose between two views."""
        raise NotImplementedError

    def window(
        self, rows: slice, columns: slice, names: Names, height_km: Heights
    ) -> tuple[Callable[..., dict[str, Array]], dict[str, Any]] | None:
        """If `over` reads arrays, which may be lazy: a function, and their windows, which it takes.

        The function's other arguments are the last three of `over`.
        """
        return None

    @abstractmethod
    def time_span(self) -> Times:
        """UTC at the start of the first and of the last good line; NaT if it is not known."""

    @property
    def zones(self) -> Zones | None:
        """If the elements are unevenly wide, how they map to the even ones of `coordinates`."""
        return None

    def ground_track(self) -> Ground:
        """The points below the satellite while it scanned."""
        raise SatnavError("This image gives no orbit, and so no ground track.")

    def correction_priors(self, pitch: bool) -> dict[str, float]:
        """The parameters that landmarks may correct, each with its expected error. May be empty."""
        return {}

    def parameter(self, name: str) -> float:
        """The present value of a parameter that `adjusted` takes."""
        return 0.0

    def adjusted(self, changes: Mapping[str, float]) -> Self:
        """A copy with these amounts added to its parameters."""
        raise SatnavError("This image has no clock or attitude to adjust.")

    def places(self, row: Floats, column: Floats) -> Ground:
        """The places that pixels see; past the image's edges too, where that is simple."""
        return Ground(**self.at(row, column, Ground._fields))

    def parts(self) -> list[tuple[int, "Geometry"]]:
        """Runs of rows that each see a place at most once, with their first rows."""
        return [(0, self)]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.axes[0]), len(self.axes[1])

    def pixels(self, places: Ground, height_km: Heights = 0.0) -> Seen:
        """For each place, its sighting nearest nadir."""
        return Seen(*self._in_parts(places, height_km, len(Seen._fields)))

    def best_sightings(self, places: Ground, height_km: Heights) -> Seen:
        """As `pixels`, for a few thousand places, on one thread."""
        best = Seen(*np.empty((3, len(places.latitude))))
        heights = np.broadcast_to(height_km, best.row.shape)
        return self.sightings(places, heights).nearest_nadir_into(best)

    def search_order(self, places: Ground) -> Array | None:
        """An order in which many places are found more quickly, if there is one."""
        return None

    def _in_parts(self, places: Ground, height_km: Heights, count: int) -> list[Floats]:
        """The first `count` fields of `pixels`, with little memory besides."""
        found = [np.empty(len(places.latitude)) for _ in range(count)]
        order = self.search_order(places) if len(places.latitude) > _PLACES_A_TASK else None

        def choose(part: slice) -> None:
            k = part if order is None else order[part].astype(np.intp)
            heights = height_km[k] if isinstance(height_km, np.ndarray) else height_km
            for out, values in zip(
                found, self.best_sightings(picked(places, k), heights), strict=False
            ):
                out[k] = values

        in_parallel(choose, len(places.latitude), _PLACES_A_TASK)
        return found

    def to_earth(self, *, row: ArrayLike, column: ArrayLike, height_km: ArrayLike = 0.0) -> Place:
        """Find the places that the given pixels see.

        Args:
            row: Counted from 0, and whole at a pixel's centre. The three arguments are broadcast.
            column: Likewise.
            height_km: The height of what is seen, above the ellipsoid.

        Returns:
            `latitude` (geodetic) and `longitude` in degrees; NaN for space and outside the image.

        Raises:
            SatnavError: If the arguments are not numbers that broadcast, or a height is not
                within -12 to 200 km.

        Example:
            >>> import satnav
            >>> tle = "sample_data/tirosn.tle"
            >>> image = satnav.open_image("sample_data/tirosn.nc", elements=tle)
            >>> place = satnav.Navigation.from_image(image).to_earth(row=240, column=204)
            >>> print(f"{place.latitude:.2f} {place.longitude:.2f}")
            42.87 15.57
        """
        (rows, columns, heights), shape = stacked(row=row, column=column, height_km=height_km)
        check_height(heights)
        if self.transposed:
            rows, columns = columns, rows
        found = self.at(rows, columns, Ground._fields, heights)
        return Place(**{name: values.reshape(shape)[()] for name, values in found.items()})

    def to_image(
        self, *, latitude: ArrayLike, longitude: ArrayLike, height_km: ArrayLike = 0.0
    ) -> Pixel:
        """Find the pixels that see the given places.

        Args:
            latitude: Geodetic, in degrees. The three arguments are broadcast.
            longitude: In degrees east.
            height_km: The height of the places, above the ellipsoid.

        Returns:
            Fractional `row` and `column`, whole at a pixel's centre; NaN for a place that is not
            seen. Of two sightings, the one nearer nadir is given.

        Raises:
            SatnavError: If the arguments are not numbers that broadcast, a latitude is beyond 90
                degrees, or a height is not within -12 to 200 km.

        Example:
            >>> import satnav
            >>> tle = "sample_data/tirosn.tle"
            >>> image = satnav.open_image("sample_data/tirosn.nc", elements=tle)
            >>> rome = satnav.Navigation.from_image(image).to_image(latitude=41.89, longitude=12.48)
            >>> print(f"{rome.row:.0f} {rome.column:.0f}")
            226 269
        """
        (north, east, heights), shape = flattened(
            latitude=latitude, longitude=longitude, height_km=height_km
        )
        check_latitude(north)
        check_height(heights)
        found = self._in_parts(Ground(north, east), heights if heights.any() else 0.0, 2)
        row, column = (values.reshape(shape)[()] for values in found)
        return Pixel(column, row) if self.transposed else Pixel(row, column)


def check_height(height_km: ArrayLike) -> None:
    """Refuse heights that are likely to be in metres. NaN is a missing height, and passes."""
    heights, (low, high) = np.asarray(height_km), HEIGHT_RANGE_KM
    if (beyond := (heights < low) | (heights > high)).any():
        raise SatnavError(
            f"The height {heights[beyond][0]:g} km is not within {low:g} to {high:g} km. "
            "Is it in metres?"
        )
