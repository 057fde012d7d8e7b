"""From the caller's data and keywords to a measure and its table."""

from collections.abc import Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _memory, _numbers
from .._errors import TooLarge, one_of
from .._names import Names
from .._numbers import amount, floats, is_a, number
from .._search import Watch
from .._tables import Entries, matrix, sets
from .._valuation import split_curve, weights_of
from .kernels import Cosine, Gaussian, Kernel
from .measure import Measure
from .rows import check

KERNELS = ("cosine", "gaussian", "precomputed")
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
class Data:
    """The rows: as `cells`, or if they are sets as a `table`."""

    cells: Any
    table: Entries | None
    rows: Names
    columns: Names
    is_on_dask: bool = False

    @staticmethod
    def of(X: Any, valuation: str) -> "Data":
        if valuation == "coverage" and isinstance(X, list | tuple) and X and isinstance(X[0], Set):
            return Data(None, *sets(X, "X", ("row", "element")))
        if is_a(X, "dask.dataframe", "DataFrame"):
            X = X.to_dask_array(lengths=True)
        is_on_dask = is_a(X, "dask.array", "Array")
        if is_on_dask and X.ndim != 2:
            raise ValueError(f"X must have 2 dimensions, not the shape {X.shape}")
        if is_on_dask and np.isnan(X.shape).any():
            X = X.copy().compute_chunk_sizes()
        cells = X if is_on_dask else matrix(X, "X")
        labels: list[Any] = [range(length) for length in cells.shape]
        if is_a(X, "pandas", "DataFrame"):
            for axis, index in enumerate(X.axes):
                if not np.array_equal(index, np.arange(len(index))):
                    labels[axis] = index.tolist()
        return Data(cells, None, Names("row", labels[0]), Names("column", labels[1]), is_on_dask)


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
        if self.kernel == "precomputed" and (
            self.against is not None or self.neighbors is not None
        ):
            raise ValueError("a precomputed kernel has its points and its neighbors already")
        return self

    @property
    def computes_kernel(self) -> bool:
        return self.valuation in KEYWORDS["kernel"] and self.kernel != "precomputed"

    def entanglement(self) -> str | None:
        """Why a row's worth cannot be told from the row alone, if it cannot."""
        if self.valuation == "log-determinant":
            return "a row's part in a log-determinant depends on its similarity to the other rows"
        if self.computes_kernel and self.against is None:
            return (
                "facility location would compare every row with every other; give the points to "
                "represent as against=, such as a sample of the rows"
            )
        if self.neighbors is not None:
            return "a point's neighbors depend on all rows; leave neighbors= out"
        return None

    def measure(self, data: Data) -> Measure:
        kernel, elements = None, data.columns
        if self.computes_kernel:
            kernel = self._kernel(data)
            elements = Names.numbered("point", kernel.points.shape[0])
        curve, given = split_curve(self.curve or "sqrt")
        given = None if given is None else number(given, "the curve's number")
        weights = None if self.weights is None else floats(weights_of(elements, self.weights))
        return Measure(self.valuation, len(elements), kernel, (curve, given), weights)

    def _kernel(self, data: Data) -> Kernel:
        points, what = data.cells, "X"
        if self.against is not None:
            is_lazy = is_a(self.against, "dask.array", "Array")
            what = "against"
            points = matrix(self.against.compute() if is_lazy else self.against, what)
        if points.shape[1] != len(data.columns):
            raise ValueError(f"against has {points.shape[1]} columns, and X {len(data.columns)}")
        _memory.require(points.size // 2, f"a copy of {what}", "give fewer points as against=")
        check(points, what, signed=True)
        if self.kernel == "gaussian":
            return Gaussian(points, None if self.gamma is None else amount(self.gamma, "gamma"))
        return Cosine(points)

    def table(self, measure: Measure, data: Data, watch: Watch) -> Entries:
        """The amounts of all rows."""
        if data.table is not None:
            return data.table
        height = len(data.rows)
        if self.valuation == "log-determinant" and measure.width != height:
            raise ValueError(f"the kernel must be square, not of the shape {data.cells.shape}")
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
