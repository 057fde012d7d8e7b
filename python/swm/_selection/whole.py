"""Gives rows to the ordinary engine, as the items of one agent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _swm
from .._numbers import Array, Floats
from .._parts import Parts, Rules


@dataclass(frozen=True)
class Room:
    """How many rows may be picked, and of what total size, besides those already chosen."""

    count: int | None
    budget: float | None
    chosen: Array


class Picked(NamedTuple):
    """Rows in increasing order, the chosen among them, with what was proven of their value."""

    rows: Array
    value: float
    bound: float | None
    termination: str


class Engine:
    """The problem of picking among some rows, which go by their numbers in the whole."""

    def __init__(
        self, valuation: _swm.Valuation, ids: Array, sizes: Floats | None, room: Room
    ) -> None:
        self._valuation, self._ids, self._room = valuation, ids, room
        chosen, limits = np.searchsorted(ids, room.chosen), []
        if sizes is not None:
            due = sizes.copy()
            due[chosen] = 0
            items = np.arange(len(ids), dtype=np.uintp)
            limits.append(_swm.Limit((items, due), None, room.budget, "budget", False))
        capacity = None if room.count is None else room.count + len(chosen)
        rules = Rules(capacity, required=chosen.tolist(), limits=limits)
        agents = [(_swm.Agent(valuation, len(ids), False), rules)]
        supplies = np.ones(len(ids), np.uintp)
        self._problem = _swm.Problem(Parts(agents, supplies, np.zeros_like(supplies)), False)

    def pick(self, search: _swm.Search, start: Array | None = None) -> Picked:
        warm_start = None if start is None else [np.searchsorted(self._ids, start).tolist()]
        fields, _ = self._problem.solve(search, warm_start)
        bundle, value = np.array(fields["bundles"][0], np.intp), fields["value"]
        room, bound = self._room, fields["upper_bound"]
        if room.budget is None and room.count is not None:
            # Solvers leave out rows that add nothing, but the caller counts on having them.
            wanted = room.count + len(room.chosen)
            if len(bundle) < wanted:
                spare = np.setdiff1d(np.arange(wanted), bundle)[: wanted - len(bundle)]
                bundle = np.union1d(bundle, spare)
                value = self._valuation.value(bundle.tolist())
                bound = bound if bound is None else max(bound, value)
        return Picked(self._ids[bundle], value, bound, fields["termination"])
