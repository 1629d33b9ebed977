"""The work on one file."""

import errno
import json
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from satnav.archive.library import Library
from satnav.archive.record import Entry, lock
from satnav.archive.runner import Job
from satnav.earth.time import iso
from satnav.errors import SatnavError, SatnavWarning
from satnav.files import beside
from satnav.navigation import metadata, stored
from satnav.navigation.scene import Scene
from satnav.navigation.sensor import Navigation
from satnav.products.making import PRODUCTS, Options, prepared
from satnav.readers.opening import read_image


def work(job: Job, library: Library | None) -> Entry:
    """What the record should say of it. No failure gets out."""
    entry: Entry = {"status": "failed", "outputs": {}}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", SatnavWarning)
        try:
            _make(job, library, entry)
            entry["status"] = "done"
        except Exception as error:
            cause = error if isinstance(error, OSError) else error.__cause__
            entry["disk_full"] = getattr(cause, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
            plain = isinstance(error, SatnavError | OSError)
            text = str(error) if plain else f"an unforeseen {type(error).__name__}: {error}"
            entry["error"] = text.removeprefix(f"{job.path}: ")[:1000]
    return entry | {"warnings": list(dict.fromkeys(str(one.message) for one in caught))}


def _make(job: Job, library: Library | None, entry: Entry) -> None:
    with read_image(job.path) as image:
        satellite = job.settings.get("satellite") or metadata.satellite(image)
        sets = library and (library.mine(satellite) or library.sets)
        scene = Scene.of(image, **job.settings, elements=sets)
        entry |= _facts(scene)
        scene = prepared(scene, job.correct)
        entry["correction"] = _correction(scene) if job.correct else None
        Path(job.stem).parent.mkdir(parents=True, exist_ok=True)
        with _alone(job):
            for product in job.products:
                name, suffix = product.split(".")
                PRODUCTS[name](
                    [scene],
                    path := f"{job.stem}.{product}",
                    f".{suffix}",
                    Options.of(**job.options),
                )
                entry["outputs"][product] = {"bytes": Path(path).stat().st_size}


def _facts(scene: Scene) -> Entry:
    navigation = scene.navigation
    times = (
        np.ravel(navigation.times) if isinstance(navigation, Navigation) else np.empty(0, "M8[ns]")
    )
    times = np.sort(times[~np.isnat(times)])
    epoch = re.search(r"elements of (\S+Z)", scene.source)
    return {
        "satellite": metadata.satellite(scene.image),
        "time": iso(times[len(times) // 2]) if len(times) else None,
        "navigation_source": scene.source,
        "element_epoch": epoch and epoch[1],
    }


def _correction(scene: Scene) -> Any:
    outcome = scene.image.attrs[stored.OUTCOME]
    return (
        outcome if outcome.startswith("not") else json.loads(scene.image[stored.NAME].attrs["fit"])
    )


@contextmanager
def _alone(job: Job) -> Iterator[None]:
    """A cluster may still be at this file for a run that died; the two must not write at once."""
    path = beside(job.stem, "lock")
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
