"""Reading element messages from a file or a folder."""

from pathlib import Path

from satnav.errors import SatnavError, warn
from satnav.files import PathLike, read_text
from satnav.messages import tle
from satnav.messages.element_set import ElementSet

LIMIT_MB = 1000  # a full catalogue of two-line sets is 5 MB

FORMATS = {"two-line elements": tle.read}


def read_elements(path: PathLike) -> tuple[ElementSet, ...]:
    """The element sets in a file, or in the files of a folder, in the order that they come.

    A bad message among good ones is left out with a warning; with no good one it is an error.
    """
    root = Path(path)
    files = sorted(file for file in root.rglob("*") if file.is_file()) if root.is_dir() else [root]
    found = [item for file in files for item in _read_file(file)]
    sets = tuple(item for item in found if isinstance(item, ElementSet))
    faults = [item for item in found if isinstance(item, SatnavError)]
    if not sets:
        known = ", ".join(FORMATS)
        raise (
            faults[0]
            if faults
            else SatnavError(f"{path}: no elements found; satnav reads {known}.")
        )
    if faults:
        others = f" So are {len(faults) - 1} more." if len(faults) > 1 else ""
        warn(f"{faults[0]} That message is left out.{others}")
    return sets


def _read_file(file: Path) -> list[ElementSet | SatnavError]:
    try:
        text = read_text(file, LIMIT_MB)
    except SatnavError as error:
        return [error]
    return [item for read in FORMATS.values() for item in read(text, str(file))]
