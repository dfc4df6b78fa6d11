"""`samaritan serve`, and `samaritan worker`, which solves for it on another machine."""

import argparse
import ipaddress
import socket
from typing import Any

from dashboard.cli import common
from dashboard.models import vocabulary
from solver import InputError


def add_to(commands: Any) -> None:
    parser = commands.add_parser("serve", help="run the dashboard", description="Run the dashboard until Ctrl-C.")
    parser.add_argument("--host", default="127.0.0.1", help="Address to listen on; by default this machine only.")
    parser.add_argument("--port", type=int, default=8050, help="Port to listen on; by default 8050.")
    parser.add_argument("--lessons", metavar="DIR", help="A folder of your own lessons; by default $SAMARITAN_LESSONS.")
    parser.add_argument("--quiet", action="store_true", help="Do not log each solve.")
    parser.set_defaults(run=run)
    commands.add_parser(
        "worker",
        help="solve for a dashboard on another machine",
        description="Take jobs from the Redis at $SAMARITAN_REDIS_URL, on every core, until Ctrl-C.",
    ).set_defaults(run=work)


def run(options: argparse.Namespace) -> int:
    from dashboard.lessons import load_lessons
    from dashboard.service.service import for_a_server, start_log
    from dashboard.settings import read_settings
    from dashboard.web import server
    from dashboard.web.application import create_app

    settings = read_settings()
    lessons = load_lessons(options.lessons or settings.lessons)
    listener = _listen(options.host, options.port)
    common.get_ready()
    start_log(options.quiet)
    service = for_a_server(settings)
    host, port = listener.getsockname()[:2]
    address = (f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}") + settings.url_prefix

    def load() -> Any:
        service.start()
        return create_app(service, settings, lessons).server

    def ready() -> None:
        print(f"Samaritan is running at {address} (Ctrl-C stops it).", flush=True)
        if not settings.password and not ipaddress.ip_address(host).is_loopback:
            print("It has no SAMARITAN_PASSWORD, so anyone who can reach this port may use it.", flush=True)

    server.serve(server.Site(listener, settings.max_queue, load, ready, service.close))
    return common.DONE


def work(options: argparse.Namespace) -> int:
    from dashboard.service import celery_worker
    from dashboard.service.service import cores
    from dashboard.settings import read_settings

    settings = read_settings()
    if not settings.redis_url:
        raise InputError("A worker needs SAMARITAN_REDIS_URL, such as redis://host:6379/0, as its server has it.")
    common.get_ready()
    processes = settings.workers or cores()
    print(f"Starting a Samaritan worker with {processes} processes (Ctrl-C stops it).", flush=True)
    return celery_worker.work(settings.redis_url, processes, vocabulary())


def _listen(host: str, port: int) -> socket.socket:
    """Bind here, so that a taken port is reported at once and in one line."""
    if not 0 <= port <= 65535:
        raise InputError(f"port must be a whole number from 0 to 65535; got {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        reason = (error.strerror or str(error)).split(" (while")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {reason}. Choose another --port or --host.") from None
