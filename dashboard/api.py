"""The routes for programs. Their names and JSON keys are a promise to users, and docs/api.md lists them."""

import json
from collections.abc import Collection
from functools import partial
from importlib.metadata import version
from typing import Any

import flask

from dashboard import model_report, report
from dashboard.admission import check_nodes, check_setup
from dashboard.caller import results_of
from dashboard.model_link import task_of
from dashboard.models import MODELS, Model, read_setup
from dashboard.scenario import read_scenario
from dashboard.scenario_file import KEYS
from dashboard.service import Service, Task, reported
from dashboard.settings import Settings
from dashboard.solve_options import read_options
from solver import InputError, converge, simulate
from solver.declaration import one_of


def register(server: flask.Flask, service: Service, settings: Settings) -> None:
    release = version("samaritan")

    @server.get("/api/v1/solve")
    def solve_it() -> flask.Response:
        texts = _texts(KEYS)
        scenario = read_scenario(texts)
        options = read_options(texts, scenario)
        check_nodes([scenario], settings)
        game = Task(options.function, scenario.parameters, scenario.grid, **options.arguments)
        tasks: dict[str, Task[Any]] = {"equilibrium": reported(game)}
        if options.converged:
            tasks["converged"] = Task(converge, scenario.parameters, **scenario.gift_options)
        if options.simulate:
            tasks["simulated"] = Task(simulate, game, seed=options.seed)
        found = dict(zip(tasks, results_of(service, list(tasks.values())), strict=True))
        return _as_reply(report.as_json(report.Findings(**found)))

    def solve_model(model: Model) -> flask.Response:
        setup = read_setup(model, _texts([*model.fields, "name"]))
        check_setup(setup, settings)
        return _as_reply(model_report.as_json(model, *results_of(service, [task_of(setup)])))

    for model in (model for model in MODELS.values() if model.has_command):
        server.add_url_rule(f"/api/v1/{'/'.join(model.words)}", f"model {model.name}", partial(solve_model, model))

    @server.get("/healthz")
    def health() -> tuple[dict[str, Any], int]:
        facts = {"version": release, "workers": service.pool.size, "waiting": service.waiting}
        facts["cache"] = service.store.problem or "ok"
        if trouble := service.trouble:
            return {"status": "unavailable", "error": trouble, **facts}, 503
        return {"status": "ok", **facts}, 200


def _as_reply(content: dict[str, Any]) -> flask.Response:
    return flask.Response(json.dumps(content, indent=2, allow_nan=False) + "\n", mimetype="application/json")


def _texts(known: Collection[str]) -> dict[str, str]:
    """Unlike the page, which does what it can with a link, this takes nothing doubtful."""
    for key, texts in flask.request.args.lists():
        one_of("parameter", known, key)
        if len(set(texts)) > 1:
            raise InputError(f"{key} is given twice.")
    return flask.request.args.to_dict()
