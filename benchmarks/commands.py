"""Whole commands on the pass, from start to finish"""

from pathlib import Path

from benchmarks import avhrr, release
from benchmarks.measure import best_s, duration, python, race, show

PASS = "pass.nc", "-e", avhrr.TLE
LOCATE = "-m", "satnav", "locate", "--pixel", 9, 9, *PASS


def _gap(what: str, ours_s: float, peer: str, peer_s: float) -> None:
    gap = f"{abs(ours_s - peer_s):.2f} s {'longer' if ours_s > peer_s else 'shorter'}"
    show(what, duration(ours_s), peer, duration(peer_s), gap)


def run(folder: Path) -> None:
    avhrr.swath().to_netcdf(folder / "pass.nc")
    what = "`satnav locate` of one pixel"
    ours_s, bare_s = race(python(folder, *LOCATE), python(folder, "-c", "import xarray"))
    _gap(what, ours_s, "`import xarray`", bare_s)
    for name, words in {
        what: LOCATE,
        "`satnav --help`": ("-m", "satnav", "--help"),
        "`import satnav`": ("-c", "import satnav"),
    }.items():
        if env := release.environment():
            ours_s, old_s = race(python(folder, *words), python(folder, *words, env=env))
            _gap(name, ours_s, release.NAME, old_s)
        else:
            show(name, release.NO_HISTORY)
    for verb, output in (("remap", "map.nc"), ("grid", "grid.png")):
        command = python(folder, "-m", "satnav", verb, *PASS, "-o", output)
        show(f"`satnav {verb} -o {output}`", duration(best_s(command)))
