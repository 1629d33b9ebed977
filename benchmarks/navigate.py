"""Navigating a 5400 x 2048 AVHRR pass, from TLE to Dataset"""

from pathlib import Path

import numba  # noqa: F401  (without it pyorbital takes a slower route)
import numpy as np

import satnav
from benchmarks import avhrr
from benchmarks.measure import agree, best_s, compare, peak_bytes, show, variants
from satnav._core.runtime import in_parallel


def fill(count: int) -> list[np.ndarray]:
    outputs = [np.empty((avhrr.LINES, avhrr.SAMPLES), np.float32) for _ in range(count)]
    in_parallel(lambda rows: [out[rows].fill(1) for out in outputs], avhrr.LINES, 512)
    return outputs


def run(_: Path) -> None:
    image = avhrr.swath()
    ours = satnav.navigate(satnav.open_image(image, elements=avhrr.TLE, nadir="geocentric"))
    agree("latitudes", np.abs(ours["latitude"] - avhrr.pyorbital_positions()[0]).max(), 0.01)
    angles = avhrr.pyorbital_angles()
    agree("sensor zenith angles", np.abs(ours["sensor_zenith_angle"] - angles[0]).max(), 0.1)
    agree("solar zenith angles", np.abs(ours["solar_zenith_angle"] - angles[2]).max(), 0.1)
    del ours, angles

    for what, variables, count, peer in (
        ("positions", "latitude,longitude", 2, avhrr.pyorbital_positions),
        ("positions and four angles", None, 6, avhrr.pyorbital_angles),
    ):

        def job(variables: str | None = variables) -> object:
            return satnav.navigate(image, variables, elements=avhrr.TLE)

        ours_s, limit_s = best_s(job), best_s(lambda count=count: fill(count))
        compare(what, ours_s, "pyorbital", peer_s := best_s(peer, 2))
        variants(job, peer_s)
        note = f"{limit_s * 1e3:.1f} ms to allocate and fill them"
        show("  time, to that of writing the outputs", f"{ours_s / limit_s:.2f}x", note)
        outputs = count * image["channel_4"].nbytes
        show("  peak memory, to the outputs", f"{peak_bytes(job) / outputs:.2f}x")
