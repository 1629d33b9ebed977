"""Files at URLs, through fsspec. Passing faults are retried, and no message holds a credential.

Every function also takes a local path. A failure is an OSError that tells only the cause.
"""

import errno
import os
import re
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from satnav.errors import DISK_FULL, SECRETS, SatnavError, without_secrets

Item = TypeVar("Item")
Stamp = list[Any]  # a file's size, and something else that changes when the file does

PAUSES_S = (0.5, 2.0)  # between tries; a store's own library may retry within each
_URL = re.compile(r"[a-z][a-z0-9+]+://", re.IGNORECASE)
_WEB = ("http://", "https://")
# These have no folders and cannot rename a file. An upload shows only when it is complete.
_OBJECT_STORES = {"s3", "s3a", "gs", "gcs", "abfs", "az", "memory"}
_CHANGES = ("ETag", "etag", "mtime", "Last-Modified", "last_modified", "modify", "created")
_AT_ONCE = 16


def is_url(path: object) -> bool:
    return isinstance(path, str) and bool(_URL.match(path))


def shown(path: str | os.PathLike[str]) -> str:
    """A URL without its password or signed query; a local path as it is."""
    return without_secrets(str(path)) if is_url(path) else str(path)


def _located(url: str) -> tuple[Any, str]:
    """The file system, and the path within it."""
    try:
        import fsspec

        if not is_url(url):
            return fsspec.filesystem("file", auto_mkdir=True), str(Path(url).absolute())
        more = {"auto_mkdir": True} if url.startswith("file:") else {}
        system, path = fsspec.core.url_to_fs(url, use_listings_cache=False, **more)
    except ImportError as error:
        known = url.startswith(("s3:", *_WEB))
        remedy = "pip install 'satnav[cloud]'" if known else str(error).rstrip(".")
        raise SatnavError(f"{url}: a library for such URLs is missing: {remedy}.") from None
    except ValueError:
        raise SatnavError(f"{url}: fsspec knows no such kind of URL.") from None
    return system, path


def _tried(url: str, action: Callable[[Any, str], Item]) -> Item:
    pauses = list(PAUSES_S) if is_url(url) else []
    while True:
        try:
            return action(*_located(url))
        except SatnavError:
            raise
        except Exception as error:  # each store's library has errors of its own
            fault, may_pass = _explained(url, error)
        if not (may_pass and pauses):
            raise fault
        time.sleep(pauses.pop(0))


def _explained(url: str, error: BaseException) -> tuple[OSError, bool]:
    """The error as an OSError with no credential in it, and whether another try may succeed."""
    if url.startswith(_WEB) and isinstance(error, FileNotFoundError):
        error = error.__cause__ or error  # fsspec gives any fault of a web server as this
    status, number = getattr(error, "status", None), getattr(error, "errno", None)
    words = str(getattr(error, "strerror", None) or error) or type(error).__name__
    words = f"HTTP status {status}" if isinstance(status, int) else without_secrets(words)
    for secret in SECRETS.findall(url):
        words = words.replace(secret.strip("?@"), "...")
    words = words.partition("\n")[0].rstrip(".")[:300]
    if isinstance(error, FileNotFoundError) or status == 404:
        return FileNotFoundError(errno.ENOENT, "no such file, folder or bucket"), False
    denied = isinstance(error, PermissionError) or status in (401, 403)
    if is_url(url) and (denied or "Credential" in type(error).__name__):
        return OSError(errno.EACCES, f"access is refused ({words}); check the credentials"), False
    lasting = number in DISK_FULL or isinstance(error, NotImplementedError)
    return OSError(number if isinstance(number, int) else errno.EIO, words), not lasting


def _stamp(facts: dict[str, Any]) -> Stamp:
    return [facts.get("size") or 0, next((str(facts[k]) for k in _CHANGES if facts.get(k)), "")]


def stamp(url: str) -> Stamp | None:
    """None if no file is there."""
    with suppress(FileNotFoundError):
        facts = _tried(url, lambda system, path: system.info(path))
        return None if facts["type"] == "directory" else _stamp(facts)
    return None


def below(url: str) -> dict[str, Stamp]:
    """All files in a folder and its subfolders, by their paths from there."""

    def find(system: Any, path: str) -> dict[str, Stamp]:
        start = path.rstrip("/") + "/"
        found = system.find(path, detail=True) if _is_object_store(url) else _walked(system, path)
        return {
            name.removeprefix(start): _stamp(facts)
            for name, facts in sorted(found.items())
            if name.startswith(start) and not name.endswith("/")
        }

    with suppress(FileNotFoundError, NotADirectoryError):
        return _tried(url.rstrip("/") + "/" * url.startswith(_WEB), find)
    return {}


