"""The files that the page offers for its link, and the scenario that a visitor brings. The routes are internal."""

import io
from collections.abc import Callable

import flask

from dashboard import python_code, scenario_file
from dashboard.admission import check_nodes
from dashboard.caller import results_of
from dashboard.figures.subject import Subject
from dashboard.gather import Needs
from dashboard.link import Link, Reader, read_link, scenario_texts
from dashboard.scenario import read_scenario
from dashboard.service import BusyError, Service, SolverError
from dashboard.settings import Settings
from dashboard.spreadsheet import Table, as_csv
from solver import InputError, save


def register(server: flask.Flask, service: Service, settings: Settings) -> None:
    files = flask.Blueprint("files", __name__, url_prefix="/_files")
    makers: dict[str, Callable[[Link], bytes]] = {
        "view.csv": lambda link: _csv(service, settings, link),
        "view.py": lambda link: python_code.script(link).encode(),
        "scenario.toml": lambda link: scenario_file.write(link.scenario).encode(),
        "result.npz": lambda link: _result(service, settings, link),
    }

    @files.get("/<name>")
    def download(name: str) -> flask.Response:
        if name not in makers:
            flask.abort(404)
        link = read_link(Reader(flask.request.query_string.decode(errors="replace")))
        return flask.send_file(io.BytesIO(makers[name](link)), as_attachment=True, download_name=name)

    @files.post("/scenario.toml")
    def upload() -> flask.Response:
        texts = scenario_file.read(flask.request.stream.read(scenario_file.MOST_BYTES + 1))
        unused = [key for key in texts if key in scenario_file.SOLVE_OPTIONS]
        return flask.jsonify(texts=scenario_texts(read_scenario(texts)), unused=unused)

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
    return {"scenario": of.name, **role, "status": of.eq.verdict.status, **table}


def _result(service: Service, settings: Settings, link: Link) -> bytes:
    check_nodes([link.scenario], settings)
    archive = io.BytesIO()
    save(results_of(service, [link.view.task(link.scenario)])[0], archive)
    return archive.getvalue()
