"""Inputs that are several files: the segments of LRIT or HRIT, or a raster and its sidecars."""

from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

from satnav.readers import raster_formats, xrit_scenes
from satnav.readers.xrit_operators import label

T = TypeVar("T")


class Parts(NamedTuple):
    """The files of one input. Its name is a path that stays the same as more of them arrive."""

    name: str
    files: list[str]


def joined(files: dict[str, T]) -> tuple[dict[str, T], dict[str, Parts]]:
    """One file for each input, and the parts of those that have several."""
    files, rasters = _without_sidecars(files)
    files, scenes = _one_segment_each(files)
    return files, rasters | scenes


def _without_sidecars(files: dict[str, T]) -> tuple[dict[str, T], dict[str, Parts]]:
    """A sidecar whose own file is not among these stays, and so is reported."""
    sidecars, rasters = set[str](), dict[str, Parts]()
    for file in files:
        placing = [name for name in raster_formats.sidecars(file) if name in files]
        sidecars.update(placing, [f"{file}.ovr"])  # overviews are never read
        if placing and raster_formats.is_raster(Path(file)):
            rasters[file] = Parts(file, [file, *placing])
    return {file: v for file, v in files.items() if file not in sidecars}, rasters


def _one_segment_each(files: dict[str, T]) -> tuple[dict[str, T], dict[str, Parts]]:
    """The files with one segment for each picture, and without its prologue and epilogue."""
    kept, scenes, seen = dict[str, T](), dict[str, Parts](), set[str]()
    listing, companions, times = cache(xrit_scenes.listing), {}, set()
    for file, options in files.items():
        if file in seen:
            continue
        kept[file] = options
        for segment in xrit_scenes.segments_among([path := Path(file)]):
            own = label(segment)
            if segment.is_image:
                parts = sorted(str(one.path) for one in xrit_scenes.beside(segment, listing))
                scenes[file] = Parts(str(path.parent / own.name), parts)
                seen.update(parts)
                times.add((path.parent, own.time))
            elif own.time:
                companions[file] = path.parent, own.time
    return {file: v for file, v in kept.items() if companions.get(file) not in times}, scenes
