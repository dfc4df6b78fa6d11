"""One round trip: the page's script sends its state, and gets back what there is to show so far.

The script (assets/page.js) keeps one request in flight, and repeats it for as long as the reply is pending.
"""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update
from pydantic import BaseModel, Field

from dashboard.pages import band, summary
from dashboard.pages.form import read_form
from dashboard.pages.views import VIEWS, game
from dashboard.scenario import FIELDS, in_symbols
from dashboard.service import Service, Task
from solver import converge

WAIT = 0.3
"""Seconds that a request waits for its solve. After that the page shows progress, and may change its mind."""


class Request(BaseModel):
    page: str = Field(max_length=64)
    serial: int
    texts: dict[str, str]
    last_good: dict[str, float]
    view: str
    choices: dict[str, str]
    narrow: bool
    grid: str
    cameras: dict[str, dict[str, Any]]
    drawn: bool
    """Whether the page has its figure, and asks only for the converged statistics."""


def answer(service: Service, request: Request) -> dict[str, Any]:
    scenario, values, messages = read_form(request.texts, request.last_good, request.grid)
    view = VIEWS[request.view]
    tasks = [view.task(scenario), *view.extras(scenario, **request.choices)]
    later = [Task(converge, scenario.parameters)] if view.task is game else []
    outcomes = service.ask(request.page, tasks, WAIT, later)
    needed, converged = outcomes[: len(tasks)], outcomes[-1] if later else None
    reply: dict[str, Any] = {
        "serial": request.serial,
        "good": values,
        "values": {name: [value, FIELDS[name].show(value)] for name, value in scenario.values.items()},
        "messages": {name: in_symbols(message) for name, message in messages.items()},
    }
    if errors := [outcome.error for outcome in needed if outcome.error]:
        return reply | {"error": errors[0]}
    if not all(outcome.finished for outcome in needed):
        queued = any(outcome.state == "waiting" for outcome in needed)
        return reply | {"pending": {"share": min(outcome.progress for outcome in needed), "queued": queued}}
    eq, *extras = (outcome.result for outcome in needed)
    reply |= {
        "status": summary.status(eq, converged),
        "texts": summary.content(eq, converged),
        "refining": converged is not None and not converged.finished,
    }
    if request.drawn:
        return reply
    figure = view.draw(eq, *extras, **request.choices, narrow=request.narrow)
    for scene in request.cameras.keys() & figure["layout"].keys() & {"scene", "scene2"}:
        figure["layout"][scene]["camera"] = request.cameras[scene]
    reply["texts"]["caption"] = in_symbols(view.explain(eq, **request.choices))
    return reply | {"height": figure["layout"].get("height"), "band": band.marks(eq), "figure": figure}


def register(app: Dash, service: Service) -> None:
    @app.callback(
        Output("figure", "figure"), Output("reply", "data"), Input("request", "data"), prevent_initial_call=True
    )
    def respond(request: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        reply = answer(service, Request.model_validate(request))
        return reply.pop("figure", no_update), reply

    controls = [Input("view", "value"), Input("grid", "value"), Input("reset", "n_clicks")]
    controls += [Input(f"choice-{name}-{key}", "value") for name, view in VIEWS.items() for key in view.choices]
    for name, quantity in FIELDS.items():
        controls += [Input(f"slider-{name}", "value")]
        controls += [Input(f"follow-{name}", "value")] if quantity.follows else []
    app.clientside_callback(ClientsideFunction("page", "controlChanged"), *controls, State("settings", "data"))
    app.clientside_callback(ClientsideFunction("page", "replied"), Input("reply", "data"), prevent_initial_call=True)
