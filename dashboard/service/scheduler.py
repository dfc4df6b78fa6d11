"""Track who wants which job, and whose turn it is. There are no threads here: the service locks around each call.

Clients take turns. Quick jobs go first, then large ones, then those that no one is waiting for. The last two kinds
are heavy, as is any job that turns out to be slow, and heavy jobs leave a worker free for the sliders. When even that
is not enough, optional tasks are interrupted and put off.
"""

import math
import time
from collections import OrderedDict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from dashboard.service.pool import BusyError, TooManyError
from dashboard.service.task import Task

ABANDONED_AFTER = 10.0
"""A page's request stands for this many seconds unless it is repeated."""
LATE_AFTER = 0.1
"""A quick job is late once it has waited this many seconds for a worker. An optional task then gives way to it."""
CROWDED_FOR = 3.0
"""A server counts as crowded for this many seconds after a quick job was late. It then starts no optional task."""
FEW, MOST_PATIENCE = 3, 8
"""`patience` rises above 1 once more than FEW pages have work outstanding, and no further than MOST_PATIENCE."""
SLOW_AFTER = 1.0
"""After this many seconds a job no longer counts as quick."""
QUICK_SHARE, LARGE_SHARE = 0.9, 0.5
"""A client that holds these shares of the queue is refused a further quick job, and a further large one."""


class Limits(NamedTuple):
    """`queue` counts the requests that wait for a result, and `spare` the workers that heavy jobs leave free."""

    seconds: float = math.inf
    queue: float = math.inf
    client_jobs: float = math.inf
    spare: int = 1


class Outcome(NamedTuple):
    state: Literal["waiting", "compiling", "working", "done", "failed"]
    progress: float = 0.0
    result: Any = None
    error: str = ""

    @property
    def finished(self) -> bool:
        return self.state in ("done", "failed")


WAITING = Outcome("waiting")


@dataclass(eq=False)
class Job:
    task: Task[Any]
    outcome: Outcome
    claims: int = 0
    heavy: bool = False
    losses: int = 0
    """This counts how often the job's process has died."""
    asked: float = field(default_factory=time.monotonic)
    started: float = 0.0


@dataclass(eq=False)
class Claim:
    """A claim holds the jobs that one page wants: `now` is waited for, and `later` is not.

    While a slider `is_moving`, the work for later is not started, since the next value would only cancel it.
    """

    client: str
    now: list[Job]
    later: list[Job]
    lapses: float
    is_moving: bool

    @property
    def awaited(self) -> set[str]:
        return {job.task.key for job in self.now if not job.outcome.finished}

    @property
    def is_met(self) -> bool:
        return not self.awaited and all(job.outcome.finished for job in reversed(self.later))


