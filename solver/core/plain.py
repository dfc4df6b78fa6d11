"""What scientific Python hands over, as plain numbers and lists: arrays of any size, DataFrames and sparse matrices."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat

import numpy as np

ROUNDING = 1e-12
"""A part of a number that is this small beside the rest is left over from floating-point arithmetic."""


def as_number(value: Any) -> float | None:
    """Return the one real number that a value holds, or else None. A whole number's type is kept, and so its digits."""
    if type(value) is float:
        return value
    value = _unwrapped(value)
    while isinstance(value, list | tuple) and len(value) == 1:
        value = _unwrapped(value[0])
    if isinstance(value, complex):  # as scipy.linalg.logm may return
        return value.real if abs(value.imag) <= ROUNDING * max(1, abs(value.real)) else None
    if isinstance(value, bool) or not isinstance(value, SupportsFloat):
        return None
    try:
        return int(value) if isinstance(value, numbers.Integral) and math.isfinite(value) else float(value)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        return None


def as_list(value: Any) -> list[Any] | None:
    """Return the items of a value, or None if it has none in an order. A number is a list of one."""
    value = _unwrapped(value)
    if isinstance(value, str | bytes | Mapping | set | frozenset):
        return None
    return list(value) if isinstance(value, Iterable) else None if as_number(value) is None else [value]


def as_row(value: Any) -> list[Any] | None:
    """Return the items as `as_list` does, but take a matrix of one row for that row."""
    items = as_list(value)
    return (as_list(items[0]) or items) if items and len(items) == 1 else items


def aligned(matrix: Any) -> Any:
    """Put a DataFrame's columns in the order of its rows, if both have the same labels."""
    if not (hasattr(matrix, "index") and hasattr(matrix, "columns")):
        return matrix
    rows, columns = list(matrix.index), list(matrix.columns)
    return matrix[rows] if rows != columns and len(rows) == len(columns) and set(rows) == set(columns) else matrix


def exactly(value: Any) -> str:
    """Write text that reads back as the very same value."""
    if isinstance(value, tuple):
        return (";" if isinstance(value[0], tuple) else ",").join(map(exactly, value))
    return value if isinstance(value, str) else repr(value).removesuffix(".0")


def _unwrapped(value: Any) -> Any:
    """Turn any array into lists. Iterating a DataFrame would give its labels. A masked entry becomes None."""
    if hasattr(value, "toarray"):  # a sparse matrix
        value = value.toarray()
    return np.asanyarray(value).tolist() if hasattr(value, "__array__") and not isinstance(value, type) else value
