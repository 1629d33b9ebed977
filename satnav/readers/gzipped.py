"""Files that were compressed with gzip."""

import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from satnav.errors import SatnavError, warn

SIGNATURE = b"\x1f\x8b\x08"
LIMIT_GB = 2
_BLOCK = 2**20


def head(path: Path, length: int) -> bytes:
    """The first `length` bytes of what it unpacks to."""
    with path.open("rb") as file:
        try:
            return zlib.decompressobj(31).decompress(file.read(2 * length + 2**17), length)
        except zlib.error as error:
            raise SatnavError(f"its compression is damaged ({error}). Get it again.") from None


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A plain copy on disk, which goes when the block ends."""
    with tempfile.TemporaryDirectory(prefix="satnav-") as folder:
        plain = Path(folder, path.name)
        try:
            with gzip.open(path) as packed, plain.open("wb") as file:
                while block := packed.read1(_BLOCK):
                    if file.tell() + len(block) > LIMIT_GB * 10**9:
                        raise SatnavError(
                            f"it unpacks to more than the limit of {LIMIT_GB} GB. If it is sound, "
                            "unpack it first."
                        )
                    file.write(block)
        except EOFError:
            warn(f"{path} is cut short; what could be unpacked is used.")
        except (zlib.error, gzip.BadGzipFile) as error:
            raise SatnavError(f"its compression is damaged ({error}). Get it again.") from None
        yield plain
