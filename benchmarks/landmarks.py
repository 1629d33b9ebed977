"""Correcting real scenes from landmarks, from file to result"""

import json
import warnings
from pathlib import Path

import satnav
from benchmarks.measure import DATA, best_s, show

APT = {
    "elements": DATA / "polar/noaa19.tle",
    "satellite": "NOAA-19",
    "start": "2018-12-22T20:39:41",
}
SCENES = {"geo/*CMIPM2*": {}, "polar/argentina.png": APT, "geo/VIS_910819_1801": {}}


def run(_: Path) -> None:
    warnings.simplefilter("ignore", satnav.SatnavWarning)
    for pattern, options in SCENES.items():
        for path in DATA.glob(pattern):

            def job(path: Path = path, options: dict = options) -> str:
                return satnav.correct(satnav.open_image(path, **options)).navigation.fit

            report = json.loads(job())
            note = "{landmarks_accepted} landmarks; left out, {rms_after_pixels:.2f} pixels RMS"
            show(path.name[:30], f"{best_s(job, 2):.1f} s", note.format(**report))
