"""The valuations that are given by a kernel, a graph or a list of bundles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _swm
from ._collections import is_keyed, listed, owned, values_of
from ._names import Names
from ._numbers import array, count, in_numbers
from ._tables import Labelled, Sparse, sets, square, table
from ._valuation import Family, Valuation, per


class LogDeterminant(Family):
    """ln det(I + K), over the bundle's rows and columns of a positive semidefinite kernel K.

    >>> round(LogDeterminant([[1, 0.5], [0.5, 1]])([0, 1]), 6)  # ln 3.75
    1.321756
    """

    def __init__(self, kernel: Any) -> None:
        entries, rows, columns = table(kernel, "kernel", ("item", "item"))
        rows, places = square(rows, columns, "the kernel")
        if places is not None:
            found = entries.sparse()
            entries = Sparse.of(found.shape, found.rows, places[found.columns], found.amounts)
        super().__init__("log-determinant", kernel, Labelled(entries, rows, rows), (0, 1))


class Assignment(Family):
    """The weight of the best matching of the items to seats. An item's row has a weight a seat.

    >>> Assignment([[5, 4], [3, 0]])([0, 1])
    7.0
    """

    def __init__(self, seats: Any) -> None:
        super().__init__("assignment", seats, table(seats, "seats", ("item", "seat")), (0,))


class GraphicRank(Family):
    """The size of the largest forest among the items, each of which is an edge: a pair of nodes.

    >>> GraphicRank([("a", "b"), ("b", "c"), ("a", "c")])([0, 1, 2])
    2.0
    """

    def __init__(self, edges: Any) -> None:
        pairs = _pairs(values_of(edges, "edges"))
        ends = edges if is_keyed(edges) else pairs
        super().__init__("graphic-rank", edges, sets(ends, "edges", ("item", "node")), (0,))


class Reach(Valuation):
    """The weight of the nodes within `hops` edges of the bundle. The nodes are the items.

    Outside a problem, the items are the nodes that the edges name.

    >>> Reach([(0, 1), (1, 2), (2, 3), (3, 4)], hops=1)([0])
    2.0
    """

    def __init__(
        self, edges: Any, hops: int = 1, *, directed: bool = False, weights: Any = None
    ) -> None:
        self._arcs = _pairs(edges)
        if not directed:
            self._arcs += [[head, tail] for tail, head in self._arcs]
        self._hops, self._weights = count(hops, "hops"), owned(weights)
        nodes = Names.union("item", self._arcs)
        if all(type(node) is int and node >= 0 for node in nodes):
            nodes = Names.of("item", max(nodes, default=-1) + 1)
        super().__init__(nodes, keyed=True)

    def _build(self, items: Names, exact: bool) -> _swm.Valuation:
        tails, heads = (items.positions(arc[end] for arc in self._arcs) for end in (0, 1))
        arcs = Sparse((len(items), len(items)), tails, heads, np.ones(len(tails)))
        weights = None if self._weights is None else per(items, self._weights, "weights", exact, 1)
        return _swm.reach(arcs, self._hops, weights, exact)


class Table(Valuation):
    """A value for every bundle that is not empty, of at most 16 items.

    >>> Table({(0,): 2, (1,): 2, (0, 1): 3})([0, 1])
    3.0
    """

    def __init__(self, values: Mapping[Any, Any]) -> None:
        if not isinstance(values, Mapping):
            raise TypeError("values must be a dict from tuples of items to numbers")
        self._bundles = [listed(bundle, "a bundle") for bundle in values]
        self._values = array(list(values.values()), "values", 1, True)
        items = Names.of("item", {item for bundle in self._bundles for item in bundle})
        super().__init__(items, keyed=True)
        self._native(items, False)

    def _build(self, items: Names, exact: bool) -> _swm.Valuation:
        bundles = [sorted(items.positions(bundle).tolist()) for bundle in self._bundles]
        values = in_numbers(self._values, "a value", exact)
        return _swm.listed_bundles(len(items), bundles, values, exact)


def _pairs(edges: Any) -> list[list[Any]]:
    pairs = [listed(edge, "an edge") for edge in listed(edges, "edges")]
    for pair in pairs:
        if len(pair) != 2:
            raise ValueError(f"an edge is a pair of nodes, not {pair!r}")
    return pairs
