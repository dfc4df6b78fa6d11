"""Request -> cache -> job -> result. Nothing here knows about Dash."""

import os
from pathlib import Path

import platformdirs

from dashboard.service.service import Outcome, Service
from dashboard.service.store import Store
from dashboard.service.task import Task

__all__ = ["Outcome", "Service", "Store", "Task", "cores", "default_service", "default_store"]

CACHE_BYTES = 1_000_000_000
MOST_WORKERS = 4


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_store() -> Store:
    folder = os.environ.get("SAMARITAN_CACHE_DIR") or platformdirs.user_cache_path("samaritan")
    return Store(Path(folder) / "results", CACHE_BYTES)


def default_service() -> Service:
    # Two workers at least, so that one slow job never holds up a slider.
    return Service(default_store(), workers=min(max(cores(), 2), MOST_WORKERS))
