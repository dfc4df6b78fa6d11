"""The verdict and the statistics on the page of one of `dashboard.models`. `finer` is the solve on a finer grid."""

from collections.abc import Mapping

from dashboard.model_views import Page
from dashboard.pages import summary
from dashboard.pages.markup import render
from dashboard.report import describe_grid
from dashboard.service import Outcome
from solver.fields import Field
from solver.household.solve import HouseholdSolution
from solver.saved import Solution
from solver.statistics import meanings

FIRST_ORDER = " With upwind differences, this grid's error is about twice the gap between the two rows, or more."


def status(result: Solution, finer: Outcome | None) -> str:
    return "doubtful" if result.verdict.is_doubtful else summary.status(result, finer)


def verdict(result: Solution, finer: Outcome | None, fix: str, fields: Mapping[str, Field]) -> str:
    found, warnings, fine = status(result, finer), list(result.verdict.warnings), finer and finer.result
    if fine and result.verdict.is_equilibrium and not fine.verdict.is_equilibrium:
        warnings.append(f"On a grid twice as fine: {fine.verdict.message}")
    lone = isinstance(result, HouseholdSolution) and result.verdict.is_solved
    note = f"Solved on the {describe_grid(result)}." + FIRST_ORDER * bool(finer) if result.verdict.is_solved else ""
    label = "Solved" if lone else summary.STATUS.get(found, summary.REJECTED)
    return summary.verdict_card(result.verdict, label, warnings, note, fix, fields=fields)


def statistics(result: Solution, finer: Outcome | None, page: Page) -> str:
    rows, meant = {"computed": summary.own_row(result, "This grid", "Candidate only")}, meanings(result.statistics)
    if finer and finer.result:
        rows["converged"] = summary.own_row(finer.result, "Twice as fine", "Finer candidate")
    elif page.refined_up_to:
        label = "Refining…" if finer and not finer.finished else ""
        rows["converged"] = summary.Row(label, dict.fromkeys(meant, ("", "")))
    return render(
        "statistics", columns=page.columns, owners=summary.OWNERS, meanings=meant, rows=rows, heading=page.heading
    )
