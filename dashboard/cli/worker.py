"""`samaritan worker`"""

import argparse
from typing import Any

from dashboard.cli import common
from solver import InputError


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "worker",
        help="solve for a dashboard on another machine",
        description="Take jobs from the Redis at $SAMARITAN_REDIS_URL, on every core, until Ctrl-C.",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from dashboard.service import celery_worker, cores
    from dashboard.settings import read_settings

    settings = read_settings()
    if not settings.redis_url:
        raise InputError("A worker needs SAMARITAN_REDIS_URL, such as redis://host:6379/0, as its server has it.")
    common.get_ready()
    processes = settings.workers or cores()
    print(f"Starting a Samaritan worker with {processes} processes (Ctrl-C stops it).", flush=True)
    return celery_worker.work(settings.redis_url, processes)
