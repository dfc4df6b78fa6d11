"""The page's fixed structure."""

from typing import Any

from dash import dcc, html

from dashboard.pages import controls, summary
from dashboard.pages.views import VIEWS, Choice
from dashboard.scenario import FIELDS, GRID, scenario_of
from solver.game.grid import NAMED

GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
    "toImageButtonOptions": {"filename": "samaritan", "scale": 2},
    "doubleClick": "reset",
}
EMPTY: Any = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}


def layout() -> html.Div:
    subtitle = "Altruistic transfers within a family, after Barczyk and Kredler (2014)"
    titles = {name: view.title for name, view in VIEWS.items()}
    figure = html.Section(
        [
            dcc.RadioItems(titles, next(iter(VIEWS)), id="view", className="tabs", inline=True),
            html.Div(html.Div(id="progress-bar"), id="progress", role="progressbar", title="Progress of the solve"),
            html.Div(
                [
                    *(
                        _choice(name, key, choice)
                        for name, view in VIEWS.items()
                        for key, choice in view.choices.items()
                    ),
                    html.Span(id="activity", role="status"),
                ],
                className="choices",
            ),
            dcc.Graph(id="figure", figure=EMPTY, config=GRAPH_CONFIG, responsive=True, style={"height": None}),
            html.P(id="caption"),
        ],
        className="card",
        id="stage",
    )
    return html.Div(
        [
            html.Header([html.H1("Samaritan"), html.P(subtitle)]),
            controls.panel(),
            html.Main(
                [
                    html.P(id="notice", role="alert"),
                    html.Section(summary.layout(), id="summary", className="card"),
                    figure,
                ]
            ),
            dcc.Store("settings", data=_settings()),
            dcc.Store("request"),
            dcc.Store("reply"),
        ],
        id="page",
    )


def _choice(view: str, name: str, choice: Choice) -> html.Div:
    buttons = dcc.RadioItems(choice.options, choice.default, id=f"choice-{view}-{name}", className="pills", inline=True)
    return html.Div(
        [html.Span(choice.label), buttons], className="choice", id=f"choice-{view}-{name}-group", role="group"
    )


def _settings() -> dict[str, Any]:
    """What the page's script needs to know of the declarations."""
    baseline = scenario_of({}).values
    return {
        "fields": {
            name: {
                "baseline": quantity.show(baseline[name]),
                "percent": quantity.kind == "percent",
                "of_grid": name in GRID,
                "follows": quantity.follows is not None,
                "slider": quantity.slider,
            }
            for name, quantity in FIELDS.items()
        },
        "grids": list(NAMED),
        "table": {"groups": summary.table_frame(), "rows": summary.ROWS},
        "views": {
            name: {
                key: {"values": list(choice.options), "initial": choice.default} for key, choice in view.choices.items()
            }
            for name, view in VIEWS.items()
        },
    }
