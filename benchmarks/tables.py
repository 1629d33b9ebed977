"""Long tables of places in the pass"""

from pathlib import Path

import numpy as np
import pandas as pd

import satnav
from benchmarks import avhrr
from benchmarks.measure import agree, compare, process_peak_bytes, python, race, show, size


def run(folder: Path) -> None:
    avhrr.swath().to_netcdf(folder / "pass.nc")
    image = satnav.open_image(folder / "pass.nc", elements=avhrr.TLE)
    row, column = np.random.default_rng(1).uniform(0, [avhrr.LINES - 1, 2047], (10**6, 2)).T
    places = pd.DataFrame(
        vars(satnav.Navigation.from_image(image).to_earth(row=row, column=column))
    )
    places.insert(0, "name", [f"site {k}" for k in range(len(places))])
    words = "-m", "satnav", "locate", "pass.nc", "-e", avhrr.TLE, "--points", "places.csv", "--csv"

    def by_pandas() -> pd.DataFrame:
        table = pd.read_csv(folder / "printed")
        table.to_csv(folder / "again.csv", index=False)
        return table

    def same(_: None, table: pd.DataFrame) -> None:
        agree("rows", np.abs(table["row"].to_numpy() - row[:200_000]).max(), 0.01)

    places[:200_000].to_csv(folder / "places.csv", index=False)
    ours_s, peer_s = race(python(folder, *words), by_pandas, check=same)
    peer = "pandas only reading and writing the table that comes out"
    compare("`satnav locate --csv` on 200 000 places, start to finish", ours_s, peer, peer_s)
    places.to_csv(folder / "places.csv", index=False)
    show("its peak memory for a million", size(process_peak_bytes(folder, *words)))
