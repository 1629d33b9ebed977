"""Whole commands on the AVHRR pass, from their start to the written file"""

import compileall
import subprocess
import sys
from pathlib import Path

import satnav
from benchmarks import avhrr
from benchmarks.measure import best_s, show


def run(folder: Path) -> None:
    compileall.compile_dir(Path(satnav.__file__).parent, quiet=1)  # as an installer does
    avhrr.swath().to_netcdf(folder / "pass.nc")

    def seconds(*words: object) -> float:
        command = [sys.executable, *map(str, words)]
        return best_s(
            lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True), 5
        )

    bare_s = seconds("-c", "import xarray")
    show("satnav --help", f"{seconds('-m', 'satnav', '--help'):.2f} s")
    for asked in ("locate --pixel 9 9", "navigate -o out.nc", "remap -o out.nc", "grid -o out.png"):
        ours_s = seconds("-m", "satnav", *asked.split(), "pass.nc", "-e", avhrr.TLE)
        note = f"{ours_s:.2f} s; import xarray {bare_s:.2f} s"
        show(f"satnav {asked}", f"{ours_s - bare_s:+.2f} s", note)
