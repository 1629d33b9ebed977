"""Timing, peak memory, and the rows that report them."""

import ctypes
import gc
import os
import re
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("SATNAV_TEST_DATA", ROOT.parent / "shared" / "data"))
NO_DATA = "not measured: SATNAV_TEST_DATA does not hold the file"
TURNS, MORE_S = 3, 3
Job = Callable[[], object]

# A child's peak starts at its parent's size, so a small process starts the command and reports.
_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


@dataclass(frozen=True)
class Row:
    what: str
    ours: str
    peer: str = ""
    theirs: str = ""
    verdict: str = ""
    speed: float | None = None  # the peer's time over satnav's
    charted: bool = False
    headline: bool = False  # in the README


ROWS: list[Row] = []


class Timed(float):
    """What a job returns if it has timed itself, in seconds."""


def race(*jobs: Job, check: Callable[..., object] | None = None) -> list[float]:
    """The least time of each job, when all take turns and so run equally often.

    The first turn, which may compile or import, is not counted. Its results go to `check`.
    """
    first = [job() for job in jobs]
    if check:
        check(*first)
    del first
    turns, end = [], time.perf_counter() + MORE_S
    while len(turns) < TURNS or time.perf_counter() < end:
        turns.append([_seconds(job) for job in jobs])
    return np.min(turns, axis=0).tolist()


def _seconds(job: Job) -> float:
    start = time.perf_counter()
    result = job()
    return result if isinstance(result, Timed) else time.perf_counter() - start


def best_s(job: Job) -> float:
    return race(job)[0]


def python(folder: Path, *words: object, env: dict[str, str] | None = None) -> Job:
    """A job that runs Python in a folder, and leaves its output there in the file `printed`."""

    def job() -> None:
        with (folder / "printed").open("wb") as printed:
            command = [sys.executable, *map(str, words)]
            ran = subprocess.run(
                command, cwd=folder, env=env, stdout=printed, stderr=subprocess.PIPE
            )
        if ran.returncode:
            raise RuntimeError(f"{command} failed:\n{ran.stderr.decode()}")

    return job


def peak_bytes(job: Job) -> int:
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


def process_peak_bytes(folder: Path, *words: object) -> int:
    """The most memory of a whole Python process."""
    python(folder, "-c", _PEAK, sys.executable, *words)()
    return int((folder / "printed").read_text()) * (1 if sys.platform == "darwin" else 1024)


def agree(what: str, difference: float, limit: float) -> None:
    """A ratio means nothing unless both sides did the same job."""
    if not difference <= limit:
        raise AssertionError(f"{what} differ by {difference:g}; the limit is {limit:g}")


def same_maps(ours: np.ndarray, theirs: np.ndarray, limit: float = 0.03) -> None:
    agree("the maps' empty cells", np.mean(np.isnan(ours) != np.isnan(theirs)), 0.01)
    agree("the maps' values", np.nanpercentile(np.abs(ours - theirs)[::3], 99), limit)


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def size(count: float) -> str:
    return f"{count / 1e3:.0f} kB" if count < 1e6 else f"{count / 1e6:.0f} MB"


def times(ratio: float) -> str:
    return f"{ratio:.{2 if ratio < 3 else 1 if ratio < 20 else 0}f}×"


def show(what: str, ours: str, peer: str = "", theirs: str = "", verdict: str = "", **more) -> None:
    ROWS.append(Row(what, ours, peer, theirs, verdict, **more))
    against = f"; {peer}: {theirs}" if peer else ""
    print(f"  {verdict:<20}{what}: {ours}{against}", flush=True)


def compare(what: str, ours_s: float, peer: str, peer_s: float, **more: bool) -> None:
    """A row that says how many times as fast satnav is."""
    speed = peer_s / ours_s
    show(
        what,
        duration(ours_s),
        peer,
        duration(peer_s),
        f"{times(speed)} as fast",
        speed=speed,
        **more,
    )


def cost(what: str, ours_s: float, base: str, base_s: float) -> None:
    """A row that says how many times as long a larger job takes."""
    show(what, duration(ours_s), base, duration(base_s), f"{times(ours_s / base_s)} as long")


def weigh(what: str, ours_bytes: int, base: str, base_bytes: int) -> None:
    ratio = ours_bytes / base_bytes
    verdict = f"{ratio:.1%} of it" if ratio < 0.9 else f"{times(ratio)} as large"
    show(what, size(ours_bytes), base, size(base_bytes), verdict)
