"""How satnav reports a bad set-up and a doubtful result."""

import errno
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
# Where a URL may hold a credential: the name and password before its host, and its query.
SECRETS = re.compile(r"(?<=://)(?:[^/\s@:]*:(?!\d+/)\S*?|[^/\s]*)@(?![^/\s]*@)|\?[\w.-]+=\S*[^\s:]")


def without_secrets(text: str) -> str:
    """The text, with the credentials taken out of any URL in it."""
    return re.sub(r"://\S+", lambda url: SECRETS.sub("", url[0]), text)


class SatnavError(Exception):
    """Bad input or a bad set-up. The message names the place, the cause and the remedy.

    Example:
        >>> import satnav
        >>> try:
        ...     satnav.open_image("absent.nc")
        ... except satnav.SatnavError as error:
        ...     print(error)
        absent.nc: no such file.
    """

    place: object = None  # the file, or other place, that `about` has put before the message

    def __str__(self) -> str:
        return (f"{without_secrets(str(self.place))}: " if self.place else "") + self.cause

    @property
    def cause(self) -> str:
        """The message without that place."""
        return without_secrets(super().__str__())


class SatnavWarning(UserWarning):
    """A result that was produced, but is doubtful.

    Example:
        >>> import warnings, satnav
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", satnav.SatnavWarning)  # to stop at any doubt
        ...     image = satnav.open_image("sample_data/tirosn.nc")
    """


def warn(message: str) -> None:
    """Issue a SatnavWarning from the first line outside satnav that led here."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("satnav.", "functools")):
        frame, level = frame.f_back, level + 1
    warnings.warn(without_secrets(message), SatnavWarning, stacklevel=level)


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put a file's name, or another place, before the message of a SatnavError, once."""
    try:
        yield
    except SatnavError as error:
        error.place = error.place or place
        raise


@contextmanager
def as_unwritable(path: object, remedy: str = "") -> Iterator[None]:
    """Report an error of the system as the reason why this path cannot be written."""
    try:
        yield
    except OSError as error:
        message = f"{path}: cannot be written: {error.strerror or error}. {remedy}"
        raise SatnavError(message.rstrip()) from error
