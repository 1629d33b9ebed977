"""An image together with its navigation."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from satnav.arrays import Array
from satnav.errors import SatnavError, about
from satnav.messages import history
from satnav.navigation import metadata, sources, stored
from satnav.navigation.cf_grid import mapping_name
from satnav.navigation.locator import Locator
from satnav.navigation.settings import Settings

ImageLike: TypeAlias = xr.Dataset | xr.DataArray


@dataclass(frozen=True)
class Scene:
    """`image` carries `navigation`, unless it is a map. `source` says where that came from."""

    image: xr.Dataset
    navigation: Locator
    dims: metadata.Dims
    source: str

    @staticmethod
    def of(image: ImageLike, **settings: Any) -> "Scene":
        if isinstance(image, xr.DataArray):
            image = image.to_dataset(name="image" if image.name is None else image.name)
        if not isinstance(image, xr.Dataset):
            raise SatnavError(
                f"An image is an xarray Dataset or DataArray, not {image!r:.60}. "
                "Open a file with satnav.open_image."
            )
        given = Settings(**settings)
        sets = None if given.elements is None else history.element_sets(given.elements)
        with about(image.encoding.get("source")):
            found, dims = sources.find(image, sets, given)
        return Scene(found.image, found.navigation, dims, found.source)

    @property
    def array_dims(self) -> metadata.Dims:
        """The dimensions of the user's rows and columns."""
        return self.dims[::-1] if self.navigation.transposed else self.dims

    def oriented(self, values: Array) -> xr.Variable:
        """An array of lines by elements, laid out as the image's own arrays are."""
        return xr.Variable(self.dims, values).transpose(*self.array_dims)

    def frame(self) -> "Scene":
        """The image's grid and navigation, with none of its data."""
        along = {
            n
            for n, v in self.image.coords.variables.items()
            if v.ndim == 1 and v.dims[0] in self.dims
        }
        names = {stored.NAME, mapping_name(self.image), *along}
        coords = {
            n: v.copy(deep=False).compute() for n, v in self.image.variables.items() if n in names
        }
        for variable in coords.values():
            variable.attrs = {
                key: value for key, value in variable.attrs.items() if key != "bounds"
            }
        return Scene(xr.Dataset(coords=coords), self.navigation, self.dims, self.source)

    @property
    def is_simulated(self) -> bool:
        return "simulated" in str(self.image.attrs.get("title", "")).lower()

    @property
    def lost_lines(self) -> Array:
        """Whether each line is flagged as holding no data."""
        valid = self.image.variables.get("valid_line")
        if valid is None or valid.dims != self.dims[:1]:
            return np.zeros(self.navigation.shape[0], bool)
        return np.asarray(valid.values == 0)

    @property
    def channels(self) -> list[Hashable]:
        return metadata.channels(self.image, self.dims)
