"""The page's fixed structure. Its empty elements are filled from the templates: once, or by each reply."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from dashboard.inputs.link import WEALTHS
from dashboard.inputs.scenario import link_defaults
from dashboard.inputs.scenario_file import MOST_BYTES
from dashboard.lessons.lesson import Lesson
from dashboard.markup import render
from dashboard.models import GAME, MODELS
from solver import Parameters
from solver.core.plain import exactly
from solver.core.statistics import amount


def layout(lessons: Mapping[str, Lesson]) -> html.Div:
    figure = html.Div([html.Div(id="graph"), html.Span(id="drawn-for")], id="figure")
    plot = html.Div([figure, html.Div(id="player", hidden=True)], id="plot")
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
    opening = html.Section(id="opening", className="card", title="About this model", hidden=True)
    question = html.Div(id="model-question", className="model-question")
    label: dict[str, Any] = {"aria-label": "Parameters"}
    return html.Div(
        [
            html.Header(id="header"),
            html.Section(id="lesson", title="Lesson"),
            html.Main([html.P(id="notice", role="alert"), opening, question, stage, summary]),
            html.Aside(id="panel", className="controls", **label),
            dcc.Store("settings", data=_settings(lessons)),
        ],
        id="page",
    )


def only_for(part: str) -> dict[str, Any]:
    """Mark a component that is shown when a reply lists `part`."""
    return {"data-for": part}


def _opening(lesson: str) -> str:
    p, years = Parameters(), 40
    incomes = {"low": amount(p.y_low), "high": amount(p.y_high), "wealth": amount(years * p.processes[0].mean)}
    return render("opening", **incomes, years=years, lesson=lesson)


def _settings(lessons: Mapping[str, Lesson]) -> dict[str, Any]:
    """Collect what the page's script needs to know of the declarations."""
    models = {
        name: {
            "displaced": {key: sorted(others) for key in model.page_fields if (others := model.displaced([key]))},
            "scenario_keys": [*model.page_fields, "name"],
            "grid_keys": list(model.grid_fields),
            "grids": {
                view.name: {key: exactly(x) for key, x in link_defaults(model, view).items()}
                for view in (model.views.values() if model.grid_fields else ())
            },
            "options": {view.name: list(view.options) for view in model.views.values()},
            "first_view": model.tabs[0].name,
        }
        for name, model in MODELS.items()
    }
    return {
        "models": models,
        "most_bytes": MOST_BYTES,
        "html": {
            "header": render("header", game=GAME, models=MODELS, lessons=lessons),
            "opening": _opening(next(iter(lessons))),
            "stage-top": render("stage_top"),
            "player": render("player"),
            "inspector": render("inspector", wealths=WEALTHS, views=GAME.groups["One family"]),
        },
    }
