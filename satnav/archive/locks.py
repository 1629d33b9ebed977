"""Keeping two runs from writing to one place."""

from typing import BinaryIO


def lock(file: BinaryIO, wait: bool) -> bool:
    """Lock an open file until it is closed or its process dies. False if another holds it.

    A file system that has no locks counts as locked.
    """
    import fcntl  # here, since Windows has none

    try:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True
