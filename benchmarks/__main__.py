"""Measure groups of jobs, each in a process of its own, and publish their results."""

import argparse
import compileall
import os
import subprocess
import sys
import time

from benchmarks import publish, results
from benchmarks.measure import ROOT
from satnav._core.runtime import available_instruction_sets

MEASURE = "import sys, benchmarks.results; benchmarks.results.measure(sys.argv[1])"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    groups = ", ".join(results.GROUPS)
    parser.add_argument("groups", nargs="*", help=f"of {groups}; by default all but the scheduler")
    parser.add_argument("--write", action="store_true", help="publish the results that are kept")
    asked = parser.parse_args()
    if unknown := set(asked.groups) - set(results.GROUPS):
        parser.error(f"there is no group {', '.join(sorted(unknown))}; there are {groups}")
    if not asked.groups and not asked.write:
        asked.groups = [name for name in results.GROUPS if name != "scheduler"]

    if "avx2" in available_instruction_sets() and not os.environ.get("SATNAV_ISA"):
        os.environ["SATNAV_ISA"] = "avx2"
    # Commands start as an installed satnav does, from compiled bytecode, and from this tree.
    compileall.compile_dir(ROOT / "satnav", quiet=1)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPATH"] = str(ROOT)

    failed = []
    for name in asked.groups:
        start = time.perf_counter()
        if subprocess.run([sys.executable, "-c", MEASURE, name]).returncode:
            failed.append(name)
        print(f"  ({name} took {time.perf_counter() - start:.0f} s)\n", flush=True)
    if failed:
        sys.exit(f"Some groups failed. Run them again: python -m benchmarks {' '.join(failed)}")
    if asked.write:
        publish.write(results.load())


if __name__ == "__main__":
    main()
