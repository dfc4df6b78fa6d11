"""A result as JSON and as a table. The JSON keys are a promise to users: add to them, but rename none."""

import dataclasses
import math
import textwrap
from typing import Any

from dashboard.scenario import PARAMETERS
from solver import Equilibrium, Parameters
from solver.game import published
from solver.game.statistics import MEANINGS


def as_json(equilibrium: Equilibrium) -> dict[str, Any]:
    verdict, grid = equilibrium.verdict, equilibrium.grid
    return {
        "parameters": dataclasses.asdict(equilibrium.parameters),
        "grid": {
            "name": grid.name(equilibrium.parameters),
            "nodes": grid.nodes,
            "w_max": float(equilibrium.w[-1]),
            "stretch": grid.stretch,
        },
        "method": equilibrium.method,
        "risk_taking": equilibrium.risk_taking,
        "verdict": {
            "status": verdict.status,
            "message": verdict.message,
            "warnings": list(verdict.warnings),
            "residual": verdict.residual if math.isfinite(verdict.residual) else None,
        },
        "statistics": dict(equilibrium.statistics),
        "seconds": equilibrium.seconds,
    }


def has_published_values(equilibrium: Equilibrium) -> bool:
    return equilibrium.parameters == Parameters() and not equilibrium.risk_taking


def describe_grid(equilibrium: Equilibrium) -> str:
    name, w = equilibrium.grid.name(equilibrium.parameters), equilibrium.w
    spacing = "stretched" if equilibrium.grid.stretch else "equal"
    return f"{name} grid, {w.size} {spacing} nodes up to {w[-1]:,.10g}"


def as_text(equilibrium: Equilibrium) -> str:
    p, verdict = equilibrium.parameters, equilibrium.verdict
    settings = ", ".join(f"{name}={quantity.show(getattr(p, name))}" for name, quantity in PARAMETERS.items())
    game = "Risk-taking game" if equilibrium.risk_taking else "Game"
    lines = [
        *textwrap.wrap(f"{game}: {settings}", 100, subsequent_indent="  "),
        f"On the {describe_grid(equilibrium)}; residual {verdict.residual:.1e}, {equilibrium.seconds['total']:.2f} s.",
        "",
        *(line for paragraph in str(verdict).splitlines() for line in textwrap.wrap(paragraph, 100)),
    ]
    if verdict.is_solved:
        columns = {"This grid" if verdict.is_equilibrium else "Candidate only": _shown(equilibrium)}
        if has_published_values(equilibrium):
            columns["Published"] = published.STATISTICS
        rows = [[meaning.label, *(c.get(name, "") for c in columns.values())] for name, meaning in MEANINGS.items()]
        lines += ["", table([["", *columns], *rows])]
    return "\n".join(lines)


def table(rows: list[list[str]]) -> str:
    """Labels on the left, and every other column aligned right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligned = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in rows)
    return "\n".join("   ".join(row).rstrip() for row in aligned)


def _shown(equilibrium: Equilibrium) -> dict[str, str]:
    return {name: MEANINGS[name].show(value) for name, value in equilibrium.statistics.items()}
