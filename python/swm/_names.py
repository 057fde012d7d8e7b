"""Agents, items and elements, by name or by position."""

import itertools
import operator
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Self, SupportsIndex

import numpy as np

from ._collections import are_bits, is_keyed, is_mask, listed, members, values_of
from ._errors import nearest
from ._frames import collected, is_a, is_missing
from ._numbers import Array, array, count

MOST_ITEMS = 10**8
# The nearest name to a misspelt one is sought among so many.
MOST_COMPARED = 10_000


class Names:
    """One axis of a problem. Every argument that speaks of its entries is read by a method here.

    | The argument is | It is read by |
    |---|---|
    | One entry, or a list of entries | `position`, `positions` |
    | Some entries: a list of them, or a mask | `subset` |
    | A value for each entry | `each`, `numbers` |
    | An axis of another table | `places`, which has the rule for labels and positions |
    """

    # Whether it came with labels, even if those are 0, 1, 2, …, as in a new DataFrame.
    _has_index = False
    # Whether the caller knows the order of the entries, so that a list can follow it.
    _is_ordered = True
    # The labels of the first argument that was taken in its own order, for want of labels here.
    _borrowed: "Names | None" = None

    def __init__(self, noun: str, labels: Sequence[Any]) -> None:
        self.noun = noun
        self.labels = labels

    @classmethod
    def numbered(cls, noun: str, size: int) -> Self:
        return cls(noun, range(size))

    @classmethod
    def of(cls, noun: str, given: Any, *, may_repeat: bool = False) -> Self:
        """Takes a count, or names."""
        if isinstance(given, cls):
            return given
        if isinstance(given, Real):
            return cls.numbered(noun, count(given, f"the number of {noun}s", most=MOST_ITEMS))
        if isinstance(given, range) and given.start == 0 and given.step == 1:
            return cls.of(noun, given.stop)
        if is_a(given, "pandas", "RangeIndex") and given.start == 0 and given.step == 1:
            return cls.indexed(noun, range(len(given)))
        labels = listed(given, f"the {noun}s")
        if all(type(label) is int and label == at for at, label in enumerate(labels)):
            return cls.indexed(noun, range(len(labels)))
        names = cls(noun, labels)
        if not may_repeat:
            names._require_distinct(labels)
        return names

    @classmethod
    def indexed(cls, noun: str, labels: Sequence[Any]) -> Self:
        names = cls(noun, labels)
        names._has_index = True
        return names

    @classmethod
    def union(cls, noun: str, groups: Iterable[Iterable[Hashable]]) -> Self:
        """The names in the order in which they first come."""
        return cls.of(noun, list(dict.fromkeys(itertools.chain.from_iterable(groups))))

    @classmethod
    def gathered(cls, noun: str, column: list[Any], what: str) -> tuple[Self, Array]:
        """The distinct labels of a column, and each cell's position among them.

        Whole numbers are sorted, and other labels stay in the order in which they first come.
        """
        labels = list(dict.fromkeys(column))
        if any(map(is_missing, labels)):
            row = next(at for at, label in enumerate(column) if is_missing(label))
            raise ValueError(f"{what} has no {noun} at position {row}")
        names = cls.of(noun, sorted(labels) if set(map(type, labels)) == {int} else labels)
        # The caller may think of them as they come, or as sorted.
        names._is_ordered = not names.are_given or _is_sorted(labels)
        return names, np.fromiter(map(names._positions.get, column), np.intp, len(column))

    @property
    def are_given(self) -> bool:
        """Whether there are labels other than the positions."""
        return not isinstance(self.labels, range)

    @property
    def is_labelled(self) -> bool:
        return self._has_index or self.are_given

    @property
    def are_default(self) -> bool:
        """Whether the labels are those that pandas or Polars give for want of any."""
        numbered = enumerate(self.labels)
        return not self.are_given or all(label == f"column_{at}" for at, label in numbered)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label: at for at, label in enumerate(self.labels)}

    @cached_property
    def _repeated(self) -> set[Hashable]:
        if len(self._positions) == len(self):
            return set()
        return {label for label, times in Counter(self.labels).items() if times > 1}

    @cached_property
    def _hold_numbers(self) -> bool:
        return self.are_given and any(isinstance(label, Real) for label in self.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.labels)

    def __getitem__(self, position: SupportsIndex) -> Any:
        return self.labels[operator.index(position)]

    def __reduce__(self) -> tuple[type, tuple[str, Sequence[Any]], dict[str, bool]]:
        state = {"_has_index": self._has_index, "_is_ordered": self._is_ordered}
        return type(self), (self.noun, self.labels), state

    def texts(self) -> list[str] | None:
        """The names for the native part's messages and files."""
        return None if isinstance(self.labels, range) else list(map(str, self.labels))

    def equals(self, other: "Names") -> bool:
        """Whether both have the same labels in the same order."""
        one, two = self.labels, other.labels
        if self.are_given and other.are_given and type(one) is not type(two):
            one, two = list(one), list(two)
        return one is two or one == two

    def has_all(self, labels: Iterable[Any]) -> bool:
        return all(label in self._positions for label in labels)

    def find(self, labels: Iterable[Any]) -> Array | None:
        """The positions of some labels, or None unless all are here."""
        labels = list(labels)
        if not self.has_all(labels):
            return None
        self._require_distinct(labels)
        return np.array([self._positions[label] for label in labels], np.uintp)

    def position(self, key: Any, *, is_from_result: bool = False) -> int:
        """A number is a position, unless some names are numbers.

        Where the text of a number is another entry's name, it may be either. That is refused,
        unless the number is one that a result lists as a position.
        """
        if self.are_given and key in self._positions:
            if self._repeated:
                self._require_distinct([key])
            return self._positions[key]
        if not isinstance(key, Integral) or isinstance(key, bool) or self._hold_numbers:
            raise self._unknown(key)
        at, noun = int(key), self.noun
        namesake = self._positions.get(str(at), at) if self.are_given else at
        if not 0 <= at < len(self):
            hint = "" if namesake == at else f"; did you mean {str(at)!r}?"
            raise ValueError(f"there is no {noun} {at}: there are {len(self)} {noun}s{hint}")
        if namesake != at and not is_from_result:
            raise ValueError(
                f"the {noun} {at} may be a name or a position; write {str(at)!r} for the {noun} "
                f"of that name, or {self[at]!r} for the one at that position"
            )
        return at

    def positions(self, keys: Iterable[Any]) -> Array:
        return np.array([self.position(key) for key in keys], np.uintp)

    def subset(self, given: Any, what: str, *, is_from_result: bool = False) -> list[int]:
        """The positions of some entries, from a list of them or from a bool for each."""
        given = members(given, what)
        if is_mask(given):
            marks = self.each(given, what, False)
            return [at for at, mark in enumerate(marks) if not is_missing(mark) and mark]
        if len(given) == len(self) > 2 and are_bits(given):
            raise ValueError(
                f"{what} may be a mask or a list of {self.noun}s; give a mask as bools, "
                f"or list each {self.noun} once"
            )
        return [self.position(key, is_from_result=is_from_result) for key in given]

    def places(self, own: "Names", what: str, *, or_in_order: bool = False) -> Array | None:
        """Where each entry of an argument belongs, given its `own` axis. None if it is in order.

        It goes by label if its labels are ours, and by position if it has none or the default ones.
        With `or_in_order`, any labels go by position if we have none, as long as all agree.
        """
        if own.is_labelled and self.equals(own):
            return None
        if isinstance(own, Keys):
            return self.positions(own)
        if own.is_labelled and (found := self.find(own)) is not None:
            own._require_distinct(own)
            if not self.is_labelled and len(own) == len(self):
                raise ValueError(
                    f"the {self.noun}s have no labels, so those of {what} may be their positions "
                    f"or not; write .sort_index() if they are, or .to_numpy() to go by its order"
                )
            return found
        if not own.are_default:
            if not (or_in_order and not self.is_labelled):
                stranger = next(label for label in own if label not in self._positions)
                raise self._unknown(stranger, f" for {what} to go by", "; .to_numpy() drops labels")
            self._borrow(own, what)
        if len(own) != len(self):
            raise ValueError(f"{what} has {len(own)} entries for {len(self)} {self.noun}s")
        if not self._is_ordered:
            raise ValueError(f"the {self.noun}s have no order for {what} to follow; give a dict")
        return None

    def each(self, given: Any, what: str, default: Any = None) -> list[Any]:
        """A value for each, from one for all, a list, or a dict or Series of some."""
        given = collected(given)
        if not isinstance(given, Iterable) or isinstance(given, str):
            return [default if given is None else given] * len(self)
        values = values_of(given, what)
        places = self._places_of(given, len(values), what, False)
        if places is None:
            return values
        spread = [default] * len(self)
        for place, value in zip(places.tolist(), values, strict=True):
            spread[place] = value
        return spread

    def numbers(
        self,
        given: Any,
        what: str,
        default: float | None = None,
        *,
        exact: bool = False,
        or_in_order: bool = False,
    ) -> Array:
        """As `each`, as an array. With no `default`, none may be left out."""
        given = collected(given)
        if default is not None and not isinstance(given, Iterable):
            return array(self.each(given, what, default), what, 1, exact)
        values = array(
            list(given.values()) if isinstance(given, Mapping) else given, what, 1, exact
        )
        places = self._places_of(given, len(values), what, or_in_order)
        if places is None:
            return values
        sources = np.full(len(self), -1)
        sources[places] = np.arange(len(places))
        if default is None and (sources < 0).any():
            raise ValueError(f"{what} has nothing for the {self.noun} {self[sources.argmin()]!r}")
        # The entries that are left out take the last value.
        spread: Array = np.append(values, np.array([default or 0], values.dtype))[sources]
        return spread

    def _places_of(self, given: Any, length: int, what: str, or_in_order: bool) -> Array | None:
        if isinstance(given, set | frozenset):
            raise TypeError(f"{what} is a set, which has no order; give a list or a dict")
        if isinstance(given, Mapping):
            own: Names = Keys.of(self.noun, list(given))
        elif is_keyed(given):
            own = Names.of(self.noun, given.index, may_repeat=True)
        else:
            own = Names.numbered(self.noun, length)
        return self.places(own, what, or_in_order=or_in_order)

    def _borrow(self, own: "Names", what: str) -> None:
        if self._borrowed is None:
            self._borrowed = own
        elif not self._borrowed.equals(own):
            raise ValueError(
                f"the labels of {what} differ from those of an earlier argument; name the "
                f"{self.noun}s to go by label, or write .to_numpy() to go by position"
            )

    def _require_distinct(self, labels: Iterable[Any]) -> None:
        for label in labels if self.are_given and self._repeated else ():
            if label in self._repeated:
                raise ValueError(f"there are two {self.noun}s named {label!r}")

    def _unknown(self, key: Any, purpose: str = "", remedy: str = "") -> ValueError:
        hint = nearest(key, self.labels[:MOST_COMPARED]) if self.are_given else ""
        hint = hint or ("" if self.are_given else ": they have no names") + remedy
        return ValueError(f"there is no {self.noun} named {key!r}{purpose}{hint}")


class Keys(Names):
    """The keys of dicts or the members of sets. Each is a name or a position by itself."""


def _is_sorted(labels: list[Any]) -> bool:
    try:
        return labels == sorted(labels)
    except TypeError:
        return True
