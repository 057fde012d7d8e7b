"""Assignment from a table of scores or costs."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from . import _swm
from ._agents import Limits, limits_of
from ._errors import one_of
from ._names import listed
from ._numbers import Floats, count, floats, is_a, is_sparse, number
from ._parts import Parts, Rules, counts
from ._problem import OBJECTIVES
from ._result import Result
from ._search import Options, SearchOptions, Watch, run
from ._tables import Dense, Entries, Labelled, Sparse, table
from ._valuation import split_curve

NOUNS = ("agent", "item")


def assign(
    scores: Any,
    *,
    per_agent: Any = None,
    per_item: Any = None,
    minimize: bool = False,
    objective: str = "sum",
    forbidden: Any = None,
    required: Any = None,
    limits: Any = (),
    entitlements: Any = None,
    curve: Any = None,
    rational: bool = False,
    **search: Unpack[SearchOptions],
) -> Result:
    """Assigns items to agents for the greatest total score, or the least total cost.

    Args:
        scores: A row for each agent: an array, a SciPy sparse matrix, a DataFrame or a dict of
            dicts. A pair that is NaN or left out is never assigned. A negative score is a cost.
        per_agent: How many items an agent takes: exactly `3`, or `(least, most)`, where None leaves
            an end open. Each number may be a list or a dict instead. By default any number.
        per_item: Likewise, how many agents an item goes to. By default at most one.
        minimize: The table holds costs. Read the result's `cost` and `lower_bound`.
        objective: `sum`, `nash` or `max-min`, with the agents' `entitlements`.
        forbidden, required: (agent, item) pairs, a dict of each agent's items, or a table of bools.
        limits: `Limit`s that hold for every agent.
        curve: An agent's value is this curve of its sum, as in `Concave`.
        rational: Work in exact fractions.
        search: `solver`, `seed`, `time_limit`, `gap`, `threads`, `progress`; see `SearchOptions`.

    Raises:
        Infeasible: If no assignment keeps the rules. The message says who is short of what.

    >>> result = assign([[4, 1, 3], [2, 0, 5], [3, 2, 2]], minimize=True, per_agent=1)
    >>> result.bundles, result.cost
    ([[1], [0], [2]], 5.0)
    """
    options, exact = Options.of(search), bool(rational)
    found = table(scores, "scores", NOUNS)
    if isinstance(found.entries, Dense):
        found.entries.require_memory("scores")
    agents, items = found.rows, found.columns
    least, most = _ends(per_agent, "per_agent", (0, None))
    capacities = [c if c is None else count(c, "per_agent") for c in agents.each(most, "per_agent")]
    minimums = counts(agents, least, "per_agent", 0).tolist()
    least, most = _ends(per_item, "per_item", (0, 1))
    needs = counts(items, least, "per_item", 0)
    supplies = counts(items, len(agents) if most is None else most, "per_item", 1)
    if most is None:
        supplies = np.maximum(supplies, needs)
    musts, nevers = _pairs(required, "required", found), _pairs(forbidden, "forbidden", found)
    shares = [
        number(x, "entitlements", exact) for x in agents.each(entitlements, "entitlements", 1)
    ]
    shared = limits_of(limits)
    rules = [
        Rules(
            capacities[at], minimums[at], musts.get(at, ()), nevers.get(at, ()), entitlement=share
        )
        for at, share in enumerate(shares)
    ]
    is_needed = any(minimums) or needs.any() or musts or any(limit.least for limit in shared)
    if minimize and found.entries.size and not is_needed:
        raise ValueError("the least cost is to assign nothing; give per_agent or per_item a least")
    if curve is not None:
        if minimize:
            raise ValueError("a curve applies to scores, not to costs")
        name, given = split_curve(curve)
        curve = name, number(given or 0, "the curve's number", exact)
    objective = one_of(objective, "objective", OBJECTIVES)

    def work(watch: Watch) -> Result:
        signed = _signed(found, -1 if minimize else 1, exact).native("scores", exact)
        members = list(zip(_swm.agents_of_table(signed, curve, exact), rules, strict=True))
        built, names = Limits(items, exact)(shared), (agents.texts(), items.texts())
        parts = Parts(members, supplies, needs, built, objective, *names, bool(minimize))
        result = Result._of(_swm.Problem(parts, exact), agents, items, watch.search())
        return replace(result, _cells=_cells(found.entries, result.bundles))

    return run(work, options)


def _ends(given: Any, what: str, default: tuple[Any, Any]) -> tuple[Any, Any]:
    """The least and the most. Only a tuple is a range: a list has an entry for each."""
    if given is None:
        return default
    if not isinstance(given, tuple):
        return given, given
    if len(given) != 2:
        raise ValueError(f"{what} as a tuple is (least, most); give a number for each as a list")
    return given[0], None if isinstance(given[1], float) and given[1] == math.inf else given[1]


def _pairs(given: Any, what: str, scores: Labelled) -> dict[int, list[int]]:
    """Each agent's items, by position."""
    agents, items = scores.rows, scores.columns
    found: dict[int, list[int]] = defaultdict(list)
    if given is None:
        return found
    pairs: Any
    if _is_mask(given):
        mask, rows, columns = table(given, what, NOUNS)
        if not (rows.are_given and columns.are_given) and mask.shape != scores.entries.shape:
            raise ValueError(f"{what} has the shape {mask.shape}, not {scores.entries.shape}")
        marks = mask.sparse()
        marked = np.flatnonzero(marks.amounts)
        rows, columns = rows if rows.are_given else agents, columns if columns.are_given else items
        pairs = [(rows[marks.rows[at]], columns[marks.columns[at]]) for at in marked]
    elif isinstance(given, Mapping):
        pairs = [(agent, item) for agent, own in given.items() for item in listed(own, what)]
    else:
        pairs = listed(
            given.to_numpy(object) if is_a(given, "pandas", "DataFrame") else given, what
        )
    for pair in pairs:
        if isinstance(pair, str) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"{what} must hold (agent, item) pairs, not {pair!r}")
        found[agents.position(pair[0])].append(items.position(pair[1]))
    return found


