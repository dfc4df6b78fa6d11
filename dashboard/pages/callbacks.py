"""One round trip: the page's script sends its link, and gets back what there is to show so far.

The script (assets/page.js) keeps one request in flight, and repeats it for as long as the reply is pending.
"""

import dataclasses
from collections.abc import Mapping
from functools import cache
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update

from dashboard.gather import Needs
from dashboard.lessons.lesson import Lesson
from dashboard.link import Reader, as_query, read_link
from dashboard.model_link import model_of
from dashboard.pages import band, inspector, model_page, summary
from dashboard.pages.exchange import Reply, Request, Tasks, wait_for
from dashboard.pages.frame import frame
from dashboard.pages.stage import stage
from dashboard.pages.teaching import panel, read_teaching
from dashboard.scenario import FIELDS
from dashboard.service import Service
from dashboard.settings import Settings


def answer(service: Service, settings: Settings, lessons: Mapping[str, Lesson], request: Request) -> Reply:
    reader = Reader(request.link, request.last_good)
    if model := model_of(reader):
        return model_page.answer(service, settings, request, reader, model)
    teaching = read_teaching(reader, lessons)
    link = read_link(reader)
    reply: Reply = frame(link, teaching, reader) | {"serial": request.serial, "ignored": reader.ignored()}
    html, needed = reply["html"], cache(lambda: Needs(link, settings))

    def is_stopped() -> bool:
        return bool(needed().points) and request.stopped == needed().sweep_key

    def plan() -> tuple[Tasks, Tasks]:
        return [*needed().now, *teaching.tasks], [*([] if is_stopped() else needed().points), *needed().converged]

    news, results, later = wait_for(service, request.page, plan)
    if not results:
        html["lesson"] = panel(teaching, link, [], lessons)
        return reply | news

    needs, stopped = needed(), is_stopped()
    points = service.peek(needs.points) if stopped else later[: len(needs.points)]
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
    reply |= news | {
        "status": summary.status(eq, converged),
        "band": marks,
        "drawn": done,
        "sweep": {"key": needs.sweep_key, "done": done, "of": len(points), "stopped": stopped},
    }
    if request.drawn == done:
        return reply
    drawing = stage(link, subject, needs.objection, request.screen, teaching.present is not None)
    return reply | drawing | {"html": html | drawing["html"]}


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
