"""The result of a selection."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _swm
from .._families import UnitDemand
from .._names import Names
from .._numbers import Array
from .._outcome import frame
from .._picture import picture, some
from .._problem import Problem
from .._result import Result
from .._search import Options
from .core import gap_between
from .whole import Picked, Room


@dataclass(frozen=True)
class _Report:
    """Restates the pick as a problem when a file is asked for, so that no kernel is kept alive."""

    picked: Picked
    items: Names
    solver: str
    seed: int
    seconds: float

    def write(self, form: str) -> bytes:
        rows, value, bound, termination = self.picked
        labels = self.items.texts()
        items = labels if labels and len(set(labels)) == len(labels) else len(self.items)
        bundle = rows.tolist()
        problem = Problem(items, [UnitDemand(dict.fromkeys(bundle, value))])
        # The warm start cannot be beaten, so the solver only lends its name.
        search = _swm.Search(Options(self.solver, self.seed, threads=1))
        search.cancel()
        _, report = problem._native.solve(search, [bundle])
        return report.write(form, (bound, termination, self.seconds))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Selection(Result):
    """A `Result` with one agent, whose bundle has the picked rows and any already chosen.

    Attributes:
        rows: The positions of the picked rows in increasing order, less those already chosen.
        passes: How often all rows were priced, or None if the engine held them all.
    """

    rows: Array
    passes: int | None

    def to_frame(self) -> Any:
        """A pandas DataFrame with a line for each row of the bundle: its position and its label."""
        bundle = self.bundles[0]
        return frame({"agent": 0, "item": self.allocation[0], "row": bundle})

    def _repr_html_(self) -> str:
        names = some((self._items[row] for row in self.rows), len(self.rows), 30)
        notes = [f"{len(self.rows):,} of {len(self._items):,} rows: {names}"]
        if chosen := len(self.bundles[0]) - len(self.rows):
            notes.append(f"{chosen:,} more were chosen already.")
        return picture(self, (), (), 0, notes)


def selection(
    picked: Picked, items: Names, room: Room, options: Options, seconds: float, passes: int | None
) -> Selection:
    return Selection(
        value=picked.value,
        upper_bound=picked.bound,
        gap=None if picked.bound is None else gap_between(picked.value, picked.bound),
        termination=picked.termination,
        seconds=seconds,
        bundles=[picked.rows.tolist()],
        values=[picked.value],
        objective="sum",
        left_out=[] if len(picked.rows) else [0],
        prices=None,
        rows=np.setdiff1d(picked.rows, room.chosen),
        passes=passes,
        _agents=Names.numbered("agent", 1),
        _items=items,
        _report=_Report(picked, items, options.solver, options.seed, seconds),
    )
