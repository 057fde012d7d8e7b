"""Assignment from a table of scores or costs."""

import math
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np

from . import _swm
from ._agents import Limits, limits_of
from ._aims import ANY_NUMBER, aims_of, is_even
from ._counts import OPEN, Counts, has_any, ranges
from ._errors import Infeasible, one_of
from ._frames import Frame
from ._joint import JointRules
from ._long import REMEDY, doubt_wide, long_table
from ._numbers import floats, number
from ._pairs import NOUNS, pairs_of
from ._parts import Joint, Parts, Rules, Scores
from ._problem import OBJECTIVES
from ._result import Result
from ._search import Options, SearchOptions, run
from ._tables import BLOCK_ENTRIES, Dense, Labelled, Sparse, entries, spans, table
from ._valuation import per, split_curve

# A plain assignment of this size takes milliseconds, so it needs no thread to wait for Ctrl-C.
QUICK_ENTRIES = 1 << 18
QUICK_NAMES = 1 << 11
# Scores of this size can add up to more than a float holds.
HUGE = 1e300


def assign(
    scores: Any,
    *,
    columns: Any = None,
    per_agent: Any = None,
    per_item: Any = None,
    minimize: bool = False,
    objective: str = "sum",
    forbidden: Any = None,
    required: Any = None,
    limits: Any = (),
    quotas: Any = None,
    together: Any = None,
    apart: Any = None,
    optional: Any = None,
    entitlements: Any = None,
    curve: Any = None,
    keep: Any = None,
    change_cost: Any = None,
    best_effort: bool = False,
    even: Any = None,
    rational: bool = False,
    **search: Unpack[SearchOptions],
) -> Result:
    """Assigns items to agents for the greatest total score, or the least total cost.

    Args:
        scores: A row for each agent: an array, a SciPy sparse matrix, a frame or a dict of
            dicts. A pair that is NaN or left out is never assigned. A negative score is a cost.
        columns: For a long table, with a row for each pair: the headings of its agents, its items
            and its scores.
        per_agent: How many items an agent takes: exactly `3`, or `(least, most)`, where None leaves
            an end open. Each number may be a list or a dict instead. By default any number.
            `"even"` makes the numbers as even as they can be.
        per_item: Likewise, how many agents an item goes to. By default at most one.
        minimize: The table holds costs. Read the result's `cost` and `lower_bound`.
        objective: `sum`, `nash`, `max-min` or `leximin`, with the agents' `entitlements`.
        forbidden, required: (agent, item) pairs, a dict of each agent's items, or a table of bools.
        limits: `Limit`s that hold for every agent.
        quotas: `Quota`s, each on a total over several agents.
        together, apart: Lists of agents that get the same items, and of those that share none.
        optional: What may also stay empty, whatever its least: `"items"`, `"agents"`, both in a
            list, some items, or a dict such as `{"items": ["Maps"], "agents": True}`.
        curve: An agent's value is this curve of its sum, as in `Concave`.
        keep, change_cost, best_effort, even: As in `solve`.
        rational: Work in exact fractions.
        search: `solver`, `seed`, `time_limit`, `gap`, `threads`, `progress`; see `SearchOptions`.

    Raises:
        Infeasible: If no assignment keeps the rules. The message says who is short of what.

    >>> result = assign([[4, 1, 3], [2, 0, 5], [3, 2, 2]], minimize=True, per_agent=1)
    >>> result.bundles, result.cost
    ([[1], [0], [2]], 5.0)
    """
    options, exact, minimize = Options.of(search, assign), bool(rational), bool(minimize)
    found = _wide_table(scores, exact) if columns is None else long_table(scores, columns, exact)
    cells, agents, items = found
    aims = aims_of(
        (agents, items), exact, keep, change_cost, best_effort, even, (per_agent, per_item)
    )
    if aims:
        per_agent, per_item = (ANY_NUMBER if is_even(own) else own for own in (per_agent, per_item))
    loads = ranges(agents, per_agent, "per_agent", (0, OPEN))
    supplies = ranges(items, per_item, "per_item", (0, 1))
    musts = {} if required is None else pairs_of(required, "required", agents, items, columns)
    nevers = {} if forbidden is None else pairs_of(forbidden, "forbidden", agents, items, columns)
    shares = None if entitlements is None else per(agents, entitlements, "entitlements", exact, 1)
    shared = limits_of(limits)
    joint, needs = None, [limit.least for limit in shared]
    if not (quotas is together is apart is optional is None):
        stated = JointRules.of(quotas, together, apart, optional)
        joint = stated.native(agents, items, exact)
        needs += [quota.least for quota in stated.quotas]
    if minimize and cells.size and not (any(needs) or any(musts.values())):
        _require_need(loads[0], supplies[0], cells.shape, joint)
    if curve is not None:
        if minimize:
            raise ValueError("a curve applies to scores, not to costs")
        name, given = split_curve(curve)
        curve = name, number(given or 0, "the curve's number", exact)
    objective = one_of(objective, "objective", OBJECTIVES)

    def work(start_search: Callable[[], _swm.Search]) -> Result:
        rules = _rules(musts, nevers, shares) if musts or nevers or shares is not None else {}
        built = Limits(items, exact)(shared) if shared else ()
        names = agents.texts(), items.texts()
        try:
            native = _fractions(found, minimize) if exact else cells.native("scores", False)
            rows = Scores(native, minimize, curve)
            parts = Parts(
                rows, len(items), loads, supplies, rules, built, objective, *names, minimize, joint
            )
            problem = _swm.Problem(parts, exact)
            problem = aims.on(problem) if aims else problem
            return Result._of(problem, agents, items, start_search(), table=cells)
        except (ValueError, Infeasible) as error:
            _blame_extremes(found, minimize, error)
            raise

    # With counts as its only rules, the problem is one min-cost flow.
    is_flow = objective == "sum" and curve is None and not shared and not exact and not joint
    is_small = cells.size <= QUICK_ENTRIES and sum(cells.shape) <= QUICK_NAMES
    if is_flow and is_small and not aims and _is_plain(options):
        return work(lambda: _swm.Search(options, True))
    return run(lambda watch: work(watch.search), options)


