"""A Celery worker: a process for each core, each of which answers the roll and reports on the job it has."""

import contextlib
import os
import secrets
import threading
import time
from dataclasses import dataclass
from typing import Any

import redis
from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from dashboard.service import cluster, pool, wire
from dashboard.service.errors import StoppedError
from dashboard.service.task import Task

BEAT = 0.1
"""Seconds between reports on a job."""
ANSWER_EVERY = 1.0
"""Seconds between answers to the roll."""
UPLOAD = 30.0
"""Seconds that sending a result may take. One on 301 nodes has 45 MB."""


@dataclass
class _Errand:
    ticket: str
    share: float = 0.0
    unwanted_since: float | None = None

    def progress(self, share: float) -> None:
        self.share = share
        if self.unwanted_since is not None:
            raise StoppedError


class _Process:
    """Reports come from a thread, so that they go on through a long step of the solver."""

    def __init__(self, url: str) -> None:
        self._redis: Any = cluster.connect(url, UPLOAD)
        self._errand: _Errand | None = None
        self._name = ""
        self._left = threading.Event()

    def join(self, **_: Any) -> None:
        self._name = secrets.token_hex(8)
        threading.Thread(target=self._answer_the_roll, daemon=True).start()
        threading.Thread(target=self._keep_reporting, daemon=True).start()

    def leave(self, **_: Any) -> None:
        self._left.set()
        with contextlib.suppress(redis.RedisError):
            self._redis.zrem(cluster.ROLL, self._name)

    def carry_out(self, ticket: str, task: Task[Any]) -> None:
        with contextlib.suppress(redis.RedisError):  # the server sends the job again
            if self._report(ticket, pool.progress_report(0)):
                self._errand = errand = _Errand(ticket)
                try:
                    self._report(ticket, pool.final_report(task, errand.progress))
                finally:
                    self._errand = None

    def _report(self, ticket: str, report: bytes) -> bool:
        """Whether the job is still wanted."""
        key = cluster.reports(ticket)
        steps = self._redis.pipeline().rpush(key, report).expire(key, cluster.SILENCE).exists(cluster.wanted(ticket))
        return bool(steps.execute()[-1])

    def _keep_reporting(self) -> None:
        while not self._left.wait(BEAT):
            if (errand := self._errand) is None:
                continue
            if errand.unwanted_since is not None:
                if time.monotonic() > errand.unwanted_since + pool.GRACE:
                    self.leave()
                    os._exit(1)  # Celery starts another
                continue
            wanted = False
            with contextlib.suppress(redis.RedisError):
                wanted = self._report(errand.ticket, pool.progress_report(errand.share))
            errand.unwanted_since = None if wanted else time.monotonic()

    def _answer_the_roll(self) -> None:
        while not self._left.is_set():
            with contextlib.suppress(redis.RedisError):
                now = cluster.clock(self._redis)
                steps = self._redis.pipeline().zadd(cluster.ROLL, {self._name: now})
                steps.zremrangebyscore(cluster.ROLL, 0, now - cluster.SILENCE).expire(cluster.ROLL, cluster.SILENCE)
                steps.execute()
            self._left.wait(ANSWER_EVERY)


class _Consumer(Consumer):
    def ensure_connected(self, conn: Any) -> Any:
        """Try each second. Celery would back off to 30 s, while the processes answer the roll as if it had not."""
        said = set()

        def complain(error: Exception, _interval: float) -> None:
            if str(error) not in said:
                print(f"Waiting for Redis: {error}", flush=True)
            said.add(str(error))

        conn.ensure_connection(complain, interval_start=1, interval_step=0, callback=maybe_shutdown)
        print("Connected to Redis, and taking jobs.", flush=True)
        return conn


def work(url: str, processes: int, vocabulary: wire.Vocabulary) -> int:
    """Until a signal ends it. The processes are forks of this one, and so start as warm as it is."""
    app, process = cluster.celery_app(url), _Process(url)

    @app.task(name=cluster.JOB)
    def job(ticket: str, content: Any) -> None:
        process.carry_out(ticket, wire.decode(content, vocabulary))

    app.conf.worker_consumer = _Consumer
    signals.worker_process_init.connect(process.join)
    signals.worker_process_shutdown.connect(process.leave)
    lonely: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = app.Worker(concurrency=processes, loglevel="WARNING", quiet=True, redirect_stdouts=False, **lonely)
    asked_to_stop = threading.Event()  # Celery counts Ctrl-C as a failure
    signals.worker_shutting_down.connect(lambda **_: asked_to_stop.set(), weak=False)
    worker.start()
    return 0 if asked_to_stop.is_set() else worker.exitcode or 0
