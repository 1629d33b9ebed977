"""Which instruction set and how many threads the kernels use."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Thread
from typing import TypeVar

import numpy as np

from satnav._core.geometry import best_isa
from satnav.arrays import Array
from satnav.errors import SatnavError

T = TypeVar("T")
_CACHED = 2**15
_ALONE = ContextVar("alone", default=False)

INSTRUCTION_SETS = ("baseline", "avx2", "avx512")  # in the order of csrc/isa.h


def available_instruction_sets() -> tuple[str, ...]:
    """The instruction sets that this processor runs, best last."""
    return INSTRUCTION_SETS[: best_isa() + 1]


def isa() -> int:
    """The kernels' number for the instruction set in use: SATNAV_ISA, or else the best."""
    available = available_instruction_sets()
    asked = os.environ.get("SATNAV_ISA") or available[-1]
    name = asked.strip().lower().replace("-", "")
    if name not in available:
        raise SatnavError(f"SATNAV_ISA is {asked!r}; this processor runs {', '.join(available)}.")
    return available.index(name)


@contextmanager
def one_thread() -> Iterator[None]:
    """For work that is already one of many tasks."""
    token = _ALONE.set(True)
    try:
        yield
    finally:
        _ALONE.reset(token)


def threads() -> int:
    """SATNAV_THREADS, or OMP_NUM_THREADS (which Dask's workers set), or the usable processors."""
    if _ALONE.get():
        return 1
    if asked := os.environ.get("SATNAV_THREADS", "").strip():
        if not asked.isdecimal() or not 1 <= int(asked) <= 1024:
            raise SatnavError(f"SATNAV_THREADS is {asked!r}; give a whole number from 1 to 1024.")
        return int(asked)
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "").strip()
    return max(1, min(usable or 1, int(limit) if limit.isdecimal() else 1024))


def in_parallel(work: Callable[[slice], T], count: int, chunk: int) -> list[T]:
    """The results of `work` on each `chunk` of range(count), in order.

    The threads end with the call, so there is no pool to be left broken by a fork.
    """
    parts = [slice(first, min(first + chunk, count)) for first in range(0, count, chunk)]
    workers = min(threads(), len(parts))
    if workers <= 1:
        return [work(part) for part in parts]
    # The caller works too. An executor would take milliseconds more, which a small map shows.
    waiting, done, errors = deque(enumerate(parts)), dict[int, T](), list[BaseException]()

    def take_parts() -> None:
        while not errors:
            try:
                k, part = waiting.popleft()
            except IndexError:
                return
            try:
                done[k] = work(part)
            except BaseException as error:
                errors.append(error)

    others = [Thread(target=take_parts) for _ in range(workers - 1)]
    for thread in others:
        thread.start()
    try:
        take_parts()
    finally:
        waiting.clear()
        for thread in others:
            thread.join()
    if errors:
        raise errors[0]
    return [done[k] for k in range(len(parts))]


def elementwise(function: Callable[..., Array], *arrays: Array) -> Array:
    """A function of long, flat arrays, worked out on threads in parts that stay in the cache."""
    if arrays[0].ndim != 1 or len(arrays[0]) <= _CACHED:
        return function(*arrays)
    out = np.empty(len(arrays[0]), function(*(array[:1] for array in arrays)).dtype)

    def fill(part: slice) -> None:
        out[part] = function(*(array[part] for array in arrays))

    in_parallel(fill, len(out), _CACHED)
    return out