def _require_need(
    per_agent: Counts, per_item: Counts, shape: tuple[int, int], joint: Joint | None
) -> None:
    """Refuses least counts that make nobody take anything, where all that is taken costs."""
    leasts = [per_agent, per_item]
    if not any(map(has_any, leasts)):
        raise ValueError("the least cost is to assign nothing; give per_agent or per_item a least")
    if joint is not None:
        sides = zip(leasts, shape, (joint.optional_agents, joint.optional_items), strict=True)
        if not any(np.delete(np.full(size, least), free).any() for least, size, free in sides):
            raise ValueError(
                "the least cost is to assign nothing, as all with a least are optional"
            )


def _is_plain(options: Options) -> bool:
    """Whether the search neither shows its progress nor has time to fill."""
    return options.solver == "auto" and options.time_limit is None and not options.progress


def _wide_table(scores: Any, exact: bool) -> Labelled:
    try:
        found = table(scores, "scores", NOUNS, exact)
    except TypeError as error:
        if Frame.of(scores) is None:
            raise
        raise TypeError(f"{error}; {REMEDY}") from None
    height, width = found.entries.shape
    if height * width > BLOCK_ENTRIES and isinstance(found.entries, Dense):
        found.entries.require_memory("scores")
    if width == 3:
        doubt_wide(found)
    return found


def _rules(
    musts: dict[int, list[int]], nevers: dict[int, list[int]], entitlements: Any
) -> dict[int, Rules]:
    shares = {} if entitlements is None else dict(enumerate(entitlements))
    return {
        agent: Rules(musts.get(agent, ()), nevers.get(agent, ()), entitlement=shares.get(agent))
        for agent in {*musts, *nevers, *shares}
    }


def _fractions(scores: Labelled, minimize: bool) -> Sparse:
    """The pairs that may be assigned. Fractions have no NaN or infinity to mark the others."""
    found = scores.entries
    if isinstance(found, Dense):
        rows, columns = np.indices(found.shape, np.uintp).reshape(2, -1)
        found = Sparse(found.shape, rows, columns, found.cells.ravel())
    near = floats(found.amounts)
    kept = near < math.inf if minimize else near > -math.inf
    found = Sparse(found.shape, found.rows[kept], found.columns[kept], found.amounts[kept])
    return found.native("scores", True)


def _blame_extremes(scores: Labelled, minimize: bool, error: Exception) -> None:
    """Names a score that is out of range. They are sought only after a failure, to spare a pass."""
    found, sign = scores.entries, -1 if minimize else 1
    for span in spans(*found.shape) if isinstance(found, Dense) else [slice(0, None)]:
        part = entries(found.cells[span]).sparse() if isinstance(found, Dense) else found
        signed = sign * floats(part.amounts)
        for at in np.flatnonzero((abs(signed) >= HUGE) & (signed > -math.inf)):
            pair = scores.pair(span.start + int(part.rows[at]), part.columns[at])
            if signed[at] == math.inf:
                raise ValueError(
                    f"{pair} is infinitely good; name it in required= instead"
                ) from None
            if isinstance(error, ValueError) and signed[at] < 0:
                remedy = f"to forbid a pair, use infinity: {-sign * math.inf}"
                raise ValueError(f"{error}; {pair} has {sign * signed[at]:g}; {remedy}") from None
