"""Write any model's statistics as a table for a spreadsheet or for a paper."""

from typing import Any

from dashboard.export import latex, report
from dashboard.export.report import Findings
from dashboard.export.tables import as_csv
from dashboard.inputs.link import title_of
from dashboard.inputs.scenario import Scenario
from solver.core.verdict import Verdict

FORMS = ("csv", "csv-decimal-comma", "latex")


def write(findings: Findings, scenario: Scenario, form: str) -> str:
    """Write the table in one of `FORMS`."""
    if form == "latex":
        return _as_latex(findings, scenario)
    return as_csv([_columns(findings, scenario)], decimal_comma=form == "csv-decimal-comma")


def status_of(verdict: Verdict) -> str:
    """Return what the `status` column of a CSV says of a result."""
    return "on_this_grid_only" if verdict.is_doubtful else verdict.status


def _columns(findings: Findings, scenario: Scenario) -> dict[str, Any]:
    model, result, converged, simulated = findings
    names = list(model.meanings)
    columns = {
        "scenario": title_of(scenario),
        "status": status_of(result.verdict),
        "statistic": names,
        "label": [each.label for each in model.meanings.values()],
        "value": [result.statistics[name] for name in names],
    }
    if instead := model.first_century(result):
        columns["first_century"] = [instead.statistics[name] for name in names]
    checks = {"converged": converged.statistics if converged else None, "simulated": simulated}
    for title, estimates in checks.items():
        if estimates is not None:
            columns[title] = [estimates[name].value if name in estimates else None for name in names]
            columns[f"{title}_error"] = [estimates[name].error if name in estimates else None for name in names]
    if converged:
        columns["converged_status"] = status_of(converged.verdict)
    if printed := model.published(result):
        columns["published"] = [_number(printed[name]) if name in printed else None for name in names]
    return columns | {"grid": model.describe_grid(result)}


def _number(printed: str) -> float:
    return float(printed.removesuffix("%")) / (100 if printed.endswith("%") else 1)


def _as_latex(findings: Findings, scenario: Scenario) -> str:
    model, result, converged, simulated = findings
    verdict, mark = result.verdict, ""
    if not verdict.is_equilibrium:
        mark = " Candidate only: not an equilibrium." if verdict.is_solved else " Not converged."
    elif verdict.is_doubtful:
        mark = " On this grid only."
    notes = [
        f"Samaritan, after {model.source}. Scenario: {scenario.changes}, on the {model.describe_grid(result)}.",
        *([] if verdict.is_equilibrium else [verdict.message]),
        *(f"On this grid: {each}" if converged else each for each in verdict.warnings),
        *report.first_century_notes(model, result),
        *(report.news_from_finer_grids(result, converged) if converged else []),
        model.note,
    ]
    if converged and converged.statistics and converged.verdict.is_equilibrium:
        notes.append("Converged figures are limits as the grid is refined, and are the model's own.")
    elif model.converger and verdict.is_equilibrium:
        notes.append("These figures belong to that grid, and the model's own may differ by much. Cite converged ones.")
    if (converged and converged.statistics) or simulated:
        notes.append("Each ± covers the true figure about 19 times in 20, and is in points for a percentage.")
    rows = report.table_rows(findings)
    caption = f"{model.title}: {title_of(scenario).removeprefix(f'{model.title}, ')}.{mark}"
    return latex.table(rows if verdict.is_solved else [rows[0]], caption, model.in_symbols(" ".join(notes)))
