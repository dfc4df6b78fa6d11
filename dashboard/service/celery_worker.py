"""A Celery worker has a process for each core, each of which sends heartbeats and reports on the job it has."""

import contextlib
import functools
import os
import secrets
import signal
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import celery
import redis
from celery import signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from dashboard.service import cluster, pool
from dashboard.service.hangup import stop_on_hangup
from dashboard.service.pool import StoppedError
from dashboard.service.task import Task
from solver.warm_up import warm_up

REPORT_EVERY = 0.1
"""A job is reported on at this interval, in seconds."""
HEARTBEAT_EVERY = 1.0
"""A heartbeat is sent at this interval, in seconds."""
UPLOAD = 30.0
"""Sending a result may take this many seconds. One on 301 nodes has 45 MB."""
START_UP = 600.0
"""A new process has this many seconds to get ready. One that is not a fork may have to compile the solver."""


@dataclass
class _RunningJob:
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
        self._running: _RunningJob | None = None
        self._name = secrets.token_hex(8)
        self._left = threading.Event()
        self._complaints: set[str] = set()

    def join(self) -> None:
        threading.Thread(target=self._send_heartbeats, daemon=True).start()
        threading.Thread(target=self._keep_reporting, daemon=True).start()

    def leave(self, **_: Any) -> None:
        self._left.set()
        with contextlib.suppress(redis.RedisError):
            self._redis.zrem(cluster.HEARTBEATS, self._name)

    def run(self, ticket: str, task: Task[Any]) -> None:
        with self._trying():
            if self._report(ticket, pool.progress_report(0)):
                self._running = running = _RunningJob(ticket)
                try:
                    self._report(ticket, pool.final_report(task, running.progress))
                except redis.RedisError as error:  # it may refuse a large result, and yet take a line
                    cause = cluster.cause_of(error)
                    self._report(ticket, pool.failure_report(f"The result cannot be sent, because {cause}."))
                finally:
                    self._running = None

    @contextlib.contextmanager
    def _trying(self) -> Iterator[None]:
        """Go on if Redis fails, and log each kind of refusal once. Celery logs a lost connection."""
        try:
            yield
        except redis.RedisError as error:
            if isinstance(error, redis.ResponseError) and (cause := cluster.cause_of(error)) not in self._complaints:
                self._complaints.add(cause)
                print(f"A worker cannot report, because {cause}.", flush=True)

    def _report(self, ticket: str, report: bytes) -> bool:
        """Send a report, and return whether the job is still wanted."""
        key = cluster.reports(ticket)
        steps = self._redis.pipeline().rpush(key, report).expire(key, cluster.SILENCE).exists(cluster.wanted(ticket))
        return bool(steps.execute()[-1])

    def _keep_reporting(self) -> None:
        while not self._left.wait(REPORT_EVERY):
            if (running := self._running) is None:
                continue
            if running.unwanted_since is not None:
                if time.monotonic() > running.unwanted_since + pool.GRACE:
                    self.leave()
                    os._exit(1)  # Celery starts another
                continue
            wanted = False
            with self._trying():
                wanted = self._report(running.ticket, pool.progress_report(running.share))
            running.unwanted_since = None if wanted else time.monotonic()

    def _send_heartbeats(self) -> None:
        while not self._left.is_set():
            with self._trying():
                now = cluster.clock(self._redis)
                steps = self._redis.pipeline().zadd(cluster.HEARTBEATS, {self._name: now})
                steps.zremrangebyscore(cluster.HEARTBEATS, 0, now - cluster.SILENCE)
                steps.expire(cluster.HEARTBEATS, cluster.SILENCE).execute()
            self._left.wait(HEARTBEAT_EVERY)


class _Consumer(Consumer):
    def ensure_connected(self, conn: Any) -> Any:
        """Try each second. Celery would back off to 30 s, while the processes send heartbeats as if it had not."""
        stop_on_hangup()  # Celery has set its own handlers by now
        said = set()

        def complain(error: Exception | str, _interval: float) -> None:
            if str(error) not in said:
                print(f"Waiting for Redis: {error}", flush=True)
            said.add(str(error))

        conn.ensure_connection(complain, interval_start=1, interval_step=0, callback=maybe_shutdown)
        with cluster.connect(self.app.conf.samaritan_url) as client:
            while cause := _refusal(client):
                complain(cause, 1)
                maybe_shutdown()
                time.sleep(1)
        print("Connected to Redis, and taking jobs.", flush=True)
        return conn


def _refusal(client: redis.Redis) -> str:
    """Say why Redis would not carry a job, or return an empty string."""
    try:
        cluster.rehearse(client)
    except redis.RedisError as error:
        return f"{cluster.cause_of(error)}."
    return ""


@celery.shared_task(name=cluster.JOB)
def _job(ticket: str, content: Any) -> None:
    _process().run(ticket, cluster.decode(content, celery.current_app.conf.samaritan_vocabulary))


@functools.cache
def _process() -> _Process:
    return _Process(celery.current_app.conf.samaritan_url)


@signals.worker_process_init.connect
def _start_process(**_: Any) -> None:
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # as with Ctrl-C, the parent decides
    warm_up()
    process = _process()
    signals.worker_process_shutdown.connect(process.leave)
    process.join()


def work(url: str, processes: int, vocabulary: cluster.Vocabulary) -> int:
    """Take jobs until a signal arrives.

    On Linux the processes are forks of this one. On macOS they start afresh, with only Celery's configuration and what
    importing this module does, so everything that they need is in one or the other.
    """
    app = cluster.celery_app(url)
    app.conf.update(
        imports=[__name__],
        worker_consumer=_Consumer,
        worker_proc_alive_timeout=START_UP,
        samaritan_url=url,
        samaritan_vocabulary=vocabulary,
    )
    no_peers: dict[str, Any] = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    worker = app.Worker(concurrency=processes, loglevel="WARNING", quiet=True, redirect_stdouts=False, **no_peers)
    asked_to_stop = threading.Event()  # Celery counts Ctrl-C as a failure
    signals.worker_shutting_down.connect(lambda **_: asked_to_stop.set(), weak=False)
    worker.start()
    return 0 if asked_to_stop.is_set() else worker.exitcode or 0
