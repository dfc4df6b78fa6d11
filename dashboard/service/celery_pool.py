"""Run jobs on Celery workers, on any number of machines. This is the server's side."""

import contextlib
import logging
import math
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

import redis
from kombu.exceptions import OperationalError

from dashboard.service import cluster, pool
from dashboard.service.pool import BusyError, LostError, SolverError, StoppedError
from dashboard.service.task import Task

log = logging.getLogger(__name__)

COUNT_EVERY = 0.5
"""The workers are counted at this interval, in seconds."""
POLL = 0.05
"""One wait for a report lasts this many seconds."""
PICKUP_TIMEOUT = 15.0
"""A job may be queued this many seconds. It is sent when a worker should be free, but a sweep may have taken that."""
REJOIN = 2.0
"""After a fault of Redis has ended, it stays the reported cause for this many seconds while no worker is heard."""
TRIES = 2
"""While Redis seems well, a job is sent this many times before it fails."""
NO_WORKERS = "No worker is running, or none with this version of the solver."
HIGH_PRIORITY, LOW_PRIORITY = 0, 9
_REDIS_ERRORS = (redis.RedisError, OperationalError)


class _ForgottenError(Exception):
    """A job's ticket has gone from Redis, which has restarted or evicted it."""


class CeleryPool:
    """This pool's `priority` orders its jobs among those of others who use the same workers.

    Those others may hold every worker for `longest_wait` seconds.
    """

    def __init__(self, url: str, priority: int = HIGH_PRIORITY, longest_wait: float = 0) -> None:
        self._redis: Any = cluster.connect(url)
        self._celery, self._priority = cluster.celery_app(url), priority
        self._pickup_timeout = PICKUP_TIMEOUT + longest_wait
        self._closed, self._counting = threading.Event(), threading.Lock()
        self._on_change: Callable[[], None] = lambda: None
        self._can_send, self._failed = False, -math.inf
        self.size, self.trouble = 0, ""

    def start(self, on_change: Callable[[], None]) -> None:
        def keep_count() -> None:
            while not self._closed.wait(COUNT_EVERY):
                self._count()

        self._count()
        self._on_change = on_change
        threading.Thread(target=keep_count, daemon=True).start()

    def run(self, task: Task[Any], go_on: pool.Watcher) -> bytes:
        """A fault that stops every job becomes the pool's `trouble`, and the job waits. Any other fails this job."""
        for _ in range(TRIES):
            try:
                return self._send(task, go_on)
            except _ForgottenError:
                cause = "Redis loses its keys, perhaps by evicting them for lack of memory"
            except _REDIS_ERRORS as error:
                cause = cluster.cause_of(error)
            self._can_send = False
            self._count()
            if self.trouble:
                raise BusyError
        raise SolverError(f"The job cannot be run, because {cause}.")

    def close(self) -> None:
        self._closed.set()

    def _send(self, task: Task[Any], go_on: pool.Watcher) -> bytes:
        ticket = secrets.token_hex(16)
        try:
            self._redis.set(cluster.wanted(ticket), 1, ex=cluster.SILENCE)
            self._celery.send_task(cluster.JOB, (ticket, cluster.encode(task)), priority=self._priority)
            return self._follow(ticket, go_on)
        finally:
            with contextlib.suppress(redis.RedisError):
                self._redis.delete(cluster.wanted(ticket), cluster.reports(ticket))

    def _follow(self, ticket: str, go_on: pool.Watcher) -> bytes:
        share, told, deadline, taken = 0.0, math.inf, time.monotonic() + self._pickup_timeout, False
        while time.monotonic() < min(deadline, told + pool.GRACE):
            if report := self._redis.blpop(cluster.reports(ticket), POLL):
                try:
                    news = pool.read_report(report[1])
                except StoppedError:
                    if told == math.inf:  # the worker found no ticket
                        raise _ForgottenError from None
                    raise
                if isinstance(news, bytes):
                    return news
                share, deadline, taken = news, time.monotonic() + cluster.SILENCE, True
            if told < math.inf:
                continue
            if not go_on(share):
                self._redis.delete(cluster.wanted(ticket))
                told = time.monotonic() if taken else -math.inf
            elif self.trouble and not taken:
                raise BusyError  # the last worker has gone
            elif not self._redis.expire(cluster.wanted(ticket), cluster.SILENCE):
                raise _ForgottenError
        if told < math.inf:
            raise StoppedError
        raise LostError if taken else SolverError(f"No worker took the job within {self._pickup_timeout:g} s.")

    def _count(self) -> None:
        """Count the workers, and see that Redis would carry a job to them."""
        with self._counting:
            try:
                cluster.rehearse(self._redis)
                if not self._can_send:  # this tries Celery's own commands, on a job that no worker will find wanted
                    self._celery.send_task(cluster.JOB, ("unwanted", None), priority=self._priority)
                    self._can_send = True
                now = cluster.clock(self._redis)
                size = self._redis.zcount(cluster.HEARTBEATS, now - cluster.SILENCE, math.inf)
                trouble = "" if size else NO_WORKERS if time.monotonic() > self._failed + REJOIN else self.trouble
            except _REDIS_ERRORS as error:
                size, trouble = 0, f"The server cannot reach its workers, because {cluster.cause_of(error)}."
                self._failed = time.monotonic()
            if changed := (size, trouble) != (self.size, self.trouble):
                log.log(logging.WARNING if trouble else logging.INFO, trouble or f"Workers ready: {size}.")
            self.size, self.trouble = size, trouble
        if changed:
            self._on_change()
