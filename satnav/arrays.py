"""Array types, and vectors held along the last axis."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from satnav.errors import SatnavError

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Heights: TypeAlias = float | Floats  # in km: one for all, or one for each
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Times: TypeAlias = NDArray[np.datetime64]

Columns = TypeVar("Columns", bound=tuple[Array, ...])  # a named tuple of equally long arrays
_HUGE_PAGE = 2**21


def paged(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """As `np.empty`, but a large array fills whole huge pages, which the system clears faster."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size < 8 * _HUGE_PAGE:
        return np.empty(shape, dtype)
    memory = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    return memory[-memory.ctypes.data % _HUGE_PAGE :][:size].view(dtype).reshape(shape)


def picked(columns: Columns, index: Array | slice) -> Columns:
    """The same entries of each array in a named tuple."""
    return type(columns)(*(values[index] for values in columns))


def joined(parts: Sequence[Columns]) -> Columns:
    """Named tuples of arrays, end to end."""
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


def flattened(**named: ArrayLike) -> tuple[list[Floats], tuple[int, ...]]:
    """The arguments broadcast and flattened, with no needless copy, and their common shape.

    Masked values become NaN.
    """
    arrays = []
    for name, values in named.items():
        try:
            arrays.append(np.ma.filled(np.asanyarray(values, np.float64), np.nan))
        except (TypeError, ValueError) as error:
            raise SatnavError(f"{name} must be a number or an array of numbers: {error}.") from None
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in zip(named, arrays, strict=True))
        raise SatnavError(f"The shapes do not match: {shapes}.") from None
    return [np.broadcast_to(array, shape).reshape(-1) for array in arrays], shape


def stacked(**named: ArrayLike) -> tuple[Floats, tuple[int, ...]]:
    """As `flattened`, in the rows of one array, which is how the compiled cores take input."""
    arrays, shape = flattened(**named)
    return np.array(arrays), shape


def vectors(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
    """Vectors from their components."""
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1, dtype=np.float64)


def dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i", a, b))


def cross(a: ArrayLike, b: ArrayLike) -> Floats:
    """As np.cross, which takes five times as long on a few vectors."""
    u, v = np.asarray(a, np.float64), np.asarray(b, np.float64)
    out = np.empty(np.broadcast_shapes(u.shape, v.shape))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        out[..., i] = u[..., j] * v[..., k] - u[..., k] * v[..., j]
    return out


def norm(v: Floats) -> Floats:
    return np.sqrt(dot(v, v))


def unit(v: Floats) -> Floats:
    return v / norm(v)[..., None]


def direction(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Unit vectors from latitude and longitude, or from declination and right ascension."""
    north, east = np.radians(latitude_deg), np.radians(longitude_deg)
    return vectors(np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north))


def bearings(v: Floats) -> tuple[Floats, Floats]:
    """The latitude and longitude, in degrees, toward which vectors point."""
    x, y, z = np.moveaxis(v, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), wrapped(np.degrees(np.arctan2(y, x)))


def angle_between_deg(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.degrees(np.arctan2(norm(cross(a, b)), dot(a, b))))


def wrapped(angle_deg: ArrayLike) -> Floats:
    """The same angles within [-180, 180)."""
    angle = np.asarray(angle_deg, np.float64)
    return np.asarray(angle - 360 * np.floor((angle + 180) / 360))


def rotation(axis: str, angle_deg: ArrayLike) -> Floats:
    """Matrices that turn a vector right-handedly about the x, y or z axis."""
    angle = np.radians(angle_deg)
    i, j, k = (("xyz".index(axis) + n) % 3 for n in range(3))
    matrix = np.zeros((*angle.shape, 3, 3))
    matrix[..., i, i] = 1
    matrix[..., j, j] = matrix[..., k, k] = np.cos(angle)
    matrix[..., k, j] = np.sin(angle)
    matrix[..., j, k] = -np.sin(angle)
    return matrix


def turned(matrix: Floats, v: Floats) -> Floats:
    """Each vector multiplied by its matrix."""
    return np.asarray(np.einsum("...ij,...j->...i", matrix, v))


def transposed(matrix: Floats) -> Floats:
    return np.swapaxes(matrix, -1, -2)
