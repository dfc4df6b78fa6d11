"""The result of one of `dashboard.models`, as JSON and as a table. The JSON keys are a promise to users."""

import dataclasses
import textwrap
from typing import Any

from dashboard import report
from dashboard.grid_report import grid_as_json, own_label
from dashboard.models import Model
from dashboard.scenario import GRID
from solver.statistics import meanings

ON_A_GRID = "These figures belong to this grid: repeat with more nodes to see how far they move."


def as_json(model: Model, result: Any) -> dict[str, Any]:
    settings = {name: dataclasses.asdict(each) for name, each in model.arguments_of(result).items() if name != "grid"}
    scheme = {name: value for name, value in settings.pop("scheme", {}).items() if name not in GRID}
    grid = grid_as_json(result)
    return {
        "model": model.name,
        "parameters": {name: value for each in settings.values() for name, value in each.items() if name not in grid},
        "grid": grid,
        **scheme,
        "verdict": report.verdict_as_json(result.verdict),
        "statistics": dict(result.statistics),
        "seconds": result.seconds,
    }


def as_text(model: Model, result: Any) -> str:
    verdict, values = result.verdict, as_json(model, result)
    values = values["parameters"] | {name: x for name, x in values.items() if name in model.own_fields}
    settings = [f"{name}={model.fields[name].show(x)}" for name, x in values.items() if x is not None]
    lines = report.heading(f"{model.title}: {', '.join(settings)}", result)
    if verdict.is_solved:
        figures = zip(meanings(result.statistics).values(), result.statistics.values(), strict=True)
        rows = [[each.label, each.show(x)] for each, x in figures if x is not None or not each.optional]
        lines += ["", report.table([["", own_label(result) if verdict.is_equilibrium else "Candidate only"], *rows])]
        notes = f"{model.note} {ON_A_GRID * bool(grid_as_json(result))}".strip()
        lines += ["", *textwrap.wrap(notes, 100)] * bool(notes)
    return "\n".join(lines)
