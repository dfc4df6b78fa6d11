"""Answer pages' requests from memory, from the store or from a worker, and do no work that nobody wants."""

import itertools
import logging
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from dashboard.service.store import Store
from dashboard.service.task import Task
from dashboard.service.worker import StoppedError, Worker

log = logging.getLogger(__name__)

ABANDONED_AFTER = 10.0
"""Seconds for which a page's request stands unless it is repeated."""
SETTLED_AFTER = 0.5
"""Seconds for which work that can wait is held back, since a slider that is still moving would only cancel it."""
AHEAD, GLANCE = 32, 0.1
"""For a long list of tasks: how many are queued for each worker, and the seconds between looks at them."""


class Outcome(NamedTuple):
    state: Literal["waiting", "working", "done", "failed"]
    progress: float = 0.0
    result: Any = None
    error: str = ""

    @property
    def finished(self) -> bool:
        return self.state in ("done", "failed")


@dataclass
class _Job:
    task: Task[Any]
    outcome: Outcome
    wanted_by: dict[str, float] = field(default_factory=dict)
    """When each page's request lapses."""
    not_before: float = 0.0
    """Set only on a job that no one is waiting for."""
    place: int = 0
    """How many jobs of the same page are ahead of it. Going by this, pages take turns."""


class Service:
    def __init__(self, store: Store, workers: int) -> None:
        self._store, self._worker_count = store, workers
        self._jobs: dict[str, _Job] = {}  # oldest first
        self._changed = threading.Condition()
        self._threads: list[threading.Thread] = []
        self._closed = False

    def start(self) -> None:
        """Start the workers, if they are not running. Not done on construction, so that importing is harmless."""
        with self._changed:
            while len(self._threads) < self._worker_count:
                self._threads.append(threading.Thread(target=self._serve, name="solver", daemon=True))
                self._threads[-1].start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._jobs.clear()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def each(self, page: str, tasks: Sequence[Task[Any]]) -> Iterator[tuple[int, Outcome]]:
        """The index and outcome of each task as it finishes, with every worker kept busy."""
        waiting = iter(enumerate(tasks))
        asked = dict(itertools.islice(waiting, AHEAD * self._worker_count))
        while asked:
            for index, outcome in zip(list(asked), self.ask(page, list(asked.values()), GLANCE), strict=True):
                if outcome.finished:
                    del asked[index]
                    asked.update(itertools.islice(waiting, 1))
                    yield index, outcome
        self.ask(page, [], 0)

    def ask(self, page: str, tasks: Sequence[Task[Any]], wait: float, later: Sequence[Task[Any]] = ()) -> list[Outcome]:
        """The state of each task, then of each `later` one, after at most `wait` seconds. Ask again to go on waiting.

        `later` tasks are not waited for, go last, and always leave a worker free for the others.
        Whatever this page asked for before and does not ask for now is dropped, unless another page wants it.
        """
        self.start()
        stored = {task.key: self._stored(task) for task in (*tasks, *later) if task.key not in self._jobs}
        with self._changed:
            urgent = [self._join(task, stored.get(task.key), 0.0) for task in tasks]
            jobs = urgent + [self._join(task, stored.get(task.key), time.monotonic() + SETTLED_AFTER) for task in later]
            for place, job in enumerate(job for job in jobs if job.outcome.state == "waiting"):
                job.place = place
            for job in self._jobs.values():
                job.wanted_by.pop(page, None)
            for job in jobs:
                job.wanted_by[page] = time.monotonic() + wait + ABANDONED_AFTER
            self._drop_unwanted()
            self._changed.notify_all()
            self._changed.wait_for(lambda: all(j.outcome.finished or page not in j.wanted_by for j in urgent), wait)
            for job in urgent:
                if job.outcome.state == "failed":  # reported once, so that asking again tries again
                    job.wanted_by.pop(page, None)
            self._drop_unwanted()
            return [job.outcome for job in jobs]

    def peek(self, tasks: Sequence[Task[Any]]) -> list[Outcome]:
        """The state of each task, with no work started or kept alive."""
        jobs = [self._jobs.get(task.key) for task in tasks]
        return [
            job.outcome if job else self._stored(task) or Outcome("waiting")
            for task, job in zip(tasks, jobs, strict=True)
        ]

    def _stored(self, task: Task[Any]) -> Outcome | None:
        data = self._store.get(task.key)
        try:
            return None if data is None else Outcome("done", 1.0, task.decode(data))
        except Exception:  # a damaged archive can fail in many ways, and the cure for all is to solve again
            log.warning("Ignoring a damaged cache entry.")
            return None

    def _join(self, task: Task[Any], stored: Outcome | None, not_before: float) -> _Job:
        job = self._jobs.setdefault(task.key, _Job(task, stored or Outcome("waiting"), not_before=not_before))
        job.not_before = min(job.not_before, not_before)
        return job

    def _drop_unwanted(self) -> None:
        now = time.monotonic()
        for key, job in list(self._jobs.items()):
            job.wanted_by = {page: lapses for page, lapses in job.wanted_by.items() if lapses > now}
            if not job.wanted_by:
                del self._jobs[key]

    def _serve(self) -> None:
        worker = Worker()
        try:
            worker.warm_up()
            while job := self._next_job():
                self._carry_out(job, worker)
        finally:
            worker.close()

    def _next_job(self) -> _Job | None:
        with self._changed:
            while not self._closed:
                self._drop_unwanted()
                jobs = self._jobs.values()
                spare = sum(bool(j.not_before) and j.outcome.state == "working" for j in jobs) < self._worker_count - 1
                ready = [j for j in jobs if j.outcome.state == "waiting" and (spare or not j.not_before)]
                now = time.monotonic()
                job = min(ready, key=lambda j: (bool(j.not_before), max(j.not_before, now), j.place), default=None)
                if job and job.not_before <= now:
                    job.outcome = Outcome("working")
                    return job
                self._changed.wait(job.not_before - now if job else ABANDONED_AFTER)
            return None

    def _carry_out(self, job: _Job, worker: Worker) -> None:
        def still_wanted(share: float) -> bool:
            with self._changed:
                job.outcome = Outcome("working", max(share, job.outcome.progress))
                self._drop_unwanted()
                return self._jobs.get(job.task.key) is job

        try:
            try:
                data = worker.run(job.task, still_wanted)
            except BrokenProcessPool:  # the process may have been killed while idle, so try its replacement
                data = worker.run(job.task, still_wanted)
            outcome = Outcome("done", 1.0, job.task.decode(data))
            self._store.put(job.task.key, data)
        except StoppedError:
            return
        except (BrokenProcessPool, MemoryError):
            outcome = Outcome("failed", error="The solver's process died, perhaps for lack of memory. Try fewer nodes.")
        except Exception as error:
            log.exception("A solve failed.")
            outcome = Outcome("failed", error=f"The solver failed with {type(error).__name__}: {error}")
        with self._changed:
            job.outcome = outcome
            self._changed.notify_all()
