"""The files that the page offers for its link, and the scenario that a visitor brings. The routes are internal."""

import contextlib
import io
import math
from collections.abc import Callable
from typing import Any, Literal

import flask
from plotly.io.json import to_json_plotly
from pydantic import BaseModel, Field

from dashboard.export import picture, python_code, statistics
from dashboard.export.description import Description, describe_view
from dashboard.export.report import Findings
from dashboard.export.tables import as_csv
from dashboard.inputs import scenario_file
from dashboard.inputs.link import Link, Reader, read_link, scenario_texts
from dashboard.inputs.scenario import read_scenario, switched
from dashboard.inputs.tasks import LinkTasks, result_tasks
from dashboard.service.pool import BusyError, SolverError
from dashboard.service.scheduler import Outcome
from dashboard.service.service import Service
from dashboard.settings import Settings
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject
from dashboard.web.api import results_of
from solver import InputError, save


class PictureRequest(BaseModel):
    """The page asks for a picture of its link. If `size` is blank, that is `width` by `height`, as on the screen."""

    link: str
    format: Literal["png", "svg", "pdf"]
    size: str
    width: float = Field(ge=0, le=100_000)
    height: float = Field(ge=0, le=100_000)
    style: picture.Style
    credit: bool


def register(server: flask.Flask, service: Service, settings: Settings) -> None:
    files = flask.Blueprint("files", __name__, url_prefix="/_files")
    makers: dict[str, Callable[[Link], bytes]] = {
        "view.csv": lambda link: _csv(service, settings, link),
        "view-decimal-comma.csv": lambda link: _csv(service, settings, link, decimal_comma=True),
        "statistics.csv": lambda link: _statistics(service, settings, link, "csv").encode("utf-8-sig"),
        "statistics-decimal-comma.csv": lambda link: _statistics(service, settings, link, "csv-decimal-comma").encode(
            "utf-8-sig"
        ),
        "statistics.tex": lambda link: _statistics(service, settings, link, "latex").encode(),
        "view.py": lambda link: python_code.script(link).encode(),
        "scenario.toml": lambda link: scenario_file.write(link.scenario).encode(),
        "result.npz": lambda link: _result(service, settings, link),
    }

    @files.get("/<name>")
    def download(name: str) -> flask.Response:
        if name not in makers:
            flask.abort(404)
        content = makers[name](read_link(Reader(flask.request.query_string.decode(errors="replace"))))
        return flask.send_file(io.BytesIO(content), as_attachment=True, download_name=name)

    @files.post("/picture.json")
    def lay_out() -> flask.Response:
        """Answer with the figure, and the options with which the browser is to make a file of it."""
        asked = PictureRequest.model_validate_json(flask.request.get_data())
        on_screen = picture.Size(max(asked.width, 280), max(asked.height, 280))
        size = picture.read_size(asked.size) if asked.size.strip() else on_screen
        link = read_link(Reader(asked.link))
        subject, about = _subject(service, settings, link)
        figure, size = picture.draw(link, subject, about, size, asked.style, asked.credit)
        content = {"data": figure["data"], "layout": figure["layout"], "options": size.options(asked.format)}
        if "scene" in figure["layout"]:  # a view stands its camera further back in a taller frame
            before = picture.draw(link, subject, about, on_screen, "colour", credit=False).figure
            content["retreat"] = _distance(figure) / _distance(before)
        return flask.Response(to_json_plotly(content), content_type="application/json")

    @files.post("/scenario.toml")
    def upload() -> flask.Response:
        model, texts = scenario_file.read(flask.request.stream.read(scenario_file.MOST_BYTES + 1))
        model = switched(model, texts)
        if beyond := [key for key in texts if key in model.off_the_page]:
            raise InputError(f"The page has no controls for {', '.join(beyond)}. The command line solves this file.")
        # A file that does not say when gifts may be made means what it does on the command line.
        loaded = scenario_texts(read_scenario(model, texts))
        return flask.jsonify(
            texts=loaded, unused=[key for key in texts if key not in (*model.fields, "name", model.name)]
        )

    @files.errorhandler(InputError)
    @files.errorhandler(SolverError)
    @files.errorhandler(BusyError)
    def refuse(error: Exception) -> flask.Response:
        # A refusal is an answer for the page to show, and no fault of the request.
        return flask.jsonify(error=str(error))

    server.register_blueprint(files)


def _distance(figure: Spec) -> float:
    return math.hypot(*figure["layout"]["scene"]["camera"]["eye"].values())


def _subject(service: Service, settings: Settings, link: Link) -> tuple[Subject[Any], Description]:
    """A sweep and the verdict of finer grids are taken as far as they have come, and a slow analysis is waited for."""
    tasks = LinkTasks(link, settings)
    if link.view.article or tasks.objection:
        raise InputError(tasks.objection or "This view has no figure and no numbers to download.")
    if link.view.activity:
        done = [Outcome("done", 1.0, each) for each in results_of(service, tasks.points)]
        subject = tasks.subject(results_of(service, tasks.now), done)._replace(pinned=None)
    else:
        subject = tasks.subject(results_of(service, tasks.now), service.peek(tasks.points))
    converged = next((each.result for each in service.peek(tasks.refinement)), None)
    return subject, describe_view(link.scenarios, link.view, subject, link.chosen, converged)


def _statistics(service: Service, settings: Settings, link: Link, form: str) -> str:
    """Wait for the converged statistics. If the finer grids fail, the table does without them, as the page's does."""
    tasks, converged = LinkTasks(link, settings), None
    result, *pinned = results_of(service, result_tasks(link))
    if tasks.refinement:
        with contextlib.suppress(SolverError):
            [converged] = results_of(service, tasks.refinement)
    findings = [Findings(link.model, result, converged), *(Findings(link.model, each) for each in pinned)]
    return statistics.write(findings, link.scenarios, form)


def _csv(service: Service, settings: Settings, link: Link, decimal_comma: bool = False) -> bytes:
    subject, about = _subject(service, settings, link)
    tables = about.tables([link.view.table(of, **link.chosen) for of in reversed(subject.both)])
    return as_csv(tables, decimal_comma).encode("utf-8-sig")  # the mark tells Excel that the Greek is UTF-8


def _result(service: Service, settings: Settings, link: Link) -> bytes:
    link.model.check_limits(link.scenario.arguments, settings)
    archive = io.BytesIO()
    save(results_of(service, result_tasks(link)[:1])[0], archive)
    return archive.getvalue()
