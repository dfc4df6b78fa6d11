"""Run jobs in warm processes on this machine, which report progress and can be stopped. A dead one is replaced.

They are spawned, not forked: a fork of a threaded web server can inherit a held lock and hang.

A worker is ready once it has the kernels of the paper's own game, and loads any other when a job calls it. The first
time that a worker has had to compile, one more process compiles all the remaining kernels, at the lowest priority.
"""

import atexit
import contextlib
import logging
import math
import multiprocessing
import multiprocessing.resource_tracker
import os
import pickle
import signal
import sys
import threading
import time
import types
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from dashboard.service import pool
from dashboard.service.pool import BusyError, LostError, StoppedError, Watcher
from dashboard.service.task import Task
from solver.numerics import jit
from solver.numerics.progress import Progress
from solver.warm_up import warm_up, warm_up_baseline

log = logging.getLogger(__name__)

FAILED_STARTS = 3
"""After so many failed starts in a row, the pool reports trouble."""
PAUSE = 1.0
"""After a failed start, the pool waits this many seconds."""


class LocalPool:
    def __init__(self, workers: int) -> None:
        self._count = workers
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._supervisors: list[threading.Thread] = []
        self._living: set[Worker] = set()
        self._ready: set[Worker] = set()
        self._busy: set[Worker] = set()
        self._failed_starts = 0
        self._compiler: BaseProcess | None = None

    @property
    def size(self) -> int:
        with self._lock:
            return sum(worker.usable for worker in self._ready)

    @property
    def trouble(self) -> str:
        hopeless = self._failed_starts >= FAILED_STARTS and not self.size
        return "The solver's processes cannot start. The server's log says why." if hopeless else ""

    def start(self, on_change: Callable[[], None]) -> None:
        atexit.register(self.close)
        for _ in range(self._count):
            self._supervisors.append(threading.Thread(target=self._supervise, args=(on_change,), daemon=True))
            self._supervisors[-1].start()

    def run(self, task: Task[Any], go_on: Watcher) -> bytes:
        with self._lock:
            worker = next((each for each in self._ready - self._busy if each.usable), None)
            if worker is None:
                raise BusyError
            self._busy.add(worker)
        try:
            return worker.run(task, go_on)
        finally:
            with self._lock:
                self._busy.remove(worker)
            self._compile_the_rest_after(worker)

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for worker in self._living:
                worker.end()
            if self._compiler:
                self._compiler.kill()
        for supervisor in self._supervisors:
            supervisor.join()

    def _supervise(self, on_change: Callable[[], None]) -> None:
        while not self._closed.is_set():
            if not self._run_worker(on_change):
                self._failed_starts += 1
                self._closed.wait(PAUSE)
            on_change()

    def _run_worker(self, on_change: Callable[[], None]) -> bool:
        """Start a worker and wait until it is dead. Return whether it ever got ready."""
        with self._lock:
            if self._closed.is_set() or (worker := _spawned()) is None:
                return False
            self._living.add(worker)
        if ready := worker.gets_ready():
            with self._lock:
                self._ready.add(worker)
                self._failed_starts = 0
            on_change()
            self._compile_the_rest_after(worker)
        worker.process.join()
        with self._lock:
            self._living.discard(worker)
            self._ready.discard(worker)
        return ready

    def _compile_the_rest_after(self, worker: "Worker") -> None:
        with self._lock, contextlib.suppress(OSError):  # the workers can compile for themselves
            if worker.has_compiled and not self._compiler and not self._closed.is_set():
                self._compiler = _spawn(_compile_the_rest)
                threading.Thread(target=self._compiler.join, daemon=True).start()


def _spawned() -> "Worker | None":
    try:
        return Worker()
    except OSError as error:
        log.error("Cannot start a solver process: %s", error)
        return None


CHECK_EVERY = 0.02
"""Whether a running task is still wanted is checked at this interval, in seconds."""


class Worker:
    """The parent sends a task, or an empty message to stop one. The child sends reports, and an empty one if ready."""

    def __init__(self) -> None:
        self._pipe, theirs = multiprocessing.Pipe()
        self.usable, self.has_compiled = True, False
        with theirs:
            self.process = _spawn(_serve, theirs)

    def gets_ready(self) -> bool:
        with contextlib.suppress(EOFError, OSError):
            while self._receive():
                pass
            return True
        return False

    def run(self, task: Task[Any], go_on: pool.Watcher) -> bytes:
        share: float | None = 0.0
        told, taken = math.inf, False
        try:
            self._pipe.send_bytes(pickle.dumps(task))
            while share is None or time.monotonic() < told + pool.GRACE:
                if share is None and told < math.inf:
                    told = time.monotonic()  # it stops before the next kernel, and this one is worth keeping
                if self._pipe.poll(CHECK_EVERY):
                    report = self._receive()
                    if isinstance(news := None if report == pool.COMPILING else pool.read_report(report), bytes):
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

    def _receive(self) -> bytes:
        if (report := self._pipe.recv_bytes()) == pool.COMPILING:
            self.has_compiled = True
            jit.announce_compiling()
        return report


def _spawn(target: Callable[..., None], *arguments: Any) -> BaseProcess:
    process = multiprocessing.get_context("spawn").Process(target=_as_child, args=(target, *arguments), daemon=True)
    with _interrupts_held(), _main_script_hidden():
        process.start()
    return process


_hiding = threading.Lock()


@contextlib.contextmanager
def _main_script_hidden() -> Iterator[None]:
    """Keep a process that is spawned meanwhile from running the program's main script, which no job needs.

    A user's script may start workers from its top level, or have no file at all. multiprocessing finds the script
    through `__main__`, so a copy that names no source stands in for that module. Other threads find their names in it.
    """
    with _hiding:
        main, stand_in = sys.modules["__main__"], types.ModuleType("__main__")
        vars(stand_in).update(vars(main), __file__=None, __spec__=None)
        sys.modules["__main__"] = stand_in
        try:
            yield
        finally:
            sys.modules["__main__"] = main


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block SIGINT. A process started meanwhile inherits the mask, so Ctrl-C cannot break into its imports."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    multiprocessing.resource_tracker.ensure_running()  # starting that would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _as_child(target: Callable[..., None], *arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent ends this one
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    target(*arguments)


def _compile_the_rest() -> None:
    if hasattr(os, "nice"):
        os.nice(19)
    jit.on_compiling = lambda begins: None  # the parent has announced it
    warm_up()


def _serve(pipe: Connection) -> None:
    def on_compiling(begins: bool) -> None:
        if begins and pipe.poll():
            raise StoppedError
        pipe.send_bytes(pool.COMPILING if begins else pool.progress_report(0))

    jit.on_compiling = on_compiling
    warm_up_baseline()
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
