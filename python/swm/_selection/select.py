"""`select`: the call, its checks, and the choice of a way to solve it."""

from typing import Any, Unpack

import numpy as np

from .._errors import one_of
from .._numbers import floats
from .._search import Options, SearchOptions, Watch, run
from .._tables import Sparse, entries
from .blocks import InMemory, OnDask
from .core import Core, are_many
from .data import Data
from .measure import Measure
from .medoids import Medoids
from .ranking import Contributions, amounts_among, contributions, most_similar
from .result import Selection, selection
from .room import Room, sizes_of
from .whole import Engine, Picked
from .worth import Worth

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
    groups: Any = None,
    per_group: Any = None,
    **search: Unpack[SearchOptions],
) -> Selection:
    """Picks the `count` rows of X that together are worth the most, and proves a gap.

    Args:
        X: An array, a SciPy sparse matrix, a frame or a Dask array. For coverage, also a list
            of sets.
        valuation: `facility-location` adds up each point's largest similarity to a picked row;
            `features` the square roots of the picked rows' column sums; `coverage` the columns in
            which a picked row is above 0; and `log-determinant` is ln det(I + K) of their kernel.
        kernel: `cosine`, the default; `gaussian`, exp(−gamma · distance²); `precomputed`, if X
            holds the similarities; or `distances`, if it holds those. That is k-medoids: read the
            result's `cost` and `lower_bound`. By default `gamma` is 1 over the points' variance.
        neighbors: Each point sees only this many of its most similar rows, which spares the memory
            of a dense kernel.
        against: The points to represent, if they are not the rows themselves.
        curve: In place of the square root, as in `Concave`.
        weights: One for each point or column.
        sizes, budget: A size for each row, and the most that the picked may add up to. `count` is
            then a most too, and may be left out.
        chosen: Rows that are in already, as positions, labels or a mask. They count towards
            neither the count, the budget nor their groups.
        groups, per_group: A label for each row, and how many rows to pick of each label: exactly
            `3`, or `(least, most)`. Each number may be a dict by label. `count` may be left out.
        search: `solver`, `seed`, `time_limit`, `gap`, `threads`, `progress`; see `SearchOptions`.

    Raises:
        TooLarge: If a dense kernel would not fit in memory. The message has the remedy.

    >>> result = select([[1, 0], [9, 1], [8, 2], [0, 1]], 2)
    >>> result.rows, result.optimal
    (array([1, 3]), True)
    >>> select([[4, 0], [5, 0], [0, 4]], 2, valuation="features", chosen=[0]).welfare
    5.0
    """
    options = Options.of(search, select)
    valuation = one_of(valuation, "valuation", VALUATIONS)
    worth = Worth(valuation, kernel, gamma, neighbors, against, curve, weights).checked()
    data = worth.read(X)
    if data.is_on_dask and groups is not None:
        raise ValueError("groups cannot run on Dask; select from each group by itself")
    room = Room.of(data.rows, count, budget, chosen, groups, per_group)
    if (sizes is None) != (budget is None):
        raise ValueError("sizes and budget go together")
    sizes = None if sizes is None else sizes_of(data.rows, sizes, data.is_on_dask)
    is_separable = data.table is None and groups is None and not worth.entanglement()
    minimized = kernel == "distances"

    def work(watch: Watch) -> Selection:
        measure, passes = worth.measure(data), None
        suits_a_core = is_separable and options.solver == "auto"
        if minimized:
            picked, parts = _medoids(measure, data, sizes, room, watch)
        elif data.is_on_dask or (suits_a_core and are_many(len(data.rows), measure, room)):
            picked, parts, passes = _by_a_core(measure, data, sizes, room, watch)
        else:
            picked, parts = _among_all(worth, measure, data, sizes, room, watch)
        ending: Any = {"seconds": watch.seconds(), "passes": passes, "minimized": minimized}
        return selection(picked, parts, data.rows, room, options, **ending)

    return run(work, options)


def _among_all(
    worth: Worth, measure: Measure, data: Data, sizes: Any, room: Room, watch: Watch
) -> tuple[Picked, Contributions]:
    table = worth.table(measure, data, watch)
    try:
        valuation = measure.valuation(table)
    except ValueError:
        # The library checks each entry as it copies it. This names the row as the caller knows it.
        if data.cells is not None:
            measure.check(data.cells)
        raise
    picked = Engine(valuation, np.arange(len(data.rows)), sizes, room).pick(watch.search())
    if picked.bound is not None and measure.kernel is not None:
        most = len(data.rows) if room.count is None else room.count + len(room.chosen)
        bound = picked.bound + (measure.drift(picked.bound, most) if most else 0.0)
        picked = picked.bounded_by(bound, watch.options.gap)
    bundle = picked.rows
    cells = None if data.cells is None else data.cells[bundle]
    is_listed = isinstance(table, Sparse) and measure.family != "log-determinant"
    amounts = table.sparse().take(bundle) if is_listed else amounts_among(measure, bundle, cells)
    return picked, contributions(
        measure, bundle, room.chosen, amounts, most_similar(measure, cells)
    )


def _by_a_core(
    measure: Measure, data: Data, sizes: Any, room: Room, watch: Watch
) -> tuple[Picked, Contributions, int]:
    blocks = (
        OnDask(measure, data.cells, sizes, data.checksums)
        if data.is_on_dask
        else InMemory(measure, data.cells, sizes, watch.options.threads)
    )
    core = Core(measure, blocks, len(data.rows), room, watch)
    picked, cells = core.select(), core.picked_cells()
    amounts, nearest = amounts_among(measure, picked.rows, cells), most_similar(measure, cells)
    return picked, contributions(measure, picked.rows, room.chosen, amounts, nearest), core.passes


def _medoids(
    measure: Measure, data: Data, sizes: Any, room: Room, watch: Watch
) -> tuple[Picked, Contributions]:
    medoids = Medoids(measure, data.cells, sizes, room)
    picked = medoids.pick(watch)
    amounts = entries(medoids.similarities(picked.rows))
    nearest = floats(data.cells[picked.rows]).argmin(axis=0)
    return picked, contributions(measure, picked.rows, room.chosen, amounts, nearest)
