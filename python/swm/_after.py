"""What moved, who is short, and what it would take to have a pair the other way round."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ._names import Names
from ._numbers import Number


class Change(NamedTuple):
    """How one agent's bundle differs from an earlier one."""

    agent: Any
    loses: list[Any]
    gains: list[Any]


class Shortfall(NamedTuple):
    """A minimum that is missed: an `agent`'s, or else an `item`'s. The other is None."""

    agent: Any
    item: Any
    missing: int


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """The best allocation with one pair the other way round. `str` gives it in words.

    Attributes:
        held: Whether the agent has the `item` now, so that the alternative takes it away.
        possible: Whether any allocation does that. None if neither was shown.
        welfare, loss: The alternative's welfare, and how much less that is. None without one.
        optimal: Whether no smaller loss is possible, by proof.
        changes: Who would have to move.
        cause: The rule that stands in the way, if one does.
    """

    item: Any
    held: bool
    possible: bool | None
    welfare: Number | None
    loss: Number | None
    optimal: bool
    changes: list[Change]
    cause: str | None
    text: str

    @staticmethod
    def _of(fields: dict[str, Any], agents: Names, items: Names) -> "Alternative":
        changes = [
            Change(agents[agent], [items[j] for j in loses], [items[j] for j in gains])
            for agent, loses, gains in fields["changes"]
        ]
        return Alternative(**{**fields, "item": items[fields["item"]], "changes": changes})

    def __str__(self) -> str:
        return self.text


def changes_by_label(
    changes: list[tuple[str, list[str], list[str]]], agents: Names, items: Names
) -> list[Change]:
    """A name that has left the problem stays text."""
    who, what = ({str(label): label for label in names} for names in (agents, items))
    return [
        Change(who.get(agent, agent), [what.get(j, j) for j in loses], [what[j] for j in gains])
        for agent, loses, gains in changes
    ]
