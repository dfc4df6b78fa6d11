"""Results as plain arrays and one JSON header, with no pickle: for a saved file, or as bytes for the cache.

The class to load is named by the caller, never by the data, and its annotations say what each field holds.
"""

import dataclasses
import json
import math
import types
import typing
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from solver.core.declaration import Declared, left_out, restore
from solver.core.statistics import Estimate, Estimates
from solver.numerics import Array

Result = TypeVar("Result")

RESULTS: dict[str, type] = {}
"""The class that each name in a saved file stands for."""
_CSR = ("data", "indices", "indptr")
"""The arrays that hold a square sparse matrix."""
_WORD = 8
"""In `to_bytes`, each array starts at a multiple of this many bytes, as compiled code expects."""


def saved_as(model: str) -> Callable[[type[Result]], type[Result]]:
    """Let `save` and `load` take a class of result. Its files name it `model`."""

    def register(kind: type[Result]) -> type[Result]:
        RESULTS[model] = kind
        return kind

    return register


def to_arrays(result: Any) -> dict[str, Any]:
    """Return each array under its dotted name, and everything else as JSON text under "header".

    The header's key "left_out" lists, for each class of parameters, the fields that were not set.
    """
    arrays: dict[str, Any] = {}
    content, parts = _take_arrays(result, "", arrays), vars(result) if dataclasses.is_dataclass(result) else {}
    unset = {name: left_out(each) for name, each in parts.items() if isinstance(each, Declared)}
    header = json.dumps(content | {"left_out": unset} if unset else content)
    return {"header": np.array(header), **arrays}


def from_arrays(kind: type[Result], arrays: Any) -> Result:
    return _rebuild(kind, json.loads(str(arrays["header"])), arrays)


def to_bytes(result: Any) -> bytes:
    """Return a line of JSON and then each array's memory. An .npz archive would take ten times as long to read."""
    arrays = to_arrays(result)
    header = str(arrays.pop("header"))
    line = json.dumps([header, {name: (each.dtype.str, each.shape) for name, each in arrays.items()}]).encode() + b"\n"
    parts = [np.frombuffer(line, np.uint8), *map(np.ascontiguousarray, arrays.values())]
    return b"".join(piece for part in parts for piece in (part.data, bytes(-part.nbytes % _WORD)))


def from_bytes(kind: type[Result], data: bytes) -> Result:
    end, memory, arrays = data.index(b"\n") + 1, bytearray(data), {}
    header, forms = json.loads(data[:end])
    for name, (dtype, shape) in forms.items():
        start = end + -end % _WORD
        arrays[name] = np.frombuffer(memory, dtype, math.prod(shape), start).reshape(shape)
        end = start + arrays[name].nbytes
    return _rebuild(kind, json.loads(header), arrays)


def _take_arrays(value: Any, path: str, arrays: dict[str, Array]) -> Any:
    """Return the value as JSON, with each array moved to `arrays` and replaced by its name there."""
    if isinstance(value, np.ndarray):
        arrays[path] = value
        return path
    if isinstance(value, sparse.csr_array):
        return {name: _take_arrays(getattr(value, name), f"{path}.{name}", arrays) for name in _CSR}
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
        return {name: _take_arrays(getattr(value, name), f"{path}.{name}".lstrip("."), arrays) for name in names}
    if isinstance(value, dict):
        return {key: _take_arrays(item, f"{path}.{key}", arrays) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic) else value


def _rebuild(kind: Any, value: Any, arrays: Any, unset: list[str] | None = None) -> Any:
    if value is None:
        return None
    if typing.get_origin(kind) in (types.UnionType, typing.Union):
        kind = typing.get_args(kind)[0]  # of "X | None"
    if kind == Array:
        return arrays[value]
    if kind is sparse.csr_array:
        data, indices, starts = (arrays[value[name]] for name in _CSR)
        matrix = sparse.csr_array((data, indices, starts), shape=(starts.size - 1,) * 2)
        matrix.check_format()  # scipy's compiled code would follow a damaged index out of bounds
        return matrix
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        # A field that has a default may be younger than the data.
        fields = [f for f in dataclasses.fields(kind) if f.name in value or f.default is dataclasses.MISSING]
        within = value.get("left_out", {})
        values = {f.name: _rebuild(f.type, value[f.name], arrays, within.get(f.name)) for f in fields}
        return restore(kind, values, unset) if issubclass(kind, Declared) else kind(**values)
    if kind is Estimates:
        return Estimates(_rebuild(dict[str, Estimate], value, arrays))
    if typing.get_origin(kind) is dict:
        return {key: _rebuild(typing.get_args(kind)[1], item, arrays) for key, item in value.items()}
    return tuple(value) if isinstance(value, list) else value
