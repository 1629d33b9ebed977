"""A run over many files."""

import errno
import os
import re
import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from satnav import urls
from satnav._core.runtime import threads
from satnav.archive import record as records
from satnav.archive.inputs import Inputs, find_inputs, in_tree
from satnav.archive.offsets import NAME as OFFSETS
from satnav.archive.offsets import Offsets
from satnav.archive.plan import Plan, absolute
from satnav.archive.record import Entry, Record
from satnav.archive.runner import STACK, Job
from satnav.earth.time import iso_now
from satnav.errors import DISK_FULL, SatnavError, warn
from satnav.files import PathLike
from satnav.messages.history import ElementsLike
from satnav.options.archives import FileOptions, Running
from satnav.options.images import Preparing

if TYPE_CHECKING:
    from satnav.archive.cube import Cube


@dataclass
class Summary:
    """Files are named as under the output folder. `failures` holds them by cause."""

    done: int = 0
    skipped: int = 0
    with_warnings: int = 0
    failures: dict[str, list[str]] = field(default_factory=dict)
    to_do: list[str] = field(default_factory=list)  # after a dry run
    older: int = 0  # how many of those skipped an older satnav made

    @property
    def failed(self) -> int:
        return sum(map(len, self.failures.values()))


def batch(
    inputs: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    products: str | Sequence[str] = Running.products,
    elements: ElementsLike | None = None,
    correct: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    client: Any = None,
    timeout_s: float = Running.timeout_s,
    dry_run: bool = False,
    span_s: float = Running.span_s,
    offsets: PathLike | None = None,
    force: bool = False,
    stack: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[FileOptions],
) -> Summary:
    """Make products of many files, resuming from the record in the output folder.

    A file that fails is recorded and counted; it raises nothing.

    Args:
        inputs: Files, folders, patterns, or CSV lists with a column `file` and each file's own
            options. Each may be a URL.
        output: The folder to write to, or its URL. It mirrors the tree of the inputs.
        products: "navigate", "grid" and "remap"; or with a format, as "grid.nc" or "remap.zarr".
        elements: Element messages for all the files. They are read once.
        correct: Whether to correct each image from landmarks first, where they allow.
        workers: How many local workers to start. By default there is one for each processor.
        scheduler: The address of a Dask scheduler, in place of local workers.
        client: A Dask Client, in place of either.
        timeout_s: The longest that one file may take.
        dry_run: Whether only to check the options, and find out what there is to do.
        span_s: With `correct`, an image that has too few landmarks takes the offsets of the
            nearest corrected ones of its satellite within this time. With 0 it takes none.
        offsets: The `offsets.csv` of an earlier run, whose rows count as neighbours too.
        force: Whether to redo the files that are finished too.
        stack: A Zarr cube, new or to be added to, in which each remapped scene is one time step.
            It needs `like`, or all of `crs`, `resolution` and `bounds`. It takes the place of the
            default product; give `products` as a list to have files too.
        progress: A function that is called with the files finished and the files to do.
        options: Those of `open_image`, `navigate`, `draw` and `remap`; `pack` and `compress`; and
            `navigation_only`, with which "navigate" writes only the stored navigation.

    Returns:
        The counts of files `done`, `skipped` and `with_warnings`; the `failures` by cause; how
        many of those skipped an `older` satnav made; and after a dry run the files `to_do`.

    Raises:
        SatnavError: If an option is wrong, there are no inputs, or the folder cannot be written.

    Example:
        >>> import satnav
        >>> tle = "sample_data/tirosn.tle"
        >>> satnav.batch("sample_data/*.nc", "out", elements=tle, dry_run=True).to_do
        ['tirosn.nc']
    """
    if sys.platform == "win32":
        raise SatnavError("batch needs the file locks and signals of Linux or macOS. Use WSL.")
    running = Running(
        products, workers, scheduler, timeout_s, dry_run, span_s, offsets, force, stack
    )
    if offsets is not None and not correct:
        raise SatnavError("A table of offsets serves only to correct; give --correct too.")
    known = Offsets(offsets) if correct else None
    if sum(choice is not None for choice in (workers, scheduler, client)) > 1:
        raise SatnavError("Give only one of workers, a scheduler and a client.")
    folder = absolute(output)
    if urls.is_url(folder):
        urls.check_writable(folder)
    plan = Plan(folder, running, elements, Preparing(correct=correct).correct, options)
    given = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    if any(_resolved(item) == _resolved(folder) for item in given):
        raise SatnavError(f"{output}: the outputs need a folder other than that of the inputs.")
    sources = elements if isinstance(elements, list | tuple) else [elements]
    aside = [
        *plan.files,
        *filter(None, [offsets, stack]),
        *(item for item in sources if isinstance(item, str | os.PathLike)),
    ]
    found = find_inputs(given, folder, aside)
    try:
        with ExitStack() as held:
            cube = None
            if stack is not None:
                from satnav.archive.cube import opened

                cube = held.enter_context(opened(absolute(stack), plan.onto, dry_run))
            record = held.enter_context(records.opened(folder, dry_run))
            plan.look(found.stamps, cube)
            run = _Run(plan, record, found, progress or (lambda *_: None))
            if dry_run:
                return replace(run.summary, to_do=list(map(run.name, run.to_do)))
            try:
                run.carry_out(client, scheduler, workers or threads())
                if known:
                    run.lend(known, span_s)
                    known.write(f"{folder}/{OFFSETS}")
                    run.carry_out(client, scheduler, workers or threads())
                if cube:
                    run.extend(cube)
            finally:
                with suppress(SatnavError):  # the record has it all, and the cause will be told
                    record.write_summary(f"{folder}/{records.SUMMARY}", map(run.name, found.files))
            return run.summary
    except OSError as error:
        if error.errno in DISK_FULL:
            raise SatnavError(f"{output}: the disk is full. Make room, and run again.") from None
        raise SatnavError(f"{output}: cannot be written: {error.strerror or error}.") from error


