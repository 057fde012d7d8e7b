"""Valuations that are made of others."""

from typing import Any

from . import _swm
from ._collections import listed
from ._function import as_valuation
from ._names import Names
from ._numbers import amount, number
from ._valuation import Valuation

# The native part recurses through the parts, and visits one as often as it is used.
MOST_DEPTH = 100
MOST_PARTS = 10**6


class _Combination(Valuation):
    def __init__(self, name: str, parts: list[Any], what: str = "", given: Any = 0) -> None:
        self._name, self._number = name, given
        self._parts = [as_valuation(part) for part in parts]
        amount(given, what)
        nested = [part for part in self._parts if isinstance(part, _Combination)]
        self._depth: int = 1 + max((part._depth for part in nested), default=0)
        self._size: int = len(parts) + sum(part._size for part in nested)
        if self._depth > MOST_DEPTH or self._size > MOST_PARTS:
            raise ValueError(f"valuations nest at most {MOST_DEPTH} deep, in {MOST_PARTS:,} parts")
        whole = [part._items for part in self._parts if part._items is not None and not part._keyed]
        keyed = [part._own_items() for part in self._parts if part._keyed]
        items = whole[0] if whole else Names.union("item", keyed) if keyed else None
        super().__init__(items, keyed=bool(keyed) and not whole)
        self._calls_python = any(part._calls_python for part in self._parts)

    def _build(self, items: Names, exact: bool) -> _swm.Valuation:
        parts = [part._native(items, exact) for part in self._parts]
        return _swm.combination(self._name, parts, number(self._number, "", exact), exact)


class Sum(_Combination):
    """The sum of some valuations or functions.

    >>> from swm import Additive, UnitDemand
    >>> Sum([Additive([1, 2]), UnitDemand([5, 4])])([0, 1])
    8.0
    """

    def __init__(self, terms: Any) -> None:
        terms = listed(terms, "terms")
        if not terms:
            raise ValueError("a sum needs at least one term")
        super().__init__("sum", terms)


class Scaled(_Combination):
    """A valuation times a factor.

    >>> from swm import Additive
    >>> Scaled(Additive([1, 2]), 0.5)([0, 1])
    1.5
    """

    def __init__(self, valuation: Any, factor: Any) -> None:
        super().__init__("scaled", [valuation], "factor", factor)


class Truncated(_Combination):
    """A valuation, up to a cap.

    >>> from swm import Coverage
    >>> Truncated(Coverage([[0, 1], [2, 3]]), 3)([0, 1])
    3.0
    """

    def __init__(self, valuation: Any, cap: Any) -> None:
        super().__init__("truncated", [valuation], "cap", cap)
