"""The page's fixed structure. Its empty elements are filled from the templates: once, or by each reply."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from dashboard.lessons.lesson import Lesson
from dashboard.link import SCENARIO_KEYS, WEALTHS
from dashboard.model_views import PAGES
from dashboard.models import GAME, MODELS, PAPER
from dashboard.pages import controls
from dashboard.pages.controls import only_for
from dashboard.pages.markup import render
from dashboard.pages.teaching import PARTS
from dashboard.scenario import FIELDS, GRID, PARAMETERS, RIVAL
from dashboard.scenario_file import MOST_BYTES
from dashboard.views import GROUPS, VIEWS

GRAPH_CONFIG: Any = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "toImage"],
    "doubleClick": "reset",
    "showTips": False,
}
EMPTY: Any = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}


def layout(lessons: Mapping[str, Lesson]) -> html.Div:
    graph = dcc.Graph(id="figure", figure=EMPTY, config=GRAPH_CONFIG, responsive=True, style={"height": None})
    plot = html.Div([graph, html.Div(id="player", hidden=True)], id="plot")
    stage = html.Section(
        [
            html.Div(id="stage-top"),
            html.Div(
                [plot, html.Div(id="inspector", hidden=True, **only_for("inspector"))], id="board", **only_for("figure")
            ),
            html.P(id="caption", **only_for("figure")),
            html.Div(id="model"),
        ],
        className="card",
        id="stage",
    )
    table = html.Div(id="statistics", tabIndex=0, role="region", title="Long-run statistics", **only_for("statistics"))
    summary = html.Section([html.Div(id="verdict", role="status"), table], id="summary", className="card")
    return html.Div(
        [
            html.Header(id="header"),
            html.Section(id="lesson", title="Lesson"),
            html.Main([html.P(id="notice", role="alert"), stage, summary]),
            controls.panel(),
            dcc.Store("settings", data=_settings(lessons)),
            dcc.Store("request"),
            dcc.Store("reply"),
        ],
        id="page",
    )


def _settings(lessons: Mapping[str, Lesson]) -> dict[str, Any]:
    """What the page's script needs to know of the declarations."""
    offered = {name: f"{each.label}, {each.symbol}" for name, each in (PARAMETERS | GRID).items()} | PARTS
    pages: dict[str, Mapping[str, Any]] = {GAME: VIEWS, **{name: page.views for name, page in PAGES.items()}}
    return {
        "sliders": {
            name: {"range": each.slider[:2], "percent": each.kind == "percent"} for name, each in FIELDS.items()
        },
        "rivals": RIVAL,
        "scenario_keys": SCENARIO_KEYS,
        "options": {
            model: {name: list(view.options) for name, view in views.items()} for model, views in pages.items()
        },
        "first_views": {model: next(iter(views)) for model, views in pages.items()},
        "most_bytes": MOST_BYTES,
        "html": {
            "header": render("header", groups=GROUPS, models=MODELS, paper=PAPER, lessons=lessons, offered=offered),
            "stage-top": render("stage_top"),
            "player": render("player"),
            "inspector": render("inspector", wealths=WEALTHS, views=GROUPS["One family"]),
            **controls.fixed_html(),
        },
    }
