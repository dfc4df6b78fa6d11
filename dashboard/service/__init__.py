"""Request -> cache -> job -> result. Nothing here knows about Dash."""

import os
from pathlib import Path

import platformdirs

from dashboard.service.service import Outcome, Service
from dashboard.service.store import Store
from dashboard.service.task import Task

__all__ = ["Outcome", "Service", "Store", "Task", "default_service"]

CACHE_BYTES = 1_000_000_000
MOST_WORKERS = 4


def default_service() -> Service:
    folder = os.environ.get("SAMARITAN_CACHE_DIR") or platformdirs.user_cache_path("samaritan")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Two at least, so that one slow job never holds up a slider.
    return Service(Store(Path(folder) / "results", CACHE_BYTES), workers=min(max(cores, 2), MOST_WORKERS))
