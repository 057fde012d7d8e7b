"""What comes before the objective: a best effort, even loads, and an old result to keep."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _swm
from ._collections import listed
from ._errors import one_of, warn
from ._frames import Frame, is_missing
from ._names import Names
from ._numbers import Number, number
from ._result import Result

SIDES = ("agents", "items")
# The range of a side whose loads are to be even.
ANY_NUMBER = (0, None)


class Aims(NamedTuple):
    best_effort: bool
    even_agents: bool
    even_items: bool
    old_file: Any
    old_pairs: list[tuple[str, str]] | None
    change_cost: Number | None

    def on(self, problem: _swm.Problem) -> _swm.Problem:
        aimed, remarks = problem.aiming(self)
        for remark in remarks:
            warn(remark)
        return aimed


def is_even(load: Any) -> bool:
    return isinstance(load, str) and load == "even"


def aims_of(
    axes: tuple[Names, Names],
    exact: bool,
    keep: Any,
    change_cost: Any,
    best_effort: bool,
    even: Any,
    loads: tuple[Any, Any] = (None, None),
) -> Aims | None:
    """None if there are none. `loads` are `per_agent` and `per_item`."""
    sides = [side for side, load in zip(SIDES, loads, strict=True) if is_even(load)]
    if keep is None and change_cost is None and even is None and not best_effort and not sides:
        return None
    if even is not None:
        given = [even] if isinstance(even, str) else listed(even, "even")
        sides += [one_of(side, "even", SIDES) for side in given]
    is_file = isinstance(keep, str | os.PathLike)
    return Aims(
        bool(best_effort),
        "agents" in sides,
        "items" in sides,
        keep if is_file else None,
        None if keep is None or is_file else _old_pairs(keep, *axes),
        None if change_cost is None else number(change_cost, "change_cost", exact),
    )


def _old_pairs(keep: Any, agents: Names, items: Names) -> list[tuple[str, str]]:
    """By name, as the names may have come or gone. Only a list of bundles goes by position."""
    if isinstance(keep, Result):
        keep = keep.allocation
    if isinstance(keep, Mapping):
        pairs = [(agent, item) for agent, own in keep.items() for item in listed(own, "a bundle")]
    elif Frame.of(keep) is not None:
        if not {"agent", "item"} <= set(keep.columns):
            raise ValueError("a frame to keep needs the columns 'agent' and 'item'")
        both = zip(keep["agent"], keep["item"], strict=True)
        pairs = [pair for pair in both if not any(map(is_missing, pair))]
    else:
        bundles = listed(keep, "keep")
        if any(isinstance(bundle, tuple) for bundle in bundles):
            raise ValueError("keep takes a result, a file, a frame, or a dict or a list of lists")
        pairs = [
            (agent, items[item])
            for agent, own in zip(agents, agents.each(bundles, "keep", ()), strict=True)
            for item in items.subset(own, "a bundle", is_from_result=True)
        ]
    agent_text, item_text = _spelling(agents), _spelling(items)
    return [(agent_text.get(a, str(a)), item_text.get(j, str(j))) for a, j in pairs]


def _spelling(names: Names) -> dict[Any, str]:
    """A label may come back as an equal one of another type, as 7 does as 7.0 from a frame."""
    return {label: str(label) for label in names}
