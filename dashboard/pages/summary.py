"""What stands under the figure: the verdict, the headline statistics, and the band of sigma in which gifts wait."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

import numpy as np

from dashboard.export.report import FIRST_CENTURY, first_century_notes, news_from_finer_grids, own_label
from dashboard.markup import render
from dashboard.models.base import Model
from dashboard.service.scheduler import Outcome
from dashboard.views.common.status import ON_THIS_GRID_ONLY, status_of
from solver.core.convergence import Converged
from solver.core.statistics import Estimate, Meaning

OWNERS = {"She": "hers", "Only she": "hers", "Hers": "hers", "He": "his", "Only he": "his", "His": "his"}
LABELS = {
    "equilibrium": "Equilibrium",
    "no_equilibrium": "No equilibrium",
    "not_converged": "Not converged",
    "doubtful": "On this grid only",
}


class SliderBand(TypedDict):
    ends: list[float]
    """Where the band begins and ends, as shares of the slider's length."""
    hint: str
    fix: str
    """The text of a sigma inside the band, if this one's lying outside is why there is no equilibrium."""


class TableRow(NamedTuple):
    """`cells` holds the text of each statistic that the row has, and `errors` that of its error."""

    label: str
    cells: Mapping[str, str]
    errors: Mapping[str, str] = {}
    use: str = ""
    """What the row is good for."""
    is_detail: bool = False
    """Whether the row is seen only among all the numbers."""


def band(model: Model, result: Any) -> SliderBand:
    found, sigma = result.band, model.sliders["sigma"]
    if found is None or found.lower is None:
        return {"ends": [0, 0], "hint": "" if found is None else "At no σ do gifts always wait.", "fix": ""}
    upper = found.upper or sigma.high
    middle = (found.lower + min(upper, 2 * found.lower + 0.02)) / 2
    inside = [x for digits in (2, 3, 4) if (x := float(f"{middle:.{digits}g}")) in found and x <= sigma.high]
    needs_fixing = inside and result.parameters.sigma not in found and result.verdict.status == "no_equilibrium"
    fix = sigma.show(inside[0]) if needs_fixing else ""
    if getattr(result, "risk_taking", False):  # only the lower bound carries over to that game
        hint = f"Gifts cannot wait for σ below {found.lower:.2%}"
        return {"ends": [0, 0], "hint": hint, "fix": fix if result.parameters.sigma < found.lower else ""}
    ends = np.interp([found.lower, upper], sigma.slider[:2], [0, 1]).tolist()
    return {"ends": ends, "hint": f"Gifts wait for {found}".replace("sigma", "σ"), "fix": fix}


def status(result: Any, refined: Outcome | None) -> str:
    """Give the verdict's status, or "doubtful" for an equilibrium that a finer grid rejects or is likely to."""
    found = status_of(result.verdict, refined.result.verdict if refined and refined.result else None)
    return "doubtful" if found == ON_THIS_GRID_ONLY else found


def verdict(model: Model, result: Any, refined: Outcome | None, fix: str) -> str:
    """Render the verdict. `refined` is the outcome of the link's refinement, and `fix` the text of a sigma to offer."""
    found, fine = result.verdict, refined and refined.result
    warnings = list(found.warnings)
    if fine:
        warnings += news_from_finer_grids(result, fine)
    elif refined and refined.error:
        warnings.append(f"There are no converged figures. {refined.error}")
    warnings += first_century_notes(model, result)
    label = "Solved" if model.one_household and found.is_solved else LABELS[status(result, refined)]
    return render(
        "verdict",
        status=label,
        residual=f"{found.residual:.0e}" if found.residual else "0",
        opening="Risk-taking game. " if getattr(result, "risk_taking", False) else "",
        message=model.in_symbols(found.reason[0].upper() + found.reason[1:]),
        warnings=[model.in_symbols(each) for each in warnings],
        solved_on=f"Solved on the {model.describe_grid(result)}.",
        note=model.grid_note(result) if refined and found.code in ("equilibrium", "solved") and not warnings else "",
        fix=fix,
        early=found.is_equilibrium and "gifts" in model.fields and result.kind == "early_gifts",
        allow_early=found.suggests_early_gifts,
    )


