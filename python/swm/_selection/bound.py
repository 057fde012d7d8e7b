"""The bound that a ceiling gives, and the search for an anchor that makes it low."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._numbers import Array, Floats
from .measure import Ceiling, Measure
from .pricing import Reply, Rows, Tariff

MOST_STEPS = 150
# The pace is halved after this many steps without a lower bound, down to the least.
PATIENCE = 5
LEAST_PACE = 1 / 64
# A share of the value within which the search has nothing left to gain.
CLOSE_ENOUGH = 1e-6
# Blends of the count and the budget. The least keeps a row of size 0 from being free.
BLENDS = (1e-12, *np.linspace(0.1, 1, 10))


@dataclass(frozen=True)
class Quote:
    """A ceiling over the core, and the best fractional pick under it."""

    anchor: Floats
    tariff: Tariff
    ceiling: Ceiling
    # The constant with the slopes of the chosen, and each other row's share of the room.
    base: float
    shares: Floats
    # How much of each row the pick has, and the slope for a share at which the room runs out.
    parts: Floats
    rate: float

    @classmethod
    def of(cls, anchor: Floats, tariff: Tariff, ceiling: Ceiling, core: Rows) -> "Quote":
        is_chosen = np.isin(core.ids, tariff.room.chosen)
        shares = np.where(is_chosen, math.inf, tariff.shares(core))
        parts, rate = _fill(ceiling.slopes, shares)
        base = ceiling.constant + float(ceiling.slopes[is_chosen].sum())
        return cls(anchor, tariff, ceiling, base, shares, parts + is_chosen, rate)

    @property
    def height(self) -> float:
        """The bound on picks from the core, before any rounding error."""
        return self.base + _worth(self.ceiling.slopes, self.shares, self.rate)

    @property
    def rates(self) -> Floats:
        return self.ceiling.slopes / self.shares

    def bounds(self, reply: Reply, measure: Measure) -> tuple[float, float]:
        """Proven bounds on all picks, and on those with a row that is in neither core nor reply.

        At any rate, a pick is worth at most the base, plus the rate, plus what its rows' slopes
        exceed the rate for their shares by. At the top rate of the unsent rows or above, they add
        nothing.
        """
        slopes = np.concatenate([self.ceiling.slopes, reply.slopes])
        shares = np.concatenate([self.shares, self.tariff.shares(reply.rows)])
        rate = max(_fill(slopes, shares)[1], reply.top_rate)
        bound = self._widened(self.base + _worth(slopes, shares, rate), reply, measure)
        if reply.top_surplus > 0:
            return bound, bound
        height = self.base + _worth(slopes, shares, self.rate)
        return bound, self._widened(height, reply, measure) + reply.top_surplus

    def _widened(self, height: float, reply: Reply, measure: Measure) -> float:
        """Each row of a pick may have been priced in another piece, with an error of its own."""
        rows = self.tariff.count + len(self.tariff.room.chosen) + 1
        # The sums here are of terms that are not negative, and NumPy adds them pairwise.
        relative = max(self.ceiling.relative, reply.relative) + 1e-13
        absolute = rows * max(self.ceiling.absolute, reply.absolute) + measure.drift(height)
        return (height + absolute) / (1 - relative) + 1e-300


def _fill(slopes: Floats, shares: Floats) -> tuple[Floats, float]:
    """The fractional knapsack of room 1: how much of each row, and the rate of the last."""
    rates, parts = slopes / shares, np.zeros(len(slopes))
    order: Array = np.argsort(-rates, kind="stable")[: np.count_nonzero(rates)]
    used = np.cumsum(shares[order])
    parts[order] = np.clip((1 - used) / shares[order] + 1, 0, 1)
    last = np.searchsorted(used, 1 - 1e-12)
    return parts, float(rates[order[last]]) if last < len(order) else 0.0


def _worth(slopes: Floats, shares: Floats, rate: float) -> float:
    fit = np.isfinite(shares)
    return rate + float(np.maximum(slopes[fit] - rate * shares[fit], 0).sum())


def lowest(
    measure: Measure,
    core: Rows,
    amounts: Any,
    tariff: Tariff,
    starts: list[Floats],
    value: float,
    proceed: Callable[[], None],
) -> Quote:
    """A quote with a low bound on the core, where a pick is worth `value`. Any quote is valid."""

    def quote(anchor: Floats, blends: tuple[float, ...]) -> Quote:
        proceed()
        ceiling = measure.ceiling(amounts, anchor)
        quotes = (Quote.of(anchor, replace(tariff, blend=b), ceiling, core) for b in blends)
        return min(quotes, key=lambda found: found.height)

    blends = (1.0,) if core.sizes is None else BLENDS[:1] if tariff.room.count is None else BLENDS
    best = last = min((quote(start, blends) for start in starts), key=lambda found: found.height)
    pace, idle = 1.0, 0
    for step in range(1, MOST_STEPS):
        if pace < LEAST_PACE or best.height - value <= CLOSE_ENOUGH * value:
            break
        taken = np.flatnonzero(last.parts)
        slack = last.height - value
        anchor = measure.moved(last.anchor, amounts[taken], last.parts[taken], pace, slack)
        last = quote(anchor, (last.tariff.blend,) if step % 10 else blends)
        idle = 0 if last.height < best.height - (best.height - value) / 500 else idle + 1
        best = last if last.height < best.height else best
        if idle == PATIENCE:
            pace, idle, last = pace / 2, 0, best
    return best
