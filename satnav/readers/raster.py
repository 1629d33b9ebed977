"""GeoTIFF and other georeferenced rasters, through rasterio. Pixels are read when they are used."""

import re
import warnings
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import Array, Floats
from satnav.dataset.positions.lazy import Window, windowed
from satnav.errors import SatnavError, SatnavWarning, about, warn
from satnav.readers import grids, picture, raster_formats
from satnav.readers.limits import check_size, whole_lines

_MOST_BANDS = 2000
_TAKEN = {"x", "y", grids.MAPPING, "line", "element", "navigation"}
_COLOURS = {name: name for name in ("red", "green", "blue")}


@dataclass(frozen=True)
class _File:
    """It is opened for each read, so that threads and processes share nothing."""

    path: Path
    driver: str

    @contextmanager
    def opened(self) -> Iterator[Any]:
        import rasterio
        from rasterio._err import CPLE_BaseError

        try:
            with about(self.path), rasterio.open(self.path, driver=self.driver) as file:
                yield file
        except (rasterio.errors.RasterioError, CPLE_BaseError, ValueError) as error:
            failure = SatnavError(
                f"GDAL cannot read it ({error.__cause__ or error}); is it damaged?"
            )
            failure.place = self.path
            raise failure from error

    def band(self, index: int, shape: tuple[int, int], fill: Any, window: Window) -> Array:
        """With a `fill`, that stands where the file's mask hides a pixel."""
        rows, columns = (np.arange(size)[part] for size, part in zip(shape, window, strict=True))
        if not (rows.size and columns.size):
            return np.empty((rows.size, columns.size))
        box = tuple((int(part.min()), int(part.max()) + 1) for part in (rows, columns))
        with self.opened() as file:
            values = file.read(index, window=box)
            if fill is not None:
                values = np.where(file.read_masks(index, window=box), values, fill)
        return np.asarray(values[:: window[0].step, :: window[1].step])

    def lacks(self, row: int) -> bool:
        try:
            with self.opened() as file:
                file.read(window=((row, row + 1), (file.width - 1, file.width)))
        except SatnavError:
            return True
        return False


def read(path: Path, driver: str) -> xr.Dataset:
    if not find_spec("rasterio"):
        kind = "a GeoTIFF" if driver == "GTiff" else "a georeferenced raster"
        raise SatnavError(f"it is {kind}, which needs rasterio: pip install 'satnav[geotiff]'.")
    from rasterio.errors import NotGeoreferencedWarning

    source = _File(path.absolute(), driver)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NotGeoreferencedWarning)
        with source.opened() as file:
            check_size(*file.shape)
            for block in set(file.block_shapes):
                check_size(*block, 8)  # GDAL takes memory for a whole block
            if not 0 < file.count <= _MOST_BANDS:
                raise SatnavError(f"it has {file.count} bands; satnav reads 1 to {_MOST_BANDS}.")
            rows, columns = file.shape
            image = xr.Dataset(_bands(source, file, (rows, columns)), attrs=_tags(file))
            wkt, transform, by_points = _wkt(file, path), file.transform, file.gcps[0] or file.rpcs
        if source.lacks(rows - 1):
            rows = whole_lines(bisect_left(range(rows), True, key=source.lacks), rows, path)
            image = image.isel(y=slice(rows))
        # Where GDAL finds no whole transform, it may still have filled in a part of one.
        placed = not (
            transform.is_identity or NotGeoreferencedWarning in {w.category for w in caught}
        )
        if not (placed and wkt):
            with path.open("rb") as stream:
                image = picture.read(path) if picture.recognises(stream.read(8)) else image.load()
    for one in caught:
        if one.category is SatnavWarning:
            warn(str(one.message))
    if not placed and by_points:
        warn(f"{path.name} is placed by control points or RPCs, which are not used. Warp it first.")
    elif placed and not wkt:
        warn(f"{path.name} names no CRS, so it is a plain picture. Put one in {path.stem}.prj.")
    if not (placed and wkt):
        return image
    size = abs(transform.determinant) ** 0.5
    if not (np.abs(transform[:6]).max() < 1e10 and size > 1e-12 * np.abs(transform[:6]).max()):
        raise SatnavError("its transform gives its pixels no size; is the file damaged?")
    if transform.b or transform.d:
        return _with_positions(image, wkt, transform[:6])
    y, x = (np.arange(size) + 0.5 for size in (rows, columns))
    mapping = {"crs_wkt": wkt, "GeoTransform": " ".join(map(repr, transform.to_gdal()))}
    y, x = transform.f + transform.e * y, transform.c + transform.a * x
    if not (np.diff(y).all() and np.diff(x).all()):
        raise SatnavError("its transform puts several pixels in one place; is the file damaged?")
    return grids.on_grid(image, grids.Placement(mapping, y, x, None))


