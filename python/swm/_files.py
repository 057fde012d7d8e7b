"""The command's reading options, as keywords."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from . import _swm
from ._names import Names

RANGES = ("per-agent", "per-item", "per-group", "per-pool", "mix")
# The flags that may recur. Of any other, a list would silently keep its last entry.
RECURRING = ("ignore", "map", "column", "optional")


def flags(keywords: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Each flag's name with its text. A list or a dict repeats the flag."""
    found = []
    for keyword, given in keywords.items():
        name = keyword.replace("_", "-")
        if name in RANGES and isinstance(given, tuple) and len(given) == 2:
            values = ["..".join("" if end is None else str(end) for end in given)]
        elif isinstance(given, Mapping):
            values = [f"{key}={value}" for key, some in given.items() for value in _listed(some)]
        elif name == "ranks" and given is not None:
            values = [",".join(map(str, _listed(given)))]
        else:
            values = _listed(given)
        if len(values) > 1 and name not in RECURRING:
            raise ValueError(f"{keyword} takes one value, not {given!r}{_spellings(name)}")
        found += [(name, _text(value)) for value in values if value is not None]
    return found


def _spellings(name: str) -> str:
    if name not in RANGES:
        return ""
    return "; give a range as a tuple (least, most), or a number for each in a side file"


def _listed(given: Any) -> list[Any]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return list(given) if is_list else [given]


def _text(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, os.PathLike) else str(value)


def names(read: _swm.Problem | _swm.Matrix, nouns: tuple[str, str]) -> tuple[Names, Names]:
    """The names in a file that was read. Its warnings go to the caller's caller."""
    first, second, remarks = read.names()
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    return _names(nouns[0], first), _names(nouns[1], second)


def _names(noun: str, labels: list[str]) -> Names:
    are_positions = all(label == str(position) for position, label in enumerate(labels))
    return Names.numbered(noun, len(labels)) if are_positions else Names(noun, labels)
