"""Lists, sets, dicts and columns, as plain Python values."""

from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from ._frames import Frame, collected, is_a, is_column, is_missing, is_sparse, python_values


def is_dict(data: object) -> bool:
    """SciPy's dictionary of keys is a dict too, but a matrix first."""
    return isinstance(data, Mapping) and not is_sparse(data)


def is_keyed(data: object) -> bool:
    return is_dict(data) or is_a(data, "pandas", "Series")


def listed(data: Any, what: str) -> list[Any]:
    """The members of a collection. A string is not one, and neither is a table."""
    if type(data) in (list, tuple):
        return list(data)
    data = collected(data)
    is_table = Frame.of(data) is not None or is_sparse(data)
    if isinstance(data, str | bytes) or not isinstance(data, Iterable) or is_table:
        raise TypeError(f"{what} must be a list, not {type(data).__name__}")
    if isinstance(data, Set):
        # The order of a set of strings changes from run to run, and so would the result.
        return sorted(data, key=lambda key: (0, key, "") if type(key) is int else (1, 0, repr(key)))
    found = python_values(data)
    if found is not None and not isinstance(found, list):
        raise TypeError(f"{what} must be a list, not a single number")
    return list(data) if found is None else found


def values_of(data: Any, what: str) -> list[Any]:
    """The values of a list, a dict or a column. Each float keeps its own precision."""
    if is_dict(data):
        return list(data.values())
    values = listed(data, what)
    if is_column(data) or (type(data) is np.ndarray and data.ndim == 1):
        kind = np.asarray(data).dtype.type
        if kind in (np.float16, np.float32):
            return [kind(value) if type(value) is float else value for value in values]
    return values


def owned(data: Any) -> Any:
    """Data that the caller cannot change any more."""
    data = collected(data)
    if is_dict(data):
        return {key: owned(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [entry if isinstance(entry, Real) else owned(entry) for entry in data]
    if hasattr(data, "copy"):
        return data.copy()
    return data.clone() if hasattr(data, "clone") else data


def is_mask(data: Any) -> bool:
    """Whether a list, a dict or a column holds bools, and nothing else but gaps."""
    has_bool = False
    for value in data if isinstance(data, list) else values_of(data, "a mask"):
        if isinstance(value, bool | np.bool_):
            has_bool = True
        elif not is_missing(value):
            return False
    return has_bool


def are_bits(values: Iterable[Any]) -> bool:
    return all(isinstance(value, Real | np.bool_) and value in (0, 1) for value in values)


def members(given: Any, what: str) -> Any:
    """What `Names.subset` reads: a list, or a mask with its labels."""
    given = given if type(given) in (list, tuple) else collected(given)
    if is_keyed(given) and is_mask(given):
        return owned(given)
    if is_dict(given) and are_bits(given.values()) and not all(given.values()):
        raise ValueError(f"{what} may be a mask or its keys; give a dict of bools, or a list")
    return listed(given, what)
