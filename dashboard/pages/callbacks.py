"""One round trip: the page's script sends its link, and gets back what there is to show so far.

The script (assets/page.js) keeps one request in flight, and repeats it for as long as the reply is pending.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update
from pydantic import BaseModel, Field

from dashboard.gather import Needs
from dashboard.lessons.lesson import Lesson
from dashboard.link import Reader, as_query, read_link
from dashboard.pages import band, inspector, summary
from dashboard.pages.frame import frame
from dashboard.pages.stage import Screen, stage
from dashboard.pages.teaching import panel, read_teaching
from dashboard.scenario import FIELDS
from dashboard.service import Outcome, Service

WAIT = 0.3
"""Seconds that a request waits for its solve. After that the page shows progress, and may change its mind."""


class Request(BaseModel):
    page: str = Field(max_length=64)
    serial: int
    link: str
    last_good: str
    screen: Screen
    drawn: int | None
    """If the page has its figure and asks only for what fills in later: how many points of a sweep that shows."""
    stopped: str
    """The sweep that the visitor has cancelled."""


def answer(service: Service, lessons: Mapping[str, Lesson], request: Request) -> dict[str, Any]:
    reader = Reader(request.link, request.last_good)
    teaching = read_teaching(reader, lessons)
    link = read_link(reader)
    reply: dict[str, Any] = frame(link, teaching, reader) | {"serial": request.serial, "ignored": reader.ignored()}
    needs, html = Needs(link), reply["html"]
    stopped = bool(needs.points) and request.stopped == needs.sweep_key
    tasks, wanted = [*needs.now, *teaching.tasks], [] if stopped else needs.points
    outcomes = service.ask(request.page, tasks, WAIT, later=[*wanted, *needs.converged])
    needed, later = outcomes[: len(tasks)], outcomes[len(tasks) :]
    if unfinished := _unfinished(needed):
        html["lesson"] = panel(teaching, link, [], lessons)
        return reply | unfinished

    results = [outcome.result for outcome in needed]
    points = service.peek(needs.points) if stopped else later[: len(wanted)]
    subject = needs.subject(results[: len(needs.now)], points)
    eq, converged = subject.eq, later[-1] if needs.converged else None
    marks, done = band.marks(eq), sum(point.finished for point in points)
    html |= {
        "lesson": panel(teaching, link, results[len(needs.now) :], lessons),
        "verdict": summary.verdict(eq, converged, marks["fix"]),
        "statistics": summary.statistics(eq, converged, subject.pinned.eq if subject.pinned else None),
        "facts": inspector.facts(subject) if link.inspected else "",
    }
    if marks["fix"]:
        fixed = link.scenario.but({"sigma": FIELDS["sigma"].read("sigma", marks["fix"])})
        reply["moves"]["fix"] = as_query(teaching.texts(dataclasses.replace(link, scenario=fixed)))
    reply |= {
        "status": summary.status(eq, converged),
        "band": marks,
        "refining": not all(outcome.finished for outcome in later),
        "drawn": done,
        "sweep": {"key": needs.sweep_key, "done": done, "of": len(points), "stopped": stopped},
    }
    if request.drawn == done:
        return reply
    drawing = stage(link, subject, needs.objection, request.screen, teaching.present is not None)
    return reply | drawing | {"html": html | drawing["html"]}


def _unfinished(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    if errors := [outcome.error for outcome in outcomes if outcome.error]:
        return {"error": errors[0]}
    if all(outcome.finished for outcome in outcomes):
        return {}
    queued = not any(outcome.state == "working" for outcome in outcomes)
    return {"pending": {"share": sum(outcome.progress for outcome in outcomes) / len(outcomes), "queued": queued}}


def register(app: Dash, service: Service, lessons: Mapping[str, Lesson]) -> None:
    @app.callback(
        Output("figure", "figure"), Output("reply", "data"), Input("request", "data"), prevent_initial_call=True
    )
    def respond(request: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        reply = answer(service, lessons, Request.model_validate(request))
        return reply.pop("figure", no_update), reply

    sliders = [Input(f"slider-{name}", "value") for name in FIELDS]
    app.clientside_callback(ClientsideFunction("samaritan", "slid"), *sliders, State("settings", "data"))
    app.clientside_callback(
        ClientsideFunction("samaritan", "replied"), Input("reply", "data"), prevent_initial_call=True
    )
