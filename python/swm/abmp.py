"""Asymmetric binary matrix partition, after Abed, Caragiannis and Voudouris.

A seller draws a column of a 0/1 matrix by its weight, and each row is a buyer who values the
columns where it has a 1. Each buyer is told only which of its bundles the column is in, and the one
who then expects the most buys. A scheme lists each row's bundles. Its value is the mean revenue.

>>> result = solve([[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [1, 1, 0, 0]], weights=[1, 1, 2, 2])
>>> round(result.value, 6), result.optimal
(0.666667, True)
"""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple, Unpack

from . import _files, _swm
from ._collections import listed, owned
from ._keywords import checks_keywords
from ._names import Names
from ._numbers import Number, amount, count
from ._outcome import Outcome, frame
from ._picture import Line, picture, some
from ._search import Options, SearchOptions, Watch, run
from ._tables import table
from ._valuation import Demand, per

__all__ = ["Matrix", "Partition", "Result", "Sale", "demand", "load", "partition", "solve"]

NOUNS = ("row", "column")


class Sale(NamedTuple):
    """Who buys a column, if anyone does, and at what price."""

    column: Any
    buyer: Any
    price: Number


@checks_keywords
class Matrix:
    """A 0/1 matrix with a weight for each column, by default equal.

    It is an array, a SciPy sparse matrix or a frame. A scheme has a list of bundles for each
    row, and the columns that a row does not list are one more bundle.

    >>> matrix = Matrix([[1, 0, 0, 0], [1, 1, 0, 0]], rational=True)
    >>> matrix.value([[[0, 2]], [[0], [1]]])
    Fraction(5, 8)
    """

    _native: _swm.Matrix
    _rows: Names
    _columns: Names
    _exact: bool
    _remake: Callable[[], "Matrix"]

    def __init__(self, matrix: Any, weights: Any = None, *, rational: bool = False) -> None:
        entries, self._rows, self._columns = table(matrix, "the matrix", NOUNS, False)
        self._exact = bool(rational)
        given = None if weights is None else per(self._columns, weights, "weights", self._exact, 1)
        ones, names = entries.native("the matrix", False), (self._rows, self._columns)
        self._native = run(
            lambda _: _swm.Matrix(ones, given, names[0].texts(), names[1].texts(), self._exact)
        )
        self._remake = partial(Matrix, owned(matrix), owned(weights), rational=rational)

    def value(self, scheme: Any) -> Number:
        """The expected revenue of a scheme, by the definition."""
        return self._native.sales(self._positions(scheme))[0]

    def sales(self, scheme: Any) -> list[Sale]:
        """Each column's buyer and price under a scheme."""
        return self._sales(self._positions(scheme))

    def _sales(self, scheme: list[list[list[int]]]) -> list[Sale]:
        _, buyers, prices = self._native.sales(scheme)
        named = (None if buyer is None else self._rows[buyer] for buyer in buyers)
        return [Sale(*sale) for sale in zip(self._columns, named, prices, strict=True)]

    def _positions(self, scheme: Any) -> list[list[list[int]]]:
        def bundle(columns: Any) -> list[int]:
            return self._columns.subset(columns, "a bundle", is_from_result=True)

        rows = self._rows.each(scheme, "the scheme", ())
        return [[bundle(columns) for columns in listed(row, "a row's bundles")] for row in rows]

    def __reduce__(self) -> tuple[Callable[[], "Matrix"], tuple[()]]:
        return self._remake, ()

    def __repr__(self) -> str:
        return f"<Matrix of {len(self._rows):,} rows and {len(self._columns):,} columns>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Outcome):
    """A scheme, with its `value`, `upper_bound`, `gap`, `optimal` and `termination`.

    Attributes:
        scheme: Each row's bundles, as positions of columns.
        sales: Each column's `Sale`.
    """

    scheme: list[list[list[int]]]
    sales: list[Sale]
    _rows: Names

    @cached_property
    def bundles(self) -> list[list[int]]:
        """The positions of the columns that each row buys."""
        bought = defaultdict(list)
        for column, sale in enumerate(self.sales):
            bought[sale.buyer].append(column)
        return [bought[row] for row in self._rows]

    @cached_property
    def allocation(self) -> dict[Any, list[Any]]:
        """The columns that each row buys, by name."""
        pairs = zip(self._rows, self.bundles, strict=True)
        return {row: [self.sales[column].column for column in bundle] for row, bundle in pairs}

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each sale."""
        return frame(
            {key: [sale[at] for sale in self.sales] for at, key in enumerate(Sale._fields)}
        )

    def _repr_html_(self) -> str:
        lines = (
            Line(sale.column, sale.price, "" if sale.buyer is None else str(sale.buyer))
            for sale in self.sales
        )
        unsold = [sale.column for sale in self.sales if sale.buyer is None]
        notes = [f"Unsold: {some(unsold, len(unsold))}"] if unsold else []
        return picture(self, ("column", "price", "buyer"), lines, len(self.sales), notes)


def load(path: str | os.PathLike[str], *, rational: bool = False, **options: Any) -> Matrix:
    """Reads a matrix as `swm abmp solve` does, with its options: `weights="prices.csv"`."""
    flags, matrix = _files.flags(options), Matrix.__new__(Matrix)
    matrix._exact = bool(rational)
    matrix._native = run(lambda _: _swm.Matrix.read(path, flags, matrix._exact))
    matrix._rows, matrix._columns = _files.names(matrix._native, NOUNS)
    matrix._remake = partial(load, path, rational=rational, **options)
    return matrix


def _matrix(given: Any, weights: Any, rational: bool) -> Matrix:
    if not isinstance(given, Matrix):
        return Matrix(given, weights, rational=rational)
    if weights is not None or (rational and not given._exact):
        raise ValueError("a Matrix has its weights and its kind of numbers already")
    return given


def solve(
    matrix: Any, weights: Any = None, *, rational: bool = False, **search: Unpack[SearchOptions]
) -> Result:
    """Finds a near-optimal scheme with a proven gap, for a `Matrix` or what that takes.

    >>> solve([[1, 0], [0, 1]], weights=[1, 3], rational=True).sales[1]
    Sale(column=1, buyer=1, price=Fraction(1, 1))
    """
    options, found = Options.of(search, solve), _matrix(matrix, weights, rational)

    def work(watch: Watch) -> Result:
        fields, report = found._native.solve(watch.search())
        sales = found._sales(fields["scheme"])
        return Result(**fields, sales=sales, _rows=found._rows, _report=report)

    return run(work, options)


@checks_keywords
def demand(
    matrix: Any,
    row: Any,
    prices: Any,
    weights: Any = None,
    *,
    epsilon: float | None = None,
    rational: bool = False,
) -> Demand:
    """The columns whose value to a row most exceeds their prices.

    The question is NP-hard. The answer is exact, with its utility at its ceiling, if some seconds
    allow. With `epsilon` it is within that share of the row's whole value, in polynomial time.

    >>> demand([[1, 1, 0]], 0, [0, Fraction(1, 3), 0], rational=True)
    Demand(bundle=[0, 2], utility=Fraction(1, 2), ceiling=Fraction(1, 2))
    """
    found = _matrix(matrix, weights, rational)
    position, asked = found._rows.position(row), per(found._columns, prices, "prices", found._exact)
    epsilon = None if epsilon is None else amount(epsilon, "epsilon")
    return Demand(*run(lambda _: found._native.demand(position, asked, epsilon)))


class Partition(NamedTuple):
    """The positions of two halves of equal sum, or None; and the utility, 5/18 if there are any."""

    halves: list[list[int]] | None
    utility: Fraction


def partition(numbers: Sequence[int]) -> Partition:
    """Decides whether whole numbers split into two halves of equal sum, by one demand query.

    >>> partition([3, 1, 7, 3])
    Partition(halves=[[0, 1, 3], [2]], utility=Fraction(5, 18))
    >>> partition([3, 1, 8]).halves is None
    True
    """
    whole = [count(each, "a number", most=2**16_384) for each in listed(numbers, "numbers")]
    utility, halves = run(lambda _: _swm.partition(whole))
    return Partition(halves, utility)
