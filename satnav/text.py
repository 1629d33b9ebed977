"""Text from files and users, made safe for a terminal or a spreadsheet."""

import json
from typing import Any


def harmless(text: str) -> str:
    """With control characters escaped, so that they cannot command a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def csv_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    if isinstance(value, list | dict):
        value = json.dumps(value)
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + harmless(value)
    return value
