"""Elements as a message gave them."""

from dataclasses import dataclass
from functools import lru_cache

from satnav.messages.satellites import find_satellite, identity
from satnav.orbit.elements import Elements


@dataclass(frozen=True, kw_only=True)
class ElementSet(Elements):
    """Elements with the satellite that they are for, and the place where they were read."""

    names: tuple[str, ...] = ()  # of the satellite, surest first: number, designator, name
    format: str = ""
    source: str = ""

    @property
    def satellite(self) -> str | None:
        """The usual name if satnav knows the satellite, or else the message's own."""
        return _usual_name(self.names)

    def is_for(self, satellite: str) -> bool:
        return identity(satellite) in _identities(self.names)


@lru_cache(maxsize=4096)
def _usual_name(names: tuple[str, ...]) -> str | None:
    if not names:
        return None
    known = [satellite.name for name in names if (satellite := find_satellite(name))]
    numbered_otherwise = names[0].isdecimal() and not find_satellite(names[0])
    if known and not numbered_otherwise:
        return known[0]
    return names[0] if known or not any(map(str.isalpha, names[-1][:2])) else names[-1]


@lru_cache(maxsize=4096)
def _identities(names: tuple[str, ...]) -> set[str]:
    """A title cannot lend the set to a known satellite whose catalogue number is another."""
    usual = _usual_name(names) or ""
    return {identity(name) for name in (usual, *names) if name == usual or not find_satellite(name)}
