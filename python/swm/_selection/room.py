"""How many rows may be picked: in all, within a budget, and of each group."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .. import _numbers
from .._collections import is_keyed, is_mask, members
from .._counts import OPEN, ranges
from .._errors import Infeasible, warn
from .._frames import is_a
from .._names import Names
from .._numbers import Array, amount, floats
from .rows import check


class Groups(NamedTuple):
    """Each row's group, and the least and the most rows to pick of each group."""

    names: Names
    of_row: Array
    least: Array
    most: Array


@dataclass(frozen=True)
class Room:
    """How many rows may be picked, and of what total size, besides those already chosen."""

    count: int | None
    budget: float | None
    chosen: Array
    groups: Groups | None = None

    @staticmethod
    def of(
        rows: Names, count: Any, budget: Any, chosen: Any, groups: Any, per_group: Any
    ) -> "Room":
        held: Array = np.unique(np.array(_chosen(rows, chosen), np.intp))
        if (groups is None) != (per_group is None):
            raise ValueError("groups and per_group go together")
        if count is None and budget is None and groups is None:
            raise ValueError("give a count of rows, sizes with a budget, or groups with per_group")
        if count is not None:
            count, left = _numbers.count(count, "count"), len(rows) - len(held)
            if count > left and budget is None:
                raise ValueError(f"{count:,} rows cannot be picked out of {left:,}")
            count = min(count, left)
        if groups is not None:
            groups = _groups(rows, groups, per_group, held)
            least, most = int(groups.least.sum()), int(groups.most.sum())
            if count is None and budget is None:
                count = most
            elif count is not None and (count < least or (count > most and budget is None)):
                raise Infeasible(f"per_group allows {least:,} to {most:,} rows, not {count:,}")
            if count == most and budget is None:
                # Filling up to the count then meets each least, which not all solvers could take.
                groups = groups._replace(least=np.zeros_like(groups.least))
        return Room(count, None if budget is None else amount(budget, "budget"), held, groups)

    def filled(self, bundle: Array, row_count: int) -> Array:
        """The bundle, with the first rows that bring it up to the count.

        Solvers leave out rows that add nothing, but the caller counts on having them.
        """
        lacking = 0 if self.count is None else self.count + len(self.chosen) - len(bundle)
        if self.budget is not None or lacking <= 0:
            return bundle
        if self.groups is None:
            return np.union1d(
                bundle, np.setdiff1d(np.arange(len(bundle) + lacking), bundle)[:lacking]
            )
        of_row = self.groups.of_row
        spare: list[int] = []
        picked = of_row[np.setdiff1d(bundle, self.chosen)]
        left = self.groups.most - np.bincount(picked, minlength=len(self.groups.most))
        for row in np.setdiff1d(np.arange(row_count), bundle):
            if len(spare) < lacking and left[of_row[row]] > 0:
                left[of_row[row]] -= 1
                spare.append(row)
        return np.union1d(bundle, np.array(spare, np.intp))


def sizes_of(rows: Names, sizes: Any, is_on_dask: bool) -> Any:
    """A size for each row. A Dask array stays where it is, if the rows do."""
    if is_a(sizes, "dask.array", "Array"):
        sizes = sizes.copy().compute_chunk_sizes() if np.isnan(sizes.shape).any() else sizes
        if is_on_dask and sizes.shape == (len(rows),):
            return sizes
    found = floats(rows.numbers(sizes, "sizes", or_in_order=True))
    check(found[:, np.newaxis], "sizes", signed=False)
    return found


def _chosen(rows: Names, given: Any) -> list[int]:
    """Plain numbers are positions, as the `rows` of a selection are. Those of pandas are labels."""
    keys = members(given, "chosen")
    if is_a(given, "pandas", "Index", "Series") or is_keyed(keys) or is_mask(keys):
        return rows.subset(keys, "chosen")
    if not all(isinstance(key, Integral) and 0 <= int(key) < len(rows) for key in keys):
        return rows.subset(keys, "chosen")
    if rows.are_given and rows.has_all(keys) and {rows[key] for key in keys} != set(keys):
        warn(
            "chosen is read as positions, though its numbers are labels too; write "
            "pandas.Index(labels) for labels, or X.index[positions] for positions"
        )
    return Names.numbered("row", len(rows)).subset(keys, "chosen")


def _groups(rows: Names, labels: Any, per_group: Any, chosen: Array) -> Groups:
    if isinstance(labels, str) or np.isscalar(labels):
        raise TypeError(f"groups must have a label for each row, not be {labels!r}")
    names, of_row = Names.gathered("group", rows.each(labels, "groups"), "groups")
    ends = ranges(names, per_group, "per_group", (0, OPEN))
    least, most = (np.broadcast_to(end, len(names)).astype(np.intp) for end in ends)
    sizes = np.bincount(np.delete(of_row, chosen), minlength=len(names))
    for at in np.flatnonzero(least > most):
        raise ValueError(f"per_group has a least above its most for the group {names[at]!r}")
    for at in np.flatnonzero(least > sizes):
        raise Infeasible(
            f"the group {names[at]!r} has {sizes[at]:,} rows, and must give {least[at]:,}"
        )
    return Groups(names, of_row, least, np.minimum(most, sizes))
