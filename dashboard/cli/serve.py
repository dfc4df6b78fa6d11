"""`samaritan serve`"""

import argparse
import socket
from typing import Any

from dashboard.cli import common
from solver import InputError

THREADS = 16
"""Web threads mostly wait for the solver's processes, so there can be many more than cores."""


def add_to(commands: Any) -> None:
    parser = commands.add_parser("serve", help="run the dashboard", description="Run the dashboard until Ctrl-C.")
    parser.add_argument("--host", default="127.0.0.1", help="Address to listen on; by default this machine only.")
    parser.add_argument("--port", type=int, default=8050, help="Port to listen on; by default 8050.")
    parser.add_argument("--lessons", metavar="DIR", help="A folder of your own lessons; by default $SAMARITAN_LESSONS.")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from dashboard.lessons import load_lessons

    lessons = load_lessons(options.lessons)
    listener = _listen(options.host, options.port)
    common.get_ready()
    host, port = listener.getsockname()[:2]
    _run_gunicorn(listener, f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}", lessons)
    return common.DONE


def _listen(host: str, port: int) -> socket.socket:
    """Bind here, so that a taken port is reported at once and in one line."""
    if not 0 <= port <= 65535:
        raise InputError(f"port must be a whole number from 0 to 65535; got {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = (error.strerror or str(error)).split(" (while")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {reason}. Choose another --port or --host.") from None


def _run_gunicorn(listener: socket.socket, address: str, lessons: dict[str, Any]) -> None:
    from gunicorn.app.base import BaseApplication

    from dashboard.application import create_app
    from dashboard.service import default_service

    service = default_service()
    settings = {
        "bind": f"fd://{listener.detach()}",
        # One web process, because identical requests are merged in its memory.
        "workers": 1,
        "worker_class": "gthread",
        "threads": THREADS,
        "graceful_timeout": 3,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_worker_init": lambda _: print(f"Samaritan is running at {address} (Ctrl-C stops it).", flush=True),
        "worker_exit": lambda _server, _worker: service.close(),
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in settings.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            service.start()
            return create_app(service, lessons).server

    Server().run()
