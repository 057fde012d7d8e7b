"""What a block of rows is asked, and what it answers. This is all that runs on a worker."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._frames import is_sparse
from .._numbers import Array, Floats, floats
from .._tables import matrix, spans
from .measure import Measure
from .room import Room
from .rows import check, stack

# A total of sizes may be over its budget by 10⁻⁹ of it, and this covers that with its rounding.
GRACE = 2e-9
PIECE_ENTRIES = 1 << 17


class Rows(NamedTuple):
    """Some rows as they were given, with their numbers in the whole and their sizes."""

    ids: Array
    cells: Any
    sizes: Floats | None

    def take(self, places: Array) -> "Rows":
        sizes = None if self.sizes is None else self.sizes[places]
        return Rows(self.ids[places], self.cells[places], sizes)

    @staticmethod
    def join(parts: Sequence["Rows"]) -> "Rows":
        sizes = [part.sizes for part in parts if part.sizes is not None]
        ids, cells = np.concatenate([p.ids for p in parts]), stack([p.cells for p in parts])
        return Rows(ids, cells, np.concatenate(sizes) if sizes else None)


@dataclass(frozen=True)
class Tariff:
    """Each row's share of the room, such that the shares of a feasible pick add up to at most 1.

    That holds of 1 / count and of size / budget, and so of any `blend` of the two.
    """

    room: Room
    count: int
    blend: float

    def shares(self, rows: Rows) -> Floats:
        """Infinite for a row that cannot be picked."""
        shares = np.full(len(rows.ids), self.blend / self.count if self.count else math.inf)
        if rows.sizes is not None and self.room.budget is not None:
            budget = self.room.budget * (1 + GRACE)
            shares += (1 - self.blend) * np.minimum(rows.sizes, budget) / (budget or 1.0)
            shares[rows.sizes > budget] = math.inf
        return shares


@dataclass(frozen=True)
class Request:
    """Asks for the `batch` rows outside the core with the highest slopes for their shares.

    Only rows whose slope is above `rate` times their share, less `slack`, could pay. With no `rate`
    this is the first pass, which checks the rows and asks for the chosen and a random sample.
    """

    anchor: Floats
    tariff: Tariff
    core: Array
    batch: int
    seed: int
    rate: float | None = None
    slack: float = 0.0


@dataclass(frozen=True)
class Reply:
    """The rows that are sent, and enough about those that are not to bound what they could add."""

    rows: Rows
    slopes: Floats
    # Among the other rows, the highest slope for a share, and the highest slope less its price.
    top_rate: float = 0.0
    top_surplus: float = -math.inf
    relative: float = 0.0
    absolute: float = 0.0


def price(measure: Measure, request: Request, block: Any, sizes: Any, first: int) -> Reply:
    """The reply of one block, whose rows are numbered from `first`."""
    cells = matrix(block, "X")
    if sizes is not None:
        sizes = floats(sizes)
    if request.rate is None:
        measure.check(cells, first)
        if sizes is not None:
            check(sizes[:, np.newaxis], "sizes", signed=False, first=first)
    height, width = cells.shape[0], max(measure.width, cells.shape[1])
    if is_sparse(cells) and measure.kernel is None:
        # Each piece pays for the anchor, so it should have more entries than that.
        pieces = spans(height, cells.nnz // max(1, height), max(PIECE_ENTRIES, 4 * width))
    else:
        pieces = spans(height, width, max(PIECE_ENTRIES, 16 * width))
    slopes, relative, absolute = np.empty(height), 0.0, 0.0
    for span in pieces:
        ceiling = measure.ceiling(measure.amounts(cells[span]), request.anchor)
        slopes[span] = ceiling.slopes
        relative, absolute = max(relative, ceiling.relative), max(absolute, ceiling.absolute)
    rows = Rows(np.arange(first, first + height), cells, sizes)
    return _best(request, Reply(rows, slopes, relative=relative, absolute=absolute))


def merge(request: Request, *replies: Reply) -> Reply:
    """The reply of several blocks together. It does not depend on how the rows were cut."""
    whole = Reply(
        Rows.join([reply.rows for reply in replies]),
        np.concatenate([reply.slopes for reply in replies]),
        max(reply.top_rate for reply in replies),
        max(reply.top_surplus for reply in replies),
        max(reply.relative for reply in replies),
        max(reply.absolute for reply in replies),
    )
    return _best(request, whole)


def _best(request: Request, reply: Reply) -> Reply:
    """Keeps the rows that were asked for, and accounts for the others."""
    ids, slopes, shares = reply.rows.ids, reply.slopes, request.tariff.shares(reply.rows)
    chosen = np.isin(ids, request.tariff.room.chosen if request.rate is None else [])
    others = np.flatnonzero(np.isfinite(shares) & ~np.isin(ids, request.core) & ~chosen)
    rates = slopes[others] / shares[others]
    surpluses = slopes[others] - (request.rate or 0.0) * shares[others]
    if request.rate is None:
        wanted, keys = np.arange(len(others)), np.zeros(len(others))
    else:
        wanted = np.flatnonzero(surpluses > -request.slack)
        keys = rates[wanted]
    sent = wanted[largest(keys, ids[others[wanted]], request.batch, request.seed)]
    rates[sent], surpluses[sent] = 0.0, -math.inf
    places = np.union1d(others[sent], np.flatnonzero(chosen))
    return replace(
        reply,
        rows=reply.rows.take(places),
        slopes=slopes[places],
        top_rate=max(reply.top_rate, rates.max(initial=0.0)),
        top_surplus=max(reply.top_surplus, surpluses.max(initial=-math.inf)),
    )


def largest(keys: Floats, ids: Array, count: int, seed: int) -> Array:
    """The places of the `count` largest keys. Ties go by a lottery that depends only on the row."""
    if len(keys) <= count:
        return np.arange(len(keys))
    threshold = np.partition(keys, -count)[-count]
    above, tied = np.flatnonzero(keys > threshold), np.flatnonzero(keys == threshold)
    wanted = count - len(above)
    drawn = np.argpartition(_lots(ids[tied], seed), wanted - 1)[:wanted]
    return np.concatenate([above, tied[drawn]])


def _lots(ids: Array, seed: int) -> Array:
    """SplitMix64's finalizer, which gives no two rows the same lot."""
    lots: Array = ids.astype(np.uint64) + np.uint64((seed + 1) * 0x9E3779B97F4A7C15 % 2**64)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        lots = (lots ^ (lots >> np.uint64(shift))) * np.uint64(factor)
    return lots
