"""The result of one of `dashboard.models`, as JSON and as a table. The JSON keys are a promise to users."""

import dataclasses
import textwrap
from typing import Any

from dashboard import report
from dashboard.grid_report import grid_as_json, own_label
from dashboard.models import GIFT_FIELDS, Model
from dashboard.scenario import GRID

ON_A_GRID = "These figures belong to this grid: repeat with more nodes to see how far they move."


def as_json(model: Model, result: Any) -> dict[str, Any]:
    parts = {name: each for name, each in model.arguments_of(result).items() if name not in ("grid", *GIFT_FIELDS)}
    settings = {name: dataclasses.asdict(each) for name, each in parts.items()}
    scheme = {name: value for name, value in settings.pop("scheme", {}).items() if name not in GRID}
    grid = grid_as_json(result)
    return {
        "model": model.name,
        "parameters": {name: value for each in settings.values() for name, value in each.items() if name not in grid},
        "grid": grid,
        **scheme,
        **(report.gifts_as_json(result) if model.takes_gifts else {}),
        "verdict": report.verdict_as_json(result.verdict),
        "statistics": dict(result.statistics),
        **report.first_century_as_json(result),
        "seconds": result.seconds,
    }


def as_text(model: Model, result: Any) -> str:
    verdict, values = result.verdict, as_json(model, result)
    values = values["parameters"] | {name: x for name, x in values.items() if name in model.own_fields}
    settings = [f"{name}={model.fields[name].show(x)}" for name, x in values.items() if x is not None]
    lines = report.heading(f"{model.title}: {', '.join(settings)}", result)
    if verdict.is_solved:
        rows, title = report.rows_of(result), own_label(result) if verdict.is_equilibrium else "Candidate only"
        columns = [
            ["", *(each.label for each in rows.values())],
            [title, *(each.show(result.statistics[name]) for name, each in rows.items())],
            *report.first_century_column(result),
        ]
        lines += ["", report.table([list(row) for row in zip(*columns, strict=True)])]
        notes = f"{model.note} {ON_A_GRID * bool(grid_as_json(result))}".strip()
        lines += ["", *textwrap.wrap(notes, 100)] * bool(notes)
    return "\n".join(lines)
