"""The Gaussian kernel, to nearly full precision wherever the points lie.

A matrix product gives all squared distances at once, as x² + y² − 2xy. Its rounding error grows
with (|x| + |y|)², so it drowns the distance of two points that are close to each other and far
from the origin. Dense points are therefore centred, and each pair whose similarity could still be
off by more than a few roundings is computed again from its differences.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._frames import is_sparse
from .._numbers import Array, Floats
from .._tables import spans
from .kernels import Kernel
from .rows import as_floats, products, squares

# A pair is computed again if its similarity times (|x| + |y|)² may be above this.
MOST_MAGNIFIED = 16.0
# Past this scaled distance, the similarity is 0 in floats.
HORIZON = 28.0
# The centre is the median of about so many points, which no outlier moves.
POINTS_SAMPLED = 256


@dataclass(frozen=True)
class _Measured:
    """Rows as they were given, then centred and scaled, and the squared lengths of those."""

    given: Any
    scaled: Any
    squares: Floats

    @property
    def shape(self) -> Any:
        return self.given.shape

    def __getitem__(self, span: slice) -> "_Measured":
        return _Measured(self.given[span], self.scaled[span], self.squares[span])

    def rough_ranks(self, others: "_Measured") -> Floats:
        """2xy − x² − y² for each pair. For dense rows, one product does it all."""
        if is_sparse(self.scaled) or is_sparse(others.scaled):
            ranks = products(2 * self.scaled, others.scaled)
            ranks -= others.squares
            ranks -= self.squares[:, np.newaxis]
            return ranks
        own = np.column_stack([2 * self.scaled, -self.squares, -np.ones(len(self.squares))])
        return products(own, others.extended)

    @cached_property
    def extended(self) -> Floats:
        return np.column_stack([self.scaled, np.ones(len(self.squares)), self.squares])


class Gaussian(Kernel):
    """exp(−gamma · distance²). By default gamma is 1 over the points' total variance."""

    def __init__(self, points: Any, terms: int, gamma: float | None) -> None:
        super().__init__(as_floats(points), terms)
        with np.errstate(over="ignore", invalid="ignore"):
            variance = _total_variance(self.points)
        if not np.isfinite(variance):
            raise ValueError("the squares of the entries overflow; scale them down")
        self.gamma = gamma if gamma is not None else 1 / variance if variance > 0 else 1.0
        self.centre = None
        if not is_sparse(points) and len(points):
            self.centre = np.median(self.points[:: max(1, len(points) // POINTS_SAMPLED)], axis=0)

    def error(self, total: float, weight: float) -> float:
        absolute = MOST_MAGNIFIED * self.rounding * weight
        # Within the horizon of a point, |x| + |y| is bounded, and with it the exponent's error.
        reach = 2 * self._radius + HORIZON
        relative = self.rounding * reach * reach
        return min(absolute, relative * total + 1e-300) if relative < 1e-3 else absolute

    @cached_property
    def _radius(self) -> float:
        """The farthest that a point is from the origin or from the centre, once scaled."""
        uncentred = self.gamma * float(squares(self.points).max(initial=0))
        return math.sqrt(max(uncentred, self._centred.squares.max(initial=0)))

    @cached_property
    def _centred(self) -> _Measured:
        return self._measured(self.points, self.centre)

    @cached_property
    def _uncentred(self) -> _Measured:
        return self._measured(self.points, None)

    def prepare(self, rows: Any) -> tuple[_Measured, _Measured]:
        # Centring would make sparse rows dense.
        if is_sparse(rows):
            return self._measured(as_floats(rows), None), self._uncentred
        return self._measured(as_floats(rows), self.centre), self._centred

    def _measured(self, rows: Any, centre: Floats | None) -> _Measured:
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = (rows if centre is None else rows - centre) * math.sqrt(self.gamma)
            return _Measured(rows, scaled, squares(scaled))

    def ranks(self, rows: _Measured, others: _Measured) -> Floats:
        """Minus gamma times the squared distances."""
        # What overflows is in doubt, and so is computed again.
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            ranks = rows.rough_ranks(others)
            own, their = self._doubtful(ranks, rows, others)
            for span in spans(len(own), self.terms):
                apart = _differences(rows.given[own[span]], others.given[their[span]])
                ranks[own[span], their[span]] = -squares(apart * math.sqrt(self.gamma))
        return ranks

    def from_ranks(self, ranks: Floats) -> Floats:
        return np.exp(np.minimum(ranks, 0, out=ranks), out=ranks)

    def _doubtful(self, ranks: Floats, rows: _Measured, others: _Measured) -> tuple[Array, Array]:
        """The pairs to compute again. One comparison with a floor for each row clears most."""
        lengths, other_lengths = np.sqrt(rows.squares), np.sqrt(others.squares)
        floors = self._floor(lengths + other_lengths.max(initial=0))
        near = np.flatnonzero(~(floors > 0))
        suspects = ranks if len(near) == len(ranks) else ranks[near]
        own, their = np.divmod(np.flatnonzero(~(suspects < floors[near, None])), ranks.shape[1])
        own = near[own]
        kept = ~(ranks[own, their] < self._floor(lengths[own] + other_lengths[their]))
        return own[kept], their[kept]

    def _floor(self, reach: Floats) -> Floats:
        """The rank below which a pair with this |x| + |y| is accurate enough."""
        return np.log(MOST_MAGNIFIED / reach**2) - self.rounding * reach**2


def _differences(rows: Any, others: Any) -> Any:
    if is_sparse(rows) == is_sparse(others):
        return rows - others
    from scipy import sparse

    return sparse.csr_array(rows) - sparse.csr_array(others)


def _total_variance(points: Any) -> float:
    """From the deviations, as the mean square less the squared mean would cancel."""
    height = max(1, points.shape[0])
    means = np.ravel(points.sum(axis=0)) / height
    if not is_sparse(points):
        return float(squares(points - means).sum() / height)
    zeros = height - np.bincount(points.indices, minlength=len(means))
    return float((((points.data - means[points.indices]) ** 2).sum() + zeros @ means**2) / height)
