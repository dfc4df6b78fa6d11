"""The routes for programs. Their names and JSON keys are a promise to users, and docs/api.md lists them."""

import json
from importlib.metadata import version
from typing import Any

import flask

from dashboard import report
from dashboard.admission import check_nodes
from dashboard.caller import results_of
from dashboard.scenario import read_scenario
from dashboard.scenario_file import KEYS
from dashboard.service import Service, Task
from dashboard.settings import Settings
from dashboard.solve_options import read_options
from solver import InputError, converge, simulate, solve
from solver.declaration import one_of


def register(server: flask.Flask, service: Service, settings: Settings) -> None:
    release = version("samaritan")

    @server.get("/api/v1/solve")
    def solve_it() -> flask.Response:
        texts = _texts()
        scenario = read_scenario(texts)
        options = read_options(texts, scenario)
        check_nodes([scenario], settings)
        game = Task(solve, scenario.parameters, scenario.grid, method=options.method, risk_taking=options.risk_taking)
        tasks: dict[str, Task[Any]] = {"equilibrium": game}
        if options.converged:
            tasks["converged"] = Task(converge, scenario.parameters)
        if options.simulate:
            tasks["simulated"] = Task(simulate, game, seed=options.seed)
        found = dict(zip(tasks, results_of(service, list(tasks.values())), strict=True))
        content = json.dumps(report.as_json(report.Findings(**found)), indent=2, allow_nan=False)
        return flask.Response(content + "\n", mimetype="application/json")

    @server.get("/healthz")
    def health() -> tuple[dict[str, Any], int]:
        facts = {"version": release, "workers": service.pool.size, "waiting": service.waiting}
        facts["cache"] = service.store.problem or "ok"
        if trouble := service.trouble:
            return {"status": "unavailable", "error": trouble, **facts}, 503
        return {"status": "ok", **facts}, 200


def _texts() -> dict[str, str]:
    """Unlike the page, which does what it can with a link, this takes nothing doubtful."""
    for key, texts in flask.request.args.lists():
        one_of("parameter", KEYS, key)
        if len(set(texts)) > 1:
            raise InputError(f"{key} is given twice.")
    return flask.request.args.to_dict()
