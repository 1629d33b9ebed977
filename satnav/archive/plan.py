"""What each file of a run still needs, by the record of earlier runs."""

import os
import uuid
from collections.abc import Sequence
from dataclasses import fields
from functools import lru_cache
from pathlib import Path
from typing import Any

from satnav.archive.library import Library, digest
from satnav.archive.record import Entry, Record
from satnav.archive.runner import Job
from satnav.errors import SatnavError
from satnav.messages.history import ElementsLike, element_sets
from satnav.navigation.settings import Settings
from satnav.navigation.variables import VARIABLES, chosen
from satnav.products.making import SUFFIXES, Options

_FILE_OPTIONS = ("description", "clock_table", "like", "places", "geojson")
_SHARED = "the run's"


def stamp(path: str) -> list[int] | None:
    """The size and the time of last change, by which a file is known to be the same."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    return [status.st_size, status.st_mtime_ns]


class Plan:
    def __init__(
        self,
        output: Path,
        products: Sequence[str],
        elements: ElementsLike | None,
        correct: bool,
        timeout_s: float,
        options: dict[str, Any],
    ) -> None:
        if not 0 < timeout_s < 1e6:
            raise SatnavError(f"The time limit is {timeout_s:g} s; give up to a million seconds.")
        self.run, self._output = uuid.uuid4().hex, output
        self._correct, self._timeout_s = correct, timeout_s
        self._products = tuple(dict.fromkeys(map(_product, products)))
        given = {name: value for name, value in options.items() if value is not None}
        for name in given.keys() & _FILE_OPTIONS:
            if not isinstance(given[name], str | os.PathLike) or not Path(given[name]).is_file():
                raise SatnavError(f"{given[name]!s:.200}: no such file; the workers need one.")
            given[name] = str(Path(given[name]).absolute())
        self.files = [given[name] for name in given.keys() & _FILE_OPTIONS]
        self._settings = {f.name: given.pop(f.name) for f in fields(Settings) if f.name in given}
        self._options = given
        try:
            self._parsed = Options.of(**given)
        except TypeError as error:
            raise SatnavError(f"batch has no such option: {str(error).split()[-1]}.") from None
        chosen(self._parsed.variables, tuple(VARIABLES))
        self._libraries = {} if elements is None else {_SHARED: Library(element_sets(elements))}
        self._stamp = lru_cache(maxsize=1024)(stamp)

    def _library(self, own: dict[str, Any]) -> tuple[str | None, Library | None]:
        key = own.get("elements", _SHARED)
        if key != _SHARED and key not in self._libraries:
            self._libraries[key] = Library(element_sets(key))
        return (
            (f"{self.run} {key}", self._libraries[key]) if key in self._libraries else (None, None)
        )

    def elements(self, key: str) -> bytes:
        return self._libraries[key.partition(" ")[2]].pickled

    def _settings_of(self, own: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in (self._settings | own).items() if name != "elements"}

    def _mark(self, product: str, own: dict[str, Any], facts: Entry) -> str:
        """Of all that an output depends on, its input aside."""
        options, settings = vars(self._parsed), self._settings_of(own)
        used = {
            "navigate": ["variables", "dtype", "height_km", "navigation_only"],
            "grid": ["lines"],
        }
        names = used.get(product.split(".")[0], ["variables", "height_km", "onto"])
        names += ["lines", "look"] if product.endswith("png") else ["compress"]
        flat = dict(settings)
        for name in names:
            flat |= (
                vars(options[name]) if name in ("onto", "lines", "look") else {name: options[name]}
            )
        values = {
            n: (self._stamp(v) if n in _FILE_OPTIONS else _plain(v))
            for n, v in flat.items()
            if v is not None
        }
        library = self._library(own)[1]
        elements = library and library.mark(
            facts.get("satellite"), facts.get("time"), settings.get("model")
        )
        return digest(sorted(values.items()), self._correct, elements)

    def standing(self, path: str, name: str, own: dict[str, Any], record: Record) -> Entry:
        """The outputs of earlier runs that are there, and were made from the input as it is."""
        last = record.last(name)
        if last and last["outputs"] and _is_another(last["input"], path):
            raise SatnavError(
                f"{self._output / name} holds the outputs of {last['input']}, and those of "
                f"{path} would replace them. Give both in one run, or use another folder."
            )
        if not last or last.get("stamp") != stamp(path):
            return {}
        return {
            product: output
            for product, output in last["outputs"].items()
            if (stamp(f"{self._output / name}.{product}") or [-1])[0] == output.get("bytes")
            and (
                product not in self._products
                or output.get("mark") == self._mark(product, own, last)
            )
        }

    def job(self, path: str, name: str, own: dict[str, Any], standing: Entry) -> Job | None:
        if not (products := tuple(p for p in self._products if p not in standing)):
            return None
        stem, settings = str(self._output / name), self._settings_of(own)
        library = self._library(own)[0]
        return Job(
            self.run,
            path,
            stem,
            products,
            settings,
            self._options,
            self._correct,
            library,
            self._timeout_s,
        )

    def marked(self, outcome: Entry, own: dict[str, Any]) -> Entry:
        return {
            product: output | {"mark": self._mark(product, own, outcome)}
            for product, output in outcome["outputs"].items()
        }


def _is_another(earlier: str, path: str) -> bool:
    """Whether the earlier input is still there as a file of its own, and was not just moved."""
    if earlier == path or not Path(earlier).exists():
        return False
    return not (Path(path).exists() and Path(path).samefile(earlier))


def _plain(value: Any) -> Any:
    """So that 1 and 1.0, or a list and a tuple, are the same option."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(float(value) if isinstance(value, int | float) else value)


def _product(asked: str) -> str:
    name, _, suffix = asked.strip().lower().partition(".")
    known = [product + ending for product, endings in SUFFIXES.items() for ending in endings]
    if (product := name + (f".{suffix}" if suffix else SUFFIXES.get(name, "?")[0])) not in known:
        raise SatnavError(
            f"The product {asked!r} is none of {', '.join(SUFFIXES)}, or with a format, "
            f"{', '.join(known)}."
        )
    return product
