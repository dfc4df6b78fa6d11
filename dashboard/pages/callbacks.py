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
from dashboard.service import BusyError, Outcome, Service
from dashboard.settings import Settings
from solver import InputError

WAIT = 0.3
"""Seconds that a request waits for its solve. After that the page shows progress, and may change its mind."""
POLL = 0.25
"""Seconds between a page's requests for what fills in later."""
RETRY = 3.0
"""Seconds until a page that was refused asks again."""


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


def answer(service: Service, settings: Settings, lessons: Mapping[str, Lesson], request: Request) -> dict[str, Any]:
    reader = Reader(request.link, request.last_good)
    teaching = read_teaching(reader, lessons)
    link = read_link(reader)
    reply: dict[str, Any] = frame(link, teaching, reader) | {"serial": request.serial, "ignored": reader.ignored()}
    html, patience = reply["html"], service.patience
    try:
        needs = Needs(link, settings)
        stopped = bool(needs.points) and request.stopped == needs.sweep_key
        tasks, wanted = [*needs.now, *teaching.tasks], [] if stopped else needs.points
        outcomes = service.ask(request.page, tasks, WAIT * patience, later=[*wanted, *needs.converged])
        needed, later = outcomes[: len(tasks)], outcomes[len(tasks) :]
        unfinished = _unfinished(needed)
    except InputError as error:
        service.release(request.page)
        unfinished = {"error": str(error)}
    except BusyError as error:
        unfinished = {"error": f"{error} This page will keep trying.", "again_in": RETRY}
    if unfinished:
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
    if refining := not all(outcome.finished for outcome in later):
        reply["again_in"] = RETRY if service.trouble else POLL * patience
        reply["trouble"] = f"{service.trouble} This page will keep trying." if service.trouble else None
    reply |= {
        "status": summary.status(eq, converged),
        "band": marks,
        "refining": refining,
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


def register(app: Dash, service: Service, settings: Settings, lessons: Mapping[str, Lesson]) -> None:
    @app.callback(
        Output("figure", "figure"), Output("reply", "data"), Input("request", "data"), prevent_initial_call=True
    )
    def respond(request: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        reply = answer(service, settings, lessons, Request.model_validate(request))
        return reply.pop("figure", no_update), reply

    sliders = [Input(f"slider-{name}", "value") for name in FIELDS]
    app.clientside_callback(ClientsideFunction("samaritan", "slid"), *sliders, State("settings", "data"))
    app.clientside_callback(
        ClientsideFunction("samaritan", "replied"), Input("reply", "data"), prevent_initial_call=True
    )
