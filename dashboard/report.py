"""A result as JSON and as a table. The JSON keys are a promise to users: add to them, but rename none."""

import dataclasses
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dashboard.grid_report import describe_grid, grid_as_json
from dashboard.scenario import PARAMETERS, RISKS
from solver import Equilibrium, Parameters
from solver.estimate import Estimate
from solver.game import published
from solver.game.convergence import Converged
from solver.game.judge import how_often
from solver.game.labour import LabourEquilibrium
from solver.game.statistics import MEANINGS
from solver.saved import Solution
from solver.statistics import Meaning, meanings
from solver.verdict import Verdict

FIRST_CENTURY = "First 100 years"
COARSE = "The paper grid is coarse: at baseline it doubles the shares. --converged gives the model's own figures."


class Findings(NamedTuple):
    """A solution, and whichever checks on it were asked for."""

    equilibrium: Equilibrium
    converged: Converged | None = None
    simulated: Mapping[str, Estimate] | None = None


def as_json(findings: Findings) -> dict[str, Any]:
    eq, converged, simulated = findings
    content = {
        "parameters": dataclasses.asdict(eq.parameters)
        | (vars(eq.labour) if isinstance(eq, LabourEquilibrium) else {}),
        "grid": grid_as_json(eq),
        "method": eq.method,
        "differences": eq.differences,
        "top": eq.top,
        "risk_taking": eq.risk_taking,
        "labour": isinstance(eq, LabourEquilibrium),
        **gifts_as_json(eq),
        "verdict": verdict_as_json(eq.verdict),
        "statistics": dict(eq.statistics),
        **first_century_as_json(eq),
        "seconds": eq.seconds | ({"converged": converged.seconds} if converged else {}),
    }
    if converged:
        content |= {
            "converged": _estimates(converged.statistics),
            "converged_verdict": verdict_as_json(converged.verdict),
            "converged_kind": converged.kind,
        }
    return content if simulated is None else content | {"simulated": _estimates(simulated)}


def gifts_as_json(result: Any) -> dict[str, Any]:
    """When gifts could be made, and which kind of equilibrium came of it."""
    return {"gifts": result.gifts, "gift_speed": result.gift_speed, "kind": result.kind}


def first_century_as_json(result: Solution) -> dict[str, Any]:
    """For a game, what stands in for a long run that it does not have."""
    if not isinstance(result, Equilibrium):
        return {}
    found = result.first_century
    return {"first_century": found and {"statistics": found.statistics, "warnings": list(found.warnings)}}


def first_century_column(result: Solution) -> list[list[str]]:
    """The column of a table that stands in for the long run, if there is one."""
    if not (isinstance(result, Equilibrium) and (found := result.first_century)):
        return []
    return [[FIRST_CENTURY, *(each.show(found.statistics[name]) for name, each in rows_of(result).items())]]


def first_century_notes(result: Solution) -> list[str]:
    """What a reader has to know of that column."""
    if not (isinstance(result, Equilibrium) and (found := result.first_century)):
        return []
    text = (
        "In place of the long run, the table gives this grid's averages over a family's first 100 years from no wealth."
    )
    if found.mass is not None and (giving := result.her.early_gift + result.his.early_gift > 0).any():
        share = float(found.mass[giving].sum())
        text += f" In those years, someone gives early {how_often(share)}."
    return [text, *found.warnings]


def rows_of(result: Solution) -> dict[str, Meaning]:
    """The statistics that a table lists. An optional one is left out where it is undefined."""
    instead = result.first_century.statistics if isinstance(result, Equilibrium) and result.first_century else {}
    return {
        name: each
        for name, each in meanings(result.statistics).items()
        if not each.optional or instead.get(name, result.statistics[name]) is not None
    }


def verdict_as_json(verdict: Verdict) -> dict[str, Any]:
    residual = verdict.residual if math.isfinite(verdict.residual) else None
    return dataclasses.asdict(verdict) | {"residual": residual}


def _estimates(estimates: Mapping[str, Estimate]) -> dict[str, Any]:
    return {name: dataclasses.asdict(estimates[name]) if name in estimates else None for name in MEANINGS}


def has_published_values(equilibrium: Equilibrium) -> bool:
    return type(equilibrium) is Equilibrium and equilibrium.parameters == Parameters() and not equilibrium.risk_taking


