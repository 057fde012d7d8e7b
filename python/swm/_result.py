"""An allocation, and what was proven about it."""

import json
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Unpack, overload

from . import _swm
from ._after import Alternative, Change, Shortfall, changes_by_label
from ._fullness import Fullness, QuotaLoad
from ._names import Names
from ._numbers import Array, Number
from ._outcome import Outcome, frame
from ._picture import Line, picture, some
from ._search import Options, SearchOptions, Watch, run
from ._tables import Entries, pairs_in


class Envy(NamedTuple):
    """An agent prefers another's bundle. `ef1` if taking one item away would end that."""

    agent: Any
    other: Any
    ef1: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Outcome):
    """Who gets what, with `welfare`, `upper_bound`, `gap`, `optimal` and `termination`.

    Attributes:
        bundles: Each agent's items, as positions in increasing order.
        values: Each agent's value, less its costs.
        objective: `sum`, `nash`, `max-min` or `leximin`.
        left_out: The agents with no item, or under a fair objective without costs with no value.
        settled: Under `leximin`, how many of the lowest values are proven. Otherwise None.
        prices: About what one more unit of each item is worth, if the solver found prices.
        dropped: With `keep`, how many old pairs are gone although both names remain.

    >>> from swm import assign
    >>> result = assign({"Ida": {"moss": 5, "ferns": 3}, "Omar": {"moss": 4}}, per_agent=1)
    >>> result.welfare, result.allocation
    (7.0, {'Ida': ['ferns'], 'Omar': ['moss']})
    """

    bundles: list[list[int]]
    values: list[Number]
    objective: str
    left_out: list[Any]
    prices: list[float] | None
    settled: int | None = None
    dropped: int | None = None
    _changes: list[Any] | None = None
    _short: Sequence[tuple[int | None, int | None, int]] = ()
    _agents: Names
    _items: Names
    _minimized: bool = False
    _problem: _swm.Problem | None = None
    # What the table of `assign` has for each pair, in the order of the bundles.
    _cells: list[Any] | None = None

    @staticmethod
    def _of(
        problem: _swm.Problem,
        agents: Names,
        items: Names,
        search: _swm.Search,
        warm_start: list[list[int]] | None = None,
        table: Entries | None = None,
    ) -> "Result":
        fields, report = problem.solve(search, warm_start)
        if fields["left_out"]:
            fields["left_out"] = [agents[agent] for agent in fields["left_out"]]
        fields["_cells"] = None if table is None else table.at(fields["bundles"])
        # The constructor of a frozen class would be a tenth of a small call.
        result = Result.__new__(Result)
        fields.update(_agents=agents, _items=items, _report=report, _problem=problem)
        object.__setattr__(result, "__dict__", fields)
        return result

    @property
    def agents(self) -> Sequence[Any]:
        """The agents' names, or their positions if they have none."""
        return self._agents.labels

    @property
    def items(self) -> Sequence[Any]:
        """The items' names, or their positions if they have none."""
        return self._items.labels

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """The positions of the agents and of the items in the assigned pairs, as SciPy has them."""
        return pairs_in(self.bundles)

    @property
    def welfare(self) -> Number:
        """The value of the objective. When minimizing, minus the cost."""
        return self.value

    @property
    def cost(self) -> Number:
        """Minus the welfare: the figure to read when minimizing."""
        return 0 - self.value

    @property
    def lower_bound(self) -> Number | None:
        """No allocation has a lower `cost`."""
        return None if self.upper_bound is None else 0 - self.upper_bound

    @property
    def total(self) -> Number:
        """The sum of the agents' values."""
        return self.value if self.objective == "sum" else sum(self.values)

    @property
    def least(self) -> Number:
        """The value of the worst-off agent."""
        return min(self.values, default=0)

    @property
    def median(self) -> Number:
        """The median of the agents' values."""
        values: list[Any] = self.values or [0]
        middle: Number = statistics.median(values)
        return middle

    @cached_property
    def allocation(self) -> dict[Any, list[Any]]:
        """Each agent's items, by name, or by position where there are no names."""
        pairs = zip(self._agents, self.bundles, strict=True)
        return {agent: [self._items[item] for item in bundle] for agent, bundle in pairs}

    @property
    def unassigned(self) -> list[Any]:
        """The items that went to nobody."""
        taken = {item for bundle in self.bundles for item in bundle}
        return [name for item, name in enumerate(self._items) if item not in taken]

    @cached_property
    def _fullness(self) -> Fullness:
        # A pickle has it already, or else is older than these rules.
        if self._problem is None:
            return Fullness([], [], [])
        return Fullness.of(self._problem, self.bundles, self._agents, self._items)

    @property
    def closed(self) -> list[Any]:
        """The optional items that went to nobody, and then the optional agents that got nothing."""
        return self.closed_items + self.closed_agents

    @property
    def closed_items(self) -> list[Any]:
        """The items in `closed`."""
        return self._fullness.closed_items

    @property
    def closed_agents(self) -> list[Any]:
        """The agents in `closed`."""
        return self._fullness.closed_agents

    @property
    def quotas(self) -> list[QuotaLoad]:
        """How full each quota is, in their order. Those that keep agents apart come last."""
        return self._fullness.quotas

    def envy(self) -> list[Envy]:
        """Who would rather have whose bundle. It takes a value query for each pair of agents."""
        if len(self.bundles) < 2:
            return []
        pairs = self._asked("envy").envy(self.bundles)
        return [Envy(self._agents[agent], self._agents[other], ef1) for agent, other, ef1 in pairs]

    @property
    def changes(self) -> list[Change] | None:
        """With `keep`, what moved since the old result."""
        if self._changes is None:
            return None
        return changes_by_label(self._changes, self._agents, self._items)

    @property
    def short(self) -> list[Shortfall]:
        """The minimums that a best effort misses."""
        return [
            Shortfall(
                None if agent is None else self._agents[agent],
                None if item is None else self._items[item],
                missing,
            )
            for agent, item, missing in self._short
        ]

    @overload
    def why(
        self, agent: Any, item: None = None, **search: Unpack[SearchOptions]
    ) -> list[Alternative]: ...
    @overload
    def why(self, agent: Any, item: Any, **search: Unpack[SearchOptions]) -> Any: ...
    def why(
        self, agent: Any, item: Any = None, **search: Unpack[SearchOptions]
    ) -> Alternative | list[Alternative]:
        """What it would cost for the agent to have the item, or to lack it if it has it now.

        With no item, a list: the five items that the agent lacks at the least loss.

        >>> from swm import assign
        >>> scores = {"Ana": {"Robots": 3, "Maps": 2}, "Ben": {"Robots": 5, "Maps": 2}}
        >>> print(assign(scores, per_agent=1).why("Ana", "Robots"))
        Ana can have Robots at a loss of 2: Ana moves from Maps to Robots; Ben moves from Robots to Maps.
        """  # noqa: E501
        problem = self._asked("why")
        position = None if item is None else self._items.position(item)
        pair = self._agents.position(agent), position

        def work(watch: Watch) -> Alternative | list[Alternative]:
            found = problem.why(watch.search(), self.bundles, pair)
            alternatives = [Alternative._of(own, self._agents, self._items) for own in found]
            return alternatives if item is None else alternatives[0]

        return run(work, Options.of(search, Result.why))

    @cached_property
    def bound_checked(self) -> bool:
        """Whether `upper_bound` follows from the result's own prices, in exact arithmetic.

        That takes additive values under the sum. False does not mean that the bound is wrong.
        """
        problem = self._asked("its bound")
        return bool(json.loads(run(lambda _: problem.verify(self.to_json())))["bound_checked"])

    def _asked(self, about: str) -> _swm.Problem:
        if self._problem is None:
            raise ValueError(f"a result that was pickled has no valuations to ask about {about}")
        return self._problem

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each pair of an agent and an item."""
        owners = [agent for agent, bundle in enumerate(self.bundles) for _ in bundle]
        columns = {
            "agent": [self._agents[agent] for agent in owners],
            "item": [self._items[item] for bundle in self.bundles for item in bundle],
        }
        if self._cells is not None:
            columns["cost" if self._minimized else "score"] = self._cells
        noun = "agent_cost" if self._minimized else "agent_value"
        return frame({**columns, noun: [self._shown(agent) for agent in owners]})

    def _shown(self, agent: int) -> Number:
        return 0 - self.values[agent] if self._minimized else self.values[agent]

    def _figures(self) -> dict[str, Number | None]:
        if self._minimized:
            return {"cost": self.cost, "lower_bound": self.lower_bound}
        return {"welfare": self.value, "upper_bound": self.upper_bound}

    def _repr_html_(self) -> str:
        lines = (
            Line(name, self._shown(agent), some((self._items[j] for j in bundle), len(bundle)))
            for agent, (name, bundle) in enumerate(zip(self._agents, self.bundles, strict=True))
        )
        lists = {"Left out": self.left_out, "Unassigned": self.unassigned, "Closed": self.closed}
        notes = [f"{what}: {some(names, len(names))}" for what, names in lists.items() if names]
        if self.settled is not None:
            notes.insert(0, f"Settled: {self.settled:,} of {len(self.values):,}")
        if self.objective != "sum":
            notes.insert(0, f"Objective: {self.objective}")
        headings = "agent", "cost" if self._minimized else "value", "items"
        return picture(self, headings, lines, len(self.bundles), notes)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_problem": None, "_fullness": self._fullness}
