"""Finding an image's navigation, from the best source that there is.

That is the first of: a description; a stored navigation or the file's own; elements that the user
gives; a fit to the file's own positions. Elements replace the orbit of either of the first two.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.earth.time import iso, to_tai
from satnav.errors import SatnavError, warn
from satnav.messages import history
from satnav.messages.element_set import ElementSet
from satnav.navigation import apt, metadata, own_positions, spin_scan, stored, swath
from satnav.navigation.attitude import SpinAttitude
from satnav.navigation.cf_grid import find_grid
from satnav.navigation.description import read_description
from satnav.navigation.locator import Locator
from satnav.navigation.scanners import FrameScanner, SpinScanner
from satnav.navigation.sensor import Navigation
from satnav.navigation.settings import Settings
from satnav.orbit.ephemeris import Ephemeris
from satnav.orbit.models import make_orbit
from satnav.orbit.protocol import Orbit
from satnav.orbit.stationary import StationaryOrbit

_SPARE_S = 2400.0  # of an ephemeris: for the scan of a full disk, or a clock offset
_GIVE = "with -e FILE (in Python, elements=)"


class NoOrbitError(SatnavError):
    """An image that lacks only elements or times. `image` is that swath, ready to be cropped."""

    def __init__(self, message: str, image: xr.Dataset | None = None) -> None:
        super().__init__(message)
        self.image = image


class Found(NamedTuple):
    image: xr.Dataset
    navigation: Locator
    source: str
    fit: str | None = None  # the report of the fit that made it, as JSON


@dataclass(frozen=True)
class _Elements:
    """What the user gave: `every` set, or None; and those for this satellite."""

    every: list[ElementSet] | None
    satellite: str | None
    model: str | None

    @cached_property
    def mine(self) -> list[ElementSet]:
        return history.for_satellite(self.every, self.satellite) if self.every else []

    @property
    def mismatch(self) -> str:
        return f"the elements are for {history.listed(self.every or [])}, not {self.satellite}"

    def lacking(self, what: str, image: xr.Dataset | None = None) -> SatnavError:
        if self.every is None:
            return NoOrbitError(f"{what} {_GIVE}.", image)
        return SatnavError(f"{self.mismatch}, and another satellite's are never used.")

    def nearest(self, times: Array) -> tuple[ElementSet, Orbit, str]:
        """An ephemeris is cut to the image's times, since it will be stored with the image."""
        known = np.sort(times[~np.isnat(times)])
        if not len(known):
            raise SatnavError("no scan line has a time.")
        best = history.nearest(self.mine, known[len(known) // 2], self.model)
        orbit = make_orbit(best, self.model)
        if isinstance(orbit, Ephemeris):
            first, last = to_tai(known[[0, -1]])
            orbit = orbit.during(first - _SPARE_S, last + _SPARE_S)
        return best, orbit, f"{best.format or 'given'} elements of {iso(best.epoch)}"

    def spin(self, time: np.datetime64, lack: str) -> ElementSet:
        if not (with_spin := [one for one in self.mine if one.spin]):
            what = f"{lack}. Give a NESS message that has a spin vector"
            raise SatnavError(f"{what} {_GIVE}.") if self.mine else self.lacking(what)
        return history.nearest(with_spin, time)


def find(
    image: xr.Dataset, sets: list[ElementSet] | None, settings: Settings
) -> tuple[Found, metadata.Dims]:
    """The navigation with the settings applied, and stored on the image unless that is a map."""
    names = {"platform_name": settings.satellite, "sensor": settings.instrument}
    image = image.assign_attrs({key: name for key, name in names.items() if name})
    elements = _Elements(sets, metadata.satellite(image), settings.model)
    if settings.description is not None:
        found = _described(image, elements, settings)
    elif stored.is_stored(image):
        navigation = stored.load(image, new_orbit=bool(elements.mine))
        notes = image[stored.NAME].attrs
        found = _own(
            Found(image, navigation, notes["source"], notes.get("fit")), elements, settings
        )
        if found.navigation is navigation and not settings.adjusts:
            return found, metadata.frame_dims(image)
    elif grid := find_grid(image):
        if not isinstance(own := grid.navigation(), Navigation):
            if settings.adjusts or settings.start is not None:
                raise SatnavError("a map has no clock or attitude to adjust.")
            if sets is not None:
                warn("A map has no orbit; the elements are not used.")
            return Found(image, own, "the file's map projection"), grid.dims
        image = stored.with_frame(image, grid.dims, own.line, own.element)
        found = _own(Found(image, own, "the file's fixed grid"), elements, settings)
    elif spin_scan.recognises(image):
        found = _spin_scan(image, elements, settings)
    else:
        found = _swath(image, elements, settings)
    assert isinstance(found.navigation, Navigation)
    navigation = settings.applied(found.navigation, found.image)
    notes = {"fit": found.fit} if found.fit else {}
    image = stored.store(found.image, navigation, found.source, **notes)
    return Found(image, navigation, found.source, found.fit), metadata.frame_dims(image)


def _own(found: Found, elements: _Elements, settings: Settings) -> Found:
    navigation = found.navigation
    assert isinstance(navigation, Navigation)
    if settings.start is not None:
        raise SatnavError(swath.OWN_TIMES)
    if elements.every is not None and isinstance(navigation.orbit, StationaryOrbit):
        warn("This image is already free of the satellite's motion; the elements are not used.")
    elif elements.mine:
        _, orbit, source = elements.nearest(navigation.times)
        if found.fit:
            warn("The elements replace the orbit, and so discard the fit that the image carried.")
            navigation = stored.unfitted(found.image, navigation)
        return Found(found.image, navigation.changed(orbit=orbit), source)
    elif elements.every is not None:
        warn(f"The image's own navigation is used: {elements.mismatch}.")
    elif elements.model:
        raise SatnavError(f"an orbit model needs elements for this satellite; give them {_GIVE}.")
    return found


def _spin_scan(image: xr.Dataset, elements: _Elements, settings: Settings) -> Found:
    if settings.start is not None:
        image = image.drop_vars("acq_time", errors="ignore").assign_attrs(
            nominal_time=str(settings.start)
        )
    time = spin_scan.rough_time(image)
    spin = elements.spin(time, image.attrs.get(spin_scan.LACK, "it has no navigation")).spin
    assert spin is not None
    _, orbit, source = elements.nearest(np.array(time))
    navigation = spin_scan.navigation(image, orbit, spin)
    return Found(spin_scan.timed(image, navigation), navigation, source)


def _swath(image: xr.Dataset, elements: _Elements, settings: Settings) -> Found:
    image, scanner = swath.framed(apt.as_swath(image))
    if settings.start is not None:
        image = swath.with_times(image, settings.start, scanner)
    if "acq_time" not in image.variables:
        raise NoOrbitError("it has no times. Give that of its first row with --start.", image)
    if elements.mine:
        best, orbit, source = elements.nearest(image["acq_time"].values)
        if not elements.satellite and best.satellite:
            image, scanner = swath.framed(image.assign_attrs(platform_name=best.satellite))
        return Found(image, swath.navigation(image, scanner, orbit, settings.yaw_steering), source)
    if not own_positions.has_positions(image) or elements.model:
        name = elements.satellite or "its satellite"
        raise elements.lacking(f"this swath holds no orbit. Give elements for {name}", image)
    if elements.every is not None:
        warn(f"The image's own positions are used: {elements.mismatch}.")
    known = (
        swath.known_steering(elements.satellite)
        if settings.yaw_steering is None
        else settings.yaw_steering
    )
    fits = [
        own_positions.fit_orbit(
            image, swath.navigation(image, scanner, StationaryOrbit(0, 0), steers)
        )
        for steers in ((False, True) if known is None else (known,))
    ]
    fit = min(fits, key=lambda fit: float(np.nanmedian(fit.residual_km)))
    own_positions.check(fit)
    return Found(
        image, fit.navigation, "a fit to the file's own positions", json.dumps(fit.report())
    )


def _described(image: xr.Dataset, elements: _Elements, settings: Settings) -> Found:
    assert settings.description is not None
    given = read_description(settings.description, image, settings.start)
    image, scanner, attitude = given.image, given.scanner, given.attitude
    elements = _Elements(elements.every, metadata.satellite(image), elements.model)
    frame = isinstance(scanner, FrameScanner)
    times = np.array(given.start) if frame else image["acq_time"].values
    orbit: Orbit | None = given.orbit
    source = "a description"
    if elements.mine:
        _, orbit, source = elements.nearest(times)
        source = f"a description, and {source}"
    if orbit is None:
        raise elements.lacking("its description has no [orbit]. Give elements")
    if attitude is None and isinstance(scanner, SpinScanner):
        spin = elements.spin(times.ravel()[0], "its description has no [attitude]").spin
        assert spin is not None
        attitude = SpinAttitude(
            right_ascension_deg=spin.right_ascension_deg, declination_deg=spin.declination_deg
        )
    if attitude is None and not frame:
        attitude = swath.platform_attitude(elements.satellite, settings.yaw_steering)
    navigation = Navigation(
        orbit,
        scanner,
        times,
        attitude=attitude,
        line=image["line"].values,
        element=image["element"].values,
        ellipsoid=given.ellipsoid,
        transposed=metadata.is_transposed(image, ("y", "x")),
    )
    return Found(spin_scan.timed(image, navigation) if frame else image, navigation, source)
