"""k-medoids, as facility location.

Each point has a cap, and its similarity to a row is the cap less their distance, or 0. A pick is
then worth the caps' total less its cost, with each distance cut off at its cap. That cost is never
above the true one, so a bound on it is a bound on the true one, whatever the caps. They are the
points' largest distances, or lower where those would drown the cost in rounding errors.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import Infeasible
from .._numbers import Array, Floats, floats
from .._search import Watch
from .._tables import Dense, spans
from .kernels import EPSILON
from .measure import Measure
from .room import Room
from .rows import check
from .whole import Engine, Picked

# Caps are lowered if the largest distance is so many times that from a point to the next.
LOPSIDED = 1e3
POINTS_SAMPLED = 16


@dataclass(frozen=True)
class _Similarities:
    """The rows' similarities, and then a row of zeros for the item that bears the offset."""

    distances: Array
    caps: Floats

    def __getitem__(self, span: slice) -> Floats:
        distances = floats(self.distances[span])
        block = np.zeros((span.stop - span.start, len(self.caps)))
        np.subtract(self.caps, distances, out=block[: len(distances)])
        return np.maximum(block, 0, out=block)


class Medoids:
    """The rows that are to stand for the points, from the distance of each row to each point."""

    def __init__(self, measure: Measure, distances: Array, sizes: Any, room: Room) -> None:
        self._measure, self._distances, self._sizes, self._room = measure, distances, sizes, room
        self._weights = measure.all_weights()
        self._farthest = np.zeros(measure.width)
        for span in spans(*distances.shape):
            block = floats(distances[span])
            check(block, "X", signed=False, first=span.start)
            np.maximum(self._farthest, block.max(axis=0), out=self._farthest)

    def pick(self, watch: Watch) -> Picked:
        caps, start = self._farthest, None
        if self._is_lopsided():
            # Any first pick will do, but the greedy solver takes no least of a group.
            groups = self._room.groups
            solver = "local-search" if groups and groups.least.any() else "lazy-greedy"
            changes = {"solver": solver, "time_limit": None, "steps": None, "samples": None}
            quick = watch.search(shown=False, **changes)
            start = self._at_least_one(self._engine(caps).pick(quick).rows)
            # No better pick leaves a point so far from its row.
            with np.errstate(divide="ignore", invalid="ignore"):
                caps = np.fmin(caps, 2 * self._cost(start) / self._weights)
        picked = self._engine(caps).pick(watch.search(), start)
        rows = self._at_least_one(picked.rows)
        picked = picked._replace(rows=rows, value=0.0 - self._cost(rows))
        if picked.bound is None:
            return picked
        # Each similarity is rounded once, and their total once for each point.
        rounding = (len(caps) + 1) * EPSILON * float(caps @ self._weights)
        return picked.bounded_by(min(picked.bound + rounding, 0.0), watch.options.gap)

    def similarities(self, rows: Array) -> Floats:
        """Of some rows, so that a row's gain is the fall in cost from the farthest rows'."""
        return self._farthest - floats(self._distances[rows])

    def _engine(self, caps: Floats) -> Engine:
        height, width = self._distances.shape
        table = Dense((height + 1, width), _Similarities(self._distances, caps))
        valuation, offset = self._measure.valuation(table), float(caps @ self._weights)
        return Engine(valuation, np.arange(height), self._sizes, self._room, offset)

    def _at_least_one(self, rows: Array) -> Array:
        """Solvers pick nothing if no row adds anything, but then no point would have a distance."""
        if len(rows):
            return rows
        budget, groups = self._room.budget, self._room.groups
        fits = np.full(len(self._distances), self._room.count != 0)
        if budget is not None:
            fits &= self._sizes <= budget
        if groups is not None:
            fits &= groups.most[groups.of_row] > 0
        if not fits.any():
            raise Infeasible("distances need at least one picked row, and there is room for none")
        return np.flatnonzero(fits)[:1]

    def _cost(self, rows: Array) -> float:
        return float(floats(self._distances[rows]).min(axis=0) @ self._weights)

    def _is_lopsided(self) -> bool:
        sample = floats(self._distances[:, :: max(1, len(self._weights) // POINTS_SAMPLED)])
        if sample.size == 0:
            return False
        steps = np.where(sample > 0, sample, np.inf).min(axis=0)
        return bool(self._farthest.max() > LOPSIDED * np.median(steps))
