"""The frames and columns of pandas, Polars, Arrow and Dask, none of which is imported for it."""

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


def is_a(data: object, module: str, *classes: str) -> bool:
    """Whether `data` is of a class from a library, which is not imported to find out."""
    library = sys.modules.get(module)
    return library is not None and isinstance(data, tuple(getattr(library, c) for c in classes))


def is_sparse(data: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(data))


def collected(data: Any) -> Any:
    """The data itself or, if it is lazy, what it computes to."""
    if is_a(data, "dask.dataframe", "DataFrame", "Series") or is_a(data, "dask.array", "Array"):
        return data.compute()
    return data.collect() if is_a(data, "polars", "LazyFrame") else data


class Frame(NamedTuple):
    """A table of named columns. `index` has the rows' labels, or else is their count."""

    index: Any
    headings: Any
    column: Callable[[int], Any]

    @staticmethod
    def of(data: Any) -> "Frame | None":
        if is_a(data, "pandas", "DataFrame"):
            return Frame(data.index, data.columns, lambda at: data.iloc[:, at])
        if is_a(data, "polars", "DataFrame"):
            return Frame(data.height, data.columns, data.to_series)
        if is_a(data, "pyarrow", "Table", "RecordBatch"):
            return Frame(data.num_rows, data.schema.names, data.column)
        return None

    def columns(self) -> list[Any]:
        return [self.column(at) for at in range(len(self.headings))]


def is_column(data: object) -> bool:
    return (
        is_a(data, "pandas", "Series")
        or is_a(data, "polars", "Series")
        or is_a(data, "pyarrow", "Array", "ChunkedArray")
    )


def is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    if value is None or (pandas is not None and (value is pandas.NA or value is pandas.NaT)):
        return True
    return isinstance(value, float | np.floating) and math.isnan(value)


def python_values(data: Any) -> Any:
    """What an array or a column holds, or None for anything else."""
    for method in "tolist", "to_list", "to_pylist":
        if hasattr(data, method):
            return getattr(data, method)()
    return None


def column_array(column: Any, exact: bool) -> NDArray[Any]:
    """A column in NumPy, with NaN for what is missing. If `exact`, no whole number is rounded."""
    plain: NDArray[Any] = np.asarray(column)
    # Integers with a gap come as floats.
    if plain.dtype == object or (exact and plain.dtype == np.float64 and np.isnan(plain).any()):
        values = (math.nan if is_missing(value) else value for value in python_values(column))
        return np.fromiter(values, object, len(plain))
    return plain
