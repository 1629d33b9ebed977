"""Correcting an image's navigation from landmarks."""

import json
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from satnav.arrays import Array, Floats, norm
from satnav.errors import SatnavError, about, warn
from satnav.files import PathLike
from satnav.messages.history import ElementsLike
from satnav.navigation import stored
from satnav.navigation.adjustments import POINTING, PRIORS, SPIN_AXIS
from satnav.navigation.fit import Fit, Points, fitted
from satnav.navigation.scanners import SpinScanner, SwathScanner
from satnav.navigation.scene import ImageLike, Scene
from satnav.navigation.sensor import Navigation
from satnav.navigation.stored import OUTCOME
from satnav.products.landmarks import agreement, search
from satnav.products.landmarks.limb import disk_centre
from satnav.products.landmarks.search import NoCorrectionError
from satnav.products.points import PIXELS, PLACES, read_points
from satnav.products.shading import is_flag
from satnav.readers.limits import damage_reported
from satnav.readers.opening import open_scene

MOST_POINTS = 2000
_MOST_CHANNELS = 6
_WORST_PIXELS = 3.0  # of the usual residual of a user's own points


@dataclass(frozen=True, kw_only=True)
class Correcting:
    """How to correct. See `satnav.correct`."""

    channel: str | None = None
    points: PathLike | None = None
    search: bool = True
    fit_pitch: bool = False
    use_limb: bool = False


@dataclass(frozen=True)
class Correction:
    """`pixels` are where the accepted landmarks show. Residuals after are of those left out."""

    before: Scene
    after: Scene
    report: dict[str, Any]
    pixels: Floats
    residuals_before: Floats
    residuals_after: Floats


def correct(
    image: ImageLike | PathLike,
    *,
    elements: ElementsLike | None = None,
    channel: str | None = None,
    points: PathLike | None = None,
    search: bool = True,
    fit_pitch: bool = False,
    use_limb: bool = False,
) -> xr.Dataset:
    """The image with its navigation fitted to the coasts and lakes that it shows.

    If too few landmarks agree, that is a SatnavError. The report is JSON in the attribute `fit` of
    the coordinate `navigation`.

    Args:
        elements: the orbit, for an image that has none, or in place of its own.
        channel: the one to search; by default, for each landmark, the one that shows it best.
        points: a CSV file of your own control points: row, column, latitude and longitude.
        search: whether to look for landmarks; without, only your points serve.
        fit_pitch: for a polar scanner, where it is hard to tell from the clock.
        use_limb: for a full disk, whose edge then gives one more point, at its centre.
    """
    how = Correcting(
        channel=channel, points=points, search=search, fit_pitch=fit_pitch, use_limb=use_limb
    )
    return corrected(open_scene(image, elements=elements), how).after.image


def corrected_if_possible(scene: Scene) -> Scene:
    """For a step on the way to another product, where a failure is a warning and is recorded."""
    try:
        return corrected(scene, Correcting()).after
    except NoCorrectionError as error:
        warn(str(error))
        cause = str(error).rpartition("not corrected: ")[2]
        image = scene.image.assign_attrs({OUTCOME: f"not corrected: {cause}"})
        return Scene(image, scene.navigation, scene.dims, scene.source)


def corrected(scene: Scene, how: Correcting) -> Correction:
    own = _own_points(scene, how)
    with about(scene.image.encoding.get("source")):
        try:
            correction = _corrected(scene, how, own)
        except NoCorrectionError as error:
            raise NoCorrectionError(f"the navigation is not corrected: {error}") from None
    for note in correction.report["notes"]:
        warn(note)
    return correction


