"""The options for opening an image, and for each product that is made of it."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from satnav.errors import SatnavError
from satnav.files import PathLike
from satnav.options.fields import Options, option
from satnav.options.orbits import MODEL
from satnav.variables import DESCRIBED, chosen

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike


class Settings(Options):
    """What a user adds to an image's navigation, or changes in it. None changes nothing."""

    elements: Any = option(
        list[str], "-e --elements FILE_OR_DIR", "Messages; the nearest set is used.", free=True
    )
    model: str | None = option(*MODEL)
    satellite: str | None = option(str, "--satellite NAME", "In place of the image's own.")
    instrument: str | None = option(str, "--instrument NAME", "In place of the image's own.")
    start: Any = option(str, "--start TIME", "Of the first row, if it has no times.", free=True)
    description: PathLike | None = option(
        Path, "--description FILE.toml", "The scanner, attitude and times of a plain image."
    )
    clock_table: PathLike | None = option(Path, "--clock-table FILE.csv", "The clock's errors.")
    clock_offset_s: float | None = option(float, "--clock-offset SECONDS", "Added to its times.")
    roll_deg: float | None = option(float, "--roll DEG", "Moves the view right of the track.")
    pitch_deg: float | None = option(float, "--pitch DEG", "Moves the view forward.")
    yaw_deg: float | None = option(float, "--yaw DEG", "Turns the view clockwise, from above.")
    attitude: PathLike | None = option(
        Path, "--attitude FILE", "Roll, pitch and yaw, or quaternions, by time: CSV or CCSDS AEM."
    )
    nadir: str | None = option(str, "--nadir KIND", "geodetic or geocentric, if not its own.")
    yaw_steering: bool | None = option(
        bool, "--yaw-steering/--no-yaw-steering", "If not as the platform is known to fly."
    )
    group: str | None = option(str, "--group NAME", "The swath to open, if the file has several.")
    channels: Sequence[str] | None = option(
        str, "--channels A,B", "The channels to open; they choose among grids.", free=True
    )
    reader: str | None = option(str, "--reader NAME", "One of satpy's readers, to open it with.")
    use_positions: bool = option(
        bool, "--use-positions", "Take the file's latitudes and longitudes as they are.", False
    )

    def check(self) -> None:
        if (names := self.channels) is not None:
            names = names.split(",") if isinstance(names, str) else names
            names = list(names) if isinstance(names, Iterable) else []
            if not names or not all(isinstance(name, str) and name.strip() for name in names):
                raise SatnavError(f"The channels are {self.channels!r:.60}; give a list of names.")
            object.__setattr__(self, "channels", [name.strip() for name in names])
        if self.group is not None and not isinstance(self.group, str):
            raise SatnavError(f"The group is {self.group!r:.60}; give its name.")
        if self.clock_table is not None and self.clock_offset_s is not None:
            raise SatnavError("Give a clock offset or a clock table, not both.")
        if self.nadir not in (None, "geodetic", "geocentric"):
            raise SatnavError(f"The nadir is {self.nadir!r}; give geodetic or geocentric.")


class Preparing(Options):
    correct: bool = option(bool, "--correct", "First correct from landmarks, if they allow.", False)


class Quantities(Options):
    """Which variables of navigation to compute, and for what height."""

    variables: str | Iterable[str] | None = option(
        str, "--variables A,B", "Variables of navigation to give, or `all`.", free=True
    )
    height_km: "ArrayLike" = option(
        str, "--height-km KM|NAME", "Of what is seen, or a variable of heights.", 0.0, free=True
    )

    def check(self) -> None:
        if isinstance(self.height_km, str):
            with suppress(ValueError):  # or else it names a variable
                object.__setattr__(self, "height_km", float(self.height_km))
        if self.variables is not None and not isinstance(self.variables, str | Sequence):
            object.__setattr__(self, "variables", list(self.variables))  # it may be a generator
        chosen(self.variables, tuple(DESCRIBED))


class Terrain(Options):
    """The ground on which lines of sight end."""

    dem: Any = option(Path, "--dem FILE", "A raster of the ground's height.", free=True)
    geoid: Any = option(Path, "--geoid FILE", "Sea level above the ellipsoid, for it.", free=True)

    def check(self) -> None:
        if self.dem is None and self.geoid is not None:
            raise SatnavError("A geoid gives the sea level of a DEM; give the DEM too.")
        for name, value in self.given().items():
            if not isinstance(value, str | os.PathLike) and not hasattr(value, "coords"):
                raise SatnavError(f"{name} must be a file's path, a Dataset or a DataArray.")


