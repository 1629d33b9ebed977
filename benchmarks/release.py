"""Release 0.1.0, built once from its commit, and timed in a process that has it first on the path.

To use a build that you have, copy its package `satnav`, with the compiled cores, into FOLDER.
"""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from benchmarks.measure import ROOT, Job, Timed, compare, race, show

NAME, COMMIT = "satnav 0.1.0", "831648e0d518c1b77ff22d7456fc8e85d8aa8887"
FOLDER = ROOT / "build" / "satnav-0.1.0"
NO_HISTORY = "not measured: there is no git history to build 0.1.0 from"
_SERVE = """import sys, time, satnav, benchmarks.jobs
assert satnav.__file__.startswith(sys.argv[2]), satnav.__file__
job = getattr(benchmarks.jobs, sys.argv[1])()
for _ in sys.stdin:
    start = time.perf_counter()
    result = job()
    seconds = time.perf_counter() - start
    del result
    print(seconds, flush=True)"""


@cache
def environment() -> dict[str, str] | None:
    """That in which Python imports the release, or None if there is no history to build it from."""
    if not (FOLDER / "satnav").exists():
        try:
            archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        except (OSError, subprocess.CalledProcessError):
            return None
        print(f"  Building {NAME} in {FOLDER}", flush=True)
        FOLDER.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=FOLDER) as source:
            subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
            subprocess.run([*pip, "--target", f"{source}/built", source], check=True)
            Path(source, "built", "satnav").rename(FOLDER / "satnav")
    compileall.compile_dir(FOLDER / "satnav", quiet=1)
    return os.environ | {"PYTHONPATH": f"{FOLDER}{os.pathsep}{ROOT}"}


def against(what: str, make: Callable[[], Job]) -> None:
    """A row for one of benchmarks.jobs, done in turns by this satnav and by the release."""
    if (env := environment()) is None:
        show(what, NO_HISTORY)
        return
    command = [sys.executable, "-P", "-c", _SERVE, make.__name__, FOLDER]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=env, text=True, **pipes) as child:

        def released() -> Timed:
            print(file=child.stdin, flush=True)
            return Timed(child.stdout.readline())

        ours_s, released_s = race(make(), released)
    compare(what, ours_s, NAME, released_s)
