"""What stands above the figure: the verdict, and the headline statistics."""

from typing import Any

from dash import html

from dashboard.report import describe_grid, has_published_values, news_from_finer_grids
from dashboard.scenario import in_symbols
from dashboard.service import Outcome
from solver import Equilibrium
from solver.game import published
from solver.game.statistics import MEANINGS

COLUMNS = {
    "Gives": {"she_gives": "She", "he_gives": "He"},
    "Broke": {
        "only_she_broke": "Only she",
        "only_he_broke": "Only he",
        "both_broke": "Both",
        "she_broke_alone": "No family",
    },
    "Inefficiency": {"inefficiency": "Mean γ*"},
    "Mean wealth": {"her_mean_wealth": "Hers", "his_mean_wealth": "His"},
    "Transfer–wealth derivative": {"her_twd": "Hers", "his_twd": "His"},
}
NAMES = [name for group in COLUMNS.values() for name in group]
ROWS = ("computed", "converged", "published")
STATUS = {"equilibrium": "Equilibrium", "no_equilibrium": "No equilibrium", "not_converged": "Not converged"}
REJECTED = "On this grid only"


def layout() -> list[Any]:
    """An empty frame. The page's script writes `content` into it, which is quicker than sending components."""
    badge = html.Div([html.Strong(id="status"), html.P(id="verdict-detail")])
    reasons = html.Div([html.P(id="verdict-message"), html.P(id="warnings"), html.P(id="grid-note")])
    return [
        html.Div([badge, reasons, html.Button(id="fix")], id="verdict", role="status"),
        html.Div(id="statistics", tabIndex=0, role="region", title="Long-run statistics"),
    ]


def table_frame() -> list[dict[str, Any]]:
    """The columns, for assets/table.js."""

    def column(name: str, label: str) -> dict[str, str]:
        words = set(name.split("_")) if label != "No family" else set()
        owner = "hers" if words & {"she", "her"} else "his" if words & {"he", "his"} else ""
        return {"name": name, "label": label, "help": MEANINGS[name].help, "owner": owner}

    return [{"title": title, "columns": [column(*c) for c in group.items()]} for title, group in COLUMNS.items()]


def status(eq: Equilibrium, converged: Outcome | None) -> str:
    """The verdict's status, or "doubtful" for an equilibrium that a finer grid rejects."""
    rejected = converged and converged.result and converged.result.verdict.status == "no_equilibrium"
    return "doubtful" if eq.verdict.is_equilibrium and rejected else eq.verdict.status


def content(eq: Equilibrium, converged: Outcome | None) -> dict[str, str]:
    """The text of each element, by id."""
    verdict, at_baseline, fine = eq.verdict, has_published_values(eq), converged.result if converged else None
    message = verdict.message.removeprefix(STATUS[verdict.status] + ": ")
    warnings = [*verdict.warnings, *(news_from_finer_grids(eq, fine) if fine else [])]
    warnings += [f"There are no converged figures. {converged.error}"] if converged and converged.error else []
    texts = {
        "status": STATUS.get(status(eq, converged), REJECTED),
        "verdict-message": "Risk-taking game. " * eq.risk_taking + in_symbols(message[0].upper() + message[1:]),
        "verdict-detail": f"Residual {verdict.residual:.0e}",
        "grid-note": "" if warnings else _grid_note(eq),
        "warnings": in_symbols("\n".join(warnings)),
        "computed-label": "This grid" if verdict.is_equilibrium else "Candidate only",
        "converged-label": _converged_label(converged),
        "published-label": "Published" if at_baseline else "",
    }
    for name in NAMES:
        value, estimate = eq.statistics[name], fine.statistics.get(name) if fine else None
        texts[f"computed-{name}"] = "–" if value is None else MEANINGS[name].show(value)
        texts[f"converged-{name}"], texts[f"converged-{name}-error"] = MEANINGS[name].show_estimate(
            estimate, brief=True
        )
        texts[f"published-{name}"] = published.STATISTICS.get(name, "") if at_baseline else ""
    return texts


def _converged_label(converged: Outcome | None) -> str:
    if converged and not converged.finished:
        return "Converging…"
    if not (converged and converged.result and converged.result.statistics):
        return ""
    return "Converged" if converged.result.verdict.is_equilibrium else "Candidate's limit"


def _grid_note(eq: Equilibrium) -> str:
    note = f"Solved on the {describe_grid(eq)}."
    if eq.grid.name(eq.parameters) == "paper" and eq.verdict.is_equilibrium:
        note += (
            " The authors do not state theirs; at baseline this one lands within 12% of their ergodic figures. It is"
            " coarse: the converged row is the model's own answer."
        )
    return note
