"""The verdict and the statistics on the page of one of `dashboard.models`. `finer` is the solve on a finer grid."""

from dashboard.grid_report import describe_grid, own_label
from dashboard.model_views.page import Page
from dashboard.models import Model
from dashboard.pages import summary
from dashboard.pages.markup import render
from dashboard.service import Outcome
from solver.saved import Solution
from solver.statistics import meanings

FIRST_ORDER = " With upwind differences, this grid's error is about twice the gap between the two rows, or more."


def status(result: Solution, finer: Outcome | None) -> str:
    return "doubtful" if result.verdict.is_doubtful else summary.status(result, finer)


def verdict(result: Solution, finer: Outcome | None, fix: str, model: Model) -> str:
    found, warnings, fine = status(result, finer), list(result.verdict.warnings), finer and finer.result
    if fine and result.verdict.is_equilibrium and not fine.verdict.is_equilibrium:
        warnings.append(f"On a grid twice as fine: {fine.verdict.message}")
    lone = model.one_household and result.verdict.is_solved
    note = f"Solved on the {describe_grid(result)}." + FIRST_ORDER * bool(finer) if result.verdict.is_solved else ""
    label = "Solved" if lone else summary.STATUS.get(found, summary.REJECTED)
    return summary.verdict_card(result, label, warnings, note, fix, fields=model.fields)


def statistics(result: Solution, finer: Outcome | None, page: Page) -> str:
    own, meant = summary.own_row(result, own_label(result), "Candidate only"), meanings(result.statistics)
    rows = {"computed": own}
    if finer and finer.result:
        rows["converged"] = summary.own_row(finer.result, "Twice as fine", "Finer candidate", "Twice as fine")
    elif page.refined_up_to:
        label = "Refining…" if finer and not finer.finished else ""
        rows["converged"] = summary.Row(label, dict.fromkeys(meant, ("", "")))
    for prefix, label in page.rows.items():
        if result.statistics[f"{prefix}_total"] is not None:
            rows[prefix] = summary.Row(label, {name: own.cells.get(f"{prefix}_{name}", ("", "")) for name in meant})
    return render(
        "statistics",
        columns=page.columns,
        owners=summary.OWNERS,
        meanings=meant,
        rows=rows,
        heading=summary.heading(result, page.heading),
    )
