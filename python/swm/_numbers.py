"""Checks of single numbers and of arrays of them."""

import math
import sys
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Number: TypeAlias = float | Fraction


def is_a(data: object, module: str, *classes: str) -> bool:
    """Whether `data` is of a class from a library, which is not imported to find out."""
    library = sys.modules.get(module)
    return library is not None and isinstance(data, tuple(getattr(library, c) for c in classes))


def is_sparse(data: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(data))


def count(given: Any, what: str, least: int = 0, most: int = sys.maxsize) -> int:
    """A whole number. A whole float counts, as pandas turns integers into those."""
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


def array(data: Any, what: str, dimensions: int) -> Array:
    """The data as an array of real numbers of any dtype, uncopied if it is one already."""
    if is_a(data, "pandas", "DataFrame", "Series"):
        plain = data.to_numpy()
        data = data.to_numpy(object, na_value=math.nan) if plain.dtype == object else plain
    try:
        found = data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)
    except ValueError:
        raise ValueError(f"the rows of {what} differ in length") from None
    if found.ndim == 0:
        raise TypeError(f"{what} must be an array of numbers, not {type(data).__name__}")
    if found.ndim != dimensions:
        raise ValueError(f"{what} must have {dimensions} dimension(s), not the shape {found.shape}")
    if found.dtype == object:
        kinds = set(map(type, found.flat)) - {type(None)}
        strange = [kind for kind in kinds if not issubclass(kind, Real | Decimal | np.bool_)]
    else:
        strange = [] if found.dtype.kind in "biuf" else [found.dtype.type]
    if strange:
        raise TypeError(f"{what} must hold real numbers, not {strange[0].__name__}")
    return found


def floats(numbers: Array) -> Floats:
    """The numbers as the native part reads them. None and masked entries are NaN."""
    try:
        if isinstance(numbers, np.ma.MaskedArray):
            numbers = np.ma.filled(numbers.astype(np.float64), math.nan)
        return np.require(numbers, np.float64, ["C", "A", "E"])
    except OverflowError:
        raise ValueError("a number is too large for a 64-bit float") from None


def in_numbers(numbers: Array, what: str, exact: bool) -> Any:
    """A vector for the native part: an array of floats, or a list of fractions."""
    return [number(entry, what, exact) for entry in numbers] if exact else floats(numbers)
