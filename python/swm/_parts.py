"""A problem as the native part reads it: checked, and by position."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _swm
from ._names import Names
from ._numbers import Array, count


class Rules(NamedTuple):
    capacity: int | None = None
    minimum: int = 0
    required: Sequence[int] = ()
    forbidden: Sequence[int] = ()
    allowed: Sequence[int] | None = None
    costs: tuple[Array, Any] | None = None
    limits: Sequence[_swm.Limit] = ()
    entitlement: Any = None


class Parts(NamedTuple):
    agents: list[tuple[_swm.Agent, Rules]]
    supplies: Array
    minimums: Array
    limits: Sequence[_swm.Limit] = ()
    objective: str = "sum"
    agent_names: list[str] | None = None
    item_names: list[str] | None = None
    minimize: bool = False


def counts(names: Names, given: Any, what: str, default: int) -> Array:
    """A whole number for each of the names."""
    if given is None or np.isscalar(given):
        return np.full(len(names), default if given is None else count(given, what), np.uintp)
    each = names.each(given, what, default)
    return np.array([default if one is None else count(one, what) for one in each], np.uintp)
