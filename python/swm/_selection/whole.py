"""Gives rows to the ordinary engine, as the items of one agent."""

from typing import NamedTuple

import numpy as np

from .. import _swm
from .._counts import OPEN
from .._numbers import Array, Floats
from .._parts import Parts, Rules
from .room import Room

# The gap up to which a result in floats is optimal.
OPTIMAL = 1e-9


def gap_between(value: float, bound: float) -> float:
    size = max(abs(bound), abs(value))
    return (bound - value) / size if size > 1e-290 else 0.0


class Picked(NamedTuple):
    """Rows in increasing order, the chosen among them, with what was proven of their value."""

    rows: Array
    value: float
    bound: float | None
    termination: str

    def bounded_by(self, bound: float, wanted_gap: float | None) -> "Picked":
        """With another bound, and the termination that it warrants."""
        bound = max(bound, self.value)
        gap, termination = gap_between(self.value, bound), self.termination
        if gap <= OPTIMAL:
            termination = "optimal"
        elif termination in ("optimal", "within-gap"):
            termination = "within-gap" if gap <= (wanted_gap or 0.0) else "completed"
        return self._replace(bound=bound, termination=termination)


class Engine:
    """The problem of picking among some rows, which go by their numbers in the whole.

    With an `offset`, that much is taken off every value, so that the engine's gap is of what is
    left. It is the cost of one more item, which the valuation must have and which is always held.
    """

    def __init__(
        self,
        valuation: _swm.Valuation,
        ids: Array,
        sizes: Floats | None,
        room: Room,
        offset: float | None = None,
    ) -> None:
        self._valuation, self._ids, self._room = valuation, ids, room
        self._offset, self._extra = offset or 0.0, [] if offset is None else [len(ids)]
        chosen, item_count = np.searchsorted(ids, room.chosen), len(ids) + len(self._extra)
        held = [*chosen.tolist(), *self._extra]
        costs = None if offset is None else (np.array(self._extra, np.uintp), np.array([offset]))
        rules = Rules(held, costs=costs, limits=_limits(sizes, room, chosen))
        loads = 0, OPEN if room.count is None else room.count + len(held)
        agents = [_swm.Agent(valuation, item_count, False)]
        self._problem = _swm.Problem(Parts(agents, item_count, loads, (0, 1), {0: rules}), False)

    def pick(self, search: _swm.Search, start: Array | None = None) -> Picked:
        warm = None if start is None else [np.searchsorted(self._ids, start).tolist() + self._extra]
        fields, _ = self._problem.solve(search, warm)
        found = np.array([item for item in fields["bundles"][0] if item < len(self._ids)], np.intp)
        value, bound = fields["value"], fields["upper_bound"]
        bundle = self._room.filled(found, len(self._ids))
        if len(bundle) > len(found):
            value = self._valuation.value(bundle.tolist()) - self._offset
            bound = bound if bound is None else max(bound, value)
        return Picked(self._ids[bundle], value, bound, fields["termination"])


def _limits(sizes: Floats | None, room: Room, chosen: Array) -> list[_swm.Limit]:
    """The budget and the groups, towards which the chosen rows do not count."""
    limits = []
    if sizes is not None:
        due = sizes.copy()
        due[chosen] = 0
        items = np.arange(len(sizes), dtype=np.uintp)
        limits.append(_swm.Limit((items, due), None, room.budget, "budget", False))
    if room.groups is not None:
        names, of_row, least, most = room.groups
        free = np.delete(np.arange(len(of_row), dtype=np.uintp), chosen)
        ends = np.cumsum(np.bincount(of_row[free], minlength=len(names)))
        by_group = np.split(free[np.argsort(of_row[free], kind="stable")], ends[:-1])
        for name, rows, fewest, at_most in zip(names, by_group, least, most, strict=False):
            if fewest > 0 or at_most < len(rows):
                counted = rows, np.ones(len(rows))
                limits.append(_swm.Limit(counted, fewest or None, at_most, f"group {name}", False))
    return limits
