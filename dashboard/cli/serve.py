"""`samaritan serve`"""

import argparse
import ipaddress
import socket
from typing import Any

from dashboard.cli.parser import DONE


def define(parser: argparse.ArgumentParser) -> None:
    parser.description = "Run the dashboard until Ctrl-C."
    parser.add_argument("--host", default="127.0.0.1", help="Address to listen on; by default this machine only.")
    parser.add_argument("--port", type=int, default=8050, help="Port to listen on; by default 8050.")
    parser.add_argument("--lessons", metavar="DIR", help="A folder of your own lessons; by default $SAMARITAN_LESSONS.")
    parser.add_argument("--quiet", action="store_true", help="Do not log each solve.")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from dashboard.lessons import load_lessons
    from dashboard.service.service import for_a_server, start_log
    from dashboard.settings import read_settings
    from dashboard.web import server

    settings = read_settings()
    lessons = load_lessons(options.lessons or settings.lessons)
    listener = _listen(options.host, options.port)
    start_log(options.quiet)
    service = for_a_server(settings)
    host, port = listener.getsockname()[:2]
    address = (f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}") + settings.url_prefix

    def load() -> Any:
        service.start()  # first, so that the workers get ready while Dash is imported
        from dashboard.web.application import create_app

        return create_app(service, settings, lessons).server

    def ready() -> None:
        print(f"Samaritan is running at {address} (Ctrl-C stops it).", flush=True)
        if not settings.password and not ipaddress.ip_address(host).is_loopback:
            print("It has no SAMARITAN_PASSWORD, so anyone who can reach this port may use it.", flush=True)

    server.serve(server.Site(listener, settings.max_queue, load, ready, service.close))
    return DONE


def _listen(host: str, port: int) -> socket.socket:
    """Bind here, so that a taken port is reported at once and in one line."""
    from solver import InputError

    if not 0 <= port <= 65535:
        raise InputError(f"port must be a whole number from 0 to 65535; got {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = (error.strerror or str(error)).split(" (while")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {reason}. Choose another --port or --host.") from None
