"""Timing, peak memory, and the printing of both."""

import ctypes
import gc
import os
import re
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from unittest import mock

from satnav._core.runtime import available_instruction_sets

DATA = Path(os.environ.get("SATNAV_TEST_DATA", "../shared/data"))


def best_s(job: Callable[[], object], runs: int = 9) -> float:
    """The least time of some runs. A first run, which may compile or import, is not counted."""
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
        del result
    return min(times[1:])


def peak_bytes(job: Callable[[], object]) -> int:
    """The most memory that a job adds: resident on Linux, and elsewhere as Python traces it."""
    gc.collect()
    status = Path("/proc/self/status")
    if not status.exists():
        tracemalloc.start()
        job()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    def kib(name: str) -> int:
        return int(re.search(rf"{name}:\s+(\d+)", status.read_text())[1])

    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = kib("VmRSS")
    job()
    return 1024 * (kib("VmHWM") - before)


def show(what: str, figure: str, note: str = "") -> None:
    print(f"  {what:<44}{figure:>10}   {note}", flush=True)


def compare(what: str, ours_s: float, peer: str, peer_s: float) -> None:
    show(what, f"{peer_s / ours_s:.1f}x", f"{ours_s * 1e3:.1f} ms; {peer} {peer_s * 1e3:.0f} ms")


def variants(job: Callable[[], object], peer_s: float) -> None:
    """The same ratio with AVX2, and on one thread; the peer stays as it was."""
    for what, name, value in (("with AVX2", "ISA", "avx2"), ("on one thread", "THREADS", "1")):
        if name != "ISA" or value in available_instruction_sets():
            with mock.patch.dict(os.environ, {f"SATNAV_{name}": value}):
                compare(f"  {what}", best_s(job, 5), "the peer", peer_s)


def agree(what: str, difference: float, limit: float) -> None:
    """A ratio means nothing unless both sides did the same job."""
    if not difference <= limit:
        raise AssertionError(f"{what} differ by {difference:g}; the limit is {limit:g}")
