"""From the caller's data and keywords to a measure and its table."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _memory, _numbers
from .._errors import TooLarge, one_of, warn
from .._frames import is_sparse
from .._numbers import amount, floats, number
from .._search import Watch
from .._tables import Entries, square
from .._valuation import split_curve, weights_of
from .data import Data
from .gaussian import Gaussian
from .kernels import Cosine, Kernel
from .measure import Measure
from .rows import check, most_entries

# With these, X holds the kernel itself.
GIVEN_KERNELS = ("precomputed", "distances")
KERNELS = ("cosine", "gaussian", *GIVEN_KERNELS)
# The library checks a log-determinant's kernel by factoring it, up to this many rows.
MOST_FACTORED = 11_584
# The valuations that take each keyword.
KEYWORDS = {
    "kernel": ("facility-location", "log-determinant"),
    "gamma": ("facility-location", "log-determinant"),
    "neighbors": ("facility-location",),
    "against": ("facility-location",),
    "curve": ("features",),
    "weights": ("facility-location", "features", "coverage"),
}


@dataclass(frozen=True)
class Worth:
    """The keywords that say what rows are worth."""

    valuation: str
    kernel: str | None
    gamma: float | None
    neighbors: int | None
    against: Any
    curve: Any
    weights: Any

    def checked(self) -> "Worth":
        for keyword, takers in KEYWORDS.items():
            if getattr(self, keyword) is not None and self.valuation not in takers:
                raise ValueError(f"{keyword} applies to {' and '.join(takers)} only")
        if self.kernel is not None:
            one_of(self.kernel, "kernel", KERNELS)
        if self.gamma is not None and self.kernel != "gaussian":
            raise ValueError("gamma applies to the kernel 'gaussian' only")
        if self.kernel in GIVEN_KERNELS and not (self.against is None and self.neighbors is None):
            raise ValueError("a precomputed kernel has its points and its neighbors already")
        if self.kernel == "distances" and self.valuation != "facility-location":
            raise ValueError("the kernel 'distances' applies to facility-location only")
        return self

    def read(self, X: Any) -> Data:
        """The rows, checked against these keywords."""
        data = Data.of(X, self.valuation)
        if data.is_on_dask:
            if reason := self.entanglement():
                raise ValueError(f"this cannot run on Dask: {reason}")
        elif self.kernel == "distances" and is_sparse(data.cells):
            raise ValueError("distances must be dense, as an entry that is left out would be 0")
        elif self.kernel == "precomputed":
            if self.valuation == "log-determinant":
                _, places = square(data.rows, data.columns, "the kernel")
                if places is not None:
                    data = replace(data, cells=data.cells[:, np.argsort(places)], columns=data.rows)
            _doubt_diagonal(data)
        return data

    @property
    def computes_kernel(self) -> bool:
        return self.valuation in KEYWORDS["kernel"] and self.kernel not in GIVEN_KERNELS

    def entanglement(self) -> str | None:
        """Why a row's worth cannot be told from the row alone, if it cannot."""
        if self.valuation == "log-determinant":
            return "a row's part in a log-determinant depends on its similarity to the other rows"
        if self.computes_kernel and self.against is None:
            return (
                "facility location would compare every row with every other; give the points to "
                "represent as against=, such as a sample of the rows"
            )
        if self.kernel == "distances":
            return "distances are solved in memory; give similarities with kernel='precomputed'"
        if self.neighbors is not None:
            return "a point's neighbors depend on all rows; leave neighbors= out"
        return None

    def measure(self, data: Data) -> Measure:
        kernel, elements = None, data.columns
        if self.computes_kernel:
            points = data
            if self.against is not None:
                points = Data.in_memory(self.against, "against", ("point", "column"))
            kernel, elements = self._kernel(data, points), points.rows
        curve, given = split_curve(self.curve or "sqrt")
        given = None if given is None else number(given, "the curve's number")
        weights = None if self.weights is None else floats(weights_of(elements, self.weights))
        return Measure(self.valuation, len(elements), kernel, (curve, given), weights)

    def _kernel(self, data: Data, against: Data) -> Kernel:
        points, what = against.cells, "X" if against is data else "against"
        if points.shape[1] != len(data.columns):
            raise ValueError(f"against has {points.shape[1]} columns, and X {len(data.columns)}")
        if (places := data.columns.places(against.columns, what, or_in_order=True)) is not None:
            points = points[:, np.argsort(places)]
        _memory.require(points.size // 2, f"a copy of {what}", "give fewer points as against=")
        check(points, what, signed=True)
        terms = max(most_entries(points), most_entries(data.cells))
        if self.kernel != "gaussian":
            return Cosine(points, terms)
        return Gaussian(points, terms, None if self.gamma is None else amount(self.gamma, "gamma"))

    def table(self, measure: Measure, data: Data, watch: Watch) -> Entries:
        """The amounts of all rows."""
        if data.table is not None:
            return data.table
        height = len(data.rows)
        if measure.kernel is not None and self.neighbors is not None:
            neighbors = _numbers.count(self.neighbors, "neighbors", 1)
            what = f"a kernel of {neighbors:,} neighbors"
            _memory.require(4 * min(neighbors, height) * measure.width, what, "ask for fewer")
            measure.check(data.cells)
            return measure.kernel.nearest(data.cells, neighbors, watch.check)
        table = measure.table(data.cells, watch.check)
        if measure.kernel is None:
            _memory.require(table.size, "X", "give it as a Dask array")
        else:
            remedy = "pass neighbors=20 for a sparse kernel, or against= a sample of the rows"
            if self.valuation == "log-determinant":
                remedy = "select among fewer rows, or by facility location with neighbors=20"
                if height > MOST_FACTORED:
                    raise TooLarge(f"a dense kernel has at most {MOST_FACTORED:,} rows; {remedy}")
            _memory.require(table.size, f"a dense kernel of {height:,} × {measure.width:,}", remedy)
            measure.check(data.cells)
        return table


def _doubt_diagonal(data: Data) -> None:
    """Nothing is more like a point than the point itself, and nothing is less far from it."""
    rows, columns, cells = data.rows, data.columns, data.cells
    if len(rows) != len(columns) or len(rows) < 2:
        return
    is_reordered = not rows.equals(columns) and columns.is_labelled and set(rows) == set(columns)
    places = rows.find(columns) if is_reordered else None
    diagonal = cells.diagonal() if places is None else cells[places, np.arange(len(rows))]
    if not floats(diagonal).any() and (cells.nnz if is_sparse(cells) else cells.any()):
        warn("X has only zeros on its diagonal; if it holds distances, use kernel='distances'")
