"""An image together with its navigation, from the best source that there is."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.earth.time import iso, to_tai
from satnav.errors import SatnavError, about, warn
from satnav.messages import history
from satnav.messages.element_set import ElementSet
from satnav.navigation import metadata, spin_scan, stored, swath
from satnav.navigation.cf_grid import find_grid
from satnav.navigation.locator import Locator
from satnav.navigation.sensor import Navigation
from satnav.navigation.settings import Settings
from satnav.orbit.ephemeris import Ephemeris
from satnav.orbit.models import make_orbit
from satnav.orbit.protocol import Orbit
from satnav.orbit.stationary import StationaryOrbit

ImageLike: TypeAlias = xr.Dataset | xr.DataArray

_SPARE_S = 2400.0  # for the scan of a full disk, or a clock offset


class NoOrbitError(SatnavError):
    """A swath that lacks only elements. `image` is that swath, ready to be cropped."""

    def __init__(self, message: str, image: xr.Dataset | None = None) -> None:
        super().__init__(message)
        self.image = image


@dataclass(frozen=True)
class Scene:
    """`image` carries `navigation`, unless it is a map. `source` says where that came from."""

    image: xr.Dataset
    navigation: Locator
    dims: metadata.Dims
    source: str

    @staticmethod
    def of(image: ImageLike, **settings: Any) -> "Scene":
        if isinstance(image, xr.DataArray):
            image = image.to_dataset(name="image" if image.name is None else image.name)
        if not isinstance(image, xr.Dataset):
            raise SatnavError(
                f"An image is an xarray Dataset or DataArray, not {image!r:.60}. "
                "Open a file with satnav.open_image."
            )
        given = Settings(**settings)
        sets = None if given.elements is None else history.element_sets(given.elements)
        with about(image.encoding.get("source")):
            return _resolve(image, sets, given)

    @property
    def array_dims(self) -> metadata.Dims:
        """The dimensions of the user's rows and columns."""
        return self.dims[::-1] if self.navigation.transposed else self.dims

    def oriented(self, values: Array) -> xr.Variable:
        """An array of lines by elements, laid out as the image's own arrays are."""
        return xr.Variable(self.dims, values).transpose(*self.array_dims)

    @property
    def is_simulated(self) -> bool:
        return "simulated" in str(self.image.attrs.get("title", "")).lower()

    @property
    def lost_lines(self) -> Array:
        """Whether each line is flagged as holding no data."""
        valid = self.image.variables.get("valid_line")
        if valid is None or valid.dims != self.dims[:1]:
            return np.zeros(self.navigation.shape[0], bool)
        return np.asarray(valid.values == 0)

    @property
    def channels(self) -> list[Hashable]:
        return metadata.channels(self.image, self.dims)


def _resolve(image: xr.Dataset, sets: list[ElementSet] | None, settings: Settings) -> Scene:
    names = {"platform_name": settings.satellite, "sensor": settings.instrument}
    image = image.assign_attrs({key: name for key, name in names.items() if name})
    mine = history.for_satellite(sets, metadata.satellite(image)) if sets else []
    if settings.model and not mine:
        raise SatnavError("an orbit model needs elements for this satellite; give them with -e.")

    if stored.is_stored(image):
        navigation, source = stored.load(image, new_orbit=bool(mine)), image[stored.NAME].source
    elif grid := find_grid(image):
        own = grid.navigation()
        if not isinstance(own, Navigation):
            _ignore_for_map(sets, settings)
            return Scene(image, own, grid.dims, "the file's map projection")
        image = stored.with_frame(image, grid.dims, own.line, own.element)
        navigation, source = own, "the file's fixed grid"
    elif spin_scan.recognises(image):
        return _spin_scan(image, sets, mine, settings)
    else:
        return _swath(image, sets, mine, settings)

    given = navigation
    if sets is not None and isinstance(navigation.orbit, StationaryOrbit):
        warn("A fixed grid is already free of the satellite's motion; the elements are not used.")
    elif mine:
        if "fit" in image[stored.NAME].attrs:
            warn("The elements replace the orbit that the image's navigation was fitted with.")
        best, orbit = _nearest_orbit(mine, navigation.times, settings.model)
        navigation, source = navigation.changed(orbit=orbit), _described(best)
    elif sets is not None:
        warn(f"The image's own navigation is used: {_none_for(image, sets)}.")
    navigation = settings.applied(navigation)
    if navigation is not given or not stored.is_stored(image):
        image = stored.store(image, navigation, source)
    return Scene(image, navigation, metadata.frame_dims(image), source)


