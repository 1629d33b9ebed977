"""netCDF files, read lazily through xarray."""

import warnings
from pathlib import Path

import xarray as xr

from satnav.errors import SatnavError
from satnav.readers import netcdf_classic
from satnav.readers.limits import check_size, whole_lines

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")


def recognises(head: bytes) -> bool:
    return head.startswith(_SIGNATURES)


def read(path: Path) -> xr.Dataset:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)  # on harmless quirks
            store = xr.backends.NetCDF4DataStore.open(path)
            for variable in store.ds.variables.values():
                check_size(*variable.shape)
            whole = netcdf_classic.whole_rows(path) if "3" in store.ds.data_model[:7] else {}
            window = {
                dim: slice(whole_lines(rows, len(store.ds.dimensions[dim]), path))
                for dim, rows in whole.items()
            }
            store.close()
            image = xr.open_dataset(path, engine="netcdf4", decode_timedelta=False)
            return image.isel(window) if window else image
    except (OSError, RuntimeError, ValueError, OverflowError, AttributeError, KeyError) as error:
        cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise SatnavError(f"this netCDF file is damaged or cut short ({cause}).") from error
