"""What stands under the figure: the verdict, and the headline statistics."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dashboard.grid_report import describe_grid
from dashboard.pages.markup import render
from dashboard.report import FIRST_CENTURY, first_century_notes, has_published_values, news_from_finer_grids
from dashboard.scenario import FIELDS, in_symbols
from dashboard.service import Outcome
from solver import Equilibrium
from solver.fields import Field
from solver.game import published
from solver.game.first_century import as_long_run
from solver.game.judge import TRY_EARLY_GIFTS, WITH_EARLY_GIFTS
from solver.game.statistics import MEANINGS
from solver.saved import Solution
from solver.statistics import amount, meanings
from solver.verdict import ON_THIS_GRID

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
OWNERS = {"She": "hers", "Only she": "hers", "Hers": "hers", "He": "his", "Only he": "his", "His": "his"}
STATUS = {"equilibrium": "Equilibrium", "no_equilibrium": "No equilibrium", "not_converged": "Not converged"}
REJECTED = "On this grid only"


class Row(NamedTuple):
    """`cells` holds a value and its error for each statistic."""

    label: str
    cells: dict[str, tuple[str, str]]


def status(eq: Solution, converged: Outcome | None) -> str:
    """The verdict's status, or "doubtful" for an equilibrium that a finer grid rejects."""
    rejected = converged and converged.result and converged.result.verdict.status == "no_equilibrium"
    return "doubtful" if eq.verdict.is_equilibrium and rejected else eq.verdict.status


def verdict(eq: Equilibrium, converged: Outcome | None, fix: str) -> str:
    """`fix` is the text of a sigma to offer."""
    fine = converged and converged.result
    warnings = [*eq.verdict.warnings, *(news_from_finer_grids(eq, fine) if fine else [])]
    warnings += [f"There are no converged figures. {converged.error}"] if converged and converged.error else []
    label = STATUS.get(status(eq, converged), REJECTED)
    return verdict_card(eq, label, warnings, _grid_note(eq), fix, opening="Risk-taking game. " * eq.risk_taking)


def verdict_card(
    result: Solution, label: str, warnings: Sequence[str], note: str, fix: str, *, opening: str = "",
    fields: Mapping[str, Field] = FIELDS,
) -> str:  # fmt: skip
    """The `note` is shown if there are no warnings."""
    found, warnings = result.verdict, [*warnings, *first_century_notes(result)]
    message = found.message.replace(TRY_EARLY_GIFTS, "")  # a button offers that
    headline, _, rest = message.partition(": ")
    if headline in (STATUS[found.status], ON_THIS_GRID, WITH_EARLY_GIFTS, label):
        message = rest
    return render(
        "verdict",
        status=label,
        residual=f"{found.residual:.0e}" if found.residual else "0",
        message=opening + in_symbols(message[0].upper() + message[1:], fields),
        warnings=in_symbols("\n".join(warnings), fields),
        note="" if warnings else note,
        fix=fix,
        early=found.is_equilibrium and getattr(result, "kind", "") == "early_gifts",
        allow_early=TRY_EARLY_GIFTS in found.message,
    )


def statistics(eq: Equilibrium, converged: Outcome | None, pinned: Equilibrium | None) -> str:
    rows = {"computed": own_row(eq, "This grid", "Candidate only")}
    if pinned:
        verified = eq.verdict.is_equilibrium and pinned.verdict.is_equilibrium
        # The first 100 years are compared only with the first 100 years.
        now, before = (
            as_long_run(each) if eq.first_century and pinned.first_century else each for each in (eq, pinned)
        )
        changes = {name: (_change(name, now.statistics[name], before.statistics[name]), "") for name in NAMES}
        rows["before"] = own_row(pinned, "Pinned", "Pinned candidate", "Pinned, 100 years")
        rows["change"] = Row("Change" if verified else "Candidate's change", changes)
    rows["converged"] = _converged_row(converged)
    if not pinned:
        printed = published.STATISTICS if has_published_values(eq) else {}
        rows["published"] = Row("Published" * bool(printed), {name: (printed.get(name, ""), "") for name in NAMES})
    return render("statistics", columns=COLUMNS, owners=OWNERS, meanings=MEANINGS, rows=rows, heading=heading(eq))


def heading(result: Solution, usual: str = "In the long run") -> str:
    """What the table's figures are averages over."""
    return "From no wealth" if isinstance(result, Equilibrium) and result.first_century else usual


def own_row(eq: Solution, label: str, otherwise: str, first_century: str = FIRST_CENTURY) -> Row:
    """The row of a solution: under `label` for an equilibrium, or `first_century` if that has no long run."""
    if isinstance(eq, Equilibrium) and eq.first_century:
        eq, label, otherwise = as_long_run(eq), first_century, f"{otherwise}, 100 years"
    meant = meanings(eq.statistics)
    cells = {name: ("–" if x is None else meant[name].show(x), "") for name, x in eq.statistics.items()}
    return Row(label if eq.verdict.is_equilibrium else otherwise, cells)


def _change(name: str, now: float | None, before: float | None) -> str:
    """A share's change is in percentage points."""
    if now is None or before is None:
        return "–"
    size, kind = abs(now - before), MEANINGS[name].kind
    text = {"share": f"{100 * size:.2f} pt", "wealth": amount(size), "ratio": f"{size:.3f}"}[kind]
    return "0" if not text.strip("0. pt") else ("+" if now > before else "−") + text


def _converged_row(converged: Outcome | None) -> Row:
    estimates = converged.result.statistics if converged and converged.result else {}
    label = "Converging…" if converged and not converged.finished else ""
    if converged and estimates:
        label = "Converged" if converged.result.verdict.is_equilibrium else "Candidate's limit"
    return Row(label, {name: MEANINGS[name].show_estimate(estimates.get(name), brief=True) for name in NAMES})


def _grid_note(eq: Equilibrium) -> str:
    note = f"Solved on the {describe_grid(eq)}."
    if eq.grid.name(eq.parameters) == "paper" and eq.verdict.is_equilibrium:
        note += (
            " The authors do not state theirs; at baseline this one lands within 12% of their ergodic figures. It is"
            " coarse: the converged row is the model's own answer."
        )
    return note