class Scheduler:
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.jobs: dict[str, Job] = {}
        self.claims: OrderedDict[str, Claim] = OrderedDict()  # by page, the one served longest ago first
        self.running: list[Job] = []  # oldest first; one that is no longer wanted stays until it has stopped
        self._crowded_until = 0.0

    @property
    def patience(self) -> float:
        """Return the factor on every wait. In a crowd, asking often and starting early would displace real work."""
        crowd = sum(bool(claim.awaited) if claim.is_moving else not claim.is_met for claim in self.claims.values())
        return min(max(crowd / FEW, 1), MOST_PATIENCE)

    @property
    def is_crowded(self) -> bool:
        return time.monotonic() < self._crowded_until

    def admit(self, page: str, client: str, tasks: Sequence[Task[Any]]) -> None:
        """Refuse a request that would have to wait for these tasks, if that is past a limit.

        One address may be a whole class, so its quick jobs are held only to nearly all of the queue. They take turns.
        """
        if page in self.claims and {task.key for task in tasks} <= self.claims[page].awaited:
            return  # it is only asking again, and keeps its place whoever has come since
        others = [claim for name, claim in self.claims.items() if name != page and claim.awaited]
        own = [claim for claim in others if claim.client == client]
        held = {key for claim in own for key in claim.awaited if self.jobs[key].heavy}
        heavy = {task.key for task in tasks if task.is_large}
        if len(held) >= self._limits.client_jobs and not heavy <= held:
            raise TooManyError(f"You have as many long jobs under way as this server allows ({len(held)}).")
        if len(others) >= self._limits.queue:
            raise BusyError(f"The server is busy: its queue of {len(others)} is full.")
        if len(own) >= self._limits.queue * (LARGE_SHARE if heavy else QUICK_SHARE):
            raise TooManyError(f"You have as many requests waiting as this server allows ({len(own)}).")

    def claim(
        self,
        page: str,
        client: str,
        tasks: tuple[Sequence[Task[Any]], Sequence[Task[Any]]],
        stored: Mapping[str, Outcome | None],
        wait: float,
        is_moving: bool = False,
    ) -> Claim:
        """Replace whatever the page wanted with the tasks for now and for later. It keeps its place in the queue."""
        now, later = ([self._join(task, stored.get(task.key)) for task in each] for each in tasks)
        before = self.claims.get(page)
        self.claims[page] = Claim(client, now, later, time.monotonic() + wait + ABANDONED_AFTER, is_moving)
        if before and any(job.outcome.state == "working" and not job.heavy and job not in now for job in before.now):
            self.claims.move_to_end(page, last=False)  # its turn gave it nothing, and the next might come as late
        self._leave(before)
        return self.claims[page]

    def release(self, page: str) -> None:
        self._leave(self.claims.pop(page, None))

    def release_lapsed(self) -> None:
        for page in [page for page, claim in self.claims.items() if claim.lapses < time.monotonic()]:
            self.release(page)

    def start_next(self, workers: int) -> Job | None:
        if len(self.running) >= workers:
            # One page alone can have more jobs than there are workers, and that is no crowd.
            if workers and self._has_late_job() and sum(bool(claim.awaited) for claim in self.claims.values()) > 1:
                self._crowded_until = time.monotonic() + CROWDED_FOR
            return None
        priorities = ("quick", "large", "later") if len(self._heavy()) < self._room(workers) else ("quick",)
        for priority in priorities:
            for page, job in self._waiting(priority):
                job.outcome, job.started, job.heavy = Outcome("working"), time.monotonic(), priority != "quick"
                self.running.append(job)
                client = self.claims[page].client
                for name in [*(name for name, claim in self.claims.items() if claim.client == client), page]:
                    self.claims.move_to_end(name)
                return job
        return None

    def must_give_way(self, job: Job, workers: int) -> bool:
        """Say whether an optional job, or one that has turned out to be slow, holds a worker that a quick one needs."""
        job.heavy |= time.monotonic() - job.started > SLOW_AFTER
        if not job.heavy or len(self.running) < workers:
            return False
        if job.task.is_optional and not any(job in claim.now for claim in self.claims.values()):
            return self._has_late_job()
        return job in self._heavy()[self._room(workers) :] and any(self._waiting("quick"))

    def puts_off(self, task: Task[Any]) -> bool:
        return task.is_optional and self.is_crowded

    def vacate(self, job: Job) -> None:
        """Free a job's worker for the next job, although the outcome is not yet known."""
        self.running = [each for each in self.running if each is not job]

    def finish(self, job: Job, outcome: Outcome) -> None:
        """Record a job's outcome. An outcome of WAITING puts the job back in the queue."""
        self.vacate(job)
        job.outcome = outcome

    def _has_late_job(self) -> bool:
        return any(time.monotonic() - job.asked > LATE_AFTER for _, job in self._waiting("quick"))

    def _heavy(self) -> list[Job]:
        return [job for job in self.running if job.heavy]

    def _room(self, workers: int) -> int:
        return max(workers - self._limits.spare, 1)

    def _waiting(self, priority: str) -> Iterator[tuple[str, Job]]:
        for page, claim in self.claims.items():
            if priority != "later":
                jobs = [job for job in claim.now if job.heavy == (priority == "large")]
            else:
                jobs = [] if claim.is_moving else [job for job in claim.later if not self.puts_off(job.task)]
            yield from ((page, job) for job in jobs if job.outcome.state == "waiting")

    def _join(self, task: Task[Any], stored: Outcome | None) -> Job:
        if task.key not in self.jobs:
            self.jobs[task.key] = Job(task, stored or WAITING, heavy=task.is_large)
        self.jobs[task.key].claims += 1
        return self.jobs[task.key]

    def _leave(self, claim: Claim | None) -> None:
        for job in (*claim.now, *claim.later) if claim else ():
            job.claims -= 1
            if not job.claims:
                del self.jobs[job.task.key]
