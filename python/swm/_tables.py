"""Arrays, sparse matrices, frames and dicts, in the two forms that the native part reads."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _memory
from ._names import Keys, Names, is_keyed, listed
from ._numbers import Array, Floats, array, floats, in_numbers, is_a, is_sparse

# A block of this many entries stays in the processor's cache.
BLOCK_ENTRIES = 1 << 17


def spans(height: int, width: int, entries: int = BLOCK_ENTRIES) -> Iterator[slice]:
    """Cuts rows into blocks of about so many entries."""
    step = max(1, entries // max(1, width))
    return (slice(start, min(start + step, height)) for start in range(0, height, step))


@dataclass(frozen=True)
class Sparse:
    """Some entries of a table, in the order of the rows."""

    shape: tuple[int, int]
    rows: Array
    columns: Array
    amounts: Any

    @classmethod
    def of(cls, shape: tuple[int, int], rows: Any, columns: Any, amounts: Array) -> "Sparse":
        rows, columns = np.asarray(rows, np.uintp), np.asarray(columns, np.uintp)
        order = np.lexsort((columns, rows))
        return cls(shape, rows[order], columns[order], amounts[order])

    @property
    def size(self) -> int:
        return len(self.rows)

    def sparse(self) -> "Sparse":
        return self

    def native(self, what: str, exact: bool) -> "Sparse":
        return replace(self, amounts=in_numbers(self.amounts, what, exact))


@dataclass(frozen=True)
class Dense:
    """All entries of a table. `cells` gives an array for a slice of rows."""

    shape: tuple[int, int]
    cells: Any

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def blocks(self) -> Iterator[Floats]:
        return (floats(self.cells[span]) for span in spans(*self.shape))

    def sparse(self) -> Sparse:
        """The entries that are not 0."""
        cells = self.cells[:]
        rows, columns = np.nonzero(floats(cells))
        amounts = cells[rows, columns]
        return Sparse(self.shape, rows.astype(np.uintp), columns.astype(np.uintp), amounts)

    def require_memory(self, what: str) -> None:
        size = f"{what}, a dense table of {self.shape[0]:,} × {self.shape[1]:,},"
        _memory.require(self.size, size, "give it as a sparse matrix")

    def native(self, what: str, exact: bool) -> "Dense | Sparse":
        self.require_memory(what)
        return self.sparse().native(what, exact) if exact else self


Entries: TypeAlias = Dense | Sparse


class Labelled(NamedTuple):
    """A table with the names of its rows and columns."""

    entries: Entries
    rows: Names
    columns: Names


def matrix(data: Any, what: str) -> Any:
    """An array as it is, or a sparse matrix by rows, with no entry twice."""
    if not is_sparse(data):
        return array(data, what, 2)
    if data.ndim != 2:
        raise ValueError(f"{what} must have 2 dimensions, not the shape {data.shape}")
    array(np.empty(0, data.dtype), what, 1)
    by_rows = data.tocsr()
    if not by_rows.has_canonical_format:
        by_rows = by_rows.copy()
        by_rows.sum_duplicates()
    return by_rows


def entries(cells: Any) -> Entries:
    """The table of a checked `matrix`."""
    if not is_sparse(cells):
        return Dense(cells.shape, cells)
    rows = np.repeat(np.arange(cells.shape[0], dtype=np.uintp), np.diff(cells.indptr))
    return Sparse(cells.shape, rows, cells.indices.astype(np.uintp), cells.data)


def table(data: Any, what: str, nouns: tuple[str, str]) -> Labelled:
    """Reads an array, a sparse matrix, a DataFrame, or a dict or list of dicts or of rows."""
    if isinstance(data, Mapping):
        inner = table(list(data.values()) or np.empty((0, 0)), what, nouns)
        return inner._replace(rows=Names.of(nouns[0], list(data)))
    if isinstance(data, list | tuple) and any(isinstance(row, Mapping) for row in data):
        return _of_dicts(data, what, nouns)
    cells = matrix(data, what)
    axes = (data.index, data.columns) if is_a(data, "pandas", "DataFrame") else cells.shape
    rows, columns = Names.of(nouns[0], axes[0]), Names.of(nouns[1], axes[1])
    return Labelled(entries(cells), rows, columns)


def sets(data: Any, what: str, nouns: tuple[str, str]) -> Labelled:
    """As `table`, but a row that is a list or a set holds the columns in which it has a 1."""
    if not isinstance(data, Mapping | list | tuple):
        return table(data, what, nouns)
    members = data.values() if isinstance(data, Mapping) else data
    ones = [row if is_keyed(row) else dict.fromkeys(listed(row, what), 1) for row in members]
    found = _of_dicts(ones, what, nouns)
    keyed = isinstance(data, Mapping)
    return found._replace(rows=Names.of(nouns[0], list(data))) if keyed else found


def vector(data: Any, what: str, noun: str) -> Labelled:
    """Reads a list, an array, a Series or a dict, as a table of one row."""
    if is_sparse(data):
        return table(data.reshape(1, -1), what, ("row", noun))
    values = array(list(data.values()) if isinstance(data, Mapping) else data, what, 1)
    names = Names.of(noun, list(data.keys()) if is_keyed(data) else len(values))
    return Labelled(Dense((1, len(values)), values[np.newaxis]), Names.numbered("row", 1), names)


def _of_dicts(rows: Iterable[Any], what: str, nouns: tuple[str, str]) -> Labelled:
    rows = list(rows)
    if not all(is_keyed(row) for row in rows):
        raise TypeError(f"if one row of {what} is a dict, all must be")
    keys = [key for row in rows for key in row.keys()]
    if all(isinstance(key, int | np.integer) and 0 <= key < 2 * len(keys) for key in keys):
        columns = Keys.of(nouns[1], sorted({int(key) for key in keys}))
    else:
        columns = Keys.union(nouns[1], [keys])
    amounts = array([amount for row in rows for _, amount in row.items()], what, 1)
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    found = Sparse.of((len(rows), len(columns)), owners, columns.positions(keys), amounts)
    return Labelled(found, Names.numbered(nouns[0], len(rows)), columns)
