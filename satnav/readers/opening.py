"""Opening an image of any format, told by its content."""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from satnav.errors import SatnavError, about
from satnav.files import PathLike, reading
from satnav.messages.history import ElementsLike
from satnav.navigation.scene import ImageLike, NoOrbitError, Scene
from satnav.readers import area, netcdf

FORMATS = {"netCDF": netcdf, "McIDAS AREA": area}
_HEAD_BYTES = 1024


def read_image(path: PathLike) -> xr.Dataset:
    """The image as its file has it. Its encoding names the `source` and the `format`."""
    with reading(path) as file:
        head = file.read(_HEAD_BYTES)
    with about(path):
        for name, reader in FORMATS.items():
            if reader.recognises(head):
                image: xr.Dataset = reader.read(Path(path))
                image.encoding.update(source=str(path), format=name)
                return image
        raise SatnavError(f"this is not an image that satnav reads: {', '.join(FORMATS)}.")


def open_scene(source: PathLike | ImageLike, **settings: Any) -> Scene:
    """A file or a Dataset with its navigation."""
    image = read_image(source) if isinstance(source, str | os.PathLike) else source
    return Scene.of(image, **settings)


def open_image(
    path: PathLike | ImageLike,
    *,
    elements: ElementsLike | None = None,
    model: str | None = None,
    satellite: str | None = None,
    instrument: str | None = None,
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
        path: a file of any format that satnav reads, or a Dataset from elsewhere.
        elements: a file or folder of element messages, or what `read_elements` returns.
        model: the orbit model for those elements, if not the one that suits their kind.
        satellite, instrument: in place of the names that the image gives.
        clock_offset_s: added to the image's times.
        roll_deg, pitch_deg, yaw_deg: the attitude, or a spin-scan camera's misalignments.
        nadir, yaw_steering: "geodetic" or "geocentric", and whether the platform steers, in place
            of what is known of the satellite.
    """
    settings = {name: value for name, value in locals().items() if name != "path"}
    try:
        return open_scene(path, **settings).image
    except NoOrbitError as error:
        names = ("satellite", "instrument")
        if error.image is None or any(v is not None for k, v in settings.items() if k not in names):
            raise
        return error.image
