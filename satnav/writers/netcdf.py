"""Writing CF netCDF."""

import warnings

import xarray as xr

from satnav.dataset.values import damage_reported
from satnav.files import PathLike, writing
from satnav.readers.netcdf_lock import LOCK
from satnav.writers.cf import as_cf, sign
from satnav.writers.chunks import Deferring, write_chunks
from satnav.writers.streaming import Stream


def write_netcdf(product: xr.Dataset, path: PathLike, action: str, compress: bool = False) -> None:
    """CF netCDF-4, with `action` added to its history. Large Dask arrays go by chunks."""
    stream = Stream(product)
    large = Deferring(stream.add)
    with damage_reported(product):
        product = as_cf(stream.loaded(), compress)
    sign(product, action)
    with writing(path) as partial, warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)  # on packing that came as it is
        try:
            with LOCK:
                store = xr.backends.NetCDF4DataStore.open(str(partial), "w", lock=LOCK)  # type: ignore[no-untyped-call]
            try:
                with LOCK:
                    product.dump_to_store(store, writer=large)
                stream.flush()  # without the lock, which Dask's threads need for reading
            finally:
                with LOCK:
                    store.close()
        except RuntimeError as error:  # the library does not pass on the system's own error
            with partial.open("ab") as file:
                file.write(bytes(2**20))
            raise OSError(str(error)) from error
        write_chunks(partial, large.arrays)
