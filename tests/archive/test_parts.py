"""Inputs of a batch run that are several files."""

import numpy as np
import pytest
import xarray as xr
from PIL import Image
from pyproj import CRS

import satnav

pytestmark = pytest.mark.usefixtures("in_process")


def test_a_rasters_sidecars_are_no_inputs_and_a_change_to_one_redoes_it(tmp_path):
    (folder := tmp_path / "in").mkdir()
    Image.new("L", (4, 3)).save(folder / "a.tif")
    Image.new("L", (2, 2)).save(folder / "a.tif.ovr", "TIFF")
    (folder / "a.tif.aux.xml").write_text("<PAMDataset/>")
    for name in ("a.prj", "alone.prj"):
        (folder / name).write_text(CRS(4326).to_wkt())

    for north in (50, 5):
        (folder / "a.tfw").write_text(f"1\n0\n0\n-1\n10\n{north}\n")
        summary = satnav.batch(folder, tmp_path / "out")
        assert (summary.done, list(summary.failures.values())) == (1, [["alone.prj"]])
        with xr.open_dataset(tmp_path / "out" / "a.tif.navigate.nc") as made:
            np.testing.assert_allclose(made.latitude[:, 0], north - np.arange(3))
    (folder / "a.tif.ovr").unlink()
    assert satnav.batch(folder, tmp_path / "out", dry_run=True).to_do == ["alone.prj"]


def test_real_seviri_segments_with_prologue_and_epilogue_are_one_input(data, tmp_path):
    files = data / "wild" / "seviri" / "H-*"
    onto = {"crs": "EPSG:4326", "resolution": 1, "bounds": (-10, 50, 10, 70)}
    summary = satnav.batch(files, tmp_path, products="remap", **onto)
    assert (summary.done, summary.failed) == (1, 0)
    with xr.open_dataset(
        tmp_path / "H-000-MSG2__-MSG2________-IR_108___-201001191200.remap.nc"
    ) as made:
        assert 210 < made.IR_108.min() < made.IR_108.max() < 290  # K, in a northern winter
    assert satnav.batch(files, tmp_path, products="remap", **onto).skipped == 1
