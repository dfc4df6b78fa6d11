"""The side panel: a slider and a text box for every declared parameter.

The box is plain text that the server reads, because the browser's number input turns `0,5` into 5.
"""

from typing import Any

from dash import dcc, html

from dashboard.pages.markup import render
from dashboard.presets import PRESETS
from dashboard.scenario import FIELDS, GRID, scenario_of
from solver.game.grid import NAMED

MAIN = ("alpha", "a", "alpha_prime", "a_prime", "gamma", "sigma", "xi")
MAIN_GRID = ("nodes", "w_max")
OWNER = {"alpha": "hers", "a": "hers", "alpha_prime": "his", "a_prime": "his"}


def only_for(part: str) -> dict[str, Any]:
    """Marks a component that is shown when a reply lists `part`."""
    return {"data-for": part}


def panel() -> html.Aside:
    more = sorted((name for name in FIELDS if name not in MAIN + MAIN_GRID), key=GRID.__contains__)
    label: dict[str, Any] = {"aria-label": "Parameters"}
    return html.Aside(
        [
            html.Div(id="model-panel"),
            html.Div(id="panel-top"),
            *map(_control, MAIN),
            html.Div(id="panel-middle"),
            *map(_control, MAIN_GRID),
            html.Details([html.Summary("More"), *map(_control, more)], id="more", className="more"),
        ],
        className="controls",
        **label,
    )


def fixed_html() -> dict[str, str]:
    """What fills the panel's empty elements, by id."""
    return {
        "panel-top": render("panel_top"),
        "panel-middle": render(
            "panel_middle", presets=PRESETS, grids={name: name.title() for name in NAMED}, grid_fields=GRID
        ),
        **{f"field-{name}": render("field", name=name, quantity=quantity) for name, quantity in FIELDS.items()},
    }


def _control(name: str) -> html.Div:
    start, stop, step = FIELDS[name].slider
    slider = dcc.Slider(
        start, stop, step, value=scenario_of({}).values[name], id=f"slider-{name}",
        marks=None, updatemode="drag", allow_direct_input=False,
    )  # fmt: skip
    return html.Div(
        [html.Div(id=f"field-{name}", className="field"), slider],
        id=f"control-{name}",
        className=f"control {OWNER.get(name, '')}",
        **only_for(name),
    )
