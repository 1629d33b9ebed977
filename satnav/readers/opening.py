"""Opening an image of any format, told by its content."""

import os
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from satnav.earth.time import TimeLike
from satnav.errors import SatnavError, about
from satnav.files import PathLike, reading
from satnav.messages.history import ElementsLike
from satnav.navigation.scene import ImageLike, Scene
from satnav.navigation.sources import NoOrbitError
from satnav.readers import area, gzipped, level1b, netcdf, picture
from satnav.readers.limits import damage_reported

FORMATS = {"netCDF": netcdf, "McIDAS AREA": area, "picture or array": picture, "level 1b": level1b}
_HEAD_BYTES = 1024

Source: TypeAlias = PathLike | ImageLike | np.ndarray[Any, Any]


def read_image(path: PathLike) -> xr.Dataset:
    """The image as its file has it. Its encoding names the `source` and the `format`."""
    with reading(path) as file:
        head = file.read(_HEAD_BYTES)
    with about(path):
        packed = head.startswith(gzipped.SIGNATURE)
        head = gzipped.head(Path(path), _HEAD_BYTES) if packed else head
        for name, reader in FORMATS.items():
            if reader.recognises(head):
                image: xr.Dataset = (
                    _unpacked(Path(path), reader) if packed else reader.read(Path(path))
                )
                image.encoding.update(source=str(path), format=name)
                return image
        raise SatnavError(f"this is not an image that satnav reads: {', '.join(FORMATS)}.")


def _unpacked(path: Path, reader: ModuleType) -> xr.Dataset:
    with gzipped.unpacked(path) as plain, reader.read(plain) as image, damage_reported(image):
        loaded: xr.Dataset = image.load()
    return loaded


def open_scene(source: Source, **settings: Any) -> Scene:
    """A file, a Dataset or an array, with its navigation."""
    if isinstance(source, np.ndarray):
        source = picture.as_image(source)
    return Scene.of(
        read_image(source) if isinstance(source, str | os.PathLike) else source, **settings
    )


def open_image(
    path: Source,
    *,
    elements: ElementsLike | None = None,
    model: str | None = None,
    satellite: str | None = None,
    instrument: str | None = None,
    start: TimeLike = None,
    description: PathLike | None = None,
    clock_table: PathLike | None = None,
    clock_offset_s: float | None = None,
    roll_deg: float | None = None,
    pitch_deg: float | None = None,
    yaw_deg: float | None = None,
    nadir: str | None = None,
    yaw_steering: bool | None = None,
) -> xr.Dataset:
    """Open an image as a Dataset that carries its navigation.

    A swath with no orbit of its own opens too; give `elements` here or to a later function.

    Args:
        path: a file of any format that satnav reads, a Dataset from elsewhere, or an array.
        elements: a file or folder of element messages, or what `read_elements` returns.
        model: the orbit model for those elements, if not the one that suits their kind.
        satellite, instrument: in place of the names that the image gives.
        start: the time of the first row, for a picture that has no times.
        description: a TOML file that describes the scanner, attitude and times of a plain image.
        clock_table: a CSV file of the spacecraft clock's errors, which sets the clock offset.
        clock_offset_s: added to the image's times.
        roll_deg, pitch_deg, yaw_deg: the attitude, or a spin-scan camera's misalignments.
        nadir, yaw_steering: "geodetic" or "geocentric", and whether the platform steers, in place
            of what is known of the satellite.
    """
    settings = {name: value for name, value in locals().items() if name != "path"}
    try:
        return open_scene(path, **settings).image
    except NoOrbitError as error:
        names = ("satellite", "instrument", "start")
        if error.image is None or any(v is not None for k, v in settings.items() if k not in names):
            raise
        return error.image
