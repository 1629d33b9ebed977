"""A web page of one channel of the pass"""

import time
from pathlib import Path

import numpy as np

from benchmarks import avhrr
from benchmarks.measure import Timed, best_s, duration, python, show
from tests.viewer.browser import CHROMIUM, DRAWN, HOW_TO_GET, chromium


def run(folder: Path) -> None:
    image = avhrr.swath()
    noise = np.random.default_rng(0).standard_normal(image.channel_4.shape, np.float32)
    # Noise makes millions of different values, which is the hardest case to pack.
    image["channel_4"] = (260 + 25 * image.channel_4 + 2 * noise).assign_attrs(units="K")
    image.to_netcdf(folder / "pass.nc")
    page = folder / "pass.html"
    view = python(folder, "-m", "satnav", "view", "pass.nc", "-e", avhrr.TLE, "-o", page)
    show("`satnav view`, start to finish", duration(best_s(view)))
    show("the page's size", f"{page.stat().st_size / 1e6:.1f} MB")
    if CHROMIUM is None:
        show("showing it in Chromium", f"not measured: {HOW_TO_GET}")
        return
    with chromium() as browser:

        def shown() -> Timed:
            with browser.new_page(offline=True) as tab:
                start = time.perf_counter()
                tab.goto(page.as_uri())
                tab.wait_for_selector(DRAWN)
                return Timed(time.perf_counter() - start)

        show("showing it in Chromium", duration(best_s(shown)))
