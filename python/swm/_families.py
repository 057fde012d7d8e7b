"""The valuations that are given by a value for each item, or by a row for each item."""

from typing import Any

import numpy as np

from ._collections import are_bits
from ._tables import sets, table, vector
from ._valuation import Family

NOUNS = ("item", "element")


class Additive(Family):
    """The sum of the items' values.

    >>> Additive([3, 5, 1])([0, 2])
    4.0
    """

    def __init__(self, values: Any) -> None:
        super().__init__("additive", values, vector(values, "values", "item"), (1,))


class BudgetAdditive(Family):
    """The sum of the items' values, up to a budget.

    >>> BudgetAdditive([3, 5, 1], budget=6)([0, 1])
    6.0
    """

    def __init__(self, values: Any, budget: Any) -> None:
        if budget is None:
            raise TypeError("budget must be a number, not None")
        found = vector(values, "values", "item")
        super().__init__("budget-additive", values, found, (1,), budget=budget)


class UnitDemand(Family):
    """The value of the best item.

    >>> UnitDemand([3, 5, 1])([0, 2])
    3.0
    """

    def __init__(self, values: Any) -> None:
        super().__init__("unit-demand", values, vector(values, "values", "item"), (1,))


class Concave(Family):
    """A curve of the sum of the items' values: `"sqrt"`, `"log1p"`, `("power", p)` or `("cap", c)`.

    >>> Concave([4, 5, 1], "sqrt")([0, 1])
    3.0
    """

    def __init__(self, values: Any, curve: str | tuple[str, Any] = "sqrt") -> None:
        super().__init__("concave", values, vector(values, "values", "item"), (1,), curve=curve)


class Features(Family):
    """Over the features, a weight times a curve of the bundle's amount. An item is a row.

    >>> Features([[4, 0], [5, 1]], "sqrt", weights=[1, 10])([0, 1])
    13.0
    """

    def __init__(
        self, amounts: Any, curve: str | tuple[str, Any] = "sqrt", weights: Any = None
    ) -> None:
        found = table(amounts, "amounts", NOUNS)
        super().__init__("features", amounts, found, (0,), curve=curve, weights=weights)


class Coverage(Family):
    """The weight of the elements that the items cover.

    Each item has a list or a set of elements, which may be any names. In an array, a sparse matrix
    or a DataFrame, an item's row is above 0 at the elements that it covers.

    >>> Coverage([{"ai", "db"}, {"db", "os"}], weights={"ai": 1, "db": 2, "os": 4})([0, 1])
    7.0
    """

    def __init__(self, covers: Any, weights: Any = None) -> None:
        if _looks_like_a_matrix(covers):
            raise ValueError(
                "covers may be sets or a matrix of 0 and 1; write [set(row) for row in covers] "
                "for sets, or numpy.array(covers) for a matrix"
            )
        super().__init__("coverage", covers, sets(covers, "covers", NOUNS), (0,), weights=weights)


class ProbabilisticCoverage(Family):
    """The expected weight covered. An item's row has its chance of covering each element.

    >>> ProbabilisticCoverage([[0.5], [0.75]], weights=[8])([0, 1])
    7.0
    """

    def __init__(self, chances: Any, weights: Any = None) -> None:
        found = table(chances, "chances", NOUNS)
        super().__init__("probabilistic-coverage", chances, found, (0,), weights=weights)


class FacilityLocation(Family):
    """Over the elements, a weight times the largest similarity to an item. An item is a row.

    >>> FacilityLocation([[1, 0.5, 0], [0.5, 1, 0.25]])([0, 1])
    2.25
    """

    def __init__(self, similarities: Any, weights: Any = None) -> None:
        found = table(similarities, "similarities", NOUNS)
        super().__init__("facility-location", similarities, found, (0,), weights=weights)


def _looks_like_a_matrix(covers: Any) -> bool:
    """Whether it has lists of 0 and 1 of one length, in which a number recurs."""
    rows = list(covers.values()) if isinstance(covers, dict) else covers
    if not isinstance(rows, list | tuple):
        return False
    if not all(isinstance(row, list | tuple | np.ndarray) and are_bits(row) for row in rows):
        return False
    return len({len(row) for row in rows}) == 1 and any(len(set(row)) < len(row) for row in rows)
