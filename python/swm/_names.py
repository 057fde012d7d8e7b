"""Agents, items and elements, by name or by position."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from ._errors import nearest
from ._numbers import Array, count, is_a

MOST_ITEMS = 10**8


def is_keyed(data: object) -> bool:
    return isinstance(data, Mapping) or is_a(data, "pandas", "Series")


def listed(data: Any, what: str) -> list[Any]:
    """The members of a collection, as plain Python values. A string is not one."""
    if isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise TypeError(f"{what} must be a list, not {type(data).__name__}")
    if isinstance(data, Set):
        # The order of a set of strings changes from run to run, and so would the result.
        return sorted(data, key=lambda key: (0, key, "") if type(key) is int else (1, 0, repr(key)))
    members = data.tolist() if hasattr(data, "tolist") else list(data)
    if not isinstance(members, list):
        raise TypeError(f"{what} must be a list, not a single number")
    return members


class Names:
    """The labels of a run of things, which are their positions unless names were given."""

    def __init__(self, noun: str, labels: Sequence[Any]) -> None:
        self.noun = noun
        self.labels = labels

    @classmethod
    def numbered(cls, noun: str, size: int) -> Self:
        return cls(noun, range(size))

    @classmethod
    def of(cls, noun: str, given: Any) -> Self:
        """Takes a count, or distinct names."""
        if isinstance(given, Real):
            return cls.numbered(noun, count(given, f"the number of {noun}s", most=MOST_ITEMS))
        if isinstance(given, range) and given.start == 0 and given.step == 1:
            return cls.of(noun, given.stop)
        labels = listed(given, f"the {noun}s")
        if all(type(label) is int and label == at for at, label in enumerate(labels)):
            return cls.numbered(noun, len(labels))
        names = cls(noun, labels)
        for at, label in enumerate(labels):
            if names._positions[label] != at:
                raise ValueError(f"there are two {noun}s named {label!r}")
        return names

    @classmethod
    def union(cls, noun: str, groups: Iterable[Iterable[Hashable]]) -> Self:
        """The names in the order in which they first come."""
        return cls.of(noun, list(dict.fromkeys(itertools.chain.from_iterable(groups))))

    @property
    def are_given(self) -> bool:
        return not isinstance(self.labels, range)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label: at for at, label in enumerate(self.labels)}

    @cached_property
    def _hold_numbers(self) -> bool:
        return self.are_given and any(isinstance(label, Real) for label in self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.labels)

    def __getitem__(self, position: int) -> Any:
        return self.labels[position]

    def __reduce__(self) -> tuple[type, tuple[str, Sequence[Any]]]:
        return type(self), (self.noun, self.labels)

    def texts(self) -> list[str] | None:
        """The names for the native part's messages and files."""
        return [str(label) for label in self.labels] if self.are_given else None

    def position(self, key: Any) -> int:
        """A number is a position, unless some names are numbers."""
        if self.are_given and key in self._positions:
            return self._positions[key]
        if isinstance(key, Integral) and not isinstance(key, bool) and not self._hold_numbers:
            if 0 <= int(key) < len(self):
                return int(key)
            raise ValueError(f"there is no {self.noun} {key}: there are {len(self)} {self.noun}s")
        hint = nearest(key, self.labels[:10_000]) if self.are_given else ": they have no names"
        raise ValueError(f"there is no {self.noun} named {key!r}{hint}")

    def positions(self, keys: Iterable[Any]) -> Array:
        return np.array([self.position(key) for key in keys], np.uintp)

    def each(self, given: Any, what: str, default: Any = None) -> list[Any]:
        """A value for each, from one for all, a list, or a dict or Series of some."""
        if is_keyed(given):
            values = [default] * len(self)
            for key, value in given.items():
                values[self.position(key)] = value
            return values
        if not isinstance(given, Iterable) or isinstance(given, str):
            return [default if given is None else given] * len(self)
        values = listed(given, what)
        if len(values) != len(self):
            raise ValueError(f"{what} has {len(values)} entries for {len(self)} {self.noun}s")
        return values


class Keys(Names):
    """Names that were gathered from dicts or sets, so that their order means nothing."""
