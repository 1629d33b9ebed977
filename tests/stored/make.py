"""Writes a small, simulated file of each stored form. Run it once for a new version: the files of
older ones must never change.

    python -m tests.stored.make tests/stored/v3
"""

import json
import sys
from pathlib import Path

import numpy as np
import xarray as xr

import satnav
from satnav.dataset import metadata, stored
from satnav.dataset.provenance import Provenance
from satnav.demo.scenes import TIROS_N
from satnav.earth.time import to_tai
from satnav.navigation import TabulatedSpinAttitude
from satnav.navigation.attitude_table import AttitudeTable
from satnav.navigation.scanners import GvarScanner, TiltedMirrorScanner
from satnav.navigation.variation import Curve, Variation
from satnav.orbit import make_orbit
from satnav.orbit.ephemeris import Ephemeris
from satnav.stores import CUBE_STATE
from satnav.writers.netcdf import write_netcdf
from tests import scenes

TITLE = {"title": "Simulated, to test a stored form", "simulated": 1}
STACKING = {"elements": scenes.TLE, "clock_offset_s": 4, "correct": True, "workers": 1}
STACKING |= {"crs": "EPSG:4326", "resolution": 1, "bounds": (6, 36, 19, 47)}


def scans(sensor):
    image = scenes.swath(sensor, lines=80)
    return satnav.Navigation.from_image(satnav.open_image(image, elements=scenes.TLE))


def variation(navigation):
    start = float(to_tai(scenes.START))
    times = tuple(scenes.START + scenes.seconds([-600, 2000, 4000]))
    table = AttitudeTable(times, ((0, 0, 0), (0.1, -0.2, 0.3), (0, 0, 0)))
    curve = Curve("clock_offset_s", start, 900.0, (0.0, 1.0, -2.0, 0.5))
    return Variation((curve,), navigation.variation.gaps, table)


def navigations():
    """Between them they have every stored type."""
    swath, spin, fixed = map(scenes.navigation, ("amsu-a", "spin", "sweep x"))
    tai = to_tai(scenes.START) + np.arange(-600.0, 4000, 120)
    table = Ephemeris("TEME", (np.column_stack([tai, *swath.orbit.propagate(tai)]),))
    times = tuple(scenes.START + scenes.seconds([0, 1200]))
    axes = TabulatedSpinAttitude(
        times=times, right_ascension_deg=(300, 301), declination_deg=(87, 88)
    )
    steps = {
        k: v for k, v in vars(fixed.scanner).items() if k not in ("sweep_axis", "viewpoint_km")
    }
    mirror = vars(swath.scanner) | {"first_angle_deg": -39, "last_angle_deg": 39, "tilt_deg": 20}
    return {
        "cross-track": swath.changed(orbit=table),
        "conical": scenes.navigation("ssmi").changed(orbit=make_orbit(TIROS_N, "brouwer-lyddane")),
        "varying": swath.with_gap(63, 2).changed(variation=variation(swath.with_gap(63, 2))),
        "tilted-mirror": swath.changed(scanner=TiltedMirrorScanner(**mirror)),
        "apt": scenes.navigation("apt"),
        "whiskbroom": scans("modis"),
        "viirs": scans("viirs"),
        "spin": spin,
        "spin-table": spin.changed(
            attitude=axes, orbit=make_orbit(spin.orbit.elements, "secular-j2")
        ),
        "fixed-grid": fixed,
        "gvar": fixed.changed(scanner=GvarScanner(**steps, roll_misalignment_deg=0.01)),
    }


def write_navigations(folder):
    for name, navigation in navigations().items():
        image = xr.Dataset({"channel": (("y", "x"), np.ones(navigation.shape, "u1"))}, attrs=TITLE)
        if navigation.times.ndim:
            image = image.assign_coords(acq_time=("y", navigation.times))
        image = metadata.with_frame(image, ("y", "x"), navigation.line, navigation.element)
        image = stored.store(image, navigation, Provenance("simulation", simulated=True)).isel(
            y=slice(60, 68), x=slice(14, 70, 8)
        )
        write_netcdf(
            satnav.navigate(image, "latitude,longitude"), folder / f"{name}.nc", "navigate"
        )
    swath = satnav.open_image(scenes.swath(lines=9).assign_attrs(TITLE), elements=scenes.TLE)
    mapped = satnav.grid(satnav.remap(swath, resolution="100km", variables="latitude,longitude"))
    write_netcdf(mapped, folder / "map.nc", "grid")
    places = satnav.navigate(swath, "latitude,longitude").isel(y=slice(8), x=slice(7))
    table = satnav.open_image(places, use_positions=True, elements=scenes.TLE)
    write_netcdf(satnav.navigate(table, "latitude,longitude"), folder / "table.nc", "navigate")

    late = satnav.open_image(scenes.SAMPLES / "tirosn.nc", elements=scenes.TLE, clock_offset_s=3)
    part = (
        satnav.correct(late).rename(channel_1="channel").isel(y=slice(60, 68), x=slice(14, 70, 8))
    )
    write_netcdf(satnav.navigate(part, "latitude,longitude"), folder / "corrected.nc", "navigate")


def write_outputs(folder):
    image = scenes.swath(lines=8).assign_attrs(TITLE)
    output = satnav.navigate(image, "latitude,longitude", elements=scenes.TLE)
    satnav.write(output, folder / "packed.nc", pack=True, compress=True)
    satnav.write(output, folder / "swath.zarr")


def write_runs(folder):
    """A plain run of batch, and one that corrects its scene and stacks it in a cube."""
    image, plain, full = scenes.SAMPLES / "tirosn.nc", folder / "batch", folder / "stack"
    satnav.batch(image, plain, elements=scenes.TLE, navigation_only=True)
    satnav.batch(image, full, stack=full / "cube.zarr", **STACKING)
    for path in [*folder.glob("*/satnav-batch.jsonl"), full / "cube.zarr" / CUBE_STATE]:
        path.write_text(path.read_text().replace(json.dumps(str(scenes.SAMPLES))[1:-1], "/archive"))
    for out in (plain, full):
        (out / "summary.csv").unlink()


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    for write in (write_navigations, write_outputs, write_runs):
        write(Path(sys.argv[1]))
