"""Similarities between rows and given points, computed a block at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from .._numbers import Array, Floats, is_sparse
from .._tables import Sparse, spans
from .rows import as_floats, products, squares

EPSILON = float(np.finfo(np.float64).eps)
# The search for neighbours holds this many similarities at a time.
NEIGHBOUR_ENTRIES = 1 << 23


class Kernel(ABC):
    """The similarity of any row to each of some points."""

    # How far rounding can move a similarity, as it does from one shape of block to another.
    error: float

    def __init__(self, points: Any) -> None:
        self.points = self.prepare(points)

    @abstractmethod
    def prepare(self, rows: Any) -> Any:
        """Rows in the form that `between` takes."""

    @abstractmethod
    def between(self, rows: Any, others: Any) -> Floats: ...

    def ranks(self, rows: Any, others: Any) -> Floats:
        """Numbers that order the others as `between` does, for each row."""
        return self.between(rows, others)

    def __call__(self, rows: Any) -> Floats:
        return self.between(self.prepare(rows), self.points)

    def nearest(self, rows: Any, count: int, proceed: Callable[[], None]) -> Sparse:
        """The kernel in which each point keeps only the `count` rows most similar to it."""
        rows, point_count = self.prepare(rows), self.points.shape[0]
        count = min(count, rows.shape[0])
        kept, amounts = np.empty((point_count, count), np.intp), np.empty((point_count, count))
        for span in spans(point_count, rows.shape[0], NEIGHBOUR_ENTRIES):
            proceed()
            ranks = self.ranks(self.points[span], rows)
            kept[span] = _largest(ranks, count)
            amounts[span] = self.from_ranks(np.take_along_axis(ranks, kept[span], 1), span)
        points = np.repeat(np.arange(point_count), count)
        shape = rows.shape[0], point_count
        return Sparse.of(shape, kept.ravel(), points, np.maximum(amounts.ravel(), 0))

    def from_ranks(self, ranks: Floats, points: slice) -> Floats:
        """The similarities that the `ranks` of some of the points stand for."""
        return ranks


class Cosine(Kernel):
    """A row of zeros is similar to nothing."""

    def __init__(self, points: Any) -> None:
        super().__init__(points)
        self.error = (points.shape[1] + 8) * EPSILON

    def prepare(self, rows: Any) -> Any:
        rows = as_floats(rows)
        if rows.shape[1] == 0:
            return rows
        # Squares could overflow or vanish, so the largest entry is brought to 1 first.
        largest = abs(rows).max(axis=1)
        rows = _divided(rows, np.ravel(largest.toarray() if is_sparse(largest) else largest))
        return _divided(rows, np.sqrt(squares(rows)))

    def between(self, rows: Any, others: Any) -> Floats:
        return products(rows, others)


class Gaussian(Kernel):
    """exp(−gamma · distance²). By default gamma is 1 over the points' total variance."""

    def __init__(self, points: Any, gamma: float | None) -> None:
        points, size = as_floats(points), max(1, points.shape[0])
        mean = np.ravel(points.sum(axis=0)) / size
        # Distances between rows far from the origin would cancel. Sparse rows are near it.
        self.centre = None if is_sparse(points) else mean
        lengths = squares(points if self.centre is None else points - mean)
        variance = lengths.sum() / size - (mean @ mean if self.centre is None else 0.0)
        if not np.isfinite(variance):
            raise ValueError("the squares of the entries overflow; scale them down")
        self.gamma = gamma if gamma is not None else 1 / variance if variance > 0 else 1.0
        super().__init__(points)
        reach = 2 * np.sqrt(self.gamma * lengths.max(initial=0)) + 1
        self.error = float((points.shape[1] + 8) * EPSILON * reach**2)

    def prepare(self, rows: Any) -> Any:

        rows = as_floats(rows)
        if self.centre is not None:
            rows = (rows.toarray() if is_sparse(rows) else rows) - self.centre
        rows = rows * np.sqrt(self.gamma)
        return _Measured(rows, squares(rows))

    def ranks(self, rows: Any, others: Any) -> Floats:
        ranks = products(2 * rows.rows, others.rows)
        ranks -= others.squares
        return ranks

    def from_ranks(self, ranks: Floats, points: slice) -> Floats:
        return _bell(ranks, self.points.squares[points])

    def between(self, rows: Any, others: Any) -> Floats:
        return _bell(self.ranks(rows, others), rows.squares)


class _Measured:
    """Rows with their squared lengths."""

    def __init__(self, rows: Any, squares: Floats) -> None:
        self.rows, self.squares, self.shape = rows, squares, rows.shape

    def __getitem__(self, span: slice) -> "_Measured":
        return _Measured(self.rows[span], self.squares[span])


def _bell(ranks: Floats, squares: Floats) -> Floats:
    ranks -= squares[:, np.newaxis]
    return np.exp(np.minimum(ranks, 0, out=ranks), out=ranks)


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
