"""Whole commands on the AVHRR pass, from their start to the written file"""

import compileall
import subprocess
import sys
import time
from pathlib import Path

import satnav
from benchmarks import avhrr
from benchmarks.measure import show


def run(folder: Path) -> None:
    compileall.compile_dir(Path(satnav.__file__).parent, quiet=1)  # as an installer does
    avhrr.swath().to_netcdf(folder / "pass.nc")

    def seconds(*words: object) -> float:
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, *map(str, words)], cwd=folder, check=True, capture_output=True
        )
        return time.perf_counter() - start

    show("satnav --help", f"{min(seconds('-m', 'satnav', '--help') for _ in range(5)):.2f} s")
    for asked in ("locate --pixel 9 9", "navigate -o out.nc", "remap -o out.nc", "grid -o out.png"):
        words = "-m", "satnav", *asked.split(), "pass.nc", "-e", avhrr.TLE
        turns = [(seconds(*words), seconds("-c", "import xarray")) for _ in range(5)]
        ours_s, bare_s = map(min, zip(*turns, strict=True))
        note = f"{ours_s:.2f} s; import xarray {bare_s:.2f} s"
        show(f"satnav {asked}", f"{ours_s - bare_s:+.2f} s", note)
