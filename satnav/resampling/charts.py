"""A map's projection as polynomials for patches of the globe, to spare PROJ each pixel."""

from typing import NamedTuple

import numpy as np

from satnav._core.mesh import CHART
from satnav.arrays import Array, Floats, Mask, bearings, cross, norm, unit
from satnav.navigation.geometry import Geometry, Ground

_SMALLEST = 2**-5  # radians between the centres of charts
_NODES = np.linspace(-1, 1, 5)
_TO_TERMS = np.linalg.inv(np.vander(_NODES, increasing=True))
_ROUGHEST = 0.3  # pixels of fourth difference; the quartic's error is a small part of that


class Charts(NamedTuple):
    """`table` is as csrc/mesh.h has it. A chart is not `sound` across a cut, a pole or the limb."""

    table: Array
    of_tile: Array
    centre: Floats
    reach: Floats  # radians
    sound: Mask


def charts_for(boxes: Array, target: Geometry, split: int, pixel: float) -> Charts:
    """Charts that cover tiles with these boxes. `pixel` is the source's usual step, in radians."""
    centres = np.einsum("nk,nkc->nc", boxes["middle"], boxes["axes"]).astype(np.float64)
    radii = norm(boxes["half"][:, :2]).clip(_SMALLEST / 64, 1)
    level = np.ceil(np.log2(radii / _SMALLEST)).clip(0, 4)
    cell = np.rint(centres / (_SMALLEST * 2**level)[:, None])
    _, first, of_tile = np.unique(cell @ [1, 128, 128**2] + level * 128**3, True, True)
    up = unit(cell[first] + 1e-3 * centres[first])
    reach = np.zeros(len(up))
    np.maximum.at(reach, of_tile, 1.05 * (norm(centres - up[of_tile]) + radii))
    reach = np.minimum(reach, 2)

    east = unit(cross(np.where(np.abs(up[:, 2:]) < 0.9, [0, 0, 1], [1, 0, 0]), up))
    plane = np.stack([east, cross(up, east)], axis=1)
    wide = np.tan(np.minimum(reach, 1.2))[:, None, None]
    nodes = up[:, None] + np.stack(np.meshgrid(_NODES, _NODES, indexing="ij"), -1).reshape(
        25, 2
    ) @ (plane * wide)
    seen = target.coordinates(Ground(*bearings(nodes.reshape(-1, 3))), 0.0)
    cells = np.array([axis.steps(v) for axis, v in zip(target.axes, seen, strict=False)])
    cells = (cells.reshape(2, -1, 5, 5).swapaxes(0, 1) + 0.5) * split - 0.5

    table = np.empty(len(up), CHART)
    table["axes"] = np.concatenate([plane / wide, up[:, None]], axis=1)
    table["terms"] = terms = _TO_TERMS @ np.nan_to_num(cells.clip(-1e9, 1e9)) @ _TO_TERMS.T
    weights = np.array([1.0, -4, 6, -4, 1])
    rough = np.maximum(np.abs(cells @ weights), np.abs(weights @ cells)).max(axis=(1, 2))
    scale = np.minimum(norm(terms[:, :, 1, 0]), norm(terms[:, :, 0, 1])) / wide[:, 0, 0]
    sound = (rough < _ROUGHEST * pixel * scale) & (reach < 1.2)
    return Charts(table, of_tile.astype(np.int32), up, reach, sound)
