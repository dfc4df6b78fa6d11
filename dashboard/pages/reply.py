"""One round trip: the page's script sends its link, and gets back what there is to show so far.

The script (assets/page.js) keeps one request in flight, and repeats it for as long as the reply is pending.
"""

from collections.abc import Mapping
from typing import Any, TypedDict

from dash import ClientsideFunction, Dash, Input, Output, no_update
from pydantic import BaseModel, Field

from dashboard.inputs.link import Reader
from dashboard.inputs.tasks import LinkTasks
from dashboard.lessons.lesson import Lesson
from dashboard.markup import render
from dashboard.pages import controls, stage, summary
from dashboard.pages.teaching import lesson_panel, read_address
from dashboard.service.pool import BusyError
from dashboard.service.service import Service
from dashboard.settings import Settings
from dashboard.views.common.spec import Spec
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
    screen: stage.Screen
    drawn: int | None
    """If the page has its figure and asks only for what fills in later: how many points of a sweep that shows."""
    stopped: str
    """The key of the sweep that the visitor has cancelled."""
    panel: str = ""
    """The model whose side panel the page has already."""


class Pending(TypedDict):
    share: float
    queued: bool


class SweepProgress(TypedDict):
    key: str
    done: int
    of: int
    stopped: bool


class Reply(controls.Controls, total=False):
    """A reply has `error`, or `pending`, or else `status` and what follows it."""

    serial: int
    error: str
    pending: Pending
    again_in: float
    """The seconds after which the page is to ask again."""
    status: str
    refining: bool
    trouble: str
    band: summary.SliderBand
    drawn: int
    sweep: SweepProgress
    figure: Spec
    """This and what follows are left out if the page has the figure already."""
    height: float | None
    player: dict[str, Any] | None


def answer(service: Service, settings: Settings, lessons: Mapping[str, Lesson], request: Request) -> Reply:
    teaching, link = read_address(reader := Reader(request.link, request.last_good), lessons)
    reply: Reply = {**controls.controls(link, teaching, reader), "serial": request.serial}
    model = link.model
    html = reply["html"] = {**({} if request.panel == model.name else controls.panel(model)), **reply["html"]}
    html["lesson"] = lesson_panel(teaching, link, [], lessons)
    try:
        tasks = LinkTasks(link, settings)
        stopped = bool(tasks.points) and request.stopped == tasks.sweep_key
        first, then = [*tasks.now, *teaching.tasks], [*([] if stopped else tasks.points), *tasks.refinement]
        outcomes = service.ask(request.page, first, WAIT * service.patience, later=then)
    except InputError as error:
        service.release(request.page)
        return {**reply, "error": str(error)}
    except BusyError as error:
        return {**reply, "error": f"{error} This page will keep trying.", "again_in": RETRY}
    needed, later = outcomes[: len(first)], outcomes[len(first) :]
    if errors := [outcome.error for outcome in needed if outcome.error]:
        return {**reply, "error": errors[0]}
    if not all(outcome.finished for outcome in needed):
        queued = not any(outcome.state == "working" for outcome in needed)
        return {**reply, "pending": {"share": sum(each.progress for each in needed) / len(needed), "queued": queued}}

    reply["refining"] = not all(outcome.finished for outcome in later)
    if reply["refining"]:
        reply["again_in"] = RETRY if service.trouble else POLL * service.patience
        if service.trouble:
            reply["trouble"] = f"{service.trouble} This page will keep trying."
    results, points = (
        [each.result for each in needed],
        service.peek(tasks.points) if stopped else later[: len(tasks.points)],
    )
    subject, refined = tasks.subject(results[: len(tasks.now)], points), later[-1] if tasks.refinement else None
    controls.show_grid(reply, link, subject.result)
    fix = ""
    if model.has_band:
        reply["band"] = summary.band(model, subject.result)
        if fix := reply["band"]["fix"]:
            reply["moves"]["fix"] = controls.query_with(
                link, teaching, {"sigma": model.sliders["sigma"].read("sigma", fix)}
            )
    html |= {
        "lesson": lesson_panel(teaching, link, results[len(tasks.now) :], lessons),
        "verdict": summary.verdict(model, subject.result, refined, fix),
        "statistics": summary.statistics(model, subject.result, refined, subject.pinned and subject.pinned.result),
        "facts": stage.facts(subject) if link.inspected else "",
    }
    reply["status"], reply["drawn"] = summary.status(subject.result, refined), sum(point.finished for point in points)
    reply["sweep"] = {"key": tasks.sweep_key, "done": reply["drawn"], "of": len(points), "stopped": stopped}
    if request.drawn == reply["drawn"]:
        return reply
    if link.view.article:
        html["model"] = render(link.view.article, fields=model.sliders, values=link.scenario.values)
        return {**reply, "player": None}
    figure, html["caption"] = stage.draw(link, subject, tasks.objection, request.screen, teaching.present is not None)
    layout = figure["layout"]
    return {
        **reply,
        "figure": figure,
        "height": layout.pop("height", None),
        "player": layout.get("meta", {}).get("player"),
    }


def register(app: Dash, service: Service, settings: Settings, lessons: Mapping[str, Lesson]) -> None:
    @app.callback(
        Output("figure", "figure"), Output("reply", "data"), Input("request", "data"), prevent_initial_call=True
    )
    def respond(request: dict[str, Any]) -> tuple[Any, Reply]:
        reply = answer(service, settings, lessons, Request.model_validate(request))
        return reply.pop("figure", no_update), reply

    app.clientside_callback(ClientsideFunction("samaritan", "start"), Input("settings", "data"))
    app.clientside_callback(
        ClientsideFunction("samaritan", "replied"), Input("reply", "data"), prevent_initial_call=True
    )
