"""Correcting real scenes from landmarks, from file to result"""

import json
from functools import partial
from pathlib import Path

import satnav
from benchmarks.measure import DATA, NO_DATA, duration, race, show
from satnav.landmarks.search import NoCorrectionError

APT = {
    "elements": DATA / "polar/noaa19.tle",
    "satellite": "NOAA-19",
    "start": "2018-12-22T20:39:34.5",
}
SCENES = {
    "GOES-16 ABI, 0.86 µm": ("geo/*CMIPM2*", {}),
    "GOES-7, visible": ("geo/VIS_910819_1801", {}),
    "GOES-7, infrared": ("geo/IR_910819_1801", {}),
    "GOES imager of 2012, infrared": ("geo/IR_20120426_1800", {}),
    "NOAA-19 APT": ("polar/argentina.png", APT),
    "Meteosat-7, visible": ("wild/meteosat7", {}),
    "COMS-1, infrared": ("wild/coms1", {}),
}


def _outcome(path: Path, options: dict) -> str:
    try:
        report = json.loads(satnav.correct(satnav.open_image(path, **options)).navigation.fit)
    except NoCorrectionError:
        return "no correction is accepted"
    return "{landmarks_accepted} landmarks".format(**report)


def run(_: Path) -> None:
    for name, (pattern, options) in SCENES.items():
        if path := next(DATA.glob(pattern), None):
            outcomes = []
            (seconds,) = race(partial(_outcome, path, options), check=outcomes.append)
            show(f"{name} ({outcomes[0]})", duration(seconds))
        else:
            show(name, NO_DATA)
