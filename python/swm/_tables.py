"""Arrays, sparse matrices, frames and dicts, in the two forms that the native part reads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _memory
from ._collections import is_dict, is_keyed, listed, values_of
from ._frames import Frame, collected, is_column, is_missing, is_sparse
from ._names import Keys, Names
from ._numbers import Array, Floats, array, floats, in_numbers

# SciPy's formats that store zeros to fill their blocks or diagonals.
PADDED_FORMATS = ("bsr", "dia")
# A block of this many entries stays in the processor's cache.
BLOCK_ENTRIES = 1 << 17


def spans(height: int, width: int, entries: int = BLOCK_ENTRIES) -> Iterator[slice]:
    """Cuts rows into blocks of about so many entries."""
    step = max(1, entries // max(1, width))
    return (slice(start, min(start + step, height)) for start in range(0, height, step))


def pairs_in(bundles: list[list[int]]) -> tuple[Array, Array]:
    """The row and the column of each entry of the rows' bundles."""
    rows = np.repeat(np.arange(len(bundles)), [len(bundle) for bundle in bundles])
    return rows, np.array([column for bundle in bundles for column in bundle], np.intp)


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

    def at(self, bundles: list[list[int]]) -> Any:
        """The entries that it has for each row's bundle of columns, as one list."""
        rows, columns = pairs_in(bundles)
        keys = self.rows.astype(np.int64) * self.shape[1] + self.columns.astype(np.int64)
        return self.amounts[np.searchsorted(keys, rows * self.shape[1] + columns)].tolist()

    def owned(self, what: str) -> "Sparse":
        return replace(self, amounts=self.amounts.copy())

    def take(self, rows: Array) -> "Sparse":
        """The table of some rows, which are in increasing order."""
        kept = np.isin(self.rows, rows.astype(np.uintp))
        places = np.searchsorted(rows, self.rows[kept].astype(np.intp)).astype(np.uintp)
        return Sparse((len(rows), self.shape[1]), places, self.columns[kept], self.amounts[kept])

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

    def at(self, bundles: list[list[int]]) -> Any:
        cell = self.cells.item
        return [cell(row, column) for row, bundle in enumerate(bundles) for column in bundle]

    def require_memory(self, what: str) -> None:
        size = f"{what}, a dense table of {self.shape[0]:,} × {self.shape[1]:,},"
        _memory.require(self.size, size, "give it as a sparse matrix")

    def owned(self, what: str) -> "Dense":
        self.require_memory(what)
        return Dense(self.shape, self.cells.copy())

    def native(self, what: str, exact: bool) -> "Floats | Dense | Sparse":
        if not exact and self.size <= BLOCK_ENTRIES:
            return floats(self.cells[0 : self.shape[0]])
        self.require_memory(what)
        return self.sparse().native(what, exact) if exact else self


Entries: TypeAlias = Dense | Sparse


class Labelled(NamedTuple):
    """A table with the names of its rows and columns."""

    entries: Entries
    rows: Names
    columns: Names

    def without_repeats(self, what: str) -> "Labelled":
        """Refuses a pair that a sparse table has twice."""
        found = self.entries.sparse()
        for at in np.flatnonzero((np.diff(found.rows) == 0) & (np.diff(found.columns) == 0)):
            raise ValueError(f"{what} has {self.pair(found.rows[at], found.columns[at])} twice")
        return self

    def pair(self, row: int, column: int) -> str:
        rows, columns = self.rows, self.columns
        return f"the pair of {rows.noun} {rows[row]!r} and {columns.noun} {columns[column]!r}"


def matrix(data: Any, what: str, exact: bool = False) -> Any:
    """An array as it is, or a sparse matrix by rows, with no entry twice."""
    if not is_sparse(data):
        return array(data, what, 2, exact)
    if data.ndim != 2:
        raise ValueError(f"{what} must have 2 dimensions, not the shape {data.shape}")
    array(np.empty(0, data.dtype), what, 1)
    by_rows = data.tocsr(copy=data.format in PADDED_FORMATS)
    if data.format in PADDED_FORMATS:
        by_rows.eliminate_zeros()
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


def axes(
    data: Any, shape: tuple[int, int], nouns: tuple[str, str], *, may_repeat: bool = False
) -> tuple[Names, Names]:
    """The names of the rows and columns of a frame, or the positions of those of an array."""
    frame = Frame.of(data)
    if frame is None:
        return Names.numbered(nouns[0], shape[0]), Names.numbered(nouns[1], shape[1])
    rows = Names.of(nouns[0], frame.index, may_repeat=may_repeat)
    return rows, Names.of(nouns[1], frame.headings, may_repeat=may_repeat)


