"""One warm solver process, which can report progress and be told to stop.

It is spawned, not forked: a fork of a threaded web server can inherit a held lock and hang.
"""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from dashboard.service.task import Task
from solver.warm_up import warm_up

CHECK_EVERY = 0.02
"""Seconds between looks at whether a running task is still wanted."""
_SHARE, _STOP = 0, 1
_shared: Any = None
"""In the solver process: the two numbers that it shares with its parent."""


class StoppedError(Exception):
    """The task was no longer wanted."""


class Worker:
    """Used by one thread, except that any may call `close`."""

    def __init__(self) -> None:
        self._context = multiprocessing.get_context("spawn")
        self._shared = self._context.RawArray("d", 2)
        self._executor = self._spawn()

    def _spawn(self) -> ProcessPoolExecutor:
        executor = ProcessPoolExecutor(1, self._context, initializer=_prepare, initargs=(self._shared,))
        with _interrupts_held():
            executor.submit(int)  # starts the process
        return executor

    def warm_up(self) -> None:
        wait([self._executor.submit(warm_up)])

    def run(self, task: Task[Any], still_wanted: Callable[[float], bool]) -> bytes:
        """Run a task, passing the share done to `still_wanted` as it goes."""
        self._shared[:] = 0.0, 0.0
        try:
            future = self._executor.submit(_run, task)
            while not wait([future], CHECK_EVERY).done:
                if not still_wanted(self._shared[_SHARE]):
                    self._shared[_STOP] = 1.0
            return future.result()
        except BrokenProcessPool:
            self._executor.shutdown()
            self._executor = self._spawn()
            raise

    def close(self) -> None:
        self._shared[_STOP] = 1.0
        self._executor.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits the mask, so Ctrl-C cannot break into its imports."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(shared: Any) -> None:
    global _shared
    _shared = shared
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent ends this one
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(task: Task[Any]) -> bytes:
    def progress(share: float) -> None:
        _shared[_SHARE] = share
        if _shared[_STOP]:
            raise StoppedError

    return task.run(progress)
