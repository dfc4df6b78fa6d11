"""One round trip: the page's script sends its state, and gets back what there is to show so far.

The script (assets/page.js) keeps one request in flight, and repeats it for as long as the reply is pending.
"""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, no_update
from pydantic import BaseModel, Field

from dashboard.pages import summary
from dashboard.pages.form import read_form
from dashboard.pages.views import VIEWS, game
from dashboard.scenario import FIELDS, in_symbols
from dashboard.service import Service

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


def answer(service: Service, request: Request) -> dict[str, Any]:
    scenario, values, messages = read_form(request.texts, request.last_good)
    view = VIEWS[request.view]
    main, shown = service.ask(request.page, [game(scenario), view.task(scenario)], WAIT)
    reply: dict[str, Any] = {
        "serial": request.serial,
        "good": values,
        "values": {name: [value, FIELDS[name].show(value)] for name, value in scenario.values.items()},
        "messages": {name: in_symbols(message) for name, message in messages.items()},
    }
    if error := main.error or shown.error:
        return reply | {"error": error}
    if not (main.finished and shown.finished):
        return reply | {"pending": {"share": min(main.progress, shown.progress), "queued": shown.state == "waiting"}}
    figure = view.draw(shown.result, **request.choices, narrow=request.narrow)
    return reply | {
        "height": figure["layout"].get("height"),
        "status": main.result.verdict.status,
        "texts": summary.content(main.result) | {"caption": view.explain(shown.result, **request.choices)},
        "figure": figure,
    }


def register(app: Dash, service: Service) -> None:
    @app.callback(
        Output("figure", "figure"), Output("reply", "data"), Input("request", "data"), prevent_initial_call=True
    )
    def respond(request: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        reply = answer(service, Request.model_validate(request))
        return reply.pop("figure", no_update), reply

    controls = [Input("view", "value"), Input("reset", "n_clicks")]
    controls += [Input(f"choice-{name}-{key}", "value") for name, view in VIEWS.items() for key in view.choices]
    for name, quantity in FIELDS.items():
        controls += [Input(f"slider-{name}", "value")]
        controls += [Input(f"follow-{name}", "value")] if quantity.follows else []
    app.clientside_callback(ClientsideFunction("page", "controlChanged"), *controls, State("settings", "data"))
    app.clientside_callback(ClientsideFunction("page", "replied"), Input("reply", "data"), prevent_initial_call=True)
