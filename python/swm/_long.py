"""Long tables, which have a row for each pair of an agent and an item."""

from typing import Any

import numpy as np

from ._collections import is_dict, listed
from ._errors import nearest, warn
from ._frames import Frame, collected
from ._names import Names
from ._numbers import array, floats
from ._tables import Dense, Labelled, Sparse

REMEDY = "if each row is a pair, name its columns as columns=(agent, item, score)"
# Whether a table looks long is judged by so many of its first rows.
ROWS_JUDGED = 10_000
# Among so many rows, small whole scores that recur would most likely recur as a pair too.
MANY_ROWS = 12
SCORE_WORDS = {"score", "cost", "value", "weight", "bid", "rating", "rank", "distance"}


def long_table(data: Any, headings: Any, exact: bool) -> Labelled:
    """The scores in the three columns of a frame, or of a dict of columns."""
    headings = listed(headings, "columns")
    if len(headings) != 3 or len(set(headings)) != 3:
        raise ValueError(f"columns must name the agents, the items and the scores, not {headings}")
    columns = named_columns(collected(data), headings)
    whats = [f"the column {heading!r}" for heading in headings]
    agents, rows = Names.gathered("agent", listed(columns[0], whats[0]), whats[0])
    items, places = Names.gathered("item", listed(columns[1], whats[1]), whats[1])
    scores = array(columns[2], whats[2], 1, exact)
    if not len(rows) == len(places) == len(scores):
        raise ValueError(f"the columns {headings} differ in length")
    found = Sparse.of((len(agents), len(items)), rows, places, scores)
    return Labelled(found, agents, items).without_repeats("scores")


def named_columns(data: Any, wanted: list[Any]) -> list[Any]:
    frame = Frame.of(data)
    if frame is None and not is_dict(data):
        raise TypeError(f"columns= needs a frame or a dict of columns, not {type(data).__name__}")
    headings = list(data if frame is None else frame.headings)
    for heading in wanted:
        if heading not in headings:
            raise ValueError(f"there is no column {heading!r}{nearest(heading, headings)}")
        if headings.count(heading) > 1:
            raise ValueError(f"there are two columns named {heading!r}")
    return [data[name] if frame is None else frame.column(headings.index(name)) for name in wanted]


def doubt_wide(scores: Labelled) -> None:
    """Warns if a table of three columns has ids in its first two, and no pair of them twice."""
    found, rows = scores.entries, scores.rows
    if not isinstance(found, Dense) or found.shape[0] < 2:
        return
    if rows.are_given and not isinstance(rows[0], int):
        return
    ids = floats(found.cells[:ROWS_JUDGED, :2])
    if not (np.isfinite(ids) & (ids >= 0) & (ids == np.round(ids))).all():
        return
    (agents, items), height = ids.T.tolist(), len(ids)
    if len(set(zip(agents, items, strict=True))) < height:
        return
    if _has_long_headings(scores.columns) or _recur_like_ids(agents, items, scores.columns):
        warn(f"scores is read as {len(rows):,} agents and 3 items, but it looks long; {REMEDY}")


def _has_long_headings(columns: Names) -> bool:
    first, second, last = (str(heading).lower() for heading in columns)
    are_ids = first.endswith("id") and second.endswith("id")
    return are_ids or (last in SCORE_WORDS and not {first, second} & SCORE_WORDS)


def _recur_like_ids(agents: list[float], items: list[float], columns: Names) -> bool:
    """Small whole scores recur by chance too, so a short table or a bare array must show more."""
    height, agent_count, item_count = len(agents), len(set(agents)), len(set(items))
    is_grouped = agents == sorted(agents) and 1 < agent_count <= height / 2
    is_grid = min(agent_count, item_count) > 1 and height == agent_count * item_count
    do_recur = height >= MANY_ROWS and 3 * max(agent_count, item_count) <= 2 * height
    return is_grouped or is_grid or (do_recur and not columns.are_default)
