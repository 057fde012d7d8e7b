"""Rules over several agents: quotas, what is optional, and who stays together or apart."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from . import _swm
from ._agents import amounts_of, switch
from ._collections import is_dict, is_keyed, is_mask, listed, members, owned, values_of
from ._errors import one_of
from ._keywords import checks_keywords
from ._names import Names
from ._numbers import Array, in_numbers, number
from ._parts import Joint

SIDES = ("items", "agents")
# The most names in the name of a quota that keeps agents apart.
FEW = 5


@checks_keywords
@dataclass(frozen=True, eq=False)
class Quota:
    """A least, a most or both for a total over the assigned pairs of several agents.

    A pair counts its agent's weight times its item's size.

    Args:
        items: Items that count 1 each. By default all.
        sizes: In place of `items`: a list, or a dict of some items.
        agents: Agents that weigh 1 each, or a dict of weights. By default all.
        each_item: It holds for each of its items alone.

    >>> supervisor = Quota(["Robots", "Maps"], most=3, name="Dr Lee")
    >>> seniors = Quota(agents=["Ana", "Ben", "Cleo"], each_item=True, least=1)
    >>> purse = Quota(sizes=[40, 15, 25], most=100)
    """

    items: Any = None
    _: KW_ONLY
    sizes: Any = None
    agents: Any = None
    each_item: bool = False
    least: Any = None
    most: Any = None
    name: str | None = None

    def __post_init__(self) -> None:
        if self.items is not None and self.sizes is not None:
            raise ValueError("a quota has items or sizes, not both")
        if self.least is None and self.most is None:
            raise ValueError("a quota needs a least, a most or both")
        keep = owned if is_keyed(self.agents) else lambda some: members(some, "a quota's agents")
        checked = {
            "items": None if self.items is None else members(self.items, "a quota's items"),
            "sizes": owned(self.sizes),
            "agents": None if self.agents is None else keep(self.agents),
            "each_item": switch(self.each_item, "each_item"),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)

    def _native(self, agents: Names, items: Names, exact: bool) -> _swm.Quota:
        least = None if self.least is None else number(self.least, "least", exact)
        most = None if self.most is None else number(self.most, "most", exact)
        if least is not None and most is not None and least > most:
            raise ValueError(f"the quota's least, {self.least}, is above its most, {self.most}")
        weights, sizes = self._weights(agents, exact), self._sizes(items, exact)
        return _swm.Quota(weights, sizes, self.each_item, (least, most), self.name, exact)

    def _sizes(self, items: Names, exact: bool) -> tuple[Array, Any] | None:
        if self.items is not None:
            return _ones(items.subset(self.items, "a quota's items"), exact)
        if self.sizes is None:
            return None
        sizes = self.sizes
        if is_keyed(sizes) and not is_dict(sizes):
            # The items that a Series leaves out are no part of the quota, unlike those of size 0.
            spread = zip(items, items.each(sizes, "sizes"), strict=True)
            sizes = {item: size for item, size in spread if size is not None}
        return amounts_of(items, sizes, "sizes", exact)

    def _weights(self, agents: Names, exact: bool) -> tuple[Array, Any] | None:
        given, what = self.agents, "a quota's agents"
        if given is None:
            return None
        values = values_of(given, what) if is_keyed(given) and not is_mask(given) else None
        if values is None or not (is_dict(given) or all(isinstance(v, Real) for v in values)):
            return _ones(agents.subset(given, what), exact)
        are_whole = all(isinstance(value, Integral) for value in values)
        if not is_dict(given) and are_whole and any(isinstance(at, Real) for at in given.index):
            raise ValueError(
                f"{what} may be weights or the agents themselves; write .to_dict() for weights, "
                "or .tolist()"
            )
        return amounts_of(agents, given, "weights", exact)


def _ones(positions: list[int], exact: bool) -> tuple[Array, Any]:
    distinct = np.array(sorted(set(positions)), np.uintp)
    return distinct, in_numbers(np.ones(len(distinct)), "sizes", exact)


class JointRules(NamedTuple):
    """The keywords of `assign` and `Problem`, as data that the caller cannot change any more."""

    quotas: list[Quota]
    together: list[Any]
    apart: list[Any]
    optional: Any

    @classmethod
    def of(cls, quotas: Any, together: Any, apart: Any, optional: Any) -> "JointRules":
        quotas = [quotas] if isinstance(quotas, Quota) else _all_of(quotas, "quotas")
        for quota in quotas:
            if not isinstance(quota, Quota):
                raise TypeError(f"a quota must be a swm.Quota, not {type(quota).__name__}")
        if isinstance(optional, Iterable) and not (isinstance(optional, str) or is_keyed(optional)):
            optional = listed(optional, "optional")
        lists = _parties(together, "together"), _parties(apart, "apart")
        return cls(quotas, *lists, owned(optional))

    def native(
        self, agents: Names, items: Names, exact: bool, closing: Iterable[int] = ()
    ) -> Joint:
        """`closing` are further agents that are optional."""
        quotas = []
        for at, quota in enumerate(self.quotas):
            try:
                quotas.append(quota._native(agents, items, exact))
            except ValueError as error:
                error.add_note(f"in the quota {at if quota.name is None else quota.name!r}")
                raise
        ends = None, number(1, "most", exact)
        for party in _positions(self.apart, agents, "apart"):
            names = ", ".join(str(agents[agent]) for agent in party[:FEW])
            name = f"apart: {names}" + (f" and {len(party) - FEW} more" if party[FEW:] else "")
            quotas.append(_swm.Quota(_ones(party, exact), None, True, ends, name, exact))
        sides = _optional(self.optional, {"items": items, "agents": agents})
        together = _positions(self.together, agents, "together")
        optional_agents = sorted({*sides.get("agents", ()), *closing})
        return Joint(quotas, together, sides.get("items", []), optional_agents)


def _all_of(given: Any, what: str) -> list[Any]:
    return [] if given is None else listed(given, what)


def _parties(given: Any, what: str) -> list[Any]:
    parties = _all_of(given, what)
    if is_dict(given) or any(isinstance(p, str) or not isinstance(p, Iterable) for p in parties):
        raise TypeError(f"{what} is a list of lists of agents, such as [['Ana', 'Ben']]")
    return [members(party, f"a list in {what}") for party in parties]


def _positions(parties: list[Any], agents: Names, what: str) -> list[list[int]]:
    """A list of one agent is no rule, as where lists come from grouping a table."""
    found = (sorted(set(agents.subset(party, f"a list in {what}"))) for party in parties)
    return [party for party in found if len(party) > 1]


def _optional(given: Any, axes: dict[str, Names]) -> dict[str, list[int]]:
    """The optional entries of each side that has any."""
    if given is None or given is False:
        return {}
    if isinstance(given, str):
        given = {one_of(given, "optional", SIDES): True}
    elif not isinstance(given, Iterable):
        raise ValueError("optional is 'items', 'agents', both in a list, or a list of some items")
    elif not (is_dict(given) or isinstance(given, list)) or not _are_sides(given, axes["items"]):
        given = {"items": given}
    elif not is_dict(given):
        given = dict.fromkeys(given, True)

    def chosen(names: Names, some: Any) -> list[int]:
        if isinstance(some, bool):
            return list(range(len(names))) if some else []
        return names.subset(some, f"the optional {names.noun}s")

    return {side: chosen(axes[side], some) for side, some in given.items()}


def _are_sides(keys: Iterable[Any], items: Names) -> bool:
    return all(isinstance(key, str) and key in SIDES and not items.has_all([key]) for key in keys)
