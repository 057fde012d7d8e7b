"""Problems of any valuations and rules."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from . import _files, _swm
from ._agents import Agent, Limits, limits_of
from ._aims import aims_of
from ._collections import is_keyed, listed
from ._counts import OPEN, counts
from ._errors import one_of
from ._joint import JointRules
from ._keywords import checks_keywords
from ._names import Names
from ._numbers import Number
from ._parts import Parts
from ._result import Result
from ._search import Options, SearchOptions, Watch, run

OBJECTIVES = ("sum", "nash", "max-min", "leximin")


@checks_keywords
class Problem:
    """Items to share among agents.

    Args:
        items: Their count, or their names.
        agents: A list of `Agent`s, or a dict from names to them. A bare valuation or function is
            an agent with no rules.
        supplies, minimums: The most and the fewest agents that an item goes to: one number, a list,
            or a dict of some items. By default 1 and 0. None in a list leaves that end open.
        limits: `Limit`s that hold for every agent.
        quotas: `Quota`s, each on a total over several agents.
        together, apart: Lists of agents that get the same items, and of those that share none.
        optional: What may also stay empty, whatever its least: `"items"`, `"agents"`, both in a
            list, some items, or a dict such as `{"items": ["Maps"], "agents": True}`.
        objective: `sum`; `nash`, the geometric mean of the values; `max-min`, the least value; or
            `leximin`, the least value, then the next least, and so on.
        rational: Work in exact fractions. A float stands for its shortest decimal.

    >>> from swm import Additive, UnitDemand
    >>> problem = Problem(["lamp", "desk"], {
    ...     "Ida": UnitDemand({"lamp": 4, "desk": 5}),
    ...     "Omar": Agent(Additive([1, 3]), capacity=1),
    ... })
    >>> problem.welfare({"Ida": ["desk"], "Omar": ["lamp"]})
    6.0
    >>> solve(problem).allocation
    {'Ida': ['lamp'], 'Omar': ['desk']}
    """

    _native: _swm.Problem
    _agents: Names
    _items: Names
    _calls_python = False
    _remake: Callable[[], "Problem"]

    def __init__(
        self,
        items: Any,
        agents: Any,
        *,
        supplies: Any = 1,
        minimums: Any = 0,
        limits: Any = (),
        quotas: Any = None,
        together: Any = None,
        apart: Any = None,
        optional: Any = None,
        objective: str = "sum",
        rational: bool = False,
    ) -> None:
        members, exact = _members(agents), bool(rational)
        self._items = Names.of("item", items)
        given = [at if agent.name is None else agent.name for at, agent in enumerate(members)]
        if any(isinstance(name, str) for name in given):
            given = [str(at) if a.name is None else a.name for at, a in enumerate(members)]
        self._agents = Names.of("agent", given)
        shared, build_limits, built = limits_of(limits), Limits(self._items, exact), []
        for name, agent in zip(self._agents, members, strict=True):
            try:
                built.append(agent._native(self._items, build_limits, exact))
            except ValueError as error:
                error.add_note(f"in the agent {name!r}")
                raise
        loads = [(a.minimum, OPEN if a.capacity is None else a.capacity) for a in members]
        least, most = np.array(loads, np.uintp).reshape(-1, 2).T
        minimums = counts(self._items, minimums, "minimums", 0, 0)
        supplies = counts(self._items, 1 if supplies is None else supplies, "supplies", 1, OPEN)
        joint = JointRules.of(quotas, together, apart, optional)
        closing = (at for at, agent in enumerate(members) if agent.optional)
        parts = Parts(
            [native for native, _ in built],
            len(self._items),
            (least, most),
            (minimums, supplies),
            {at: rules for at, (_, rules) in enumerate(built)},
            build_limits(shared),
            one_of(objective, "objective", OBJECTIVES),
            self._agents.texts(),
            self._items.texts(),
            joint=joint.native(self._agents, self._items, exact, closing),
        )
        self._native = run(lambda _: _swm.Problem(parts, exact))
        self._calls_python = any(a.valuation and a.valuation._calls_python for a in members)
        rules = {"supplies": supplies, "minimums": minimums, "limits": shared, **joint._asdict()}
        self._remake = partial(
            Problem, self._items, members, **rules, objective=objective, rational=rational
        )

    @property
    def agents(self) -> Sequence[Any]:
        """The agents' names, or their positions if they have none."""
        return self._agents.labels

    @property
    def items(self) -> Sequence[Any]:
        """The items' names, or their positions if they have none."""
        return self._items.labels

    def welfare(self, allocation: Any) -> Number:
        """The objective at a result, a dict of bundles or a list, which must be feasible."""
        return self._native.evaluate(self._bundles(allocation))[0]

    def values(self, allocation: Any) -> list[Number]:
        """Each agent's value at an allocation, as `welfare` takes it."""
        return self._native.evaluate(self._bundles(allocation))[1]

    def _bundles(self, allocation: Any) -> list[list[int]]:
        if isinstance(allocation, Result):
            allocation = allocation.allocation
        bundles = self._agents.each(allocation, "the allocation", ())
        # A list of bundles is what `Result.bundles` gives.
        is_list = not is_keyed(allocation)
        return [self._items.subset(own, "a bundle", is_from_result=is_list) for own in bundles]

    def __reduce__(self) -> tuple[Callable[[], "Problem"], tuple[()]]:
        return self._remake, ()

    def __repr__(self) -> str:
        return f"<Problem of {len(self._agents):,} agents and {len(self._items):,} items>"


