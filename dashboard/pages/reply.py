"""One round trip: the page's script sends its link, and gets back what there is to show so far.

The script (assets/page.js) repeats a request for as long as the reply is pending. What a reply shows is a
function of the link and of which results are in, and is cached under those. Only the figure also depends on the screen.
"""

import copy
import dataclasses
import functools
import hashlib
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from pydantic import BaseModel, Field

from dashboard.inputs.link import valid_link
from dashboard.inputs.tasks import LinkTasks
from dashboard.lessons.lesson import Lesson
from dashboard.markup import render
from dashboard.pages import controls, stage, summary
from dashboard.pages.address import Address, address_of
from dashboard.pages.teaching import lesson_panel
from dashboard.service.memory import MemoryCache
from dashboard.service.pool import BusyError
from dashboard.service.scheduler import Outcome
from dashboard.service.service import Service
from dashboard.service.task import Task
from dashboard.settings import Settings
from dashboard.views.common.spec import Spec
from dashboard.views.common.view import Subject

WAIT = 0.3
"""Seconds that a request waits for its solve. After that the page shows progress, and may change its mind."""
LONG_WAIT = 1.0
"""Seconds that a request waits for converged statistics, or for its solve while a slider moves.

A moving slider always has a newer value, so a solve that took longer than its wait would never be seen.
"""
POLL = 0.25
"""Seconds between a page's requests for what fills in later, when those are not kept waiting."""
RETRY = 3.0
"""Seconds until a page that was refused or put off asks again."""


class Request(BaseModel):
    page: str = Field(max_length=64)
    link: str
    last_good: str
    screen: stage.Screen
    drawn: int | None
    """If the page has its figure and asks only for what fills in later: how many points of a sweep that shows."""
    seen: int = 0
    """With `drawn`: how many of the tasks that fill in later had finished by the last reply."""
    is_moving: bool = False
    """Whether the visitor has hold of a slider."""
    stopped: str
    """The key of the sweep that the visitor has cancelled."""
    panel: str = ""
    """The model whose side panel the page has already."""


class Pending(TypedDict):
    share: float
    queued: bool


class SweepProgress(TypedDict):
    """How far a sweep has come, or a view's own slow analysis, which counts as one point."""

    key: str
    done: int
    of: int
    stopped: bool
    share: float
    text: str


class Reply(controls.Controls, total=False):
    """A reply has `error`, or `pending`, or else `status` and what follows it."""

    error: str
    pending: Pending
    again_in: float
    """The seconds after which the page is to ask again."""
    status: str
    refining: bool
    trouble: str
    has_room: bool
    """Whether the page may have two requests out while a slider moves."""
    band: summary.SliderBand
    drawn: int
    seen: int
    sweep: SweepProgress
    figure: Spec
    """This and what follows are left out if the page has the figure already."""
    height: float | None
    player: dict[str, Any] | None


def answer(
    service: Service, settings: Settings, lessons: Mapping[str, Lesson], cache: MemoryCache, request: Request
) -> Reply:
    address = address_of(request.link, request.last_good, settings, lessons, cache)
    reply, model = _answer(service, lessons, cache, request, address), address.link.model
    return reply if request.panel == model.name else {**reply, "html": controls.panel(model) | reply["html"]}


def _answer(
    service: Service, lessons: Mapping[str, Lesson], cache: MemoryCache, request: Request, address: Address
) -> Reply:
    reply: Reply = {**address.controls}
    link, tasks, first = address.link, address.tasks, address.first
    if tasks is None:
        service.release(request.page)
        return {**reply, "error": address.error}
    stopped = bool(tasks.points) and request.stopped == tasks.sweep_key
    patience = service.patience
    try:
        outcomes = _outcomes(service, request, tasks, first, stopped, patience)
    except BusyError as error:
        return {**reply, "error": f"{error} This page will keep trying.", "again_in": RETRY}
    needed, later = outcomes[: len(first)], outcomes[len(first) :]
    if errors := [outcome.error for outcome in needed if outcome.error]:
        return {**reply, "error": errors[0]}
    if not all(outcome.finished for outcome in needed):
        queued = not any(outcome.state == "working" for outcome in needed)
        return {**reply, "pending": {"share": sum(each.progress for each in needed) / len(needed), "queued": queued}}

    swept = 0 if stopped else len(tasks.points)
    points, refinement = service.peek(tasks.points) if stopped else later[:swept], later[swept:]
    is_put_off = service.is_crowded and any(outcome.state == "waiting" for outcome in refinement)
    results = [each.result for each in needed]
    subject = functools.cache(lambda: tasks.subject(results[: len(tasks.now)], points))
    reply = {
        **cache.remember(
            repr(("summary", address.key, _states([*points, *refinement]), is_put_off)),
            lambda: _summary(address, subject(), results[len(tasks.now) :], refinement, is_put_off, lessons),
        )
    }
    reply["has_room"] = service.pool.size > 1 and patience == 1 and not service.is_crowded
    reply["seen"] = sum(outcome.finished for outcome in later)
    reply["refining"] = reply["seen"] < len(later)
    if reply["refining"]:
        reply["again_in"] = _pause(service, patience, all(point.finished for point in later[:swept]), is_put_off)
        if service.trouble:
            reply["trouble"] = f"{service.trouble} This page will keep trying."
    reply["drawn"] = sum(point.finished for point in points)
    reply["sweep"] = _progress(tasks.sweep_key, points, stopped, link.view.activity)
    if request.drawn == reply["drawn"]:
        return reply
    if link.view.article:
        return {**reply, "player": None}
    figure, height, caption = cache.remember(
        repr(("figure", address.figure_key, _states(points), request.screen)),
        lambda: _figure(address, subject(), tasks.objection_given(points), request.screen),
    )
    player = figure["layout"].get("meta", {}).get("player")
    return {**reply, "html": reply["html"] | {"caption": caption}, "figure": figure, "height": height, "player": player}


