"""A call to the solver, as a value that can be keyed, cached and sent to another process."""

import hashlib
import inspect
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from solver.progress import Progress, part
from solver.storage import from_bytes, to_bytes
from solver.version import fingerprint

Result = TypeVar("Result")

REMEMBERED = 2
"""A scenario and the pinned one."""
_inputs: dict[str, Any] = {}
"""The latest results that served as arguments in this process, since a visitor clicks on state after state."""


class Task(Generic[Result]):
    """`function(*arguments, **options, progress=...)`, where the function's annotated result is a dataclass.

    Arguments are keyed by their repr, so they must be plain values or frozen dataclasses of them. A Task
    among the arguments stands for its result.
    """

    def __init__(self, function: Callable[..., Result], *arguments: Any, **options: Any) -> None:
        self._function, self._arguments, self._options = function, arguments, options
        call = (fingerprint(), function.__module__, function.__qualname__, arguments, sorted(options.items()))
        self.key = hashlib.sha256(repr(call).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"<Task {self.key}>"

    def run(self, progress: Progress) -> bytes:
        return to_bytes(self.compute(progress))

    def compute(self, progress: Progress) -> Result:
        share = 0.5 * any(isinstance(each, Task) for each in self._arguments)
        arguments = [x._as_input(part(progress, 0, share)) if isinstance(x, Task) else x for x in self._arguments]
        return self._function(*arguments, **self._options, progress=part(progress, share, 1))

    def _as_input(self, progress: Progress) -> Result:
        _inputs[self.key] = _inputs.pop(self.key) if self.key in _inputs else self.compute(progress)
        for key in list(_inputs)[:-REMEMBERED]:
            del _inputs[key]
        return _inputs[self.key]

    def decode(self, data: bytes) -> Result:
        return from_bytes(inspect.signature(self._function).return_annotation, data)
