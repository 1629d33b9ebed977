"""One Dask scheduler, over 100 000 small files

The run is a real `batch`, with its scheduler and its worker in processes of their own on loopback.
Only the work on each file is left out, since it would hide the scheduler on a small machine.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from distributed import Client

import satnav
from benchmarks.measure import show, weigh

FILES, THREADS = 100_000, 64
NO_WORK = """
from satnav.archive import runner

class Idle:
    def ask(self, job, elements):
        return {"status": "done", "outputs": {job.products[0]: {"bytes": 0}}, "warnings": []}

    def end(self):
        return 0

runner._Process = Idle
"""


@contextmanager
def dask(*words: object) -> Iterator[psutil.Process]:
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    command = [sys.executable, "-m", "dask", *map(str, words), *local]
    env = os.environ | {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False"}  # as batch's own
    with subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL) as process:
        try:
            yield psutil.Process(process.pid)
        finally:
            process.kill()


def run(folder: Path) -> None:
    for k in range(FILES):
        (day := folder / "in" / str(k // 1000)).mkdir(parents=True, exist_ok=True)
        (day / str(k)).touch()
    (preload := folder / "no_work.py").write_text(NO_WORK)
    address = "--scheduler-file", folder / "scheduler.json"
    marks = []  # after each tenth: the time, two processor times, and two sizes in memory
    with (
        dask("scheduler", "--port", 0, *address) as scheduler,
        dask("worker", "--nthreads", THREADS, "--no-nanny", "--preload", preload, *address),
        Client(scheduler_file=str(address[1]), timeout=120) as client,
    ):

        def mark(done: int, total: int) -> None:
            if done % (total // 10) == 0:
                used = sum(scheduler.cpu_times()[:2]), time.process_time()
                held = scheduler.memory_info().rss, psutil.Process().memory_info().rss
                marks.append((time.perf_counter(), *used, *held))

        client.wait_for_workers(1)
        summary = satnav.batch(folder / "in", folder / "out", client=client, progress=mark)
    assert summary.done == FILES, summary.failures
    clocks = "by the clock", "of the scheduler's processor time", "of the driver's processor time"
    for k, what in enumerate(clocks):
        first, last = (FILES / 10 / (marks[n + 1][k] - marks[n][k]) for n in (0, 9))
        rate = FILES / (marks[-1][k] - marks[0][k])
        show(f"files a second {what}", f"{rate:.0f}; first tenth {first:.0f}, last {last:.0f}")
    for k, who in ((3, "scheduler"), (4, "driver")):
        weigh(f"the {who}'s memory at the end", marks[-1][k], "after a tenth", marks[1][k])
