"""The Zarr cube of a run: its grid, its steps in time order, and moving new steps into place.

A scene's place in time is known only once all are read. So a worker writes a step's chunks to a
waiting room inside the store, and the driver then renames them. The file of state is written before
each stage of that, and a stage can be repeated, so a run that is killed at any moment can be ended.
"""

import json
import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from satnav import stores, urls
from satnav.archive import cube_metadata
from satnav.archive.library import digest
from satnav.archive.locks import lock
from satnav.archive.record import Entry
from satnav.archive.step import DOCUMENT, LAYOUT
from satnav.errors import SatnavError, as_unwritable
from satnav.options.images import Settings
from satnav.options.maps import Onto
from satnav.products.opening import open_scene
from satnav.resampling import target as targets

VERSION = 1
_REMEDY = "Mend that, and run again."


def grid_of(onto: Onto) -> Entry:
    """What tells one grid from another. It must not depend on the scenes."""
    if onto.like is not None:
        target = open_scene(onto.like, Settings()).frame()
    elif onto.edges is None or onto.step is None:
        raise SatnavError(
            "A cube needs a fixed grid: give --crs, --resolution and --bounds, or --like."
        )
    else:
        target = targets.chosen([], onto)
    crs, variables = target.navigation.crs, target.image.variables
    placing = [one.values for one in variables.values() if one.ndim or crs is None]
    cells = sorted(digest(np.asarray(v).tolist() if v.ndim < 2 else v.tobytes()) for v in placing)
    return {"crs": crs and crs.to_wkt(), "cells": digest(target.navigation.shape, cells)}


def _is_same(one: Entry, other: Entry) -> bool:
    systems = [grid["crs"] and pyproj.CRS(grid["crs"]) for grid in (one, other)]
    return bool(one["cells"] == other["cells"] and systems[0] == systems[1])


class Cube:
    """Its state has the `steps` in order, and the `documents` that describe one step.

    While steps are moved, it also has the `stage`, and the steps as they were `before`.
    """

    def __init__(self, url: str, grid: Entry) -> None:
        self._url, self.waiting_room = url, f"{url}/.satnav/steps"
        self._state: Entry = {"version": VERSION, "steps": [], "stage": None}
        if text := urls.read(f"{url}/{stores.CUBE_STATE}"):
            self._state = _parsed(text, url)
        elif any(not name.startswith(".satnav/") for name in urls.below(url)):
            raise SatnavError(f"{url}: this is not a cube of batch --stack. Name a new one.")
        self._whole = self._waiting() | {step["step"] for step in self._state["steps"]}
        if self._whole and not _is_same(self._state.get("grid", grid), grid):
            raise SatnavError(
                f"{url}: this cube has another grid. Give the grid that it was begun with, or "
                "name a new cube."
            )
        self._state["grid"] = grid

    def holds(self, output: Entry) -> bool:
        """Whether the step that a record names is in the cube, or waits for its place."""
        return output.get("step") in self._whole

    def begin(self) -> None:
        """Claim the store, and finish what a killed run was moving."""
        if not self._state["steps"]:
            self._save()
        self._settle()

    def extend(self, steps: Iterable[Entry], refuse: Callable[[Entry, str], None]) -> None:
        """Put in those of these steps that are waiting. One of the same scene is replaced."""
        with as_unwritable(self._url, _REMEDY):
            self._extend(steps, refuse)

    def _extend(self, steps: Iterable[Entry], refuse: Callable[[Entry, str], None]) -> None:
        old = self._state["steps"]
        waiting = self._waiting() - {step["step"] for step in old}
        new = {step["input"]: step for step in steps if step["step"] in waiting}
        if fitting := self._fitting(sorted(new.values(), key=_order), refuse):
            scenes = {key for step in fitting for key in _scene(step)}
            kept = [step for step in old if scenes.isdisjoint(_scene(step))]
            before = [step["step"] for step in old]
            self._save(steps=sorted(kept + fitting, key=_order), before=before, stage="clearing")
            self._settle()
        self._empty_waiting_room()

    def _fitting(self, new: list[Entry], refuse: Callable[[Entry, str], None]) -> list[Entry]:
        """The steps with the cube's variables. A new cube takes those that most scenes have."""
        first = {step["layout"]: step for step in reversed(new)}
        documents = {
            layout: json.loads(urls.read(f"{self.waiting_room}/{one['step']}/{DOCUMENT}") or "")
            for layout, one in first.items()
        }
        if new and not self._state["steps"]:
            ((layout, _),) = Counter(step["layout"] for step in new).most_common(1)
            self._state |= {"layout": layout, "documents": documents[layout]["metadata"]}
        for step in new:
            if step["layout"] != self._state["layout"]:
                theirs = documents[step["layout"]]["metadata"]
                refuse(step, _difference(self._state["documents"], theirs))
        return [step for step in new if step["layout"] == self._state["layout"]]

    def _waiting(self) -> set[str]:
        keys = (key.partition("/") for key in urls.below(self.waiting_room))
        return {step for step, _, rest in keys if rest == DOCUMENT}

    def _save(self, **changes: Any) -> None:
        self._state |= changes
        urls.upload(json.dumps(self._state).encode(), f"{self._url}/{stores.CUBE_STATE}")

    def _settle(self) -> None:
        if self._state["stage"] == "clearing":
            self._clear()
            self._save(stage="filling")
        if self._state["stage"] == "filling":
            self._fill()
            files = cube_metadata.files(self._state["documents"], self._state["steps"])
            roots = [name for name in stores.ROOTS if name in files]
            for names in (files.keys() - roots, *([name] for name in roots)):
                urls.each(self._url, lambda n: urls.upload(files[n], f"{self._url}/{n}"), names)
            self._save(stage=None, before=[])

    def _clear(self) -> None:
        """Send back to the waiting room each step that loses its place. The cube is shut first."""
        pairs = enumerate(zip(self._state["before"], self._state["steps"], strict=False))
        staying = {k for k, (was, step) in pairs if was == step["step"]}
        leaving = {str(k): was for k, was in enumerate(self._state["before"]) if k not in staying}
        if not leaving:
            return
        for name in reversed(stores.ROOTS):
            urls.remove(f"{self._url}/{name}")
        moves = []
        for layer in cube_metadata.layers(self._state["documents"]):
            for chunk in urls.below(f"{self._url}/{layer}"):
                place, _, rest = chunk.partition(".")
                if place in leaving:
                    aside = f"{self.waiting_room}/{leaving[place]}/{layer}/0.{rest}"
                    moves.append((f"{self._url}/{layer}/{chunk}", aside))
        urls.each(self._url, lambda move: urls.move(*move), moves)

    def _fill(self) -> None:
        places = {step["step"]: k for k, step in enumerate(self._state["steps"])}
        layers, moves = cube_metadata.layers(self._state["documents"]), []
        for key in urls.below(self.waiting_room):
            step, _, inner = key.partition("/")
            array, _, chunk = inner.partition("/")
            if step not in places or not chunk[:1].isdigit():
                continue
            if array in layers:
                inner = f"{array}/{places[step]}.{chunk.partition('.')[2]}"
            elif self._state["before"] or places[step]:
                continue  # the grid's own coordinates come from the first step of a new cube
            moves.append((f"{self.waiting_room}/{key}", f"{self._url}/{inner}"))
        urls.each(self._url, lambda move: urls.move(*move), moves)

    def _empty_waiting_room(self) -> None:
        """The documents go first, so that no step that has lost chunks is taken as whole."""
        room = self.waiting_room
        urls.each(room, lambda step: urls.remove(f"{room}/{step}/{DOCUMENT}"), self._waiting())
        if urls.is_url(room):
            urls.each(room, lambda key: urls.remove(f"{room}/{key}"), urls.below(room))
        else:
            shutil.rmtree(room, ignore_errors=True)


