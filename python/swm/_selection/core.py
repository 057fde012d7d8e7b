"""Selection from rows that are too many for the engine, or for the machine.

Only a core of promising rows is solved. A pass over the blocks then prices all other rows against a
ceiling that is tight near that solution. Those that could pay join the core, and the same prices
bound the optimum over all rows.
"""

import math
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import Abandoned
from .._numbers import Array
from .._search import Watch
from .._tables import entries
from .blocks import Blocks
from .bound import BLENDS, Quote, lowest
from .measure import Measure
from .pricing import Reply, Request, Rows, Tariff, largest
from .room import Room
from .whole import OPTIMAL, Engine, Picked, gap_between

# A pass brings in so many rows for each row of the pick, and the core holds so many batches.
LEAST_BATCH = 2048
BATCH_A_PICK = 4
CORE_BATCHES = 3
# The last search starts among so many of the best rows for each row of the pick, and the least.
FINALISTS_A_PICK = 4
LEAST_FINALISTS = 256
# Fewer entries are all given to the engine. A narrower row is as dear to it as one of this width.
MANY_ENTRIES = 1 << 21
LEAST_WIDTH = 64
# Unless a gap or a time limit asks for more.
MOST_PASSES = 10
# More passes are not worth it once the rows outside the core account for this share of the gap.
SLIVER = 0.02
# The share of a time limit after which no more rows join, which leaves the rest to the engine.
PASSING_TIME = 0.75


def are_many(row_count: int, measure: Measure, room: Room) -> bool:
    """Whether a core would be much less than all rows."""
    entry_count = row_count * max(measure.width, LEAST_WIDTH)
    return entry_count >= MANY_ENTRIES and row_count > (CORE_BATCHES + 1) * _batch(room.count or 0)


def _batch(picks: int) -> int:
    return max(LEAST_BATCH, BATCH_A_PICK * picks)


