"""A pool runs the service's jobs. This module holds its interface, and the messages in which a job reports back."""

import logging
from collections.abc import Callable
from typing import Any, Protocol

from dashboard.service.task import Task
from solver import InputError
from solver.numerics.progress import Progress

log = logging.getLogger(__name__)

Watcher = Callable[[float | None], bool]
"""A watcher is called often with the share of a job that is done, or with None while the job waits for a kernel to be
compiled. It answers whether to go on."""
GRACE = 3.0
"""A job that is told to stop has this many seconds to do so. After that its process is ended, and replaced."""
_SHARE, _DONE, _FAILED, _STOPPED = b"%", b"=", b"!", b"."
COMPILING = b"?"
"""This report holds until the next one. A local worker sends it when it has to wait for a kernel."""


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
        """Count the workers that are ready, those at work included."""

    @property
    def trouble(self) -> str:
        """Say why there are no workers, unless they are merely starting."""

    def start(self, on_change: Callable[[], None]) -> None:
        """From now on, call `on_change` whenever `size` or `trouble` has changed."""

    def run(self, task: Task[Any], go_on: Watcher) -> bytes:
        """Return the task's result, or raise an error of this module. BusyError means that no worker was reached."""

    def close(self) -> None: ...


def progress_report(share: float) -> bytes:
    return _SHARE + str(float(share)).encode()


def failure_report(message: str) -> bytes:
    return _FAILED + message.encode()


def final_report(task: Task[Any], progress: Progress) -> bytes:
    """Run a task in its worker, and return the report of how it ended."""
    try:
        return _DONE + task.run(progress)
    except StoppedError:
        return _STOPPED
    except InputError as error:  # what only the solver can tell is too large
        return failure_report(str(error))
    except MemoryError:
        return failure_report("The solver ran out of memory. Try fewer nodes.")
    except Exception as error:
        log.exception("Failed: %s", task)
        return failure_report(f"The solver failed with {type(error).__name__}: {error}")


def read_report(report: bytes) -> float | bytes:
    """Return the share done or the result, or raise the error that the report tells of."""
    kind, content = report[:1], report[1:]
    if kind == _STOPPED:
        raise StoppedError
    if kind == _FAILED:
        raise SolverError(content.decode())
    return float(content) if kind == _SHARE else content
