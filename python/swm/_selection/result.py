"""The result of a selection."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _swm
from .._names import Names
from .._numbers import Array, Floats
from .._outcome import frame
from .._picture import picture, some
from .._result import Result
from .._search import Options
from .ranking import Contributions
from .room import Room
from .whole import Picked, gap_between


@dataclass(frozen=True)
class _Report:
    """What a selection's files say. It keeps no kernel alive, and pickles as it is."""

    picked: Picked
    items: Names
    solver: str
    seed: int
    seconds: float
    minimized: bool = False

    def write(self, form: str) -> bytes:
        rows, *ending = self.picked
        labels = self.items.texts()
        # A file tells rows apart by their names.
        names = labels if labels and all(labels) and len(set(labels)) == len(labels) else None
        search = _swm.Search(Options(self.solver, self.seed))
        picked: Any = rows.tolist(), *ending
        return _swm.Report.of_selection(
            picked, len(self.items), names, self.minimized, search, self.seconds
        ).write(form)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Selection(Result):
    """A `Result` with one agent, whose bundle has the picked rows and any already chosen.

    Attributes:
        rows: The positions of the picked rows in increasing order, less those already chosen.
        ranking: The same rows in greedy order: each adds the most to those before it.
        gains: What each row of the ranking adds to those before it and to the chosen.
        nearest: For each point, the position of the picked or chosen row that stands for it. None
            unless the valuation is facility location.
        passes: How often all rows were priced, or None if the engine held them all.
    """

    rows: Array
    passes: int | None
    # A selection that was pickled by the first release has none of these.
    ranking: Array | None = None
    gains: Floats | None = None
    nearest: Array | None = None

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
    picked: Picked,
    parts: Contributions,
    items: Names,
    room: Room,
    options: Options,
    *,
    seconds: float,
    passes: int | None,
    minimized: bool,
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
        **parts._asdict(),
        _minimized=minimized,
        _agents=Names.numbered("agent", 1),
        _items=items,
        _report=_Report(picked, items, options.solver, options.seed, seconds, minimized),
    )
