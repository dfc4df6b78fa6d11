"""A call to the solver, as a value that can be keyed, cached and sent to another process."""

import dataclasses
import functools
import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

from solver import Parameters
from solver.game.first_century import may_lack_a_long_run, with_first_century
from solver.progress import Progress, part
from solver.storage import from_bytes, to_bytes
from solver.version import fingerprint

Result = TypeVar("Result")

QUICK_NODES = 121
"""The most nodes on which a solve takes a fraction of a second."""
REMEMBERED = 2
"""A scenario and the pinned one."""
_inputs: dict[str, Any] = {}
"""The latest results that served as arguments in this process, since a visitor clicks on state after state."""
_signature = functools.cache(inspect.signature)
_decoding = threading.Lock()
"""numpy reads an array's header with `ast`, which early releases of Python 3.11 cannot use in two threads at once."""


class Task(Generic[Result]):
    """`function(*arguments, **options, progress=...)`, whose annotated result `solver.storage` can hold.

    Arguments are keyed by their repr, so they must be plain values or frozen dataclasses of them. A Task
    among the arguments stands for its result.
    """

    def __init__(self, function: Callable[..., Result], *arguments: Any, **options: Any) -> None:
        bound = _signature(function).bind_partial(*arguments, **options)
        bound.apply_defaults()  # so that two spellings of one call share a key
        self.function = function
        self.arguments = {name: value for name, value in bound.arguments.items() if name != "progress"}
        call = (fingerprint(), function.__module__, function.__qualname__, self.arguments)
        self.key = hashlib.sha256(repr(call).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"<Task {self.key}>"

    def __str__(self) -> str:
        """As in the log: `solve alpha=0.3 ... nodes=51 ...`."""
        return " ".join([self.function.__name__, *(f"{name}={x}".replace(" ", "") for name, x in self._settings())])

    @property
    def is_large(self) -> bool:
        """Whether it is known beforehand to be slow."""
        settings = dict(self._settings())
        nodes, is_game = settings.get("nodes", 0), "alpha" in settings
        lattice = nodes ** (1 + is_game) + settings.get("b_nodes", 0) * settings.get("a_nodes", 0)
        return lattice > QUICK_NODES**2 or (is_game and "step" in settings)  # a family's assessment takes seconds

    def _settings(self) -> Iterator[tuple[str, Any]]:
        for name, value in self.arguments.items():
            if isinstance(value, Task):
                yield from value._settings()
            else:
                named = vars(value) if dataclasses.is_dataclass(value) else {name: value}
                yield from ((key, x) for key, x in named.items() if x is not None and x is not False)

    def run(self, progress: Progress) -> bytes:
        return to_bytes(self.compute(progress))

    def compute(self, progress: Progress) -> Result:
        inner = {name: each for name, each in self.arguments.items() if isinstance(each, Task)}
        share = 0.5 * bool(inner)
        found = {name: each._as_input(part(progress, 0, share)) for name, each in inner.items()}
        return self.function(**self.arguments | found, progress=part(progress, share, 1))

    def _as_input(self, progress: Progress) -> Result:
        _inputs[self.key] = _inputs.pop(self.key) if self.key in _inputs else self.compute(progress)
        for key in list(_inputs)[:-REMEMBERED]:
            del _inputs[key]
        return _inputs[self.key]

    def decode(self, data: bytes) -> Result:
        with _decoding:
            return from_bytes(self._kind, data)

    @property
    def _kind(self) -> Any:
        """The class of the result. A generic function returns that of its first argument, which is a Task."""
        kind = _signature(self.function).return_annotation
        return next(iter(self.arguments.values()))._kind if isinstance(kind, TypeVar) else kind


def reported(task: Task[Result]) -> Task[Result]:
    """The task of a solution that people are to read, with the first 100 years if it may be a game with no long run."""
    p = task.arguments.get("parameters")
    return Task(with_first_century, task) if isinstance(p, Parameters) and may_lack_a_long_run(p) else task
