"""Checks of single numbers and of arrays of them."""

import itertools
import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._frames import Frame, collected, column_array, is_a, is_column

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Number: TypeAlias = float | Fraction


def count(given: Any, what: str, least: int = 0, most: int = sys.maxsize) -> int:
    """A whole number. A whole float counts, as pandas turns integers into those."""
    if type(given) is int and least <= given <= most:
        return given
    if isinstance(given, bool) or not isinstance(given, Real):
        raise TypeError(f"{what} must be a whole number, not {given!r}")
    number: Any = given
    if not least <= number <= most or number != int(number):
        span = f"of at least {least}" if not number > most else f"of at most {most}"
        raise ValueError(f"{what} must be a whole number {span}, not {given}")
    return int(number)


def number(given: Any, what: str, exact: bool = False) -> Any:
    """A finite float, or the fraction that its shortest decimal stands for."""
    if not isinstance(given, Real | Decimal | np.bool_):
        raise TypeError(f"{what} must be a number, not {given!r}")
    try:
        near = float(given)
    except OverflowError:
        near = math.inf
    if not math.isfinite(near):
        raise ValueError(f"{what} must be finite, not {near}")
    if not exact:
        return near
    return Fraction(int(given) if isinstance(given, Integral | np.bool_) else str(given))


def amount(given: Any, what: str) -> float:
    """A finite float of at least 0."""
    near: float = number(given, what)
    if near < 0:
        raise ValueError(f"{what} must be at least 0, not {given}")
    return near


def array(data: Any, what: str, dimensions: int, exact: bool = False) -> Array:
    """The data as an array of real numbers of any dtype, uncopied if it is one already.

    If `exact`, each number stays as it was given, even where no one dtype holds them all.
    """
    found = data if type(data) is np.ndarray else _converted(collected(data), what, exact)
    if found.ndim == 0:
        raise TypeError(f"{what} must be an array of numbers, not {type(data).__name__}")
    if found.ndim != dimensions:
        raise ValueError(f"{what} must have {dimensions} dimension(s), not the shape {found.shape}")
    if found.dtype.kind in "biuf":
        return found
    kinds = set(map(type, found.flat)) if found.dtype == object else {found.dtype.type}
    for kind in kinds - {type(None)}:
        if found.dtype != object or not issubclass(kind, Real | Decimal | np.bool_):
            raise TypeError(f"{what} must hold real numbers, not {kind.__name__}")
    return found


def _converted(data: Any, what: str, exact: bool) -> Array:
    if isinstance(data, np.ma.MaskedArray):
        return data
    if is_column(data):
        return column_array(data, exact)
    if (frame := Frame.of(data)) is not None:
        return _of_frame(data, frame, what, exact)
    if isinstance(data, list | tuple) and data and is_column(data[0]):
        data = [column_array(row, exact) if is_column(row) else row for row in data]
    try:
        found = np.asarray(data)
    except ValueError:
        raise ValueError(f"the rows of {what} differ in length") from None
    if exact and isinstance(data, list | tuple) and found.ndim <= 2:
        return _unrounded(found, data if found.ndim == 2 else [data])
    return found


def _of_frame(data: Any, frame: Frame, what: str, exact: bool) -> Array:
    if is_a(data, "pandas", "DataFrame"):
        kinds = set(data.dtypes)
        are_plain = all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in kinds)
        if are_plain and len(kinds) <= 1:
            return np.asarray(data)
    named = zip(frame.headings, frame.columns(), strict=True)
    columns = [array(column, f"the column {name!r} of {what}", 1, exact) for name, column in named]
    if not columns:
        return np.empty((frame.index, 0))
    if not exact:
        return np.array([floats(c) if c.dtype == object else c for c in columns]).T
    return _unrounded(np.array(columns), columns).T


def _unrounded(joined: Array, rows: Sequence[Any]) -> Array:
    """`joined`, unless NumPy changed a number of the `rows` to give all one dtype."""
    if joined.dtype.kind not in "fO" or joined.size == 0:
        return joined
    kinds: set[type] = set()
    for row in rows:
        kinds |= {row.dtype.type} if isinstance(row, np.ndarray) else set(map(type, row))
    # A wider float has a longer shortest decimal.
    is_changed = any(kind in (np.float16, np.float32) and kind != joined.dtype for kind in kinds)
    if joined.dtype != object and any(issubclass(kind, Integral) for kind in kinds):
        is_changed |= bool((abs(joined) >= 2.0 ** (np.finfo(joined.dtype).nmant + 1)).any())
    if not is_changed:
        return joined
    return np.fromiter(itertools.chain(*rows), object, joined.size).reshape(joined.shape)


def floats(numbers: Array) -> Floats:
    """The numbers as the native part reads them. None and masked entries are NaN."""
    if type(numbers) is np.ndarray and numbers.dtype == np.float64 and numbers.flags.carray:
        return numbers
    try:
        if isinstance(numbers, np.ma.MaskedArray):
            numbers = np.ma.filled(numbers.astype(np.float64), math.nan)
        return np.require(numbers, np.float64, ["C", "A", "E"])
    except OverflowError:
        raise ValueError("a number is too large for a 64-bit float") from None


def in_numbers(numbers: Array, what: str, exact: bool) -> Any:
    """A vector for the native part: an array of floats, or a list of fractions."""
    return [number(entry, what, exact) for entry in numbers] if exact else floats(numbers)