def news_from_finer_grids(eq: Equilibrium, converged: Converged) -> list[str]:
    """What the converged figures' verdict adds to that of the user's own grid."""
    fine, news = converged.verdict, []
    if fine.status == "not_converged":
        news = ["There are no converged figures, because the solver stalled on one of the finer grids."]
    elif fine.status == "no_equilibrium" and eq.verdict.is_equilibrium:
        news = [
            f"A finer grid rejects this equilibrium: the transfer motive is positive on {converged.nodes[-1]} nodes."
        ]
    elif fine.is_equilibrium and eq.verdict.status == "no_equilibrium":
        news = ["Finer, wider grids do find an equilibrium, so the fault lies with this grid."]
    elif (
        fine.is_equilibrium and eq.verdict.is_equilibrium and (eq.kind, converged.kind) == ("when_broke", "early_gifts")
    ):
        news = [f"On a finer grid of {converged.nodes[-1]} nodes, gifts do not always wait: there are some early ones."]
    return news + [warning for warning in fine.warnings if warning not in eq.verdict.warnings]


def heading(title: str, result: Solution, news: Sequence[str] = ()) -> list[str]:
    """The lines above any model's table: what was solved, on which grid, and the verdict."""
    verdict = result.verdict
    return [
        *textwrap.wrap(title, 100, subsequent_indent="  "),
        f"On the {describe_grid(result)}; residual {verdict.residual:.1e}, {result.seconds['total']:.2f} s.",
        "",
        *(
            line
            for paragraph in [*str(verdict).splitlines(), *first_century_notes(result), *news]
            for line in textwrap.wrap(paragraph, 100)
        ),
    ]


def as_text(findings: Findings) -> str:
    eq, converged, _ = findings
    p, verdict = eq.parameters, eq.verdict
    given = [
        f"{name}={each.show(x)}" for name, each in (PARAMETERS | RISKS).items() if (x := getattr(p, name)) is not None
    ]
    game = "Risk-taking game" if eq.risk_taking else "Game"
    if isinstance(eq, LabourEquilibrium):
        game, given = "Game with labour supply", [*given, f"frisch={eq.labour.frisch:g}"]
    given += [f"gift_speed={eq.gift_speed:g}"] if eq.kind == "early_gifts" else []
    settings, usual = ", ".join(given), game == "Game" and eq.differences == "upwind"
    lines = heading(f"{game}: {settings}", eq, news_from_finer_grids(eq, converged) if converged else [])
    if verdict.is_solved:
        lines += ["", table([list(row) for row in zip(*_columns(findings), strict=True)])]
    if verdict.is_equilibrium and eq.grid.name(p) == "paper" and usual and not converged:
        lines += ["", COARSE]
    return "\n".join(lines)


def _columns(findings: Findings) -> list[list[str]]:
    eq, converged, simulated = findings
    title = "This grid" if eq.verdict.is_equilibrium else "Candidate only"
    rows = rows_of(eq)
    columns = [
        ["", *(meaning.label for meaning in rows.values())],
        [title, *(meaning.show(eq.statistics[name]) for name, meaning in rows.items())],
        *first_century_column(eq),
    ]
    checks = {"Simulated": simulated}
    if converged:
        checks = {"Converged" if converged.verdict.is_equilibrium else "Its limit": converged.statistics, **checks}
    for title, estimates in checks.items():
        if estimates:
            pairs = [(title, ""), *(meaning.show_estimate(estimates.get(name)) for name, meaning in rows.items())]
            columns += map(list, zip(*pairs, strict=True))
    if has_published_values(eq):
        columns.append(["Published", *(published.STATISTICS.get(name, "") for name in rows)])
    return columns


def table(rows: list[list[str]]) -> str:
    """Labels and errors on the left, and every other column aligned right."""
    columns = []
    for index, column in enumerate(zip(*rows, strict=True)):
        width, errors = max(map(len, column)), any(cell.startswith("±") for cell in column)
        gap = "" if index == 0 else " " if errors else "   "
        columns.append([gap + (cell.ljust(width) if errors or index == 0 else cell.rjust(width)) for cell in column])
    return "\n".join("".join(row).rstrip() for row in zip(*columns, strict=True))
