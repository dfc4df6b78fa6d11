"""The clock for the `seconds` that results report. It stands still while a kernel is loaded or compiled."""

import contextlib
import threading
import time
from collections.abc import Iterator


class _Pauses(threading.local):
    seconds = 0.0


_pauses = _Pauses()


def clock() -> float:
    """Return a time in seconds. Only the difference between two readings in one thread has a meaning."""
    return time.perf_counter() - _pauses.seconds


@contextlib.contextmanager
def clock_paused() -> Iterator[None]:
    reading = clock()
    try:
        yield
    finally:
        _pauses.seconds = time.perf_counter() - reading
