"""One warm solver process, which reports its progress and can be told to stop.

It is spawned, not forked: a fork of a threaded web server can inherit a held lock and hang.
"""

import contextlib
import math
import multiprocessing
import multiprocessing.resource_tracker
import os
import pickle
import signal
import threading
import time
from collections.abc import Iterator
from multiprocessing.connection import Connection
from typing import Any

from dashboard.service import pool
from dashboard.service.errors import BusyError, LostError, StoppedError
from dashboard.service.task import Task
from solver.numerics.progress import Progress
from solver.warm_up import warm_up

CHECK_EVERY = 0.02
"""Seconds between looks at whether a running task is still wanted."""


class Worker:
    """The parent sends a task, or an empty message to stop one. The child sends reports, the first of them empty."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.usable = True
        with theirs, _interrupts_held():
            self.process.start()

    def gets_ready(self) -> bool:
        with contextlib.suppress(EOFError, OSError):
            return self._pipe.recv_bytes() == b""
        return False

    def run(self, task: Task[Any], go_on: pool.Watcher) -> bytes:
        share, told, taken = 0.0, math.inf, False
        try:
            self._pipe.send_bytes(pickle.dumps(task))
            while time.monotonic() < told + pool.GRACE:
                if self._pipe.poll(CHECK_EVERY):
                    if isinstance(news := pool.read_report(self._pipe.recv_bytes()), bytes):
                        return news
                    share, taken = news, True
                if told == math.inf and not go_on(share):
                    self._pipe.send_bytes(b"")
                    told = time.monotonic()
        except (EOFError, OSError, MemoryError):  # the last leaves half a message in the pipe
            self.end()
            raise (LostError if taken else BusyError) from None
        self.end()
        raise StoppedError

    def end(self) -> None:
        self.usable = False
        self.process.kill()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits the mask, so Ctrl-C cannot break into its imports."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    multiprocessing.resource_tracker.ensure_running()  # starting that would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent ends this one
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    warm_up()
    with contextlib.suppress(EOFError, OSError):
        pipe.send_bytes(b"")  # it is warm
        while True:
            if task := pipe.recv_bytes():  # otherwise a stop came after its task had ended
                pipe.send_bytes(pool.progress_report(0))  # only a death after this counts against the task
                pipe.send_bytes(pool.final_report(pickle.loads(task), _reporter(pipe)))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _reporter(pipe: Connection) -> Progress:
    due = time.monotonic() + CHECK_EVERY

    def progress(share: float) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        due = time.monotonic() + CHECK_EVERY
        if pipe.poll():
            raise StoppedError
        pipe.send_bytes(pool.progress_report(share))

    return progress