def has_keys(data: Any) -> bool:
    """Whether a table is a dict, or has rows that are dicts or Series."""
    return is_dict(data) or (isinstance(data, list | tuple) and any(map(is_keyed, data)))


def table(data: Any, what: str, nouns: tuple[str, str], exact: bool = True) -> Labelled:
    """Reads an array, a sparse matrix, a frame, or a dict or list of dicts, Series or rows.

    Unless `exact`, numbers may be rounded to floats.
    """
    if type(data) is np.ndarray:
        height, width = array(data, what, 2).shape
        rows, columns = Names(nouns[0], range(height)), Names(nouns[1], range(width))
        return Labelled(Dense((height, width), data), rows, columns)
    data = collected(data)
    if is_dict(data):
        inner = table(list(data.values()) or np.empty((0, 0)), what, nouns, exact)
        return inner._replace(rows=Names.of(nouns[0], list(data)))
    if has_keys(data):
        return _of_labelled_rows(data, what, nouns, exact)
    cells = matrix(data, what, exact)
    return Labelled(entries(cells), *axes(data, cells.shape, nouns))


def sets(data: Any, what: str, nouns: tuple[str, str]) -> Labelled:
    """As `table`, but a row that is a list or a set holds the columns in which it has a 1."""
    if not (is_dict(data) or isinstance(data, list | tuple) or is_column(data)):
        return table(data, what, nouns)
    rows = values_of(data, what)
    ones = [row if is_keyed(row) else dict.fromkeys(listed(row, what), 1) for row in rows]
    found = _of_dicts(ones, what, nouns, True)
    return found._replace(rows=Names.of(nouns[0], _keys(data))) if is_keyed(data) else found


def vector(data: Any, what: str, noun: str) -> Labelled:
    """Reads a list, an array, a Series or a dict, as a table of one row."""
    data = collected(data)
    if is_sparse(data):
        if data.ndim == 2 and 1 not in data.shape:
            raise ValueError(f"{what} must be one row or one column, not of the shape {data.shape}")
        return table(data.reshape(1, -1), what, ("row", noun))
    values = array(list(data.values()) if is_dict(data) else data, what, 1, True)
    names = Names.of(noun, _keys(data) if is_keyed(data) else len(values))
    return Labelled(Dense((1, len(values)), values[np.newaxis]), Names.numbered("row", 1), names)


def square(rows: Names, columns: Names, what: str) -> tuple[Names, Array | None]:
    """The one axis of a kernel, and the places of its columns if they are in another order."""
    if len(rows) != len(columns):
        raise ValueError(f"{what} must be square, not of the shape {len(rows), len(columns)}")
    if not rows.are_given and not rows.has_all(columns):
        return rows if columns.are_default else Names(rows.noun, columns.labels), None
    return rows, rows.places(columns, f"the columns of {what}")


def _keys(data: Any) -> list[Any]:
    return list(data) if is_dict(data) else listed(data.index, "an index")


def _of_labelled_rows(rows: Any, what: str, nouns: tuple[str, str], exact: bool) -> Labelled:
    """Series that all have one index make a dense table."""
    if not any(map(is_dict, rows)):
        columns, *others = (Names.of(nouns[1], row.index) for row in rows if is_keyed(row))
        if all(map(columns.equals, others)):
            cells = array(rows, what, 2, exact)
            return Labelled(entries(cells), Names.numbered(nouns[0], len(rows)), columns)
    return _of_dicts(rows, what, nouns, exact)


def _of_dicts(rows: Any, what: str, nouns: tuple[str, str], exact: bool) -> Labelled:
    if not all(is_keyed(row) for row in rows):
        raise TypeError(f"if one row of {what} is a dict, all must be")
    keys = [key for row in rows for key in _keys(row)]
    if all(isinstance(key, int | np.integer) and 0 <= key < 2 * len(keys) for key in keys):
        columns = Keys.of(nouns[1], sorted({int(key) for key in keys}))
    else:
        columns = Keys.union(nouns[1], [keys])
    values = [math.nan if is_missing(x) else x for row in rows for x in values_of(row, what)]
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    shape, amounts = (len(rows), len(columns)), array(values, what, 1, exact)
    found = Sparse.of(shape, owners, columns.positions(keys), amounts)
    return Labelled(found, Names.numbered(nouns[0], len(rows)), columns).without_repeats(what)
