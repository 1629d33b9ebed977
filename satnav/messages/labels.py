"""Reading the labels of a telex through a wrong letter or two."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import pairwise

_TOKEN = re.compile(r"\([^()]{0,20}\)|[^\s=()*#|]+")
_GLUED_UNIT = re.compile(r"(?<=[\d.])(KM|DEG|SEC|RPM|MIN)\b")


def squeezed(text: str) -> str:
    return text if text.isalnum() else "".join(filter(str.isalnum, text))


@lru_cache(maxsize=65536)
def _distance(a: str, b: str) -> int:
    """Letters to change, add or drop. Above 2 it is not exact."""
    if abs(len(a) - len(b)) > 2 or len(set(a) - set(b)) > 2:
        return 3
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        above, row = row, [i]
        for j, y in enumerate(b):
            row.append(min(above[j] + (x != y), above[j + 1] + 1, row[j] + 1))
    return row[-1]


@cache
def _thirds(label: str) -> re.Pattern[str]:
    """Two wrong letters leave one third of a label whole, and that is quick to look for."""
    bare = label.replace(" ", "")
    cuts = [k * len(bare) // 3 for k in range(4)]
    return re.compile("|".join(bare[a:b] for a, b in pairwise(cuts)))


def fitting(text: str, labels: Iterable[str]) -> list[str]:
    """The labels nearest the text: up to two letters off, or one if short, or none if tiny."""
    text, near = squeezed(text), {}
    for label in (label for label in labels if _thirds(label).search(text)):
        bare = label.replace(" ", "")
        if (distance := _distance(text, bare)) <= min(max(len(bare) // 2 - 1, 0), 2):
            near[label] = distance
    return [label for label, distance in near.items() if distance == min(near.values())]


def around(words: list[str], phrase: str) -> tuple[list[str], list[str]] | None:
    """The words before and after a phrase, if it is there."""
    count = phrase.count(" ") + 1
    for k in range(min(len(words), 12)) if _thirds(phrase).search("".join(words)) else ():
        for length in (count, count - 1, count + 1):  # a blank may be lost, or added
            if length and fitting("".join(words[k : k + length]), [phrase]):
                return words[:k], words[k + length :]
    return None


def _is_figure(token: str) -> bool:
    digits = sum(map(str.isdigit, token))
    return digits > 0 and digits >= sum(map(str.isalpha, token)) and token[0] != "("


def pairs(line: str) -> Iterator[tuple[list[str], str]]:
    """Each figure of a line, with the words before it. Figures in a row come as one."""
    words: list[str] = []
    figures: list[str] = []
    for token in _TOKEN.findall(_GLUED_UNIT.sub(r" \1", line)):
        if _is_figure(token) or (figures and token == "."):
            figures.append(token.rstrip(",;"))
            continue
        if figures:
            yield words, " ".join(figures)
            words, figures = [], []
        words.append(token)
    if figures:
        yield words, " ".join(figures)