def _corrected(scene: Scene, how: Correcting, own: Floats) -> Correction:
    navigation = scene.navigation
    if not isinstance(navigation, Navigation):
        raise NoCorrectionError("a map has no clock or attitude. Correct the image, then remap it.")
    priors, notes = _priors(navigation, how.fit_pitch), []
    channels = _channels(scene, how.channel) if how.search or how.use_limb else {}
    current = (
        _fit(navigation, _sound(navigation, own, priors), priors).navigation
        if own.size
        else navigation
    )
    if how.use_limb:
        centres = (disk_centre(values, current, search.REACH) for values in channels.values())
        if (centre := next((found for found in centres if found is not None), None)) is None:
            notes.append("The limb is not used: too little of a whole disk's edge is clear.")
        else:
            own = np.column_stack([own, centre])
            current = _fit(navigation, own, priors).navigation
    landmarks = search.Landmarks(own[:, :0], 0, how.channel, [])
    try:
        if how.search:
            landmarks = search.find(channels, current, priors)
        elif not own.size:
            raise NoCorrectionError("with no search it needs control points, or a clear limb.")
    except NoCorrectionError as error:
        if not own.size:
            raise
        notes.append(f"No landmarks were added to the points given: {error}")
    points = np.hstack([own, landmarks.points])
    fit = _fit(navigation, points, priors)
    if rejected := int((~fit.used[: own.shape[1]]).sum()):
        notes.append(f"{rejected} of the points given disagree with the rest, and are not used.")
    before, slopes = search.linear(navigation, points[:, fit.used], priors)
    summary, pixels = fit.report(), points[:2, fit.used].T
    # What the fit has changed, as its slopes have it, and what it has left.
    x = np.array([fit.parameters[name].change / prior for name, prior in priors.items()])
    linearised = fit.residual_pixels[fit.used] - slopes @ x
    after = agreement.left_out(pixels, linearised, slopes, max(summary["rms_pixels"], 0.2) / 2**0.5)
    report = {
        "landmarks_tried": landmarks.tried + own.shape[1],
        "landmarks_accepted": summary["used"],
        "channel": landmarks.channel and str(landmarks.channel),
        "rms_before_pixels": _rms(before),
        "rms_after_pixels": _rms(after) if agreement.separate(pixels) > 2 else None,
        "parameters": summary["parameters"],
        "notes": notes + landmarks.notes,
    }
    source = f"landmarks, on {scene.source.removeprefix('landmarks, on ')}"
    image = stored.store(scene.image, fit.navigation, source, fit=json.dumps(report))
    image = image.assign_attrs(
        {OUTCOME: " ".join([f"corrected from {len(pixels)} landmarks.", *report["notes"]])}
    )
    shown = after if report["rms_after_pixels"] else fit.residual_pixels[fit.used]
    return Correction(
        scene, Scene(image, fit.navigation, scene.dims, source), report, pixels, before, shown
    )


def _rms(residuals: Floats) -> float:
    return float(np.sqrt(np.nanmean(norm(residuals) ** 2)))


def _fit(navigation: Navigation, points: Floats, priors: dict[str, float]) -> Fit:
    return fitted(
        navigation, Points(navigation, points[:2], points[2:]), priors, search.LEAST_ERROR
    )


def _priors(navigation: Navigation, pitch: bool) -> dict[str, float]:
    if isinstance(navigation.scanner, SwathScanner):
        names = ["clock_offset_s", *(name for name in POINTING if pitch or name != "pitch_deg")]
        return {name: PRIORS[name] for name in names}
    spin = dict.fromkeys(SPIN_AXIS, 0.2) if isinstance(navigation.scanner, SpinScanner) else {}
    return dict.fromkeys(POINTING, 0.2) | spin


def _own_points(scene: Scene, how: Correcting) -> Floats:
    if how.points is None:
        return np.empty((4, 0))
    table = read_points(how.points, PIXELS + PLACES)
    order = PIXELS[::-1] if scene.navigation.transposed else PIXELS
    points = np.array([table[name] for name in order + PLACES])
    points = points[:, np.isfinite(points).all(axis=0)]
    if not 2 <= points.shape[1] <= MOST_POINTS:
        raise SatnavError(
            f"{how.points}: it has {points.shape[1]} whole points; give 2 to {MOST_POINTS}."
        )
    return points


def _sound(navigation: Navigation, points: Floats, priors: dict[str, float]) -> Floats:
    fit = _fit(navigation, points, priors)
    miss = float(np.median(np.nan_to_num(norm(fit.residual_pixels), nan=np.inf)))
    if miss > _WORST_PIXELS or fit.used.sum() < 2:
        raise NoCorrectionError(
            f"the points given do not agree: the best fit leaves them {miss:.1f} pixels off. Are "
            "rows and columns, or latitude and longitude, swapped?"
        )
    return points


def _channels(scene: Scene, asked: str | None) -> dict[Hashable, Array]:
    """Each as lines by elements, with NaN for no data."""
    variables = scene.image.variables
    names = [name for name in scene.channels if not is_flag(variables[name])]
    if asked is not None:
        if asked not in scene.channels:
            known = ", ".join(map(str, scene.channels)) or "none"
            raise SatnavError(f"it has no channel {asked!r}; it has {known}.")
        names = [asked]
    if not names:
        raise NoCorrectionError("it has no channel to search.")
    found = {}
    for name in names[:: -(-len(names) // _MOST_CHANNELS)]:
        variable = variables[name].transpose(..., *scene.dims)
        with damage_reported(scene.image):
            raw = variable[(0,) * (variable.ndim - 2)].values
        found[name] = values = raw.astype(np.float32)
        values[(raw == variable.attrs.get("_FillValue", np.nan)) | scene.lost_lines[:, None]] = (
            np.nan
        )
    return found
