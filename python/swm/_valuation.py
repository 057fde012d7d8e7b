"""What all valuations share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _swm
from ._names import Keys, Names, is_keyed, listed
from ._numbers import Number, array, in_numbers, number
from ._search import run
from ._tables import Entries, Labelled, Sparse

# A table of more entries is built where Ctrl-C can leave it.
QUICK_ENTRIES = 1 << 20


class Demand(NamedTuple):
    """The positions of a bundle's items, its value less its price, and the most that can be."""

    bundle: list[int]
    utility: Number
    ceiling: Number


class Valuation(ABC):
    """What bundles are worth to an agent: monotone, submodular and 0 on nothing.

    Data in lists and arrays goes by position. Data in a dict goes by the items' names, or by their
    positions, and items that it leaves out are worth nothing. A Series or a DataFrame goes by its
    index if the problem's items have names.

    >>> from swm import BudgetAdditive
    >>> advertiser = BudgetAdditive({"top": 5, "side": 3}, budget=6)
    >>> advertiser(["top", "side"])
    6.0
    >>> advertiser.demand({"top": 1, "side": 2}).bundle
    [0]
    """

    def __init__(self, items: Names | None, *, keyed: bool = False) -> None:
        self._items = items
        self._keyed = keyed
        self._calls_python = False
        self._built: dict[bool, tuple[Names, _swm.Valuation]] = {}

    @abstractmethod
    def _build(self, items: Names, exact: bool) -> _swm.Valuation: ...

    def _native(self, items: Names, exact: bool) -> _swm.Valuation:
        """The valuation over a problem's items. Agents that share it are known to be alike."""
        known = self._built.get(exact)
        if known is None or not self._serves(known[0], items):
            known = self._built[exact] = items, self._build(items, exact)
        return known[1]

    def _serves(self, built_for: Names, items: Names) -> bool:
        return built_for is items or built_for.labels == items.labels

    def _own_items(self) -> Names:
        if self._items is None:
            raise ValueError("the items are not known here; give their count as items=")
        return self._items

    def __call__(self, bundle: Iterable[Any], *, rational: bool = False) -> Number:
        """The value of some items, given by name or by position."""
        items = self._own_items()
        positions = items.positions(listed(bundle, "the bundle")).tolist()
        return self._native(items, rational).value(positions)

    def demand(self, prices: Any, *, rational: bool = False) -> Demand:
        """A good bundle at a price for each item, with a proven ceiling on all others."""
        items = self._own_items()
        native = self._native(items, rational)
        return Demand(*run(lambda _: native.demand(per(items, prices, "prices", rational))))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_built": {}}

    def __repr__(self) -> str:
        over = "" if self._items is None else f" of {len(self._items):,} items"
        return f"<swm.{type(self).__name__}{over}>"


class Family(Valuation):
    """A valuation of the library, whose table has the items along the `axes`."""

    def __init__(
        self,
        name: str,
        data: Any,
        table: Labelled,
        axes: tuple[int, ...],
        *,
        curve: Any = None,
        budget: Any = None,
        weights: Any = None,
    ) -> None:
        items = table.rows if 0 in axes else table.columns
        super().__init__(items, keyed=isinstance(data, Mapping))
        self._name, self._entries, self._axes = name, table.entries, axes
        self._curve, self._number = ("", budget) if curve is None else split_curve(curve)
        self._weights = None if weights is None else weights_of(table.columns, weights)
        if self._entries.size > QUICK_ENTRIES:
            run(lambda _: self._native(items, False))
        else:
            self._native(items, False)

    def _goes_by_name(self, items: Names) -> bool:
        return self._keyed or (self._own_items().are_given and items.are_given)

    def _serves(self, built_for: Names, items: Names) -> bool:
        by_position = not self._goes_by_name(items) and len(built_for) == len(items)
        in_own_order = built_for is self._items
        return (by_position and in_own_order) or super()._serves(built_for, items)

    def _placed(self, items: Names) -> Entries:
        """The table with each item where the problem has it."""
        own = self._own_items()
        if own is items or not self._goes_by_name(items) or own.labels == items.labels:
            if len(own) != len(items):
                raise ValueError(f"{self!r} does not fit a problem of {len(items):,} items")
            return self._entries
        found, places = self._entries.sparse(), items.positions(own)
        shape, indices = list(found.shape), [found.rows, found.columns]
        for axis in self._axes:
            shape[axis], indices[axis] = len(items), places[indices[axis]]
        return Sparse.of((shape[0], shape[1]), indices[0], indices[1], found.amounts)

    def _build(self, items: Names, exact: bool) -> _swm.Valuation:
        table = self._placed(items).native(f"an entry of {type(self).__name__}", exact)
        what = "the curve's number" if self._curve else "budget"
        given = None if self._number is None else number(self._number, what, exact)
        weights = None if self._weights is None else in_numbers(self._weights, "a weight", exact)
        try:
            return _swm.family(
                self._name, table, exact, curve=self._curve, number=given, weights=weights
            )
        except ValueError as error:
            named = re.sub(r"^item (\d+)", lambda at: f"item {items[int(at[1])]!r}", str(error))
            raise ValueError(named) from None


def split_curve(curve: Any) -> tuple[str, Any]:
    """A curve's name, and its number if it has one."""
    match curve:
        case "sqrt" | "log1p":
            return curve, None
        case ("power" | "cap" as name, given):
            return name, given
    raise ValueError(f"curve must be 'sqrt', 'log1p', ('power', p) or ('cap', c), not {curve!r}")


def weights_of(elements: Names, weights: Any) -> Any:
    """A weight for each element. Those of dicts or sets find theirs in a list by their numbers."""
    if is_keyed(weights):
        known = dict(weights.items())
        for element in elements:
            if element not in known:
                raise ValueError(f"the element {element!r} has no weight")
        return array([known[element] for element in elements], "weights", 1)
    weights = array(weights, "weights", 1)
    if isinstance(elements, Keys):
        for element in elements:
            if not (isinstance(element, int | np.integer) and 0 <= element < len(weights)):
                raise ValueError(f"the element {element!r} has no weight; give weights as a dict")
        return weights[list(elements)]
    if len(weights) != len(elements):
        raise ValueError(f"there are {len(weights)} weights for {len(elements)} elements")
    return weights


def per(names: Names, given: Any, what: str, exact: bool, default: int = 0) -> Any:
    """A number for each of the names, for the native part."""
    return in_numbers(array(names.each(given, what, default), what, 1), what, exact)
