"""Writing the navigated pass"""

from pathlib import Path

import numpy as np
import xarray as xr

from benchmarks import avhrr
from benchmarks.measure import agree, cost, python, race, weigh


def run(folder: Path) -> None:
    avhrr.swath().to_netcdf(folder / "pass.nc")
    words = "-m", "satnav", "navigate", "pass.nc", "-e", avhrr.TLE, "-o"
    small, plain = folder / "small.nc", folder / "plain.nc"

    def same(*_: None) -> None:
        with xr.open_dataset(small) as one, xr.open_dataset(plain) as other:
            limits = {"channel_4": 0, "latitude": 4e-5, "solar_zenith_angle": 0.0051}
            for name, limit in limits.items():
                agree(name, np.abs(one[name].values - other[name].values).max(), limit)

    packing = python(folder, *words, small, "--pack", "--compress")
    small_s, plain_s = race(packing, python(folder, *words, plain), check=same)
    cost("`satnav navigate --pack --compress`", small_s, "the plain command", plain_s)
    weigh("its file", small.stat().st_size, "the plain file", plain.stat().st_size)
