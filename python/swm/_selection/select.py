"""`select`: the call, its checks, and the choice of a way to solve it."""

from typing import Any, Unpack

import numpy as np

from .. import _numbers
from .._errors import one_of
from .._names import Names, listed
from .._numbers import Array, Floats, amount, array, floats, is_a
from .._search import Options, SearchOptions, Watch, run
from .blocks import InMemory, OnDask
from .core import Core, are_many
from .result import Selection, selection
from .rows import check
from .whole import Engine, Room
from .worth import Data, Worth

VALUATIONS = ("facility-location", "features", "coverage", "log-determinant")


def select(
    X: Any,
    count: int | None = None,
    *,
    valuation: str = "facility-location",
    kernel: str | None = None,
    gamma: float | None = None,
    neighbors: int | None = None,
    against: Any = None,
    curve: Any = None,
    weights: Any = None,
    sizes: Any = None,
    budget: float | None = None,
    chosen: Any = (),
    **search: Unpack[SearchOptions],
) -> Selection:
    """Picks the `count` rows of X that together are worth the most, and proves a gap.

    Args:
        X: An array, a SciPy sparse matrix, a DataFrame or a Dask array. For coverage, also a list
            of sets.
        valuation: `facility-location` adds up each point's largest similarity to a picked row;
            `features` the square roots of the picked rows' column sums; `coverage` the columns in
            which a picked row is above 0; and `log-determinant` is ln det(I + K) of their kernel.
        kernel: `cosine`, the default; `gaussian`, exp(−gamma · distance²); or `precomputed`, if X
            holds the similarities. By default `gamma` is 1 over the points' total variance.
        neighbors: Each point sees only this many of its most similar rows, which spares the memory
            of a dense kernel.
        against: The points to represent, if they are not the rows themselves.
        curve: In place of the square root, as in `Concave`.
        weights: One for each point or column.
        sizes, budget: A size for each row, and the most that the picked may add up to. `count` is
            then a most too, and may be left out.
        chosen: Positions of rows that are in already. They use neither the count nor the budget.
        search: `solver`, `seed`, `time_limit`, `gap`, `threads`, `progress`; see `SearchOptions`.

    Raises:
        TooLarge: If a dense kernel would not fit in memory. The message has the remedy.

    >>> result = select([[1, 0], [9, 1], [8, 2], [0, 1]], 2)
    >>> result.rows, result.optimal
    (array([1, 3]), True)
    >>> select([[4, 0], [5, 0], [0, 4]], 2, valuation="features", chosen=[0]).welfare
    5.0
    """
    options = Options.of(search)
    valuation = one_of(valuation, "valuation", VALUATIONS)
    worth = Worth(valuation, kernel, gamma, neighbors, against, curve, weights).checked()
    data = Data.of(X, valuation)
    room = _room(len(data.rows), count, budget, chosen)
    if (sizes is None) != (budget is None):
        raise ValueError("sizes and budget go together")
    sizes = None if sizes is None else _sizes(sizes, len(data.rows), data.is_on_dask)
    if data.is_on_dask and (reason := worth.entanglement()):
        raise ValueError(f"this cannot run on Dask: {reason}")
    suits_a_core = options.solver == "auto" and data.table is None and not worth.entanglement()

    def work(watch: Watch) -> Selection:
        measure, passes = worth.measure(data), None
        if data.is_on_dask or (suits_a_core and are_many(len(data.rows), measure, room)):
            blocks = (
                OnDask(measure, data.cells, sizes)
                if data.is_on_dask
                else InMemory(measure, data.cells, sizes, options.threads)
            )
            core = Core(measure, blocks, len(data.rows), room, watch)
            picked, passes = core.select(), core.passes
        else:
            whole = measure.valuation(worth.table(measure, data, watch))
            picked = Engine(whole, np.arange(len(data.rows)), sizes, room).pick(watch.search())
        return selection(picked, data.rows, room, options, watch.seconds(), passes)

    return run(work, options)


def _room(row_count: int, count: Any, budget: Any, chosen: Any) -> Room:
    positions = Names.numbered("row", row_count).positions(listed(chosen, "chosen"))
    kept: Array = np.unique(positions).astype(np.intp)
    if count is None and budget is None:
        raise ValueError("give a count of rows, or sizes with a budget")
    if count is not None:
        count, left = _numbers.count(count, "count"), row_count - len(kept)
        if count > left and budget is None:
            raise ValueError(f"{count:,} rows cannot be picked out of {left:,}")
        count = min(count, left)
    return Room(count, None if budget is None else amount(budget, "budget"), kept)


def _sizes(sizes: Any, row_count: int, is_on_dask: bool) -> Any:
    if is_a(sizes, "dask.array", "Array"):
        sizes = sizes.copy().compute_chunk_sizes() if np.isnan(sizes.shape).any() else sizes
        if is_on_dask and sizes.shape == (row_count,):
            return sizes
    found: Floats = floats(array(sizes, "sizes", 1))
    if len(found) != row_count:
        raise ValueError(f"there are {len(found):,} sizes for {row_count:,} rows")
    check(found[:, np.newaxis], "sizes", signed=False)
    return found
