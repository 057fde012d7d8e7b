"""How many items an agent takes, agents an item goes to, or rows a group gives."""

import math
import sys
from typing import Any, TypeAlias

import numpy as np

from ._names import Names
from ._numbers import Array, count

# One number for all, or an array with one for each.
Counts: TypeAlias = int | Array
# The most of a range whose upper end is open.
OPEN = sys.maxsize


def counts(names: Names, given: Any, what: str, default: int, open_end: int) -> Counts:
    """A whole number for each. None is the `open_end`, and what a dict leaves out the `default`."""

    def checked(one: Any) -> int:
        is_open = one is None or (open_end == OPEN and isinstance(one, float) and one == math.inf)
        return open_end if is_open else count(one, what)

    if given is None or isinstance(given, int | float):
        return checked(given)
    return np.array([checked(one) for one in names.each(given, what, default)], np.uintp)


def ranges(names: Names, given: Any, what: str, default: tuple[int, int]) -> tuple[Counts, Counts]:
    """The least and the most. Only a tuple is a range: a list has an entry for each."""
    if given is None:
        return default
    if type(given) is int and 0 <= given < OPEN:
        return given, given
    spellings = f"a range is a tuple (least, most), and a list has a number for each {names.noun}"
    if isinstance(given, range) or (isinstance(given, tuple) and len(given) != 2):
        raise ValueError(f"{what} cannot be {given!r}: {spellings}")
    if isinstance(given, list) and len(given) == 2 != len(names):
        raise ValueError(f"{what} has 2 entries for {len(names)} {names.noun}s; {spellings}")
    least, most = given if isinstance(given, tuple) else (given, given)
    return counts(names, least, what, default[0], 0), counts(names, most, what, default[1], OPEN)


def has_any(numbers: Counts) -> bool:
    return bool(numbers if isinstance(numbers, int) else numbers.any())
