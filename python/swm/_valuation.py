"""What all valuations share."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from . import _swm
from ._collections import is_dict, is_keyed, values_of
from ._frames import collected
from ._keywords import checks_keywords
from ._names import Keys, Names
from ._numbers import Array, Number, array, in_numbers, number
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
    positions, and a Series or a DataFrame goes by its index. Items that are left out are worth
    nothing. A valuation has its own copy of the numbers.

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

    def __init_subclass__(cls) -> None:
        if "__init__" in vars(cls) and cls.__module__.startswith("swm."):
            checks_keywords(cls)

    @abstractmethod
    def _build(self, items: Names, exact: bool) -> _swm.Valuation: ...

    def _native(self, items: Names, exact: bool) -> _swm.Valuation:
        """The valuation over a problem's items. Agents that share it are known to be alike."""
        known = self._built.get(exact)
        if known is None or not self._serves(known[0], items):
            known = self._built[exact] = items, self._build(items, exact)
        return known[1]

    def _serves(self, built_for: Names, items: Names) -> bool:
        return built_for.is_labelled == items.is_labelled and built_for.equals(items)

    def _own_items(self) -> Names:
        if self._items is None:
            raise ValueError("the items are not known here; give their count as items=")
        return self._items

    def __call__(self, bundle: Iterable[Any], *, rational: bool = False) -> Number:
        """The value of some items, given by name or by position."""
        items = self._own_items()
        positions = items.subset(bundle, "the bundle")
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
        super().__init__(items, keyed=is_dict(data))
        self._name, self._entries, self._axes = name, table.entries.owned(type(self).__name__), axes
        self._curve, self._number = ("", budget) if curve is None else split_curve(curve)
        self._weights = None if weights is None else weights_of(table.columns, weights)
        if self._entries.size > QUICK_ENTRIES:
            run(lambda _: self._native(items, False))
        else:
            self._native(items, False)

    def _places(self, items: Names) -> Array | None:
        """Where the problem has each of the items, or None if it has them in this order."""
        own = self._own_items()
        if own is items:
            return None
        if self._keyed:
            return None if items.equals(own) else items.positions(own)
        if len(own) != len(items) and not (own.is_labelled and items.is_labelled):
            raise ValueError(f"{self!r} does not fit a problem of {len(items):,} items")
        return items.places(own, repr(self), or_in_order=True)

    def _serves(self, built_for: Names, items: Names) -> bool:
        is_in_own_order = self._places(items) is None and built_for is self._items
        return is_in_own_order or super()._serves(built_for, items)

    def _placed(self, items: Names) -> Entries:
        """The table with each item where the problem has it."""
        if (places := self._places(items)) is None:
            return self._entries
        found = self._entries.sparse()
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
    """A weight for each element, from a list, or a dict or a Series that may have more.

    The elements of dicts or sets find theirs in a list by their numbers.
    """
    weights = collected(weights)
    if is_keyed(weights):
        own = Names.of(elements.noun, list(weights.keys()), may_repeat=True)
        may_have_more = is_dict(weights) or (elements.is_labelled and len(own) > len(elements))
        if isinstance(elements, Keys) or may_have_more:
            if (places := own.find(elements)) is not None:
                return array(values_of(weights, "weights"), "weights", 1, True)[places]
            if isinstance(elements, Keys):
                lacking = next(element for element in elements if not own.has_all([element]))
                raise ValueError(f"the element {lacking!r} has no weight")
        return elements.numbers(weights, "weights", exact=True).copy()
    weights = array(weights, "weights", 1, True)
    if isinstance(elements, Keys):
        for element in elements:
            if not (isinstance(element, int | np.integer) and 0 <= element < len(weights)):
                raise ValueError(f"the element {element!r} has no weight; give weights as a dict")
        return weights[list(elements)]
    if len(weights) != len(elements):
        raise ValueError(f"there are {len(weights)} weights for {len(elements)} {elements.noun}s")
    return weights.copy()


def per(names: Names, given: Any, what: str, exact: bool, default: int = 0) -> Any:
    """A number for each of the names, for the native part."""
    return in_numbers(names.numbers(given, what, default, exact=exact), what, exact)
