"""What a release promises: its public surface, its JSON keys, and its stored forms."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import satnav
from satnav.archive.offsets import Offsets
from satnav.dataset import stored
from satnav.stores import CUBE_STATE
from tests import scenes, surface
from tests.stored.make import STACKING

HERE = Path(__file__).parent
STORED = sorted([*HERE.glob("stored/v*/*.nc"), *HERE.glob("stored/v*/*.zarr")])


def pinned(name):
    return [line for line in (HERE / name).read_text().splitlines() if line[0] != "#"]


def test_names_signatures_and_flags_are_those_pinned():
    """A line may be added to the file, but none changed or taken out."""
    assert {*surface.python(), *surface.commands()} == set(pinned("surface.txt"))


def test_the_api_page_lists_what_is_public():
    page = (scenes.ROOT / "docs/api.md").read_text()
    names = {line.rpartition(".")[2] for line in surface.python() if "(" not in line}
    assert {name for name in names if not re.search(rf"[`.]{name}\b", page)} == set()


@pytest.mark.parametrize("line", pinned("json_keys.txt"), ids=lambda line: line.split(":")[0])
def test_json_keeps_its_keys(command, line):
    shutil.copytree(scenes.SAMPLES, ".", dirs_exist_ok=True)
    asked, keys = line.split(": ")
    assert surface.keys(json.loads(command(*asked.split(), "--json").out)) >= set(keys.split())


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_file_opens_and_lies_where_it_did(path):
    found = satnav.navigate(path)
    then = {name: found[f"original_{name}"] for name in ("latitude", "longitude")}
    assert found.latitude.count() == then["latitude"].count()
    assert np.nanmax(scenes.apart_km(found, then)) < 0.02  # the Earth's orientation may be revised
    assert satnav.remap(path).channel.size


def test_the_stored_files_have_every_stored_type():
    paths = HERE.glob("stored/v*/*.nc")
    attrs = [str(xr.load_dataset(path).get("navigation", xr.DataArray()).attrs) for path in paths]
    assert set(re.findall(r'"type": "(.*?)"', "".join(attrs))) == set(stored.TYPES)


def restored(kept, folder):
    """The input and the output folder of a stored run, as if it had been made in this folder."""
    out = shutil.copytree(kept, folder / "out")
    image = shutil.copy(scenes.SAMPLES / "tirosn.nc", folder)
    record = out / "satnav-batch.jsonl"
    for path in [record, *out.glob(f"*.zarr/{CUBE_STATE}")]:
        path.write_text(path.read_text().replace("/archive", str(folder)))
    os.utime(image, ns=(0, json.loads(record.read_text().splitlines()[-1])["stamp"][1]))
    return image, out


@pytest.mark.parametrize("kept", sorted(HERE.glob("stored/v*/batch")))
def test_a_stored_record_is_resumed_with_nothing_to_do(kept, tmp_path):
    image, out = restored(kept, tmp_path)
    summary = satnav.batch(image, out, elements=scenes.TLE, navigation_only=True)
    assert (summary.skipped, summary.done) == (1, 0)
    found, wanted = (
        satnav.navigate(out / "tirosn.nc.navigate.nc"),
        satnav.navigate(image, elements=scenes.TLE),
    )
    assert scenes.apart_km(found, wanted).max() < 0.005


@pytest.mark.parametrize("kept", sorted(HERE.glob("stored/v*/stack")))
def test_a_stored_cube_keeps_its_step_and_takes_a_later_one(kept, tmp_path):
    image, out = restored(kept, tmp_path)
    later = xr.load_dataset(image, mask_and_scale=False).isel(y=slice(20, None))
    later.to_netcdf(tmp_path / "later.nc")
    summary = satnav.batch([image, tmp_path / "later.nc"], out, stack=out / "cube.zarr", **STACKING)
    assert (summary.skipped, summary.done) == (1, 1)
    then, now = (xr.open_zarr(folder / "cube.zarr", chunks=None) for folder in (kept, out))
    assert now.input_name.values.tolist() == ["tirosn.nc", "later.nc"]
    assert then.channel_1.count() > 50
    xr.testing.assert_equal(now.channel_1[:1], then.channel_1)


@pytest.mark.parametrize("kept", sorted(HERE.glob("stored/v*/stack/offsets.csv")))
def test_a_stored_table_of_offsets_lends_them(kept):
    """Its scene was given a clock 4 s late."""
    scene = {"satellite": "TIROS-N", "instrument": "avhrr-gac", "time": "1980-01-01T14:00:00.000Z"}
    (row,) = Offsets(kept).neighbours(scene | {"correction": "too few landmarks"}, span_s=3600)
    assert row["changes"]["clock_offset_s"] == pytest.approx(-4, abs=0.5)
