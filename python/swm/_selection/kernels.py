"""Similarities between rows and given points, computed a block at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from .._frames import is_sparse
from .._numbers import Array, Floats
from .._tables import Sparse, spans
from .rows import as_floats, products, squares

EPSILON = float(np.finfo(np.float64).eps)
# The search for neighbours holds this many similarities at a time.
NEIGHBOUR_ENTRIES = 1 << 23


class Kernel(ABC):
    """The similarity of any row to each of some points, where none has over `terms` entries."""

    def __init__(self, points: Any, terms: int) -> None:
        self.points, self.terms = points, terms
        # The relative error of a sum over the entries of two rows, and of the few steps around it.
        self.rounding = (terms + 8) * EPSILON

    @abstractmethod
    def error(self, total: float, weight: float) -> float:
        """How far rounding can move a `total` of similarities, whose weights add up to `weight`."""

    @abstractmethod
    def prepare(self, rows: Any) -> tuple[Any, Any]:
        """The rows and the points, in the form that `ranks` takes."""

    @abstractmethod
    def ranks(self, rows: Any, others: Any) -> Floats:
        """For each pair, a number that rises with its similarity."""

    def from_ranks(self, ranks: Floats) -> Floats:
        """The similarities that ranks stand for. It may overwrite them."""
        return ranks

    def __call__(self, rows: Any) -> Floats:
        return self.from_ranks(self.ranks(*self.prepare(rows)))

    def closest(self, rows: Any) -> Array:
        """For each point, the first of the rows that is most similar to it."""
        rows, points = self.prepare(rows)
        found = np.empty(points.shape[0], np.intp)
        for span in spans(len(found), rows.shape[0]):
            found[span] = self.ranks(points[span], rows).argmax(axis=1)
        return found

    def nearest(self, rows: Any, count: int, proceed: Callable[[], None]) -> Sparse:
        """The kernel in which each point keeps only the `count` rows most similar to it."""
        rows, points = self.prepare(rows)
        count, point_count = min(count, rows.shape[0]), points.shape[0]
        kept, amounts = np.empty((point_count, count), np.intp), np.empty((point_count, count))
        for span in spans(point_count, rows.shape[0], NEIGHBOUR_ENTRIES):
            proceed()
            ranks = self.ranks(points[span], rows)
            kept[span] = _largest(ranks, count)
            amounts[span] = self.from_ranks(np.take_along_axis(ranks, kept[span], 1))
        owners = np.repeat(np.arange(point_count), count)
        shape = rows.shape[0], point_count
        return Sparse.of(shape, kept.ravel(), owners, np.maximum(amounts.ravel(), 0))


class Cosine(Kernel):
    """A row of zeros is similar to nothing."""

    def __init__(self, points: Any, terms: int) -> None:
        super().__init__(_unit(points), terms)
        self._is_blank = not squares(self.points).any()

    def error(self, total: float, weight: float) -> float:
        return 0.0 if self._is_blank else self.rounding * weight

    def prepare(self, rows: Any) -> tuple[Any, Any]:
        return _unit(rows), self.points

    def ranks(self, rows: Any, others: Any) -> Floats:
        return products(rows, others)


def _unit(rows: Any) -> Any:
    rows = as_floats(rows)
    if 0 in rows.shape:
        return rows
    # Squares could overflow or vanish, so the largest entry is brought to 1 first.
    largest = abs(rows).max(axis=1)
    rows = _divided(rows, np.ravel(largest.toarray() if is_sparse(largest) else largest))
    return _divided(rows, np.sqrt(squares(rows)))


def _divided(rows: Any, divisors: Floats) -> Any:
    divisors = np.where(divisors > 0, divisors, 1.0)
    if not is_sparse(rows):
        return rows / divisors[:, np.newaxis]
    rows = rows.copy()
    rows.data /= np.repeat(divisors, np.diff(rows.indptr))
    return rows


def _largest(ranks: Floats, count: int) -> Array:
    """The columns of the `count` largest in each row."""
    height, width = ranks.shape
    depth = int(np.sqrt(width / count))
    if depth < 4:
        return np.argpartition(ranks, width - count, axis=1)[:, width - count :]
    # They lie in the `count` groups of columns with the largest maxima, which one quick pass finds.
    groups = width // depth
    maxima = ranks[:, : depth * groups].reshape(height, depth, groups).max(axis=1)
    best = np.argpartition(maxima, groups - count, axis=1)[:, groups - count :]
    members = (best[:, :, np.newaxis] + groups * np.arange(depth)).reshape(height, -1)
    ungrouped = np.tile(np.arange(depth * groups, width), (height, 1))
    columns = np.concatenate([members, ungrouped], axis=1)
    found = np.argpartition(np.take_along_axis(ranks, columns, 1), -count, axis=1)[:, -count:]
    return np.take_along_axis(columns, found, 1)
