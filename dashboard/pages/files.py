"""The files that the page offers for its link, and the scenario that a visitor brings. The routes are internal."""

import io
from collections.abc import Callable
from typing import Any

import flask

from dashboard import python_code, scenario_file
from dashboard.admission import check_nodes
from dashboard.caller import results_of
from dashboard.figures.subject import Subject
from dashboard.gather import Needs
from dashboard.link import Link, Reader, read_link, scenario_texts
from dashboard.model_link import ModelLink, model_of, read_model_link, setup_texts
from dashboard.models import GAME, MODELS, read_setup
from dashboard.scenario import RISKS, read_scenario
from dashboard.service import BusyError, Service, SolverError
from dashboard.settings import Settings
from dashboard.solve_options import KEYS as SOLVE_OPTIONS
from dashboard.solve_options import is_on
from dashboard.spreadsheet import Table, as_csv
from solver import InputError, save
from solver.saved import Solution


def register(server: flask.Flask, service: Service, settings: Settings) -> None:
    files = flask.Blueprint("files", __name__, url_prefix="/_files")
    makers: dict[str, Callable[[Link], bytes]] = {
        "view.csv": lambda link: _csv(service, settings, link),
        "view.py": lambda link: python_code.script(link).encode(),
        "scenario.toml": lambda link: scenario_file.write(link.scenario).encode(),
        "result.npz": lambda link: _result(service, settings, link),
    }
    for_models: dict[str, Callable[[ModelLink], bytes]] = {
        "view.csv": lambda link: _model_csv(link, link.subject(results_of(service, link.tasks(settings)))),
        "view.py": lambda link: python_code.model_script(link).encode(),
        "scenario.toml": lambda link: scenario_file.write(link.setup).encode(),
        "result.npz": lambda link: _archive(*results_of(service, link.tasks(settings)[:1])),
    }

    @files.get("/<name>")
    def download(name: str) -> flask.Response:
        if name not in makers:
            flask.abort(404)
        reader = Reader(flask.request.query_string.decode(errors="replace"))
        model = model_of(reader)
        content = for_models[name](read_model_link(reader, model)) if model else makers[name](read_link(reader))
        return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=name)

    @files.post("/scenario.toml")
    def upload() -> flask.Response:
        texts = scenario_file.read(flask.request.stream.read(scenario_file.MOST_BYTES + 1))
        name = texts.get("model", GAME)
        if name == GAME and is_on("labour", texts):
            name, texts = "labour", {key: text for key, text in texts.items() if key != "labour"}
        model = MODELS.get(name)
        if (not model or model.extends_the_game) and (beyond := [key for key in texts if key in RISKS]):
            raise InputError(f"The page has no controls for {', '.join(beyond)}. The command line solves this file.")
        unused = [key for key in texts if key in SOLVE_OPTIONS and not (model and key in model.fields)]
        # A file that does not say when gifts may be made means what it does on the command line.
        loaded = setup_texts(read_setup(model, texts)) if model else scenario_texts(read_scenario(texts))
        return flask.jsonify(texts=loaded, unused=unused)

    @files.errorhandler(InputError)
    @files.errorhandler(SolverError)
    @files.errorhandler(BusyError)
    def refuse(error: Exception) -> flask.Response:
        # A refusal is an answer for the page to show, and no fault of the request.
        return flask.jsonify(error=str(error))

    server.register_blueprint(files)


def _csv(service: Service, settings: Settings, link: Link) -> bytes:
    """A sweep is written as far as it has come."""
    needs, module = Needs(link, settings), link.view.figure
    if module is None or needs.objection:
        raise InputError(needs.objection or "This view has no numbers to download.")
    subject = needs.subject(results_of(service, needs.now), service.peek(needs.points))
    tables = [_labelled(of, subject, module.table(of, **link.chosen)) for of in reversed(subject.both)]
    return as_csv(tables).encode("utf-8-sig")  # the mark tells Excel that the Greek is UTF-8


def _labelled(of: Subject, subject: Subject, table: Table) -> Table:
    """Every row says whose it is, and whether it is of an equilibrium."""
    role = {"role": "current" if of is subject else "pinned"} if subject.pinned else {}
    status = "on_this_grid_only" if of.eq.verdict.is_doubtful else of.eq.verdict.status
    return {"scenario": of.name, **role, "status": status, **table}


def _result(service: Service, settings: Settings, link: Link) -> bytes:
    check_nodes([link.scenario], settings)
    return _archive(*results_of(service, [link.view.task(link.scenario)]))


def _model_csv(link: ModelLink, subject: Subject[Any]) -> bytes:
    return as_csv([_labelled(subject, subject, link.view.figure.table(subject, **link.chosen))]).encode("utf-8-sig")


def _archive(result: Solution) -> bytes:
    archive = io.BytesIO()
    save(result, archive)
    return archive.getvalue()
