"""How satnav reports a bad set-up and a doubtful result."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class SatnavError(Exception):
    """A bad set-up. The message names the place, the cause and the remedy."""

    placed = False  # whether `about` has named the place


class SatnavWarning(UserWarning):
    """A result that was produced, but is doubtful."""


def warn(message: str) -> None:
    """Issue a SatnavWarning from the first line outside satnav that led here."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("satnav.", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SatnavWarning, stacklevel=level)


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put a file's name, or another place, before the message of a SatnavError, once."""
    try:
        yield
    except SatnavError as error:
        if place and not error.placed:
            error.args, error.placed = (f"{place}: {error}",), True
        raise