def _resolved(path: PathLike) -> Path:
    return Path(in_tree(os.fspath(path))).resolve()


class _Run:
    def __init__(
        self, plan: Plan, record: Record, inputs: Inputs, progress: Callable[[int, int], None]
    ) -> None:
        self._plan, self._record, self._progress = plan, record, progress
        self._root, self._files = inputs.root(record.root), inputs.files
        self._joined = inputs.parts
        self._neighbours: dict[str, list[Entry]] = {}
        self.to_do, self.summary = list[str](), Summary()
        for path in self._files:
            job, kept = self._job(path)
            if job:
                self.to_do.append(path)
            else:
                self.summary.skipped += 1
                self.summary.older += plan.is_older(kept)
        self._begun: dict[str, Entry] = {}
        self._worked: set[str] = set()
        self._causes: dict[str, str] = {}
        self._told_of_idleness = False

    def name(self, path: str) -> str:
        named = self._joined[path].name if path in self._joined else path
        return in_tree(named).removeprefix(self._root).lstrip("/")

    def _parts(self, path: str) -> Sequence[str]:
        return self._joined[path].files if path in self._joined else [path]

    def _job(self, path: str) -> tuple[Job | None, Entry]:
        """What is left to do for a file, and the outputs that stand."""
        file = path, self.name(path), self._files[path] or {}
        if path in self._neighbours:
            job = self._plan.job(*file, {})
            return job and replace(job, neighbours=tuple(self._neighbours[path])), {}
        kept = self._plan.standing(*file, self._record, self._parts(path))
        return self._plan.job(*file, kept), kept

    def lend(self, known: Offsets, span_s: float) -> None:
        """Set out to do again each file whose neighbours are not those that it was made with."""
        for path in self._files:
            known.learn(self._record.last(self.name(path)) or {})
        done_now = set(self.to_do)
        for path in self._files:
            entry = self._record.last(self.name(path)) or {}
            near = known.neighbours(entry, span_s)
            if entry.get("status") == "done" and near != entry.get("neighbours", []):
                self._neighbours[path] = near
                self.summary.done -= path in done_now
                self.summary.with_warnings -= path in done_now and bool(entry["warnings"])
                self.summary.skipped -= path not in done_now
                self.summary.older -= path not in done_now and self._plan.is_older(entry["outputs"])
        self.to_do = list(self._neighbours)
        self._plan.run = uuid.uuid4().hex  # the workers take no more from a run that has ended

    def _jobs(self) -> Iterator[Job]:
        for path in self.to_do:
            job, kept = self._job(path)
            if job:
                # Taken before the work, so that a change to the input meanwhile shows next time.
                stamp = self._plan.stamps.of_input(self._parts(path))
                self._begun[path] = {"input": urls.shown(path), "stamp": stamp, "outputs": kept}
                yield job

    def carry_out(self, client: Any, scheduler: str | None, workers: int) -> None:
        if not self.to_do:
            return
        from satnav.archive import cluster

        workers = min(workers, len(self.to_do))
        self._record.add({"started": iso_now(), "root": self._root})
        self._progress(0, len(self.to_do))
        with ExitStack() as stack:
            run, elements = self._plan.run, self._plan.elements
            dask = stack.enter_context(cluster.connected(client, scheduler, workers, run))
            results = cluster.results(dask, self._jobs(), elements, self._waiting)
            stack.callback(results.close)
            for count, (job, outcome) in enumerate(results, 1):
                if outcome.pop("disk_full", False):
                    raise OSError(errno.ENOSPC, "full")
                self._note(job.path, outcome)
                self._progress(count, len(self.to_do))

    def _waiting(self, worker_threads: int) -> None:
        self._record.send()
        if not worker_threads and not self._told_of_idleness:
            self._told_of_idleness = True
            warn("The Dask cluster has no workers; the run waits for some.")

    def _note(self, path: str, outcome: Entry) -> None:
        name, begun = self.name(path), self._begun.pop(path)
        self._worked.add(name)
        outputs = begun["outputs"] | self._plan.marked(outcome, self._files[path] or {})
        earlier = (begun["outputs"] and self._record.last(name)) or {}
        facts = {key: earlier[key] for key in ("satellite", "time") if key in earlier}
        self._record.add(
            {"name": name} | begun | facts | outcome | {"outputs": outputs, "finished": iso_now()}
        )
        self.summary.with_warnings += bool(outcome["warnings"])
        if outcome["status"] == "done":
            self.summary.done += 1
        else:
            self._count_failure(name, outcome["error"])

    def _count_failure(self, name: str, error: str) -> None:
        """Causes that differ only in their numbers and paths are one."""
        cause = self._causes.setdefault(re.sub(r"/\S+|\d+", "", error), error)
        self.summary.failures.setdefault(cause, []).append(name)

    def extend(self, cube: "Cube") -> None:
        """Give the cube every step that the record knows. A scene that it refuses has failed."""
        ours, worked = set(map(self.name, self._files)), self._worked

        def refuse(step: Entry, cause: str) -> None:
            entry = self._record.last(name := step["name"]) or {}
            del entry["outputs"][STACK]
            self._record.add(entry | {"status": "failed", "error": cause})
            if name in ours and (entry["status"] == "done" or name not in worked):
                self.summary.done -= name in worked
                self.summary.skipped -= name not in worked
                self._count_failure(name, cause)

        steps = (
            entry["outputs"][STACK]
            | {key: entry.get(key) for key in ("name", "input", "satellite")}
            for entry in self._record.entries()
            if STACK in entry["outputs"]
        )
        cube.extend(steps, refuse)