def _members(agents: Any) -> list[Agent]:
    def agent(given: Any) -> Agent:
        return given if isinstance(given, Agent) else Agent(given)

    if isinstance(agents, Mapping):
        return [replace(agent(given), name=name) for name, given in agents.items()]
    return [agent(given) for given in listed(agents, "agents")]


def load(path: str | os.PathLike[str], *, rational: bool = False, **options: Any) -> Problem:
    """Reads a problem as the `swm` command does, from JSON, a table or a workbook.

    The options are the command's, with underscores: `per_agent=3`, `per_item=(2, 4)`,
    `minimize=True`, `column={"value": "bid"}`, `ignore=["id"]`, `agents="loads.csv"`,
    `column={"agent": ["First", "Last"], "choice": ["Wish 1", "Wish 2"]}`, `ranks=[1, 4, 9]`. What
    the command would warn of is a `UserWarning`.
    """
    flags, problem = _files.flags(options), Problem.__new__(Problem)
    problem._native = run(lambda _: _swm.Problem.read(path, flags, bool(rational)))
    problem._agents, problem._items = _files.names(problem._native, ("agent", "item"))
    problem._remake = partial(load, path, rational=rational, **options)
    return problem


def solve(
    problem: Problem,
    *,
    warm_start: Any = None,
    keep: Any = None,
    change_cost: Any = None,
    best_effort: bool = False,
    even: Any = None,
    **search: Unpack[SearchOptions],
) -> Result:
    """Finds a near-optimal allocation, and by default proves how far from optimal it can be.

    Args:
        warm_start: A result or an allocation to start from.
        keep: An earlier result, its file or frame, or a dict of bundles, matched by name. As few of
            its pairs are dropped as can be. Read the result's `dropped` and `changes`.
        change_cost: With `keep`: drop a pair wherever that gains more than this.
        best_effort: Miss the minimums by as little as can be. Read the result's `short`.
        even: `agents`, `items` or both: make their loads as even as their ranges allow.
        search: `solver`, `seed`, `time_limit`, `gap`, `threads`, `progress`; see `SearchOptions`.

    Raises:
        Infeasible: If no allocation keeps the rules, or none was found.
        Interrupted: At Ctrl-C. It is a `KeyboardInterrupt` with the best `result` so far.

    >>> from swm import BudgetAdditive
    >>> result = solve(Problem(4, [
    ...     Agent(BudgetAdditive([3, 5, 1, 2], budget=6)),
    ...     Agent(lambda bundle: 2 * len(bundle) ** 0.5, capacity=1),
    ... ]))
    >>> result.welfare, result.optimal
    (8.0, True)
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"solve takes a swm.Problem, not {type(problem).__name__}")
    options = Options.of(search, solve)
    if problem._calls_python and options.threads is None:
        # Threads would only queue for the GIL.
        options = options._replace(threads=1)
    start = None if warm_start is None else problem._bundles(warm_start)
    native, axes = problem._native, (problem._agents, problem._items)
    if aims := aims_of(axes, native.exact, keep, change_cost, best_effort, even):
        native = aims.on(native)

    def work(watch: Watch) -> Result:
        return Result._of(native, *axes, watch.search(), start)

    return run(work, options)
