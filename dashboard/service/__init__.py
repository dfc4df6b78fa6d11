"""Request -> cache -> job -> result. Nothing here knows about Dash."""

import logging
import os

from dashboard.service.errors import BusyError, SolverError, TooManyError
from dashboard.service.line import Limits, Outcome
from dashboard.service.local_pool import LocalPool
from dashboard.service.service import Service
from dashboard.service.store import FolderStore
from dashboard.service.task import Task
from dashboard.settings import Settings

__all__ = ["BusyError", "Outcome", "Service", "SolverError", "Task", "TooManyError"]

MOST_WORKERS = 4
"""For a server, unless it is told otherwise."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def for_a_server(settings: Settings) -> Service:
    limits = Limits(settings.max_seconds, settings.max_queue, settings.max_client_jobs)
    if settings.redis_url:
        return _through_redis(settings, limits, urgent=True)
    # Two workers at least, so that one slow job never holds up a slider.
    return Service(_folder(settings), LocalPool(settings.workers or min(max(cores(), 2), MOST_WORKERS)), limits)


def for_a_batch(settings: Settings, tasks: int) -> Service:
    """With no limits, and on every worker unless those also serve a dashboard."""
    if settings.redis_url:
        return _through_redis(settings, Limits(), urgent=False)
    return Service(_folder(settings), LocalPool(min(settings.workers or cores(), tasks)), Limits(spare=0))


def start_log(quiet: bool = False) -> None:
    """To standard error: a line for each solve unless `quiet`, and anything that goes wrong."""
    log, handler = logging.getLogger(__name__), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    log.handlers, log.propagate = [handler], False
    log.setLevel(logging.WARNING if quiet else logging.INFO)


def _folder(settings: Settings) -> FolderStore:
    return FolderStore(settings.cache_dir / "results", settings.cache_bytes)


def _through_redis(settings: Settings, limits: Limits, urgent: bool) -> Service:
    from dashboard.service.celery_pool import PROMPT, UNHURRIED, CeleryPool
    from dashboard.service.cluster import connect
    from dashboard.service.redis_store import RedisStore

    store = RedisStore(connect(settings.redis_url), settings.cache_bytes)
    return Service(store, CeleryPool(settings.redis_url, PROMPT if urgent else UNHURRIED), limits)
