"""Checking that two variables hold an image's positions, and giving them in clean degrees."""

import re
from functools import partial

import numpy as np
import xarray as xr

from satnav._core.runtime import in_parallel
from satnav.arrays import Array, Floats, direction, norm
from satnav.dataset.positions import names
from satnav.dataset.positions.lazy import mapped
from satnav.errors import SatnavError

_DEGREES = r"((decimal|arc)_?)?deg(ree)?s?(_?(n|e|north|east))?|°[ne]?|1|none|"
_BANDS, _ROWS, _COLUMNS = 4, 3, 400  # a sample is so many bands, each of so many rows and columns
_CACHED = 2**17  # values
_SCATTERED = 0.7  # neighbours this far apart, against any two pixels, are no neighbours


def positions(image: xr.Dataset, pair: names.Pair) -> tuple[xr.Variable, xr.Variable]:
    """The latitudes and longitudes, with NaN for whatever is no position."""
    latitude, longitude = image.variables[pair.latitude], image.variables[pair.longitude]
    for name, variable in ((pair.latitude, latitude), (pair.longitude, longitude)):
        units = names.text(variable, "units")
        if not re.fullmatch(_DEGREES, units.lower().replace(" ", "_")):
            raise SatnavError(
                f"{name} is in {'radians' if units.lower().startswith('rad') else repr(units)}. "
                "Convert the positions to degrees_north and degrees_east."
            )
    if longitude.dims != latitude.dims:
        longitude = longitude.transpose(*latitude.dims)
    sample = _sample(latitude, longitude)
    _check(sample, pair, bool(re.search("deg|°", names.text(latitude, "units").lower())))
    latitude, longitude = within(latitude, -90, 90), within(longitude, -360, 720)
    if np.count_nonzero((sample == 0).all(axis=0)) > 1:  # fill that the file does not declare
        return (
            mapped(_unless_both_zero, latitude.dtype, latitude, longitude),
            mapped(_unless_both_zero, longitude.dtype, longitude, latitude),
        )
    return latitude, longitude


def within(variable: xr.Variable, low: float, high: float) -> xr.Variable:
    """The values as floats, and NaN outside these limits or the variable's own valid range."""
    attrs, encoding = variable.attrs, variable.encoding
    own = attrs.get(
        "valid_range", (attrs.get("valid_min", -np.inf), attrs.get("valid_max", np.inf))
    )
    if (own := np.ravel(own)).dtype.kind in "iuf" and len(own) == 2 and own[0] < own[1]:
        stored = np.dtype(encoding.get("dtype", variable.dtype))
        if stored.kind == "f" or all(
            np.asarray(attrs[k]).dtype.kind != "f" for k in _limits(attrs)
        ):
            own = np.sort(own * encoding.get("scale_factor", 1) + encoding.get("add_offset", 0))
        spare = 1e-4  # for limits that were rounded
        low, high = max(low, own[0] - spare), min(high, own[1] + spare)
    dtype = np.float32 if variable.dtype == np.float32 else np.float64
    return mapped(partial(_masked, low, high, dtype), dtype, variable)


def _limits(attrs: dict[str, object]) -> set[str]:
    return attrs.keys() & {"valid_range", "valid_min", "valid_max"}


def _masked(low: float, high: float, dtype: type, values: Array) -> Array:
    def strays(rows: slice) -> bool:
        some = values[rows]
        return bool(np.fmin.reduce(some, None) < low or np.fmax.reduce(some, None) > high)

    if (
        values.ndim
        and values.size
        and not any(in_parallel(strays, len(values), 1 + _CACHED * len(values) // values.size))
    ):
        return values.astype(dtype, copy=False)
    return np.where((values >= low) & (values <= high), values, np.nan).astype(dtype, copy=False)


def _unless_both_zero(values: Array, other: Array) -> Array:
    return np.where((values == 0) & (other == 0), np.nan, values)


def _sample(latitude: xr.Variable, longitude: xr.Variable) -> Floats:
    """Both, as [2, bands, rows, columns]. More is read only if the first bands are all fill."""
    height, width = latitude.shape
    rows, columns = min(_ROWS, height), slice(None, None, -(-width // _COLUMNS))
    starts = np.unique(np.linspace(0, height - rows, _BANDS).astype(int))
    taken = (starts[:, None] + np.arange(rows)).ravel()
    both = np.array([one[taken].values[:, columns] for one in (latitude, longitude)], np.float64)
    if np.count_nonzero(_plausible(both)) < both[0].size / 10:
        return np.array([latitude.values, longitude.values], np.float64)[:, None]
    return both.reshape(2, len(starts), rows, -1)


def _plausible(both: Floats) -> Array:
    return np.asarray((np.abs(both) <= 720).all(axis=0) & both.any(axis=0))


def _check(sample: Floats, pair: names.Pair, says_degrees: bool) -> None:
    latitude, longitude = sample[:, _plausible(sample)]
    beyond_pole = np.unique(latitude[np.abs(latitude) > 90])  # a few such values are fill
    swapped = len(beyond_pole) > 3 and np.mean(np.abs(longitude) <= 90) > 0.99
    if swapped or names.kind_by_name(pair.latitude)[0] == "longitude":
        why = (
            f"reaches {np.abs(beyond_pole).max():.0f} degrees" if swapped else "is called latitude"
        )
        raise SatnavError(
            f"its latitudes and longitudes seem swapped: of {pair}, the first {why}. "
            "Exchange them, or correct their attributes."
        )
    if not (real := np.abs(latitude) <= 90).any():
        raise SatnavError(
            f"its positions, {pair}, are all fill or out of range, so no pixel can be placed. "
            "If they are packed, they need their scale_factor."
        )
    if len(beyond_pole) > max(3, real.sum() / 10):
        raise SatnavError(
            f"{pair.latitude} reaches {np.abs(beyond_pole).max():.0f}, so it is no latitude in "
            "degrees. Convert it, or give it its scale_factor."
        )
    small = np.abs(latitude[real]).max() <= 1.5708 and np.abs(longitude[real]).max() <= 6.2832
    if small and not says_degrees:
        raise SatnavError(
            f"{pair} have no units, and are so small that they seem to be radians. Convert them "
            "to degrees, or give them the units degrees_north and degrees_east."
        )
    if _is_scattered(np.where(_plausible(sample) & (np.abs(sample[0]) <= 90), sample, np.nan)):
        raise scattered(pair)


def _is_scattered(sample: Floats) -> bool:
    if sample.shape[1] * sample.shape[2] < 8 or sample.shape[3] < 8:
        return False  # in so small an image, all pixels are near neighbours
    vectors = direction(*sample)
    known = vectors[np.isfinite(vectors[..., 0])]
    apart = np.median(norm(known - np.random.default_rng(0).permutation(known)))
    for axis in (1, 2):
        steps = norm(np.diff(vectors, axis=axis))
        steps = steps[np.isfinite(steps)]
        if len(steps) >= 32 and np.median(steps) > _SCATTERED * apart:
            return True
    return False


def scattered(pair: names.Pair) -> SatnavError:
    return SatnavError(
        f"{pair} give scattered points, not an image whose neighbouring pixels lie side by side. "
        "Arrange the points in rows and columns first."
    )
