"""Serve a WSGI application until a signal ends it: with gunicorn, or with waitress where that cannot run.

There is one web process, because identical requests are merged, and turns are kept, in its memory.
"""

import signal
import socket
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from dashboard.service.hangup import stop_on_hangup

FREE_THREADS = 32
"""Each request in the queue holds a web thread. There are this many more, so that a refusal is always quick."""
LONGEST_HEAD = 2**22
"""This is more bytes than any browser sends, so that the application is the one to refuse an address, in its words."""


class Site(NamedTuple):
    """`load` returns the application. It is called in the process that serves it, as are `ready` and `close`."""

    listener: socket.socket
    queue: int
    load: Callable[[], Any]
    ready: Callable[[], None]
    close: Callable[[], None]


def serve(site: Site) -> None:
    try:
        from gunicorn.app.base import BaseApplication
    except ImportError:  # as on Windows
        _with_waitress(site)
    else:
        _with_gunicorn(site, BaseApplication)


def gunicorn_settings(queue: int) -> dict[str, Any]:
    return {
        "workers": 1,
        "worker_class": "gthread",
        "threads": queue + FREE_THREADS,
        "graceful_timeout": 3,
        "timeout": 120,
        "keepalive": 75,  # at the default of 2 s, connections close just as a page's next request goes out
        # A link can have 35 kB, and gunicorn's only limit above 8 kB is none. The application refuses what is too long.
        "limit_request_line": 0,
        "control_socket_disable": True,
    }


def _with_gunicorn(site: Site, base: Any) -> None:
    def started(worker: Any) -> None:
        def leave(*arguments: Any) -> None:
            worker.handle_exit(*arguments)
            threading.Thread(target=site.close).start()  # so that whoever is waiting gets an answer

        signal.signal(signal.SIGTERM, leave)
        site.ready()

    settings = gunicorn_settings(site.queue) | {
        "bind": f"fd://{site.listener.detach()}",
        "loglevel": "warning",
        "when_ready": lambda _server: stop_on_hangup(),
        "post_worker_init": started,
        "worker_int": lambda _worker: threading.Thread(target=site.close).start(),
        "worker_exit": lambda _server, _worker: site.close(),
    }

    class Server(base):
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            stop_on_hangup()  # before the solver's processes start, since they inherit an ignored signal
            return site.load()

    Server().run()


def _with_waitress(site: Site) -> None:
    from waitress.server import create_server

    def leave(*_: Any) -> None:
        site.close()
        sys.exit()

    server = create_server(
        site.load(),
        sockets=[site.listener],
        threads=site.queue + FREE_THREADS,
        connection_limit=500,  # Windows can watch 512 sockets
        max_request_header_size=LONGEST_HEAD,
        channel_request_lookahead=1,  # to notice a client that hangs up
        clear_untrusted_proxy_headers=False,  # the application knows how many proxies to trust
    )
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, leave)
    stop_on_hangup()
    site.ready()
    server.run()