def _wkt(file: Any, path: Path) -> str | None:
    if file.crs:
        return str(file.crs.to_wkt(version="WKT2_2019"))
    if not (text := raster_formats.projection_text(path)):
        return None
    import pyproj

    try:
        return pyproj.CRS(text).to_wkt()
    except pyproj.exceptions.CRSError:
        raise SatnavError(f"{path.stem}.prj holds no CRS that PROJ can read.") from None


def _tags(file: Any) -> dict[str, str]:
    """GDAL has already allowed for AREA_OR_POINT in the transform."""
    usable = re.compile(r"(?!AREA_OR_POINT$|coordinates$)[A-Za-z]\w{0,100}", re.ASCII)
    return {key: value for key, value in file.tags().items() if usable.fullmatch(key)}


def _bands(source: _File, file: Any, shape: tuple[int, int]) -> dict[str, xr.Variable]:
    variables: dict[str, xr.Variable] = {}
    for k, index in enumerate(file.indexes):
        colour, masks = file.colorinterp[k].name, {flag.name for flag in file.mask_flag_enums[k]}
        if colour == "alpha" and file.count in (2, 4) and index == file.count:
            continue  # it is the others' mask
        if file.dtypes[k].startswith("complex"):
            raise SatnavError("its values are complex numbers; satnav reads real ones.")
        title = file.descriptions[k] or ""
        name = re.sub(r"[^\w.\[\]+-]+", "_", title)[:100].strip("_.+-[") or _COLOURS.get(colour)
        if name is None or name in _TAKEN or name in variables or re.fullmatch(r"band_\d+", name):
            name = f"band_{index}"
        dtype, nodata, fill = np.dtype(file.dtypes[k]), file.nodatavals[k], None
        attrs: dict[str, Any] = {"long_name": title or name}
        if "per_dataset" in masks:  # every value of the type may be in use
            dtype = (
                dtype
                if dtype.kind == "f"
                else np.promote_types(dtype, f"i{min(2 * dtype.itemsize, 8)}")
            )
            nodata = fill = dtype.type(np.nan if dtype.kind == "f" else np.iinfo(dtype).min)
        if nodata is not None and _holds(dtype, nodata):
            attrs["_FillValue"] = dtype.type(nodata)
        if (file.scales[k], file.offsets[k]) != (1, 0):
            attrs |= {"scale_factor": file.scales[k], "add_offset": file.offsets[k]}
        if file.units[k]:
            attrs["units"] = file.units[k]
        read_window = partial(source.band, index, shape, fill)
        variables[name] = windowed(read_window, {"y": shape[0], "x": shape[1]}, dtype)
        variables[name].attrs = attrs
    return variables


def _holds(dtype: np.dtype[Any], value: float) -> bool:
    if dtype.kind == "f":
        return abs(float(value)) <= float(np.finfo(dtype).max)
    return np.iinfo(dtype).min <= value <= np.iinfo(dtype).max and value == int(value)


def _with_positions(image: xr.Dataset, wkt: str, transform: tuple[float, ...]) -> xr.Dataset:
    """A grid that is turned or sheared has no axes, so it gets a position for each pixel."""
    import pyproj

    try:
        to_earth = pyproj.Transformer.from_crs(wkt, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise SatnavError("its CRS is no map of the Earth.") from None
    shape = image.sizes["y"], image.sizes["x"]
    return grids.with_positions(image, partial(_places, to_earth, transform, shape))


def _places(
    to_earth: Any, transform: tuple[float, ...], shape: tuple[int, ...], which: int, window: Window
) -> Floats:
    row, column = np.ix_(*(np.arange(n)[part] + 0.5 for n, part in zip(shape, window, strict=True)))
    a, b, c, d, e, f = transform
    values = to_earth.transform(a * column + b * row + c, d * column + e * row + f)[1 - which]
    return np.where(np.isfinite(values), values, np.nan).reshape(row.size, column.size)