class Core:
    """One selection, from its first pass to its result."""

    def __init__(
        self, measure: Measure, blocks: Blocks, row_count: int, room: Room, watch: Watch
    ) -> None:
        self._measure, self._blocks, self._room, self._watch = measure, blocks, room, watch
        self._options, self._began = watch.options, watch.seconds()
        self._wanted_gap = OPTIMAL if watch.options.gap is None else watch.options.gap
        self._picked = Picked(room.chosen, 0.0, None, "completed")
        self._first_batch = self._batch() if are_many(row_count, measure, room) else row_count
        count = row_count if room.count is None else room.count
        self._tariff = Tariff(room, count, BLENDS[0] if room.count is None else 1.0)
        # Bounds on all picks, and on those that are not within the core.
        self._bound = self._outside = math.inf
        self.passes = 0

    def select(self) -> Picked:
        self._watch.latest = lambda: (self._picked.value, self._proven() if self.passes else None)
        self._sample()
        # A pass that is cut short changes nothing.
        with suppress(Abandoned):
            while self._outside > -math.inf and self._round():
                pass
        if self.passes > 1 and not self._is_settled():
            self._solve_finalists()
        if self.passes == 1 or not self._is_settled():
            self._solve(self._options.gap, self._time_left(1.0))
        bound = self._proven()
        return self._picked._replace(bound=bound, termination=self._termination(bound))

    def picked_cells(self) -> Any:
        """The rows of the pick, as they were given."""
        return self._core.cells[self._held()]

    def _sample(self) -> None:
        """The first pass. It runs to its end whatever the time, so that there is a bound."""
        anchor, seed = np.zeros(self._measure.width), self._options.seed
        request = Request(anchor, self._tariff, np.empty(0, np.intp), self._first_batch, seed)
        reply = self._blocks.ask(request, self._watch.check)
        self._hold(reply.rows)
        ceiling = self._measure.ceiling(self._amounts, anchor)
        self._quote = Quote.of(anchor, self._tariff, ceiling, self._core)
        self._prove(replace(reply, rows=reply.rows.take(np.empty(0, int)), slopes=np.empty(0)))
        # The sample was not drawn at the quote's rate, so it shows only whether any row is left.
        self._outside = -math.inf if reply.top_surplus == -math.inf else math.inf

    def _round(self) -> bool:
        """Solves the core, and prices the other rows. Returns whether to go on."""
        self._proceed()
        gap = gap_between(self._picked.value, self._proven())
        self._solve(max(self._wanted_gap, min(gap / 4, 0.05)), None, self._time_left(PASSING_TIME))
        if self._is_settled():
            return False
        value, held = self._picked.value, self._held()
        starts = [self._measure.anchor_of(self._amounts[held]), self._quote.anchor]
        quote = lowest(
            self._measure, self._core, self._amounts, self._tariff, starts, value, self._proceed
        )
        slack = max(quote.height - value, 0.0)
        asked = self._core.ids, self._batch(), self._options.seed, quote.rate, slack
        reply = self._blocks.ask(Request(quote.anchor, quote.tariff, *asked), self._proceed)
        self._quote = quote
        self._prove(reply)

        is_open_ended = self._options.time_limit is not None or self._options.gap is not None
        goes_on = (
            self._bound - quote.height > SLIVER * slack + OPTIMAL * value
            and self.passes < MOST_PASSES * (5 if is_open_ended else 1)
            and len(reply.rows.ids) > 0
            and not self._is_settled()
        )
        kept = self._core.take(self._worth_keeping(held)) if goes_on else self._core
        self._hold(Rows.join([kept, reply.rows]))
        return goes_on

    def _worth_keeping(self, held: Array) -> Array:
        """The pick, and the most promising other rows that leave room for a batch."""
        ids, room = self._core.ids, (CORE_BATCHES - 1) * self._batch()
        if len(ids) <= room + len(held):
            return np.arange(len(ids))
        self._outside = math.inf
        return np.union1d(held, largest(self._quote.rates, ids, room, self._options.seed))

    def _hold(self, rows: Rows) -> None:
        self._core = rows.take(np.argsort(rows.ids))
        self._amounts = self._measure.amounts(self._core.cells)

    def _prove(self, reply: Reply) -> None:
        bound, self._outside = self._quote.bounds(reply, self._measure)
        self._bound = min(self._bound, float(bound))
        self.passes += 1

    def _solve(self, gap: float | None, time_limit: float | None, cut: float | None = None) -> None:
        """Solves the core, whose bound holds for all rows if no other can be in a better pick."""
        self._pick(np.arange(len(self._core.ids)), gap, time_limit, cut)
        if self._picked.bound is not None:
            within = self._picked.bound + self._measure.drift(self._picked.bound)
            self._bound = min(self._bound, float(max(within, self._outside)))

    def _solve_finalists(self) -> None:
        """The engine's effort goes furthest on the few rows that pay best."""
        ids, anchor, tariff = self._core.ids, self._quote.anchor, self._quote.tariff
        quote = Quote.of(anchor, tariff, self._measure.ceiling(self._amounts, anchor), self._core)
        count = max(LEAST_FINALISTS, FINALISTS_A_PICK * len(self._picked.rows))
        best = largest(quote.rates, ids, count, self._options.seed)
        places, left = np.union1d(best, self._held()), self._time_left(1.0)
        self._pick(places, self._options.gap, None, None if left is None else left / 2)

    def _pick(
        self, places: Array, gap: float | None, time_limit: float | None, cut: float | None
    ) -> None:
        """With a `cut`, the engine makes its usual effort, but for no longer than that."""
        rows, start = self._core.take(places), self._picked.rows
        valuation = self._measure.valuation(entries(self._amounts[places]))
        engine = Engine(valuation, rows.ids, rows.sizes, self._room)
        search = self._watch.search(shown=False, gap=gap, time_limit=time_limit)
        timer = threading.Timer(min(cut or 0.0, threading.TIMEOUT_MAX), search.cancel)
        if cut is not None:
            timer.start()
        try:
            self._picked = engine.pick(search, start if self._picked.value > 0 else None)
        finally:
            timer.cancel()

    def _held(self) -> Array:
        """Where the pick is in the core."""
        return np.searchsorted(self._core.ids, self._picked.rows)

    def _batch(self) -> int:
        return _batch(len(self._picked.rows) if self._room.count is None else self._room.count)

    def _proven(self) -> float:
        is_cut = self._measure.is_whole() and self._bound < math.inf
        return max(float(math.floor(self._bound)) if is_cut else self._bound, self._picked.value)

    def _is_settled(self) -> bool:
        return gap_between(self._picked.value, self._proven()) <= self._wanted_gap

    def _time_left(self, share: float) -> float | None:
        limit = self._options.time_limit
        spent = self._watch.seconds() - self._began
        return None if limit is None else max(share * limit - spent, 0.0)

    def _proceed(self) -> None:
        self._watch.check()
        if self._time_left(PASSING_TIME) == 0:
            raise Abandoned

    def _termination(self, bound: float) -> str:
        if gap_between(self._picked.value, bound) <= OPTIMAL:
            return "optimal"
        if self._is_settled():
            return "within-gap"
        if self._watch.cancelled:
            return "cancelled"
        return "time-limit" if self._time_left(PASSING_TIME) == 0 else "completed"
