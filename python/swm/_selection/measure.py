"""What a set of rows is worth."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _swm
from .._frames import is_sparse
from .._numbers import Floats
from .._tables import Dense, Entries, entries
from .kernels import Kernel
from .rows import as_floats, check, stack


class Ceiling(NamedTuple):
    """No set of rows is worth more than the constant plus their slopes, but for the tolerance."""

    constant: float
    slopes: Floats
    relative: float
    absolute: float


@dataclass(frozen=True)
class Measure:
    """A family of valuations, in which a row has an amount for each element.

    The amounts are the row's entries or, with a kernel, its similarities to the kernel's points.
    """

    family: str
    width: int
    kernel: Kernel | None = None
    curve: tuple[str, float | None] = ("", None)
    weights: Floats | None = None

    def check(self, rows: Any, first: int = 0) -> None:
        signed = self.kernel is not None or self.family == "log-determinant"
        check(rows, "X", signed=signed, first=first)

    def amounts(self, rows: Any) -> Any:
        if self.kernel is None:
            return as_floats(rows > 0 if self.family == "coverage" else rows)
        found = self.kernel(rows)
        # A point is better off with no row than with one that is unlike it.
        return found if self.family == "log-determinant" else np.maximum(found, 0, out=found)

    def table(self, rows: Any, proceed: Callable[[], None]) -> Entries:
        """The amounts, which if dense are computed as the native part reads them."""
        if self.kernel is None:
            return entries(rows)
        return Dense((rows.shape[0], self.width), _Amounts(self, rows, proceed))

    def valuation(self, table: Entries, family: str | None = None) -> _swm.Valuation:
        (curve, number), name = self.curve, family or self.family
        native = table.native("X", False)
        return _swm.family(name, native, False, curve=curve, number=number, weights=self.weights)

    def ceiling(self, amounts: Any, anchor: Floats) -> Ceiling:
        """The library's ceiling at the anchor: a made-up row, with any amounts.

        It depends only on the anchor, so each block of rows can take its part of one ceiling.
        Features have their tangents there. For facility location it is the anchor's value plus each
        row's gain beside it, and coverage is facility location with similarities of 0 and 1.
        """
        table = entries(stack([anchor[np.newaxis], amounts]))
        if self.family == "features":
            valuation = self.valuation(table)
            constant, slopes = valuation.ceiling(0)
        else:
            valuation = self.valuation(table, "facility-location")
            constant, slopes = float(valuation.value([0])), valuation.gains([0])
        return Ceiling(constant, slopes[1:], *valuation.tolerance())

    def anchor_of(self, amounts: Any) -> Floats:
        """The one row that stands for these rows together."""
        if amounts.shape[0] == 0:
            return np.zeros(self.width)
        whole = amounts.sum(axis=0) if self.family == "features" else amounts.max(axis=0)
        return np.ravel(whole.toarray() if is_sparse(whole) else whole)

    def moved(
        self, anchor: Floats, taken: Any, shares: Floats, pace: float, slack: float
    ) -> Floats:
        """An anchor whose bound is likely lower, given the rows that make up this one's bound.

        `slack` is about how far the bound can fall, and `pace` the share of that to aim for.
        """
        found = entries(taken).sparse()
        columns, parts = found.columns.astype(np.intp), shares[found.rows]
        levels = anchor[columns]
        if self.family == "features":
            amounts = np.where(levels > 0, np.minimum(found.amounts, levels), found.amounts)
            loads = np.bincount(columns, parts * amounts, self.width)
            return anchor + pace / 4 * (loads - anchor)
        # An element wants to be served once. This is Polyak's step.
        surplus = np.bincount(columns, parts * (found.amounts > levels), self.width) - 1.0
        surplus[(surplus < 0) & (anchor <= 0)] = 0
        steepness = float(surplus**2 @ self.all_weights())
        top = 1.0 if self.family == "coverage" else np.inf
        return np.clip(anchor + pace * slack / max(steepness, 1e-300) * surplus, 0, top)

    def all_weights(self) -> Floats:
        return np.ones(self.width) if self.weights is None else self.weights

    def drift(self, value: float, row_count: int = 0) -> float:
        """How far the rounding of similarities can move a value, from one pass to another.

        In a log-determinant of k rows, an error of e in each entry moves it by at most e·k^1.5.
        """
        if self.kernel is None:
            return 0.0
        if self.family == "log-determinant":
            return 2 * self.kernel.error(math.inf, row_count**1.5)
        return 2 * self.kernel.error(value, float(self.all_weights().sum()))

    def is_whole(self) -> bool:
        """Whether every value is a whole number."""
        return self.family == "coverage" and not (self.all_weights() % 1).any()


@dataclass(frozen=True)
class _Amounts:
    measure: Measure
    rows: Any
    proceed: Callable[[], None]

    def __getitem__(self, span: slice) -> Any:
        self.proceed()
        return self.measure.amounts(self.rows[span])