def _walked(system: Any, folder: str) -> dict[str, Any]:
    """As fsspec's `find`, which would pass over in silence any folder that it fails to list."""
    found = {}
    for facts in system.ls(folder, detail=True):
        if facts["type"] != "directory":
            found[facts["name"]] = facts
        elif (inner := facts["name"].rstrip("/")) != folder.rstrip("/"):
            with suppress(FileNotFoundError):  # it has been removed since
                found |= _walked(system, inner)
    return found


def pattern_start(url: str) -> str | None:
    """The folder above the first wildcard, or None if there is no wildcard."""
    first = re.search(r"(?<!//)[*\[]" if url.startswith(_WEB) else r"[*?\[]", shown(url))
    if not first:
        return None
    return url.rsplit("/", shown(url)[first.start() :].count("/") + 1)[0]


def matching(pattern: str) -> dict[str, Stamp]:
    """The files that fit a pattern, or are in folders that do, by paths from `pattern_start`."""
    start = pattern_start(pattern) or pattern
    prefix, listed = _located(start)[1].rstrip("/") + "/", set[str]()
    found: dict[str, Stamp] = {}
    with suppress(FileNotFoundError):
        matches = _tried(pattern, lambda system, path: system.glob(path, detail=True))
        for path, facts in sorted(matches.items()):
            name = path.removeprefix(prefix).rstrip("/") if path.startswith(prefix) else ""
            if not name or listed.intersection(map(str, Path(name).parents)):
                continue
            if facts["type"] == "directory":
                listed.add(name)
                found |= {f"{name}/{key}": v for key, v in below(f"{start}/{name}").items()}
            else:
                found[name] = _stamp(facts)
    return found


def download(url: str, local: Path) -> None:
    local.parent.mkdir(parents=True, exist_ok=True)
    _tried(url, lambda system, path: system.get_file(path, str(local)))


def read(url: str) -> bytes | None:
    """None if no file is there."""
    with suppress(FileNotFoundError):
        return bytes(_tried(url, lambda system, path: system.cat_file(path)))
    return None


def _is_object_store(url: str) -> bool:
    return url.partition("://")[0].lower() in _OBJECT_STORES


def upload(source: Path | bytes, url: str) -> None:
    """The file appears whole or not at all."""

    def put(system: Any, path: str) -> None:
        folder, _, name = path.rpartition("/")
        first = path if _is_object_store(url) else f"{folder}/.{name}.partial"
        if first != path:
            system.makedirs(folder, exist_ok=True)
        if isinstance(source, bytes):
            system.pipe_file(first, source)
        else:
            system.put_file(str(source), first)
        if first != path:
            system.mv(first, path)

    _tried(url, put)


def move(source: str, target: str) -> None:
    """Within one store. If it is cut short, the file is at the source, or at both places."""
    if not is_url(source):
        Path(target).parent.mkdir(parents=True, exist_ok=True)
        Path(source).replace(target)
    elif _is_object_store(source):
        _tried(source, lambda system, path: system.cp_file(path, _located(target)[1]))
        remove(source)
    else:  # fsspec cannot copy within FTP or SFTP
        _tried(target, lambda system, path: system.makedirs(path.rpartition("/")[0], exist_ok=True))
        _tried(source, lambda system, path: system.mv(path, _located(target)[1]))


def remove(url: str) -> None:
    """Remove a file, if it is there."""
    with suppress(FileNotFoundError):
        _tried(url, lambda system, path: system.rm_file(path))


def each(url: str, action: Callable[[Item], object], items: Iterable[Item]) -> None:
    """Do something for each item; several at once if they wait on the store at this URL."""
    from concurrent.futures import ThreadPoolExecutor

    if not is_url(url):
        for item in items:
            action(item)
        return
    items, pool = list(items), ThreadPoolExecutor(_AT_ONCE)
    try:
        for k in range(0, len(items), 1000):
            list(pool.map(action, items[k : k + 1000]))
    finally:
        pool.shutdown(cancel_futures=True)


def check_writable(url: str) -> None:
    """Refuse a kind of URL that takes no files."""
    if url.lower().startswith(_WEB):
        raise SatnavError(f"{url}: a web address cannot be written; name a store such as s3://.")
    _located(url)