def statistics(model: Model, result: Any, refinement: Sequence[Outcome], is_put_off: bool, pinned: Any) -> str:
    """Render the table. `refinement` holds the outcome of any converged statistics."""
    own = _row(model, result, own_label(model, result), "Candidate only", FIRST_CENTURY)
    is_accurate = model.is_accurate(result) and own.label == "This grid"
    own = own._replace(use="as in the figure" if own.label == "This grid" else "")
    rows = {"computed": _accurate_row(model, result, own, refinement) if is_accurate else own}
    if pinned:
        rows["before"] = _row(model, pinned, "Pinned", "Pinned candidate", "Pinned, 100 years")
        rows["change"] = _change_row(model, result, pinned)
    if model.converger and not is_accurate:
        rows["converged"] = _refined_row(model, result, refinement, is_put_off)._replace(is_detail=bool(pinned))
    if printed := model.published(result):
        rows["published"] = TableRow("Published", printed, use="in the paper", is_detail=True)
    for prefix, label in model.rows.items():
        names = {name.removeprefix(f"{prefix}_"): name for name in model.meanings if name.startswith(f"{prefix}_")}
        has_own, has_pinned = (
            x and any(x.statistics[name] is not None for name in names.values()) for x in (result, pinned)
        )
        for key, title, source, is_shown in (
            (prefix, label, "computed", has_own),
            (f"{prefix}-before", f"{label}, pinned", "before", has_pinned and not has_own),
            (f"{prefix}-change", f"{label}, change", "change", has_pinned and has_own),
        ):
            if is_shown:
                rows[key] = TableRow(title, {column: rows[source].cells[name] for column, name in names.items()})
    heading = "From no wealth" if model.first_century(result) else model.heading
    return render("statistics", model=model, owners=OWNERS, rows=rows, heading=heading)


def _row(model: Model, result: Any, label: str, candidate: str, first_century: str) -> TableRow:
    """Make a result's row, under the label for a verified one, for any other, or for one with no long run."""
    values = result.statistics
    if instead := model.first_century(result):
        values, label, candidate = instead.statistics, first_century, f"{candidate}, 100 years"
    cells = {name: model.page_meanings[name].show_briefly(x) for name, x in _in_units(model, result, values).items()}
    return TableRow(label if result.verdict.is_equilibrium else candidate, cells)


def _in_units(model: Model, result: Any, values: Mapping[str, float | None]) -> dict[str, float | None]:
    return {name: x and x / model.unit(name, result.parameters) for name, x in values.items()}


def _change_row(model: Model, result: Any, pinned: Any) -> TableRow:
    """The first 100 years are compared only with the first 100 years."""
    instead = model.first_century(result), model.first_century(pinned)
    now, before = (each.statistics for each in (instead if all(instead) else (result, pinned)) if each)
    now, before = _in_units(model, result, now), _in_units(model, pinned, before)
    changes = {name: _change(meaning, now[name], before[name]) for name, meaning in model.page_meanings.items()}
    return TableRow(
        "Change" if result.verdict.is_equilibrium and pinned.verdict.is_equilibrium else "Candidate's change", changes
    )


def _change(meaning: Meaning, now: float | None, before: float | None) -> str:
    """A change in a share or a rate is in percentage points."""
    if now is None or before is None:
        return "–"
    text = meaning.show_briefly(abs(now - before)).replace("%", " pt")
    return "0" if not text.strip("0. pte+") else ("+" if now > before else "−") + text


def _accurate_row(model: Model, result: Any, own: TableRow, refinement: Sequence[Outcome]) -> TableRow:
    """Keep the figure's own numbers. Converged statistics, once they are in, only say how far off each can be."""
    fine, errors = refinement[-1].result if refinement else None, {}
    for name, limit in fine.statistics.items() if fine and fine.verdict.is_equilibrium else ():
        if result.statistics[name] is not None:
            errors[name] = _error_of(own.cells[name], limit.over(model.unit(name, result.parameters)))
    return own._replace(label="Accurate", errors=errors)


def _error_of(shown: str, limit: Estimate) -> str:
    """Say how far a number that is shown can be from the truth, rounded up to its own last digit."""
    number, scale = shown.removesuffix("%").replace(",", ""), 100 if shown.endswith("%") else 1
    places, error = len(number.partition(".")[2]), abs(float(number) - scale * limit.value) + scale * limit.error
    return f"±{math.ceil(error * 10**places) / 10**places:,.{places}f}"


def _refined_row(model: Model, result: Any, refinement: Sequence[Outcome], is_put_off: bool) -> TableRow:
    if refinement and not refinement[-1].finished:
        return (
            TableRow("", {}, use="Converged figures wait: server busy") if is_put_off else TableRow("Converging…", {})
        )
    if not (refinement and (fine := refinement[-1].result) and fine.statistics):
        return TableRow("", {}, use="No converged figures")
    if fine.verdict.is_equilibrium:
        return _with_errors(model, result, fine, "Converged", "the model's own")
    return _with_errors(model, result, fine, "Candidate's limit", "")


def _with_errors(model: Model, result: Any, limit: Converged, label: str, use: str) -> TableRow:
    pairs = {
        name: model.page_meanings[name].show_estimate(each.over(model.unit(name, result.parameters)), brief=True)
        for name, each in limit.statistics.items()
    }
    cells = dict.fromkeys(model.meanings, "–") | {name: pair[0] for name, pair in pairs.items()}
    return TableRow(label, cells, {name: pair[1] for name, pair in pairs.items()}, use)
