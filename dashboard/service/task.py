"""A call to the solver, as a value that can be keyed, cached and sent to another process."""

import hashlib
import inspect
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from solver.progress import Progress
from solver.storage import from_bytes, to_bytes
from solver.version import fingerprint

Result = TypeVar("Result")


class Task(Generic[Result]):
    """`function(*arguments, **options, progress=...)`, where the function's annotated result is a dataclass.

    Arguments are keyed by their repr, so they must be plain values or frozen dataclasses of them.
    """

    def __init__(self, function: Callable[..., Result], *arguments: Any, **options: Any) -> None:
        self._function, self._arguments, self._options = function, arguments, options
        call = (fingerprint(), function.__module__, function.__qualname__, arguments, sorted(options.items()))
        self.key = hashlib.sha256(repr(call).encode()).hexdigest()

    def run(self, progress: Progress) -> bytes:
        return to_bytes(self._function(*self._arguments, **self._options, progress=progress))

    def decode(self, data: bytes) -> Result:
        return from_bytes(inspect.signature(self._function).return_annotation, data)
