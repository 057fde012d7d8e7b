"""A problem as the native part reads it: checked, and by position."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from . import _swm
from ._counts import Counts
from ._numbers import Array


class Rules(NamedTuple):
    """What holds for one agent, besides its counts."""

    required: Sequence[int] = ()
    forbidden: Sequence[int] = ()
    allowed: Sequence[int] | None = None
    costs: tuple[Array, Any] | None = None
    limits: Sequence[_swm.Limit] = ()
    entitlement: Any = None


class Scores(NamedTuple):
    """A table in which each row makes an agent."""

    table: Any
    are_costs: bool
    curve: tuple[str, Any] | None


class Joint(NamedTuple):
    """The rules over several agents."""

    quotas: list[_swm.Quota]
    together: list[list[int]]
    optional_items: list[int]
    # In increasing order.
    optional_agents: list[int]


class Parts(NamedTuple):
    agents: list[_swm.Agent] | Scores
    item_count: int
    # The least and the most.
    per_agent: tuple[Counts, Counts]
    per_item: tuple[Counts, Counts]
    # Of the agents that have any.
    rules: dict[int, Rules]
    limits: Sequence[_swm.Limit] = ()
    objective: str = "sum"
    agent_names: list[str] | None = None
    item_names: list[str] | None = None
    minimize: bool = False
    joint: Joint | None = None