class Navigating(Options):
    dtype: "DTypeLike" = option(str, "--dtype TYPE", "float32 or float64.", "float32", free=True)
    navigation_only: bool = option(
        bool, "--navigation-only", "Store only the navigation, in kilobytes.", False
    )

    def check(self) -> None:
        import numpy as np

        try:
            if np.dtype(self.dtype) not in (np.float32, np.float64):
                raise TypeError
        except (TypeError, ValueError):
            raise SatnavError(f"The type {self.dtype!r} is neither float32 nor float64.") from None


class Storage(Options):
    compress: bool = option(bool, "--compress", "Write a smaller file; nothing is lost.", False)
    pack: bool | None = option(bool, "--pack", "Round positions to 6.8 m, angles to 0.01 degree.")

    def check(self) -> None:
        # False becomes None, which leaves the marks of finished batch files as they are.
        object.__setattr__(self, "pack", True if self.pack else None)


class Lines(Options):
    """Which lines to draw on an image."""

    graticule: bool = option(bool, "--graticule/--no-graticule", "On by default.", True)
    spacing_deg: float | None = option(float, "--spacing DEG", "Of the graticule.")
    coasts: bool = option(bool, "--coasts/--no-coasts", "With lakes. On by default.", True)
    borders: bool = option(bool, "--borders/--no-borders", "On by default.", True)
    limb: bool = option(bool, "--limb", "Draw the Earth's edge.", False)
    terminator: bool = option(bool, "--terminator", "Draw the edge of night.", False)
    track: bool = option(bool, "--track", "Draw the ground track.", False)
    places: PathLike | None = option(Path, "--places FILE.csv", "Mark and name these places.")
    geojson: PathLike | None = option(Path, "--geojson FILE", "Draw your own lines and points.")
    rivers: bool | None = option(bool, "--rivers", "Draw rivers.")
    contours_m: float | None = option(float, "--contours METRES", "Of the DEM, so far apart.")

    def check(self) -> None:
        if self.contours_m is not None and self.contours_m < 1:
            raise SatnavError(f"Contours are to be {self.contours_m:g} m apart; give 1 m or more.")
        if self.graticule and self.spacing_deg is not None and not 0 < self.spacing_deg <= 90:
            raise SatnavError(f"A graticule of {self.spacing_deg:g} degrees is not from 0 to 90.")


class Look(Options):
    """How a picture shows an image."""

    channel: str | Sequence[str] | None = option(
        str,
        "--channel NAME|R,G,B",
        "What to show; by default the first, or its colours.",
        free=True,
    )
    invert: bool | None = option(bool, "--invert/--no-invert", "By default temperatures are.")
    north_up: bool = option(bool, "--north-up", "Turn the picture north up.", False)
    scale: float | None = option(float, "--scale N", "Picture pixels to one of the image.")
    labels: bool = option(bool, "--labels/--no-labels", "On by default.", True)

    @property
    def channels(self) -> list[str]:
        names = self.channel.split(",") if isinstance(self.channel, str) else self.channel
        return [] if names is None else [str(name).strip() for name in names]

    def check(self) -> None:
        if self.channel is not None and (count := len(self.channels)) not in (1, 3):
            raise SatnavError(f"Give one channel, or three for red, green and blue; not {count}.")
        if self.scale is not None and self.scale <= 0:
            raise SatnavError(f"The scale is {self.scale:g}; it must be positive.")


class Correcting(Options):
    """How to correct a navigation from landmarks."""

    channel: str | None = option(str, "--channel NAME", "The one to search, if not the best.")
    points: PathLike | None = option(
        Path, "--points FILE.csv", "Your own: row, column, latitude and longitude."
    )
    search: bool = option(bool, "--search/--no-search", "For landmarks. On by default.", True)
    fit_pitch: bool = option(bool, "--fit-pitch", "Also on a polar scanner.", False)
    use_limb: bool = option(bool, "--use-limb", "Centre a full disk by its edge.", False)
    like: Any = option(
        Path, "--like FILE.nc", "Take the correction of another channel of this scan.", free=True
    )

    def check(self) -> None:
        if self.like is not None and (
            self.channel or self.points or self.fit_pitch or self.use_limb
        ):
            raise SatnavError(
                "With like, nothing is searched or fitted; leave the other options out."
            )
