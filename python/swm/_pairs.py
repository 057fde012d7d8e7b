"""Pairs of an agent and an item: a list of them, a dict of each agent's items, or a mask."""

from collections import defaultdict
from typing import Any

import numpy as np

from ._collections import are_bits, is_dict, is_keyed, is_mask, listed
from ._frames import Frame, collected, is_sparse
from ._long import named_columns
from ._names import Names
from ._numbers import floats
from ._tables import table

NOUNS = ("agent", "item")


def pairs_of(
    given: Any, what: str, agents: Names, items: Names, headings: Any = None
) -> dict[int, list[int]]:
    """Each agent's items, by position. A frame may have the `headings` of a long table."""
    found: dict[int, list[int]] = defaultdict(list)
    given = collected(given)
    if is_dict(given):
        for agent, own in given.items():
            found[agents.position(agent)] += items.subset(own, what)
        return found
    if _has_bundles(given, what):
        bundles = agents.each(given, what, ())
        return {agent: items.subset(own, what) for agent, own in enumerate(bundles)}
    if _is_mask(given):
        places = _marked(given, what, agents, items)
    else:
        pairs = _listed_pairs(given, what, (len(agents), len(items)), headings)
        places = [(agents.position(agent), items.position(item)) for agent, item in pairs]
    for agent, item in places:
        found[agent].append(item)
    return found


def _has_bundles(given: Any, what: str) -> bool:
    """Whether it is a Series of each agent's items, as `groupby` gives. A tuple is a pair."""
    if not is_keyed(given) or not all(isinstance(own, list | set | np.ndarray) for own in given):
        return False
    if all(len(own) == 2 and not isinstance(own, set) for own in given) and len(given):
        raise ValueError(
            f"{what} may hold pairs, or each agent's items; "
            "write .map(tuple) for pairs, or .to_dict() for each agent's items"
        )
    return len(given) > 0


def _is_mask(given: Any) -> bool:
    if (frame := Frame.of(given)) is not None:
        columns = frame.columns()
        if all(np.asarray(column).dtype == bool for column in columns):
            return bool(columns)
        return is_mask([cell for column in columns for cell in listed(column, "a column")])
    if isinstance(given, np.ndarray) and given.dtype != object:
        return bool(given.dtype == bool)
    if isinstance(given, list | tuple | np.ndarray) and len(given):
        return isinstance(given[0], list | tuple | np.ndarray) and is_mask(given[0])
    return is_sparse(given)


def _marked(given: Any, what: str, agents: Names, items: Names) -> list[tuple[int, int]]:
    mask, rows, columns = table(given, what, NOUNS, exact=False)
    marks = mask.sparse()
    amounts = floats(marks.amounts)
    marked, ends = (amounts != 0) & ~np.isnan(amounts), []
    for axis, own, indices in (agents, rows, marks.rows), (items, columns, marks.columns):
        places = axis.places(own, what)
        ends.append((indices[marked] if places is None else places[indices[marked]]).tolist())
    return list(zip(*ends, strict=True))


def _listed_pairs(given: Any, what: str, shape: tuple[int, int], headings: Any) -> list[Any]:
    pairs: list[Any]
    if (frame := Frame.of(given)) is not None:
        for known in list(NOUNS), list(NOUNS if headings is None else headings)[:2]:
            if set(known) <= set(frame.headings):
                return list(
                    zip(*(listed(c, what) for c in named_columns(given, known)), strict=True)
                )
        pairs = [list(row) for row in zip(*(listed(c, what) for c in frame.columns()), strict=True)]
    elif isinstance(given, tuple) and [type(part) for part in given] == [np.ndarray] * 2:
        raise ValueError(
            f"{what} may be two pairs, or the agents and the items; "
            "write [(agent, item), …], or list(zip(agents, items))"
        )
    else:
        pairs = listed(given, what)
    # A tuple is a pair. Any other row of 0 and 1 may be a row of a mask.
    are_rows = all(isinstance(row, list | np.ndarray) and len(row) == shape[1] for row in pairs)
    if pairs and len(pairs) == shape[0] and are_rows and all(map(are_bits, pairs)):
        raise ValueError(
            f"{what} may be a mask or pairs; give a mask as bools, with .astype(bool), "
            "or pairs as tuples: [(agent, item), …]"
        )
    for pair in pairs:
        if isinstance(pair, str | dict | set) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise ValueError(f"{what} must hold (agent, item) pairs, not {pair!r}")
    return pairs
