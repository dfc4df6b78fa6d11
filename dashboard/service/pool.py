"""What the service asks of whatever runs its jobs, and the messages in which a job reports back."""

import logging
from collections.abc import Callable
from typing import Any, Protocol

from dashboard.service.task import Task
from solver import InputError
from solver.numerics.progress import Progress

log = logging.getLogger(__name__)

Watcher = Callable[[float], bool]
"""Called often with the share of a job that is done. It answers whether to go on."""
GRACE = 3.0
"""Seconds that a job has to stop in once told to. After that its process is ended, and replaced."""
_SHARE, _DONE, _FAILED, _STOPPED = b"%", b"=", b"!", b"."


class SolverError(Exception):
    """A job failed."""


class BusyError(Exception):
    """No job can be taken now, but a later try may do."""


class TooManyError(BusyError):
    """This client has its share of jobs already."""


class LostError(Exception):
    """A job's process died, or fell silent."""


class StoppedError(Exception):
    """A job was told to stop."""


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many workers are ready, those at work included."""

    @property
    def trouble(self) -> str:
        """Why there are none, unless they are merely starting."""

    def start(self, on_change: Callable[[], None]) -> None:
        """From now on, call `on_change` whenever `size` or `trouble` has changed."""

    def run(self, task: Task[Any], go_on: Watcher) -> bytes:
        """The task's result. Raises any of `errors`; BusyError means that no worker could be reached."""

    def close(self) -> None: ...


def progress_report(share: float) -> bytes:
    return _SHARE + str(float(share)).encode()


def final_report(task: Task[Any], progress: Progress) -> bytes:
    """Run a task, in its worker."""
    try:
        return _DONE + task.run(progress)
    except StoppedError:
        return _STOPPED
    except InputError as error:  # what only the solver can tell is too large
        return _FAILED + str(error).encode()
    except MemoryError:
        return _FAILED + b"The solver ran out of memory. Try fewer nodes."
    except Exception as error:
        log.exception("Failed: %s", task)
        return _FAILED + f"The solver failed with {type(error).__name__}: {error}".encode()


def read_report(report: bytes) -> float | bytes:
    """The share done, or the result."""
    kind, content = report[:1], report[1:]
    if kind == _STOPPED:
        raise StoppedError
    if kind == _FAILED:
        raise SolverError(content.decode())
    return float(content) if kind == _SHARE else content
