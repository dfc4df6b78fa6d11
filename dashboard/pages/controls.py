"""The side panel: a slider and a text box for every declared parameter.

The box is plain text that the server reads, because the browser's number input turns `0,5` into 5.
"""

from dash import dcc, html

from dashboard.scenario import FIELDS, GRID, scenario_of
from solver.game.grid import NAMED

MAIN = ("alpha", "alpha_prime", "gamma", "sigma", "xi")
MAIN_GRID = ("nodes", "w_max")
OWNER = {"alpha": "hers", "alpha_prime": "his"}


def panel() -> html.Aside:
    more = [name for name in FIELDS if name not in MAIN + MAIN_GRID]
    grids = dcc.RadioItems({name: name.title() for name in NAMED}, "paper", id="grid", className="pills", inline=True)
    return html.Aside(
        [
            html.Div([html.H2("Parameters"), html.Button("Reset to baseline", id="reset")], className="heading"),
            *map(_control, MAIN),
            html.Div([html.H2("Grid"), grids], className="heading"),
            *map(_control, MAIN_GRID),
            html.Details([html.Summary("More"), *map(_control, sorted(more, key=GRID.__contains__))], id="more"),
        ],
        className="controls",
    )


def _control(name: str) -> html.Div:
    quantity, value = FIELDS[name], scenario_of({}).values[name]
    start, stop, step = quantity.slider
    label: list[str | html.Span] = [quantity.label, html.Span(quantity.symbol, className="symbol")]
    auto = dcc.Checklist({"on": "auto"}, ["on"], id=f"follow-{name}", className="follow")
    return html.Div(
        [
            html.Label(label, htmlFor=f"text-{name}", id=f"label-{name}", title=quantity.help),
            *([html.Div(auto, title=f"Keep it at {quantity.follows}.")] if quantity.follows else []),
            dcc.Input(quantity.show(value), id=f"text-{name}", type="text", autoComplete="off"),
            dcc.Slider(
                start, stop, step, value=value, id=f"slider-{name}",
                marks=None, updatemode="drag", allow_direct_input=False,
            ),
            *([html.P(id="band")] if name == "sigma" else []),
            html.P(id=f"message-{name}", className="message", role="alert"),
        ],
        id=f"control-{name}",
        className=f"control {OWNER.get(name, '')}",
    )  # fmt: skip
