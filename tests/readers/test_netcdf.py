import netCDF4
import numpy as np
import pytest

import satnav
from satnav import SatnavError, SatnavWarning
from tests import scenes


@pytest.mark.parametrize("unlimited", [[], ["y"]])
def test_a_classic_file_cut_short_gives_its_whole_lines(tmp_path, unlimited):
    image, path = scenes.swath(), tmp_path / "swath.nc"
    image = image.reset_coords()[["acq_time", "channel"]]
    image.to_netcdf(path, format="NETCDF3_64BIT", unlimited_dims=unlimited)
    path.write_bytes(path.read_bytes()[:-130])
    with pytest.warns(SatnavWarning, match="58 whole lines of 60"):
        found = satnav.open_image(path)
    assert np.array_equal(found["channel"], image["channel"][:58])


def test_a_netcdf_4_file_cut_short_is_an_error(tmp_path):
    (tmp_path / "cut.nc").write_bytes((scenes.SAMPLES / "tirosn.nc").read_bytes()[:50_000])
    with pytest.raises(SatnavError, match=r"cut.nc: .* damaged or cut short"):
        satnav.open_image(tmp_path / "cut.nc")


def test_a_header_that_claims_a_huge_image_is_refused(tmp_path):
    with netCDF4.Dataset(tmp_path / "huge.nc", "w") as file:
        file.createDimension("y", 10**6)
        file.createDimension("x", 10**6)
        file.createVariable("channel", "f4", ("y", "x"), chunksizes=(10, 10))
    with pytest.raises(SatnavError, match="claims 1000000 x 1000000"):
        satnav.open_image(tmp_path / "huge.nc")
