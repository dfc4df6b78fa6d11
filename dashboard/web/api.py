"""The routes for programs. Their names and JSON keys are a promise to users, and docs/api.md lists them."""

import json
import secrets
import selectors
import socket
from collections.abc import Collection, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

import flask

from dashboard.export import report
from dashboard.inputs.scenario import command_keys, read_scenario, switched
from dashboard.models import MODELS
from dashboard.models.base import Model
from dashboard.service.pool import BusyError, SolverError
from dashboard.service.service import Service
from dashboard.service.task import Task
from dashboard.settings import Settings
from solver import InputError
from solver.core.fields import one_of

CHECK_EVERY = 0.25
"""Seconds between looks at the connection."""


def register(server: flask.Flask, service: Service, settings: Settings) -> None:
    release = version("samaritan")

    def solve(model: Model) -> flask.Response:
        texts = _texts([*model.fields, "name", *command_keys(model)])
        model = switched(model, texts)
        scenario = read_scenario(model, texts)
        arguments = scenario.arguments
        tasks = model.tasks(arguments, texts, settings.max_nodes)
        model.check_limits(arguments, settings)
        found = dict(zip(tasks, results_of(service, list(tasks.values())), strict=True))
        content = report.as_json(report.Findings(model, **found)) | {"notes": scenario.notes(texts)}
        return flask.Response(json.dumps(content, indent=2, allow_nan=False) + "\n", mimetype="application/json")

    for model in (model for model in MODELS.values() if not model.switch_of):
        server.add_url_rule(f"/api/v1/{'/'.join(model.command)}", f"model {model.name}", partial(solve, model))

    @server.get("/healthz")
    def health() -> tuple[dict[str, Any], int]:
        facts = {"version": release, "workers": service.pool.size, "waiting": service.waiting}
        facts["cache"] = service.store.problem or "ok"
        if trouble := service.trouble:
            return {"status": "unavailable", "error": trouble, **facts}, 503
        return {"status": "ok", **facts}, 200


def _texts(known: Collection[str]) -> dict[str, str]:
    """Unlike the page, which does what it can with a link, this takes nothing doubtful."""
    for key, texts in flask.request.args.lists():
        one_of("parameter", known, key)
        if len(set(texts)) > 1:
            raise InputError(f"{key} is given twice.")
    return flask.request.args.to_dict()


def results_of(service: Service, tasks: Sequence[Task[Any]]) -> list[Any]:
    """Wait for as long as whoever made the HTTP request is still there. The jobs count against their address."""
    page, client = secrets.token_hex(), f"address {flask.request.remote_addr}"
    try:
        while True:
            outcomes = service.ask(page, tasks, CHECK_EVERY, client=client)
            if errors := [outcome.error for outcome in outcomes if outcome.error]:
                raise SolverError(errors[0])
            if all(outcome.finished for outcome in outcomes):
                return [outcome.result for outcome in outcomes]
            if _has_hung_up(flask.request.environ):
                raise BusyError("The connection was closed, so the job was dropped.")
    finally:
        service.release(page)


def _has_hung_up(environ: dict[str, Any]) -> bool:
    """WSGI has no way to tell, so each server has its own."""
    if ask := environ.get("waitress.client_disconnected"):
        return ask()
    if (connection := environ.get("gunicorn.socket")) is None:
        return False
    try:
        with selectors.DefaultSelector() as selector:
            selector.register(connection, selectors.EVENT_READ)
            return bool(selector.select(0)) and not connection.recv(1, socket.MSG_PEEK)
    except ValueError:  # gunicorn's own TLS, which cannot be peeked at
        return False
    except OSError:
        return True
