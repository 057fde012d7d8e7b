"""Python functions as valuations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _swm
from ._collections import is_keyed, members
from ._keywords import checks_keywords
from ._names import Names
from ._numbers import Floats, amount, array, count, floats, number
from ._search import run
from ._valuation import Valuation

# A quick Python function takes about this many of the solvers' steps, which are nanoseconds.
COST = 2_000


@dataclass(frozen=True)
class _Description:
    """What the native part reads."""

    value: Callable[[list[int]], Any]
    gains: Callable[[list[int]], Floats] | None
    item_count: int
    support: list[int] | None
    cost: int
    tolerance: float
    cache: bool


class Function(Valuation):
    """A function from a bundle to its value. `Agent` takes a bare one too; this adds the options.

    The bundle is a list of the items' positions, in increasing order. The function must be
    monotone, submodular and 0 on nothing, which `check_laws` tests.

    If the object has a method `gains(bundle)`, which returns what each item would add as one array,
    solvers call it once for each bundle in place of a call for each item. An object that is not
    callable may have a method `value(bundle)`.

    Args:
        items: Their count or their names. Only needed outside a problem.
        gains: The same as that method, for a plain function.
        support: The only items that matter, which spares the calls about all others.
        by_name: Give the function the items' names, not their positions.
        cache: Remember the values of recent bundles.
        cost: About how many nanoseconds a call takes. A search with no time limit asks a dearer
            function fewer questions.
        tolerance: The relative error of its answers, by which bounds are widened. Single precision
            needs about 1e-6.

    >>> root = Function(lambda bundle: len(bundle) ** 0.5, items=9)
    >>> root(range(9))
    3.0
    """

    def __init__(
        self,
        value: Any,
        items: Any = None,
        *,
        gains: Callable[[list[Any]], Any] | None = None,
        support: Any = None,
        by_name: bool = False,
        cache: bool = False,
        cost: int = COST,
        tolerance: float = 1e-10,
    ) -> None:
        super().__init__(None if items is None else Names.of("item", items))
        self._value = value if callable(value) else getattr(value, "value", None)
        self._gains = gains if gains is not None else getattr(value, "gains", None)
        if not callable(self._value):
            raise TypeError(
                f"a valuation must be one of swm's, such as swm.Additive, or a function of a "
                f"bundle, not {type(value).__name__}"
            )
        if gains is not None and not callable(gains):
            raise TypeError(f"gains must be a function, not {type(gains).__name__}")
        self._support = None if support is None else members(support, "support")
        self._by_name, self._cache = by_name, bool(cache)
        self._cost, self._tolerance = count(cost, "cost", 1, 10**12), amount(tolerance, "tolerance")
        if self._tolerance >= 0.5:
            raise ValueError(f"tolerance must be below 0.5, not {tolerance}")
        self._calls_python = True

    def _build(self, items: Names, exact: bool) -> _swm.Valuation:
        if self._items is not None and len(self._items) != len(items):
            raise ValueError(f"{self!r} does not fit a problem of {len(items):,} items")
        own = self._items
        is_reordered = own and own.are_given and not own.equals(items) and items.has_all(own)
        if is_reordered and not self._by_name:
            raise ValueError(f"{self!r} has the problem's items in another order; use by_name=True")
        value: Any = self._value
        gains = self._gains if callable(self._gains) else None
        if self._by_name:
            value, gains = _naming(value, items), gains and _naming(gains, items)
        support = None if self._support is None else items.subset(self._support, "support")
        description = _Description(
            (lambda bundle: number(value(bundle), "a value", True)) if exact else value,
            gains and _checked(gains, items),
            len(items),
            support and sorted(set(support)),
            self._cost,
            self._tolerance,
            self._cache,
        )
        return _swm.function(description, exact)


def _naming(function: Callable[[list[Any]], Any], items: Names) -> Callable[[list[int]], Any]:
    labels = items.labels
    return lambda bundle: function([labels[item] for item in bundle])


def _checked(gains: Callable[[list[int]], Any], items: Names) -> Callable[[list[int]], Floats]:
    def checked(bundle: list[int]) -> Floats:
        found = gains(bundle)
        if is_keyed(found):
            found = items.numbers(found, "the gains", or_in_order=True)
        found = array(found, "the gains", 1)
        if len(found) != len(items):
            raise ValueError(f"there are {len(found)} gains for {len(items)} items")
        return floats(found)

    return checked


def as_valuation(given: Any) -> Valuation:
    return given if isinstance(given, Valuation) else Function(given)


@checks_keywords
def check_laws(valuation: Any, items: Any = None, *, seed: int = 0, rational: bool = False) -> None:
    """Tests that a valuation is monotone, submodular and 0 on nothing, and that its `gains` agree.

    Up to 10 items every bundle is tried, and with more a sample. `items`, their count or names, is
    needed for a bare function. A counterexample is raised as a `ValueError`.

    >>> check_laws(lambda bundle: len(bundle) ** 0.5, 6)
    >>> check_laws(lambda bundle: len(bundle) ** 2, 2)
    Traceback (most recent call last):
    ValueError: the valuation is not submodular: item 1 adds 1 to [], but 3 to the larger bundle [0]
    """
    subject, seed = as_valuation(valuation), count(seed, "seed", most=2**64 - 1)
    names = subject._own_items() if items is None else Names.of("item", items)
    native = subject._native(names, rational)
    if subject._calls_python:
        native.check_laws(seed)
    else:
        run(lambda _: native.check_laws(seed))
