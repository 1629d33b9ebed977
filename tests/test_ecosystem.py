import dask
import numpy as np
import xarray as xr

import satnav
from tests import scenes


def test_xarray_opens_a_file_through_satnav(data, goes7):
    xr.testing.assert_identical(
        xr.open_dataset(data / "geo/VIS_910819_1801", engine="satnav"), goes7
    )
    swath = xr.open_dataset(
        scenes.SAMPLES / "tirosn.nc", engine="satnav", elements=scenes.TLE, chunks=100
    )
    assert satnav.navigate(swath).latitude.chunks == swath.channel_1.chunks


def test_one_channel_works_as_the_whole_image_does():
    image = satnav.open_image(scenes.SAMPLES / "tirosn.nc").isel(x=slice(100))
    for job in (satnav.navigate, satnav.grid, satnav.remap):
        xr.testing.assert_equal(
            *(job(one, elements=scenes.TLE) for one in (image.channel_1, image))
        )


def test_dask_input_gives_lazy_output_chunk_by_chunk():
    image = satnav.open_image(scenes.swath(), elements=scenes.TLE).transpose("x", "y")
    heights = np.random.default_rng(1).uniform(0, 10, image.channel.shape)

    def refuse(*_, **__):
        raise AssertionError("computed too soon")

    chunked = image.assign(channel=image.channel.chunk(x=7, y=25))
    with dask.config.set(scheduler=refuse):
        lazy = satnav.navigate(chunked, "all", height_km=heights)
    assert lazy.glint_angle.chunks == chunked.channel.chunks
    xr.testing.assert_allclose(
        lazy.compute(), satnav.navigate(image, "all", height_km=heights), atol=1e-3
    )