def _is_mask(given: Any) -> bool:
    if isinstance(given, list) and given and isinstance(given[0], list):
        return all(isinstance(cell, bool | np.bool_) for cell in given[0])
    is_table = isinstance(given, np.ndarray) or is_a(given, "pandas", "DataFrame")
    return is_sparse(given) or (is_table and np.asarray(given).dtype == bool)


@dataclass(frozen=True)
class _Signed:
    """Dense rows as scores. An infinitely bad pair is never assigned, as in SciPy."""

    scores: Labelled
    cells: Any
    sign: int

    def __getitem__(self, span: slice) -> Floats:
        block = floats(self.cells[span])
        block = block if self.sign > 0 else -block
        if not np.isinf(block).any():
            return block
        for row, column in np.argwhere(block == math.inf):
            raise _infinite(self.scores, span.start + row, column)
        return np.where(np.isinf(block), math.nan, block)


def _signed(scores: Labelled, sign: int, exact: bool) -> Entries:
    found = scores.entries
    if isinstance(found, Dense):
        if not exact:
            return Dense(found.shape, _Signed(scores, found.cells, sign))
        rows, columns = np.indices(found.shape, np.uintp).reshape(2, -1)
        found = Sparse(found.shape, rows, columns, found.cells.ravel())
    signed = sign * floats(found.amounts)
    for at in np.flatnonzero(signed == math.inf):
        raise _infinite(scores, found.rows[at], found.columns[at])
    kept = np.isfinite(signed)
    amounts = sign * found.amounts[kept].astype(object) if exact else signed[kept]
    return Sparse(found.shape, found.rows[kept], found.columns[kept], amounts)


def _infinite(scores: Labelled, row: int, column: int) -> ValueError:
    pair = f"agent {scores.rows[row]!r} and item {scores.columns[column]!r}"
    return ValueError(f"the pair of {pair} is infinitely good; name it in required= instead")


def _cells(found: Entries, bundles: list[list[int]]) -> list[Any]:
    """The table's entries for the pairs that were assigned."""
    rows = np.repeat(np.arange(len(bundles)), [len(bundle) for bundle in bundles])
    columns = np.array([item for bundle in bundles for item in bundle], np.intp)
    if isinstance(found, Dense):
        return listed(found.cells[rows, columns], "scores")
    width = found.shape[1]
    keys = found.rows.astype(np.int64) * width + found.columns.astype(np.int64)
    return listed(found.amounts[np.searchsorted(keys, rows * width + columns)], "scores")
