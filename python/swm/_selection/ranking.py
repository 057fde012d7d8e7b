"""What each picked row contributes: its place in the greedy order, and the points it stands for."""

from typing import Any, NamedTuple

import numpy as np

from .._frames import is_sparse
from .._numbers import Array, Floats, floats
from .._tables import Entries, entries, spans
from .measure import Measure


class Contributions(NamedTuple):
    ranking: Array
    gains: Floats
    nearest: Array | None


def contributions(
    measure: Measure, bundle: Array, chosen: Array, amounts: Entries, nearest: Array | None
) -> Contributions:
    """`amounts` has the rows of the bundle, and `nearest` has places in it."""
    order = []
    if len(bundle) > len(chosen):
        held = set(np.searchsorted(bundle, chosen).tolist())
        order = measure.valuation(amounts).greedy_order(held)
    ranking = bundle[np.array([place for place, _ in order], np.intp)]
    gains = np.array([gain for _, gain in order])
    return Contributions(ranking, gains, None if nearest is None else bundle[nearest])


def amounts_among(measure: Measure, bundle: Array, cells: Any) -> Entries:
    """The table that values the bundle, whose rows are the `cells`, and every part of it."""
    if measure.family != "log-determinant" or len(bundle) == 0:
        return measure.table(cells, lambda: None)
    if measure.kernel is None:
        return entries(cells[:, bundle].sorted_indices() if is_sparse(cells) else cells[:, bundle])
    blocks = [measure.amounts(cells[span])[:, bundle] for span in spans(len(bundle), measure.width)]
    return entries(np.concatenate(blocks))


def most_similar(measure: Measure, cells: Any) -> Array | None:
    """For each point, the first of the `cells` that is most like it, if the measure has points."""
    if measure.family != "facility-location" or cells.shape[0] == 0:
        return None
    if measure.kernel is not None:
        return measure.kernel.closest(cells)
    if not is_sparse(cells):
        return np.asarray(floats(cells).argmax(axis=0))
    found, nearest = entries(cells).sparse(), np.zeros(measure.width, np.intp)
    order = np.lexsort((found.rows, -floats(found.amounts), found.columns))
    points, firsts = np.unique(found.columns[order], return_index=True)
    nearest[points] = found.rows[order[firsts]]
    return nearest