def _states(outcomes: Sequence[Outcome]) -> str:
    """Make a short key that says which of the outcomes are in, and which of those are failures."""
    return hashlib.sha256(repr([each.error or each.finished for each in outcomes]).encode()).hexdigest()


def _summary(
    address: Address, subject: Subject[Any], measured: Sequence[Any], refinement: Sequence[Outcome], is_put_off: bool,
    lessons: Mapping[str, Lesson],
) -> Reply:  # fmt: skip
    """Add to the controls all that the results say apart from the figure. `measured` holds those of the lesson."""
    reply: Reply = {**copy.deepcopy(address.controls)}
    teaching, link, model, fix = address.teaching, address.link, address.link.model, ""
    refined = refinement[-1] if refinement else None
    controls.show_grid(reply, link, subject.result)
    if model.has_band:
        reply["band"] = summary.band(model, subject.result)
        if fix := reply["band"]["fix"]:
            reply["moves"]["fix"] = controls.query_with(
                link, teaching, {"sigma": model.sliders["sigma"].read("sigma", fix)}
            )
    reply["html"] |= {
        "lesson": lesson_panel(teaching, link, measured, lessons),
        "verdict": summary.verdict(model, subject.result, refined, fix),
        "statistics": summary.statistics(
            model, subject.result, refinement, is_put_off, subject.pinned and subject.pinned.result
        ),
        "facts": stage.facts(subject) if link.inspected else "",
    }
    reply["status"] = summary.status(subject.result, refined)
    if changes := link.view.adopts and subject.analysis and link.view.adopts(subject.analysis):
        # Staying on this view would start its analysis again, from the new values.
        opening = valid_link(f"model={model.name}")
        shown = dataclasses.replace(link, view=opening.view, chosen=opening.chosen)
        reply["moves"]["adopt"] = controls.query_with(shown, teaching, changes)
        reply["shown"].append("adopt")
    if link.view.article:
        reply["html"]["model"] = render(link.view.article, fields=model.sliders, values=link.scenario.values)
    return reply


def _figure(
    address: Address, subject: Subject[Any], objection: str, screen: stage.Screen
) -> tuple[Spec, float | None, str]:
    """Return the figure, the height that it asks for, and its caption."""
    figure, caption = stage.draw(address.link, subject, objection, screen, address.teaching.present is not None)
    return figure, figure["layout"].pop("height", None), caption


def _outcomes(
    service: Service, request: Request, tasks: LinkTasks, first: Sequence[Task[Any]], stopped: bool, patience: float
) -> list[Outcome]:
    """Ask for all that the link needs. A quiet server answers a page that has its figure as soon as there is more."""
    later = [*([] if stopped else tasks.points), *tasks.refinement]
    is_kept_waiting = request.drawn is not None and patience == 1
    wait = max(WAIT * patience, LONG_WAIT if request.is_moving or is_kept_waiting else 0)
    seen = request.seen if is_kept_waiting else -1
    return service.ask(request.page, first, wait, later, is_moving=request.is_moving, seen=seen)


def _progress(key: str, points: Sequence[Outcome], stopped: bool, activity: str) -> SweepProgress:
    done, count = sum(point.finished for point in points), len(points)
    share = sum(point.progress for point in points) / max(count, 1)
    text = f"{'Stopped at' if stopped else 'Solved'} {done} of {count} points"
    if activity:
        text = "Cancelled" if stopped else f"{activity}… {share:.0%}"
    return {"key": key, "done": done, "of": count, "stopped": stopped, "share": share, "text": text}


def _pause(service: Service, patience: float, has_its_sweep: bool, is_put_off: bool) -> float:
    """Return the seconds until a page is to ask for what fills in later."""
    if service.trouble or (is_put_off and has_its_sweep):
        return RETRY
    return 0 if has_its_sweep and patience == 1 else POLL * patience
