"""Agents, and the rules on their bundles."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from . import _swm
from ._collections import is_dict, listed, members, owned
from ._function import as_valuation
from ._keywords import checks_keywords
from ._names import Names
from ._numbers import Array, array, count, in_numbers, number
from ._parts import Rules


@checks_keywords
@dataclass(frozen=True, eq=False)
class Limit:
    """A least, a most or both for the total in an agent's bundle.

    Give either `items`, which count 1 each, or `sizes`: a list, or a dict of some items.

    >>> clash = Limit(["algebra", "botany"], most=1, name="Monday at nine")
    >>> hours = Limit(sizes=[4, 7, 2], least=3, most=8)
    """

    items: Any = None
    _: KW_ONLY
    sizes: Any = None
    least: Any = None
    most: Any = None
    name: str | None = None

    def __post_init__(self) -> None:
        if (self.items is None) == (self.sizes is None):
            raise ValueError("a limit needs either items or sizes")
        if self.least is None and self.most is None:
            raise ValueError("a limit needs a least, a most or both")
        if self.items is not None:
            object.__setattr__(self, "items", members(self.items, "a limit's items"))
        object.__setattr__(self, "sizes", owned(self.sizes))

    def _native(self, items: Names, exact: bool) -> _swm.Limit:
        if self.sizes is None:
            counted = np.unique(np.array(items.subset(self.items, "a limit's items"), np.uintp))
            sizes = counted, in_numbers(np.ones(len(counted)), "sizes", exact)
        else:
            sizes = amounts_of(items, self.sizes, "sizes", exact)
        least = None if self.least is None else number(self.least, "least", exact)
        most = None if self.most is None else number(self.most, "most", exact)
        return _swm.Limit(sizes, least, most, self.name, exact)


class Limits:
    """Builds each limit of a problem once, however many agents have it."""

    def __init__(self, items: Names, exact: bool) -> None:
        self._items, self._exact = items, exact
        self._built: dict[Limit, _swm.Limit] = {}

    def __call__(self, limits: Iterable[Limit]) -> list[_swm.Limit]:
        for limit in limits:
            if limit not in self._built:
                self._built[limit] = limit._native(self._items, self._exact)
        return [self._built[limit] for limit in limits]


def limits_of(given: Any) -> list[Limit]:
    limits = [given] if isinstance(given, Limit) else listed(given, "limits")
    for limit in limits:
        if not isinstance(limit, Limit):
            raise TypeError(f"a limit must be a swm.Limit, not {type(limit).__name__}")
    return limits


@checks_keywords
@dataclass(frozen=True, eq=False)
class Agent:
    """Someone who takes items, which are given by name, by position or by a mask.

    Args:
        valuation: One of swm's, or a function from a list of positions to a number. Without one,
            every bundle is worth 0.
        capacity, minimum: The most and the fewest items that it takes.
        required, forbidden: Items that it must take, and may not.
        allowed: The only items that it may take.
        costs: An amount for each item, or a dict of some, which is taken off its value.
        limits: `Limit`s on its bundle.
        entitlement: Its weight under a fair objective.
        optional: It may also get nothing, whatever its minimum and the least of its limits.

    >>> reviewer = Agent(lambda papers: len(papers) ** 0.5, name="Ida", minimum=2, capacity=4)
    """

    valuation: Any = None
    _: KW_ONLY
    name: Any = None
    capacity: int | None = None
    minimum: int = 0
    required: Any = ()
    forbidden: Any = ()
    allowed: Any = None
    costs: Any = None
    limits: Any = ()
    entitlement: Any = 1
    optional: bool = False

    def __post_init__(self) -> None:
        checked = {
            "valuation": None if self.valuation is None else as_valuation(self.valuation),
            "capacity": None if self.capacity is None else count(self.capacity, "capacity"),
            "minimum": count(self.minimum, "minimum"),
            "required": members(self.required, "required"),
            "forbidden": members(self.forbidden, "forbidden"),
            "allowed": None if self.allowed is None else members(self.allowed, "allowed"),
            "costs": owned(self.costs),
            "limits": limits_of(self.limits),
            "optional": switch(self.optional, "optional"),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    def _native(self, items: Names, limits: Limits, exact: bool) -> tuple[_swm.Agent, Rules]:
        valuation = None if self.valuation is None else self.valuation._native(items, exact)
        return _swm.Agent(valuation, len(items), exact), Rules(
            items.subset(self.required, "required"),
            items.subset(self.forbidden, "forbidden"),
            None if self.allowed is None else items.subset(self.allowed, "allowed"),
            None if self.costs is None else amounts_of(items, self.costs, "costs", exact),
            limits(self.limits),
            number(self.entitlement, "entitlement", exact),
        )


def switch(given: Any, what: str) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise TypeError(f"{what} must be True or False, not {given!r}")
    return bool(given)


def amounts_of(items: Names, given: Any, what: str, exact: bool) -> tuple[Array, Any]:
    """Some items or agents, and an amount for each."""
    if is_dict(given):
        places, amounts = items.positions(given), array(list(given.values()), what, 1, exact)
    else:
        places, amounts = (
            np.arange(len(items), dtype=np.uintp),
            items.numbers(given, what, 0, exact=exact),
        )
    return places, in_numbers(amounts, what, exact)
