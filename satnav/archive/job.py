"""The work on one file."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from satnav import __version__, urls
from satnav.archive.library import Library
from satnav.archive.locks import lock
from satnav.archive.record import Entry
from satnav.archive.runner import STACK, Job
from satnav.archive.stamps import stamp
from satnav.dataset import metadata
from satnav.dataset.provenance import OUTCOME, UNCORRECTED
from satnav.dataset.scene import Scene
from satnav.dataset.sources import scene_of
from satnav.earth.time import iso
from satnav.errors import DISK_FULL, SatnavError, SatnavWarning, warn, without_secrets
from satnav.files import beside
from satnav.options.fields import Choices
from satnav.options.images import Settings, Terrain
from satnav.products import table
from satnav.readers.opening import read_image


def work(job: Job, library: Library | None) -> Entry:
    """Do a job, and return its entry for the record. A failure is recorded, not raised."""
    entry: Entry = {"status": "failed", "outputs": {}}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", SatnavWarning)
        try:
            _make(job, library, entry)
            entry["status"] = "done"
        except Exception as error:
            cause = error if isinstance(error, OSError) else error.__cause__
            entry["disk_full"] = getattr(cause, "errno", None) in DISK_FULL
            text = str(error)
            if isinstance(error, SatnavError) and error.place in (job.path, urls.shown(job.path)):
                text = error.cause
            elif not isinstance(error, SatnavError | OSError):
                text = f"an unforeseen {type(error).__name__}: {error}"
            entry["error"] = without_secrets(text)[:1000]
    return entry | {"warnings": list(dict.fromkeys(str(one.message) for one in caught))}


def _make(job: Job, library: Library | None, entry: Entry) -> None:
    given = job.options.get
    opening = Settings(group=given("group"), channels=given("channels"), reader=given("reader"))
    with read_image(job.path, opening.group, opening.channels, opening.reader) as image:
        satellite = job.options.get("satellite") or metadata.satellite(image)
        sets = library and (library.mine(satellite) or library.sets)
        choices = Choices([Settings, *table.GROUPS], job.options | {"elements": sets})
        scene = scene_of(image, choices[Settings])
        entry |= _facts(scene)
        if job.correct:
            from satnav.landmarks.carrying import borrowed
            from satnav.landmarks.correction import corrected_if_possible
            from satnav.products.terrain import land_under

            land = land_under(scene, choices[Terrain])
            if scene.navigation.correction_priors(False):
                entry["instrument"] = cast(Any, scene.navigation).scanner.name
            entry |= {"start_given": "start" in job.options, "neighbours": list(job.neighbours)}
            borrow = partial(borrowed, time=entry["time"], neighbours=job.neighbours)
            scene = corrected_if_possible(scene, land, borrow if job.neighbours else None)
            attrs = scene.image.attrs
            failed = UNCORRECTED in attrs
            entry["correction"] = attrs[OUTCOME] if failed else scene.provenance.fits[-1].report
            if job.neighbours and not failed:
                warn(f"This image has {attrs[OUTCOME]}")
        with _alone(job):
            for product in job.products:
                made = _output(job, product, scene, choices, entry["time"])
                entry["outputs"][product] = made | {"satnav": __version__}


def _output(job: Job, product: str, scene: Scene, choices: Choices, time: str | None) -> Entry:
    if product == STACK:
        from satnav.archive.step import write_step

        return write_step(scene, time, job.waiting_room, choices)
    path = f"{job.stem}.{product}"
    table.make(Path(product).stem, [scene], path, Path(product).suffix, choices)
    if (written := stamp(path)) is None:
        raise SatnavError(f"{path} was written, but cannot be found. May it be read?")
    return {"bytes": written[0]}


def _facts(scene: Scene) -> Entry:
    times, elements = scene.navigation.times, scene.provenance.elements
    times = np.sort(times[~np.isnat(times)])
    return {
        "satellite": metadata.satellite(scene.image),
        "time": iso(times[len(times) // 2]) if len(times) else None,
        "navigation_source": scene.provenance.sentence,
        "element_epoch": elements and elements.epoch,
        "correction": None,
    }


@contextmanager
def _alone(job: Job) -> Iterator[None]:
    """A cluster may still be at this file for a run that died; the two must not write at once."""
    if urls.is_url(job.stem) or job.products == (STACK,):  # each writer has a place of its own
        yield
        return
    path = beside(job.stem, "lock")
    path.parent.mkdir(parents=True, exist_ok=True)
    while True:
        with path.open("ab") as file:
            lock(file, wait=True)
            if os.fstat(file.fileno()).st_nlink:  # or else its last holder has removed it
                try:
                    job.remove_partials()
                    yield
                    return
                finally:
                    with suppress(OSError):
                        path.unlink()