def _parsed(text: bytes, url: str) -> Entry:
    try:
        state: Entry = json.loads(text)
        if state["version"] > VERSION:
            raise SatnavError(f"{url}: a later satnav made this cube. Upgrade satnav.")
        return state | {"steps": list(state["steps"]), "stage": state["stage"]}
    except (ValueError, KeyError, TypeError):
        raise SatnavError(f"{url}: its {stores.CUBE_STATE} is damaged. Name a new cube.") from None


def _order(step: Entry) -> tuple[Any, ...]:
    return cube_metadata.time_of(step), step["name"], step["input"]


def _scene(step: Entry) -> tuple[Any, ...]:
    """Two steps are of one scene if they share either of these; an input may have been moved."""
    return step["input"], (step["name"], step["time"])


def _difference(ours: Entry, theirs: Entry) -> str:
    cube, scene = (json.loads(one[".zattrs"][LAYOUT]) for one in (ours, theirs))
    kinds = {
        "it lacks {}": cube.keys() - scene.keys(),
        "the cube lacks {}": scene.keys() - cube.keys(),
        "{} differs in type, units, fill value or shape": {
            name for name in cube.keys() & scene.keys() if cube[name] != scene[name]
        },
    }
    found = "; ".join(text.format(", ".join(sorted(v))) for text, v in kinds.items() if v)
    return (
        f"its variables are not the cube's: {found}. Choose them with --channels and --variables, "
        "or name a new cube."
    )


@contextmanager
def opened(url: str, onto: Onto, dry_run: bool) -> Iterator[Cube]:
    stores.check_zarr()
    if not stores.is_named(url):
        raise SatnavError(f"{url}: a cube's name must end in {stores.SUFFIX}.")
    grid = grid_of(onto)
    with ExitStack() as stack:
        with as_unwritable(url, _REMEDY):
            if urls.is_url(url):
                urls.check_writable(url)
            elif Path(url).is_file():
                raise SatnavError(f"{url}: it is a file, and a cube is a folder. Name a new one.")
            cube = Cube(url, grid)
            if not (dry_run or urls.is_url(url)):
                (path := Path(url, ".satnav", "lock")).parent.mkdir(parents=True, exist_ok=True)
                if not lock(stack.enter_context(path.open("ab")), wait=False):
                    raise SatnavError(f"{url}: another run is using this cube. Wait for it to end.")
                cube = Cube(url, grid)  # as it is now that no other run can change it
            if not dry_run:
                cube.begin()
        yield cube
