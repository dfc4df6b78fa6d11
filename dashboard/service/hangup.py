"""What a server or a worker does when its terminal closes. gunicorn and Celery would take that as "restart"."""

import os
import signal

_IS_IGNORED = hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
"""Whether the program was started under nohup. This is read on import, before any library has set a handler."""
_TERMINALS = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]


def stop_on_hangup() -> None:
    """Treat SIGHUP as SIGTERM, or go on ignoring it under nohup. Call this after a library has set its handlers."""
    if hasattr(signal, "SIGHUP"):  # Windows has none
        signal.signal(signal.SIGHUP, signal.SIG_IGN if _IS_IGNORED else _stop)


def _stop(*_: object) -> None:
    """Writing to the closed terminal would fail, and so break off the shutdown. That output is discarded instead."""
    for descriptor in _TERMINALS:
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    signal.raise_signal(signal.SIGTERM)
