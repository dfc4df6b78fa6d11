"""What a page sends, and the wait for what it needs. Every model's page does these alike."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from dashboard.pages.stage import Screen
from dashboard.service import BusyError, Outcome, Service, Task
from solver import InputError

WAIT = 0.3
"""Seconds that a request waits for its solve. After that the page shows progress, and may change its mind."""
POLL = 0.25
"""Seconds between a page's requests for what fills in later."""
RETRY = 3.0
"""Seconds until a page that was refused asks again."""

Reply = dict[str, Any]
Tasks = Sequence[Task[Any]]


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


class Progress(NamedTuple):
    """`news` is for the reply. Until `results` are there, it is all that can be said."""

    news: Reply
    results: Sequence[Any] = ()
    later: Sequence[Outcome] = ()


def wait_for(service: Service, page: str, plan: Callable[[], tuple[Tasks, Tasks]]) -> Progress:
    """`plan` gives the tasks to wait for and those that fill in later, or refuses with InputError."""
    patience = service.patience
    try:
        tasks, afterwards = plan()
        outcomes = service.ask(page, tasks, WAIT * patience, later=afterwards)
    except InputError as error:
        service.release(page)
        return Progress({"error": str(error)})
    except BusyError as error:
        return Progress({"error": f"{error} This page will keep trying.", "again_in": RETRY})
    needed, later = outcomes[: len(tasks)], outcomes[len(tasks) :]
    if errors := [outcome.error for outcome in needed if outcome.error]:
        return Progress({"error": errors[0]})
    if not all(outcome.finished for outcome in needed):
        queued = not any(outcome.state == "working" for outcome in needed)
        return Progress({"pending": {"share": sum(each.progress for each in needed) / len(needed), "queued": queued}})
    news: Reply = {"refining": not all(outcome.finished for outcome in later)}
    if news["refining"]:
        news["again_in"] = RETRY if service.trouble else POLL * patience
        news["trouble"] = f"{service.trouble} This page will keep trying." if service.trouble else None
    return Progress(news, [outcome.result for outcome in needed], later)
