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
NO_REDIS = "The server cannot reach its workers, because Redis does not answer."
WRONG_PASSWORD = "The server cannot reach its workers, because Redis refuses its password."
NO_WORKERS = "No worker is running, or none with this version of the solver."
HIGH_PRIORITY, LOW_PRIORITY = 0, 9


class CeleryPool:
    """This pool's `priority` orders its jobs among those of others who use the same workers."""

    def __init__(self, url: str, priority: int = HIGH_PRIORITY) -> None:
        self._redis: Any = cluster.connect(url)
        self._celery, self._priority = cluster.celery_app(url), priority
        self._closed = threading.Event()
        self.size, self.trouble = 0, ""

    def start(self, on_change: Callable[[], None]) -> None:
        def keep_count() -> None:
            while not self._closed.wait(COUNT_EVERY):
                if self._count():
                    on_change()

        self._count()
        threading.Thread(target=keep_count, daemon=True).start()

    def run(self, task: Task[Any], go_on: pool.Watcher) -> bytes:
        ticket = secrets.token_hex(16)
        try:
            self._redis.set(cluster.wanted(ticket), 1, ex=cluster.SILENCE)
            self._celery.send_task(cluster.JOB, (ticket, cluster.encode(task)), priority=self._priority)
            return self._follow(ticket, go_on)
        except redis.OutOfMemoryError:
            raise SolverError("The job cannot be sent, because Redis is out of memory.") from None
        except (redis.RedisError, OperationalError):
            raise BusyError from None
        finally:
            with contextlib.suppress(redis.RedisError):
                self._redis.delete(cluster.wanted(ticket), cluster.reports(ticket))

    def close(self) -> None:
        self._closed.set()

    def _follow(self, ticket: str, go_on: pool.Watcher) -> bytes:
        share, told, deadline, taken = 0.0, math.inf, time.monotonic() + PICKUP_TIMEOUT, False
        while time.monotonic() < min(deadline, told + pool.GRACE):
            if report := self._redis.blpop(cluster.reports(ticket), POLL):
                if isinstance(news := pool.read_report(report[1]), bytes):
                    return news
                share, deadline, taken = news, time.monotonic() + cluster.SILENCE, True
            if told < math.inf:
                continue
            if not go_on(share):
                self._redis.delete(cluster.wanted(ticket))
                told = time.monotonic() if taken else -math.inf
            elif not self._redis.expire(cluster.wanted(ticket), cluster.SILENCE) or (self.trouble and not taken):
                raise BusyError  # Redis has restarted and forgotten the job, or the last worker has gone
        if told < math.inf:
            raise StoppedError
        raise LostError if taken else SolverError(f"No worker took the job within {PICKUP_TIMEOUT:g} s.")

    def _count(self) -> bool:
        """Count the workers, and return whether `size` or `trouble` has changed."""
        try:
            size = self._redis.zcount(cluster.HEARTBEATS, cluster.clock(self._redis) - cluster.SILENCE, math.inf)
            trouble = "" if size else NO_WORKERS
        except redis.RedisError as error:
            size, trouble = 0, WRONG_PASSWORD if isinstance(error, redis.AuthenticationError) else NO_REDIS
        if changed := (size, trouble) != (self.size, self.trouble):
            log.log(logging.WARNING if trouble else logging.INFO, trouble or f"Workers ready: {size}.")
        self.size, self.trouble = size, trouble
        return changed
