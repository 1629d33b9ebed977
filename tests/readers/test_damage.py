"""Each binary format, cut and corrupted, gives a result or a SatnavError."""

import gzip
import io
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import satnav
from tests.readers.level1b_files import Level1b
from tests.scenes import TLE


def saved(save):
    save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.fixture(scope="module")
def files(data, tmp_path_factory):
    """Each file's bytes, the offsets near which its headers lie, and what else opens it."""
    folder = tmp_path_factory.mktemp("level1b")
    apt = np.random.default_rng(1).integers(0, 256, (30, 909), "u1")
    timed = {"elements": TLE, "satellite": "TIROS-N", "start": "1980-01-01"}
    gvar = (data / "geo" / "IR_20120426_1800").read_bytes()
    return {
        "pod": (Level1b(folder, "1996-03-01", count=8).save().read_bytes(), [0, 6440, 9660], {}),
        "fit": (Level1b(folder, count=8, orbit=False).save().read_bytes(), [0, 4608, 5248], {}),
        "klm": (klm := Level1b(folder, count=8).save(b"10").read_bytes(), [0, 512, 800, 5120], {}),
        "gzip": (gzip.compress(klm, mtime=0), [0, 200], {}),
        "goes": ((data / "geo" / "VIS_910819_1801").read_bytes()[:30_000], [0, 256], {}),
        "gvar": (gvar[:40_000], [0, 256, 1700, 3056], {}),
        "gvar, off": (gvar[:264] + bytes(4) + gvar[268:40_000], [256, 500, 750], {}),
        "png": (saved(lambda file: Image.fromarray(apt).save(file, "PNG")), [0], timed),
        "tiff": (saved(lambda file: Image.fromarray(apt).save(file, "TIFF")), [0], timed),
        "npy": (saved(lambda file: np.save(file, apt)), [0], timed),
    }


@pytest.mark.filterwarnings("ignore::satnav.errors.SatnavWarning")
@pytest.mark.parametrize(
    "kind", ["pod", "fit", "klm", "gzip", "goes", "gvar", "gvar, off", "png", "tiff", "npy"]
)
@settings(max_examples=50)
@given(choices=st.data())
def test_a_damaged_file_never_crashes(files, tmp_path, kind, choices):
    whole, headers, options = files[kind]
    raw = bytearray(whole)
    for _ in range(choices.draw(st.integers(0, 6))):
        at = choices.draw(st.sampled_from(headers)) + choices.draw(st.integers(0, 160))
        raw[at] = choices.draw(st.sampled_from([0, 1, 9, 127, 128, 255]))
    (tmp_path / "file").write_bytes(raw[: choices.draw(st.none() | st.integers(0, len(raw)))])
    with suppress(satnav.SatnavError):
        image = satnav.open_image(tmp_path / "file", **options)
        assert not (abs(satnav.navigate(image.isel(y=slice(20))).latitude) > 90).any()
