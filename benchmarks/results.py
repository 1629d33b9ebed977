"""Each group's rows, kept under build/ with the machine and the code that gave them."""

import importlib
import importlib.metadata
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import warnings
from dataclasses import asdict
from pathlib import Path

import psutil

import satnav
from benchmarks.measure import ROOT, ROWS
from satnav._core import runtime

FOLDER = ROOT / "build" / "benchmarks"
GROUPS = (
    "navigate",
    "remap",
    "terrain",
    "swath",
    "satpy",
    "commands",
    "storage",
    "batch",
    "tables",
    "view",
    "landmarks",
    "orbits",
    "scheduler",
)
PACKAGES = (
    "numpy scipy xarray pandas dask pyproj rasterio pyorbital numba pyresample satpy pygac"
    " skyfield sgp4"
)


def code() -> str | None:
    """Git's hashes of satnav/ and csrc/ as they now are, committed or not."""
    with tempfile.TemporaryDirectory() as folder:
        env = os.environ | {"GIT_INDEX_FILE": f"{folder}/index"}

        def git(*words: str) -> str:
            return subprocess.check_output(["git", *words], cwd=ROOT, env=env, text=True)

        try:
            git("add", "satnav", "csrc")
            trees = {name: git("write-tree", f"--prefix={name}/") for name in ("satnav", "csrc")}
        except (OSError, subprocess.CalledProcessError):
            return None
    return " and ".join(f"`{name}/` {tree[:10]}" for name, tree in trees.items())


def conditions() -> dict[str, str | None]:
    cpu = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu.read_text()) if cpu.exists() else None
    memory = f"{psutil.virtual_memory().total / 2**30:.0f} GiB"
    versions = [f"satnav {satnav.__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {importlib.metadata.version(name)}" for name in PACKAGES.split()]
    return {
        "processor": model[1] if model else platform.machine(),
        "system": f"{platform.system()} with {memory}",
        "isa": runtime.INSTRUCTION_SETS[runtime.isa()].upper(),
        "threads": str(runtime.threads()),
        "versions": ", ".join(versions),
        "code": code(),
    }


def measure(name: str) -> None:
    """Run a group in this process, and keep its results."""
    before, module = conditions(), importlib.import_module(f"benchmarks.{name}")
    title = module.__doc__.splitlines()[0]
    print("{} ({processor}, {isa}, {threads} threads)".format(title, **before), flush=True)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        module.run(Path(folder))
    if code() != before["code"]:
        sys.exit("satnav/ or csrc/ changed during the run, so its results are not kept.")
    FOLDER.mkdir(parents=True, exist_ok=True)
    group = {"title": title, "conditions": before, "rows": list(map(asdict, ROWS))}
    (FOLDER / f"{name}.json").write_text(json.dumps(group, indent=1))


def load() -> list[dict]:
    """The results of every group, provided that they belong together."""
    paths = {name: FOLDER / f"{name}.json" for name in GROUPS}
    if missing := [name for name, path in paths.items() if not path.exists()]:
        sys.exit(f"Some groups have no results. Run: python -m benchmarks {' '.join(missing)}")
    groups = {name: json.loads(path.read_text()) for name, path in paths.items()}
    newest = groups[max(paths, key=lambda name: paths[name].stat().st_mtime)]["conditions"]
    for key, value in newest.items():
        if older := [name for name, group in groups.items() if group["conditions"][key] != value]:
            sys.exit(
                f"The results differ in their {key}; the newest has {value}. "
                f"Run: python -m benchmarks {' '.join(older)}"
            )
    if newest["code"] is None:
        sys.exit("Results are published only from a git checkout, which can name their code.")
    if newest["code"] != code():
        print("satnav/ or csrc/ has changed since these results were taken.")
    return list(groups.values())
