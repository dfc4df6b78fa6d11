"""`samaritan worker`, which solves for a dashboard on another machine."""

import argparse


def define(parser: argparse.ArgumentParser) -> None:
    parser.description = "Take jobs from the Redis at $SAMARITAN_REDIS_URL, on every core, until Ctrl-C."
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from dashboard.models import vocabulary
    from dashboard.service import celery_worker
    from dashboard.service.service import cores
    from dashboard.settings import read_settings
    from solver import InputError
    from solver.warm_up import warm_up

    settings = read_settings()
    if not settings.redis_url:
        raise InputError("A worker needs SAMARITAN_REDIS_URL, such as redis://host:6379/0, as its server has it.")
    warm_up()  # its processes are forks, which then share the kernels
    processes = settings.workers or cores()
    print(f"Starting a Samaritan worker with {processes} processes (Ctrl-C stops it).", flush=True)
    return celery_worker.work(settings.redis_url, processes, vocabulary())
