"""Solver processes on this machine. One that dies is replaced."""

import atexit
import logging
import threading
from collections.abc import Callable
from typing import Any

from dashboard.service.errors import BusyError
from dashboard.service.pool import Watcher
from dashboard.service.task import Task
from dashboard.service.worker import Worker

log = logging.getLogger(__name__)

FALSE_STARTS = 3
"""In a row, before the pool admits to trouble."""
PAUSE = 1.0
"""Seconds after a false start."""


class LocalPool:
    def __init__(self, workers: int) -> None:
        self._count = workers
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._keepers: list[threading.Thread] = []
        self._living: set[Worker] = set()
        self._ready: set[Worker] = set()
        self._busy: set[Worker] = set()
        self._false_starts = 0

    @property
    def size(self) -> int:
        with self._lock:
            return sum(worker.usable for worker in self._ready)

    @property
    def trouble(self) -> str:
        hopeless = self._false_starts >= FALSE_STARTS and not self.size
        return "The solver's processes cannot start. The server's log says why." if hopeless else ""

    def start(self, on_change: Callable[[], None]) -> None:
        atexit.register(self.close)
        for _ in range(self._count):
            self._keepers.append(threading.Thread(target=self._keep_one, args=(on_change,), daemon=True))
            self._keepers[-1].start()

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

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for worker in self._living:
                worker.end()
        for keeper in self._keepers:
            keeper.join()

    def _keep_one(self, on_change: Callable[[], None]) -> None:
        while not self._closed.is_set():
            if not self._see_through(on_change):
                self._false_starts += 1
                self._closed.wait(PAUSE)
            on_change()

    def _see_through(self, on_change: Callable[[], None]) -> bool:
        """Start a worker, and return once it is dead: whether it ever got ready."""
        with self._lock:
            if self._closed.is_set() or (worker := _spawned()) is None:
                return False
            self._living.add(worker)
        if ready := worker.gets_ready():
            with self._lock:
                self._ready.add(worker)
                self._false_starts = 0
            on_change()
        worker.process.join()
        with self._lock:
            self._living.discard(worker)
            self._ready.discard(worker)
        return ready


def _spawned() -> Worker | None:
    try:
        return Worker()
    except OSError as error:
        log.error("Cannot start a solver process: %s", error)
        return None
