"""What an allocation makes of the rules over several agents."""

from typing import Any, NamedTuple

from . import _swm
from ._names import Names
from ._numbers import Number


class QuotaLoad(NamedTuple):
    """How full a quota is.

    Of a quota for each item, `items` has the total of each item that its agents hold, and `total`
    is the largest. Otherwise `items` is None.
    """

    name: str | None
    total: Number
    least: Number | None
    most: Number | None
    items: dict[Any, Number] | None


class Fullness(NamedTuple):
    closed_items: list[Any]
    closed_agents: list[Any]
    quotas: list[QuotaLoad]

    @classmethod
    def of(
        cls, problem: _swm.Problem, bundles: list[list[int]], agents: Names, items: Names
    ) -> "Fullness":
        optional_items, optional_agents, loads = problem.fullness(bundles)
        taken = {item for bundle in bundles for item in bundle}
        quotas = []
        for name, (least, most), totals in loads:
            is_whole = any(item is None for item, _ in totals)
            of_items = None if is_whole else {items[item]: total for item, total in totals}
            largest = max((total for _, total in totals), default=0)
            quotas.append(QuotaLoad(name, largest, least, most, of_items))
        return cls(
            [items[item] for item in optional_items if item not in taken],
            [agents[agent] for agent in optional_agents if not bundles[agent]],
            quotas,
        )
