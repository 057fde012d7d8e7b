"""The caller's rows, with their labels."""

import array
from collections.abc import Set
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from .._collections import are_bits, is_dict, values_of
from .._frames import collected, is_a, is_column
from .._names import Names
from .._tables import Dense, Sparse, axes, has_keys, matrix, sets, table
from .rows import checksum

NOUNS = ("row", "column")


@dataclass(frozen=True)
class Data:
    """The rows: as `cells`, or if they are sets as a `table`."""

    cells: Any
    table: Sparse | None
    rows: Names
    columns: Names
    is_on_dask: bool = False
    # Of each block, when the labels of a Dask frame were read.
    checksums: list[int] | None = None

    @staticmethod
    def of(X: Any, valuation: str) -> "Data":
        if is_a(X, "dask.dataframe", "DataFrame"):
            return _of_dask_frame(X)
        if is_a(X, "dask.array", "Array"):
            if X.ndim != 2:
                raise ValueError(f"X must have 2 dimensions, not the shape {X.shape}")
            X = X.copy().compute_chunk_sizes() if np.isnan(X.shape).any() else X
            return Data(X, None, *axes(X, X.shape, NOUNS), is_on_dask=True)
        if valuation == "coverage" and _holds_sets(X):
            found, rows, elements = sets(X, "X", ("row", "element"))
            return Data(None, found.sparse(), rows, elements)
        return Data.in_memory(X, "X", NOUNS)

    @staticmethod
    def in_memory(given: Any, what: str, nouns: tuple[str, str]) -> "Data":
        given = collected(given)
        if not has_keys(given):
            cells = matrix(given, what)
            return Data(cells, None, *axes(given, cells.shape, nouns, may_repeat=True))
        found, rows, columns = table(given, what, nouns, exact=False)
        if isinstance(found, Dense):
            return Data(found.cells, None, rows, columns)
        Dense(found.shape, None).require_memory(what)
        cells = np.zeros(found.shape)
        cells[found.rows, found.columns] = found.amounts
        return Data(cells, None, rows, columns)


def _holds_sets(X: Any) -> bool:
    """Whether each row lists its elements, rather than having an amount for each."""
    if not (isinstance(X, list | tuple) or is_dict(X) or is_column(X)):
        return False
    rows = values_of(X, "X")
    if is_column(X) or any(isinstance(row, Set) or is_dict(row) for row in rows):
        return True
    if not rows or not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        return False
    if len({len(row) for row in rows}) > 1 or any(isinstance(x, str) for r in rows for x in r):
        return True
    are_ids = all(isinstance(x, Integral) and not isinstance(x, bool) for row in rows for x in row)
    is_binary = len(rows[0]) != 1 and all(map(are_bits, rows))
    if are_ids and not is_binary and all(list(row).count(0) < 2 for row in rows):
        raise ValueError(
            "X may be sets or a matrix; write [set(row) for row in X] for sets, "
            "or numpy.array(X) for a matrix"
        )
    return False


def _of_dask_frame(frame: Any) -> Data:
    """One pass finds each partition's labels, and a checksum that ties them to its rows."""
    import dask
    import dask.array

    for heading, kind in frame.dtypes.items():
        if kind.kind not in "biuf":
            raise TypeError(f"the column {heading!r} of X must hold real numbers, not {kind}")
    parts, width = frame.to_delayed(), len(frame.columns)
    indices, checksums = zip(*dask.compute(*map(dask.delayed(_survey), parts)), strict=True)
    blocks = [
        dask.array.from_delayed(dask.delayed(_cells)(part), (len(index), width), float)
        for part, index in zip(parts, indices, strict=True)
    ]
    columns = Names.of("column", frame.columns, may_repeat=True)
    rows = _labels(indices[0].append(list(indices[1:])))
    return Data(dask.array.concatenate(blocks), None, rows, columns, True, list(checksums))


def _cells(partition: Any) -> Any:
    return partition.to_numpy(float, na_value=np.nan)


def _survey(partition: Any) -> tuple[Any, int]:
    return partition.index, checksum(_cells(partition))


def _labels(index: Any) -> Names:
    if index.dtype != np.int64:
        return Names.of("row", index, may_repeat=True)
    if np.array_equal(index, np.arange(len(index))):
        return Names.indexed("row", range(len(index)))
    # A list would take five times the memory.
    return Names("row", array.array("q", index.to_numpy().tobytes()))
