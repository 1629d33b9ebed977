"""One scene as a time step of a cube. A worker writes its chunks, and `cube.py` places them."""

import json
import tempfile
import uuid
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from satnav import __version__, urls
from satnav.archive.library import digest
from satnav.archive.record import Entry
from satnav.dataset.cf_grid import mapping_name
from satnav.dataset.scene import Scene
from satnav.dataset.values import damage_reported, marked
from satnav.errors import SatnavError
from satnav.options.fields import Choices
from satnav.options.images import Quantities, Storage, Terrain
from satnav.options.maps import Onto
from satnav.products.remap import remapped
from satnav.products.terrain import on_terrain
from satnav.writers.cf import as_cf, sign
from satnav.writers.packing import packed
from satnav.writers.zarr import dump

TIME = "time"
LABELS = ("input_name", "satellite")  # the coordinates that tell the steps apart
LAYOUT = "satnav_layout"
DOCUMENT = ".zmetadata"
# The attributes that give values their meaning. Others may be true of one scene only.
_MEANING: tuple[str, ...] = ("units", "scale_factor", "add_offset", "_FillValue", "_Unsigned")
_MEANING += ("flag_values", "flag_masks", "flag_meanings")
_KEPT = (*_MEANING, "long_name", "standard_name", "grid_mapping", "units_metadata")


def write_step(scene: Scene, time: str | None, waiting_room: str, choices: Choices) -> Entry:
    """Write the step to a new folder of its own, and return what the record keeps of it."""
    scene = on_terrain(_with_room_for_fill(scene), choices[Terrain])
    product, target = remapped([scene], choices[Onto], choices[Quantities], streams=False)
    with damage_reported(scene.image):
        product = product.compute()
    if not (time := time or product.attrs.get("time_coverage_start")):
        raise SatnavError("it has no time, so it has no place in a cube. Give one with --start.")
    step, name = _as_step(product, target, choices[Storage]), uuid.uuid4().hex
    layout = {str(key): _layout(variable) for key, variable in step.variables.items()}
    step.attrs[LAYOUT] = json.dumps(layout, sort_keys=True)
    folder, compress = f"{waiting_room}/{name}", choices[Storage].compress
    if urls.is_url(folder):
        with tempfile.TemporaryDirectory(prefix="satnav-") as local:
            dump(step, Path(local), compress, sparse=True)
            keys = [key for key in urls.below(local) if Path(key).name[0] != "." or key == DOCUMENT]
            urls.each(folder, lambda key: urls.upload(Path(local, key), f"{folder}/{key}"), keys)
    else:
        dump(step, Path(folder), compress, sparse=True)
    facts = {"time": time, "simulated": scene.is_simulated}
    return {"step": name, "layout": digest(step.attrs[LAYOUT])} | facts


def _with_room_for_fill(scene: Scene) -> Scene:
    """Bytes with no fill value of their own get a wider type.

    A remap would mark empty cells with a value that the scene does not use, and scenes differ in
    that.
    """
    wider = {}
    for name, variable in scene.image.data_vars.variables.items():
        small = variable.dtype.kind in "iu" and variable.dtype.itemsize == 1
        if small and set(scene.dims) <= set(variable.dims):
            if "_FillValue" not in (variable := marked(variable)).attrs:
                wider[name] = variable.astype(np.int16)
        elif variable.dtype.kind == "b" and set(scene.dims) <= set(variable.dims):
            flags = {"flag_values": np.array([0, 1], np.int8), "flag_meanings": "false true"}
            wider[name] = variable.astype(np.int8)
            wider[name].attrs = variable.attrs | flags
    return replace(scene, image=scene.image.assign(wider)) if wider else scene


def _as_step(product: xr.Dataset, target: Scene, storage: Storage) -> xr.Dataset:
    """The variables of the map with a time axis of length one, and the coordinates of the grid."""
    cells = set(target.dims)
    layers = [n for n, v in product.variables.items() if cells <= set(v.dims)]
    layers = [name for name in layers if name not in target.image.variables]
    if not layers:
        raise SatnavError("it has no channel to put in a cube. Add some with --variables.")
    axes = {dim for name in layers for dim in product.variables[name].dims}
    kept = {*layers, *axes, *target.image.variables, mapping_name(product)}
    product = product.drop_vars(product.variables.keys() - kept).drop_attrs(deep=False)
    for name in layers:
        variable = product.variables[name]
        variable.attrs = {key: value for key, value in variable.attrs.items() if key in _KEPT}
        variable.encoding = {}  # a packing that came with one scene may not hold the next
    taken = {TIME, *LABELS} & {*product.variables, *product.dims}
    step = as_cf(packed(product) if storage.pack else product, compress=False)
    sign(step, "")
    step.attrs["history"] = f"satnav {__version__} batch --stack"  # many runs may make one cube
    for name in layers:
        variable = step.variables[name]
        encoding = variable.encoding
        if variable.dtype.kind == "M":
            encoding |= {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}
        step[name] = xr.Variable(
            (" ", *variable.dims), variable.data[None], variable.attrs, encoding
        )
    return step.rename({name: f"original_{name}" for name in taken}).rename_dims({" ": TIME})


def _layout(variable: xr.Variable) -> str:
    """What must be the same in every step."""
    meaning: list[Any] = [np.asarray(variable.attrs.get(key)).tolist() for key in _MEANING]
    fixed = variable.values.tolist() if variable.ndim == 1 else None
    return digest(
        variable.dims, variable.shape, variable.dtype.kind, variable.dtype.itemsize, meaning, fixed
    )
