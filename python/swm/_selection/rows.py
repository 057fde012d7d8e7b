"""What is done alike to rows in an array and in a SciPy sparse matrix."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._frames import is_sparse
from .._numbers import Floats, floats
from .._tables import spans


def as_floats(rows: Any) -> Any:
    return rows.astype(np.float64) if is_sparse(rows) else floats(rows)


def stack(parts: Sequence[Any]) -> Any:
    if not any(is_sparse(part) for part in parts):
        return np.concatenate(parts)
    from scipy import sparse

    return sparse.vstack([sparse.csr_array(part) for part in parts], format="csr")


def products(rows: Any, points: Any) -> Floats:
    """The dot product of each row with each point."""
    found = rows @ points.T
    return floats(found.toarray() if is_sparse(found) else found)


def squares(rows: Any) -> Floats:
    """Each row's squared length."""
    if is_sparse(rows):
        return floats(np.ravel(rows.multiply(rows).sum(axis=1)))
    return floats(np.einsum("ij,ij->i", rows, rows))


def most_entries(rows: Any) -> int:
    """The most entries that one row stores."""
    return int(np.diff(rows.indptr).max(initial=0) if is_sparse(rows) else rows.shape[1])


def checksum(rows: Any) -> int:
    """A number that all but surely changes if an entry does, or the order of the rows."""
    total = 0
    if is_sparse(rows):
        for part in rows.indptr, rows.indices, rows.data:
            total = zlib.crc32(np.ascontiguousarray(part).data, total)
    else:
        for span in spans(*rows.shape):
            total = zlib.crc32(floats(rows[span]).ravel().data, total)
    return total


def check(rows: Any, what: str, *, signed: bool, first: int = 0) -> None:
    """Names the first row with an entry that is not finite or, unless `signed`, is negative."""
    least = -np.finfo(np.float64).max if signed else 0.0
    for span in [slice(0, None)] if is_sparse(rows) else spans(*rows.shape):
        cells = floats(rows.data if is_sparse(rows) else rows[span])
        if cells.size == 0 or (cells.min() >= least and cells.max() < np.inf):
            continue
        at = int(np.argmin((cells >= least) & (cells < np.inf)))
        if is_sparse(rows):
            row, column = np.searchsorted(rows.indptr, at, side="right") - 1, rows.indices[at]
        else:
            row, column = divmod(span.start * rows.shape[1] + at, rows.shape[1])
        rule = "finite" if signed else "finite and not negative"
        cell = "NaN" if np.isnan(cells.flat[at]) else cells.flat[at]
        place = f"row {first + row} of {what} has {cell} in column {column}"
        raise ValueError(f"{place}; its entries must be {rule}")