def _swath(
    image: xr.Dataset, sets: list[ElementSet] | None, mine: list[ElementSet], settings: Settings
) -> Scene:
    image, scanner = swath.framed(image)
    name, dims = metadata.satellite(image), metadata.frame_dims(image)
    if sets is None:
        raise NoOrbitError(
            f"this swath holds no orbit. Give elements for {name or 'its satellite'} with -e FILE "
            "(in Python, elements=).",
            image,
        )
    if not mine:
        raise SatnavError(f"{_none_for(image, sets)}, and another satellite's are never used.")
    times = image["acq_time"].values
    best, orbit = _nearest_orbit(mine, times, settings.model)
    navigation = Navigation(
        orbit,
        scanner if name else swath.framed(image.assign_attrs(platform_name=best.satellite))[1],
        times,
        attitude=swath.platform_attitude(name or best.satellite, settings.yaw_steering),
        line=image["line"].values,
        element=image["element"].values,
        transposed=metadata.is_transposed(image, dims),
    )
    navigation, source = settings.applied(navigation), _described(best)
    return Scene(stored.store(image, navigation, source), navigation, dims, source)


def _spin_scan(
    image: xr.Dataset, sets: list[ElementSet] | None, mine: list[ElementSet], settings: Settings
) -> Scene:
    if sets and not mine:
        raise SatnavError(f"{_none_for(image, sets)}, and another satellite's are never used.")
    if not (with_spin := [one for one in mine if one.spin]):
        raise (SatnavError if sets else NoOrbitError)(
            f"{image.attrs.get(spin_scan.LACK, 'it has no navigation')}. Give a NESS message that "
            "has a spin vector with -e FILE (in Python, elements=)."
        )
    time = spin_scan.rough_time(image)
    best, orbit = _nearest_orbit(mine, np.array(time), settings.model)
    spin = (best if best.spin else history.nearest(with_spin, time)).spin
    assert spin is not None
    navigation, source = (
        settings.applied(spin_scan.navigation(image, orbit, spin)),
        _described(best),
    )
    image = stored.store(spin_scan.timed(image, navigation), navigation, source)
    return Scene(image, navigation, metadata.frame_dims(image), source)


def _nearest_orbit(
    sets: list[ElementSet], times: Array, model: str | None
) -> tuple[ElementSet, Orbit]:
    """An ephemeris is cut to the image's times, since it will be stored with the image."""
    known = np.sort(times[~np.isnat(times)])
    if not len(known):
        raise SatnavError("no scan line has a time.")
    best = history.nearest(sets, known[len(known) // 2], model)
    orbit = make_orbit(best, model)
    if isinstance(orbit, Ephemeris):
        first, last = to_tai(known[[0, -1]])
        orbit = orbit.during(first - _SPARE_S, last + _SPARE_S)
    return best, orbit


def _ignore_for_map(sets: list[ElementSet] | None, settings: Settings) -> None:
    if settings.adjusts:
        raise SatnavError("a map has no clock or attitude to adjust.")
    if sets is not None:
        warn("A map has no orbit; the elements are not used.")


def _none_for(image: xr.Dataset, sets: list[ElementSet]) -> str:
    return f"the elements are for {history.listed(sets)}, not {metadata.satellite(image)}"


def _described(elements: ElementSet) -> str:
    return f"{elements.format or 'given'} elements of {iso(elements.epoch)}"
