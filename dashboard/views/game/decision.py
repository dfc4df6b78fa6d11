"""The donor's Hamiltonian over consumption and the gift (the paper's Figures 1 and 12)."""

import dataclasses

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.options import Choice, Options
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import Spec, axis
from dashboard.views.common.view import Subject, Table, View
from solver.core.statistics import amount
from solver.game.analysis.state import Decision, decision
from solver.game.verification import ONE_HOUSEHOLD
from solver.numerics import Array

OPTIONS: Options = {"donor": Choice("Donor", {"she": "She", "he": "He"}, "she")}
CASES = {
    "1": "the recipient saves even unaided, so there is no gift",
    "2a": "the recipient would spend a gift, but the donor would rather keep it",
    "2b": "the donor gives {gift} a year, and so dictates what both consume",
    "2c": "the donor gives {gift} a year, and stops because any more would be saved",
}
POINTS = 71
PEAKS = {spec.HER: spec.HER_SCALE[1][1], spec.HIS: spec.HIS_SCALE[1][1]}


def draw(subject: Subject, donor: str) -> Spec:
    eq = subject.result
    if not eq.verdict.is_solved:
        return nothing_to_draw("The solver did not converge, so there are no marginal values to decide by.")
    if eq.parameters.perfect_altruism:
        return nothing_to_draw(ONE_HOUSEHOLD)
    panels, line = Panels(subject, 2, 2, gap=(0.09, 0)), spec.LINES[donor == "he"]
    other = "he" if donor == "she" else "she"
    for panel, choice in enumerate(_decisions(subject, donor)):
        c, g = _lattice(subject, choice)
        setting = (
            f"{donor.title()} holds {amount(choice.wealth)}, {other} is broke" if choice.wealth else "Both are broke"
        )
        x, y = axis("Donor's consumption, <i>c</i>", 0, c[-1]), axis("Gift, <i>g</i>", -0.04 * g[-1], g[-1])
        panels.axes(panel, f"{setting}: case {choice.case}", x | {"showgrid": False}, y | {"showgrid": False})
        _add_level_lines(panels, panel, choice, c, g, line["color"])
        if not choice.wealth:
            top = g[-1] + choice.cash
            panels.add(panel, {
                "x": [choice.cash, c[-1], c[-1], 0, 0], "y": [0, 0, top, top, choice.cash], "mode": "none",
                "fill": "toself", "fillcolor": spec.tint("#ffffff", 0.6), "hoverinfo": "skip",
            })  # fmt: skip
        budget = {"color": spec.INK, "width": 2, "dash": "dash" if choice.wealth else "solid"}
        name = "Wealth stands still" if choice.wealth else "Budget line"
        panels.curve(panel, subject, [choice.cash, 0], [0, choice.cash], budget, name, hoverinfo="skip")
        if 0 < choice.satiation < g[-1]:
            dotted, level = {"color": spec.MUTED, "width": 1.5, "dash": "dot"}, [choice.satiation] * 2
            panels.curve(panel, subject, [0, c[-1]], level, dotted, f"Above this, {other} saves", hoverinfo="skip")
        for of in (of for of in subject.both if of.result.verdict.is_solved):
            best, now = _decisions(of, donor)[panel], of is subject
            panels.add(panel, {
                "x": [best.consumption], "y": [best.gift], "mode": "markers", "name": "Optimum" if now else "Pinned",
                "marker": _marker(line["color"]) if now else _marker(spec.tint(spec.INK, 0.35)),
                "showlegend": now and not panel, "hovertemplate": "c = %{x:.4~r}, g = %{y:.4~r}<extra></extra>",
            })  # fmt: skip
    pinned_key = {"mode": "markers", "marker": _marker(spec.tint(spec.INK, 0.35))}
    return panels.finish(f"decision {donor}", pinned_key=pinned_key)


def explain(subject: Subject, donor: str) -> str:
    text = "Level lines of the donor's Hamiltonian: the worth of consuming c and giving g, saving included."
    if not subject.result.verdict.is_solved or subject.result.parameters.perfect_altruism:
        return text
    solvent, broke = (
        f"{CASES[each.case].format(gift=amount(each.gift))} (case {each.case})" for each in _decisions(subject, donor)
    )
    return (
        f"{text} Suppose the other is broke. With savings to draw on, {solvent}. With none, the budget line limits "
        f"the choice, and {'the same holds' if broke == solvent else broke}."
    )


def table(subject: Subject, donor: str) -> Table:
    decisions = _decisions(subject, donor)
    c, g = np.stack([_lattice(subject, each) for each in decisions], axis=1)
    c, g = c[:, :, np.newaxis], g[:, np.newaxis]
    fields = {"donor_wealth": "wealth", "case": "case", "best_consumption": "consumption", "best_gift": "gift"}
    constant = {
        name: np.reshape([getattr(each, field) for each in decisions], (2, 1, 1)) for name, field in fields.items()
    }
    values = np.array([each.hamiltonian(c[k], g[k]) for k, each in enumerate(decisions)])
    return {**constant, "consumption": c, "gift": g, "hamiltonian": values}


def _decisions(subject: Subject, donor: str) -> tuple[Decision, Decision]:
    """At the selected incomes: with the donor's wealth, or the first node's if that is zero, and with none."""
    eq, state = subject.result, subject.state
    solvent = dataclasses.replace(state, w=max(state.w, eq.w[1]), w_prime=max(state.w_prime, eq.w[1]))
    return decision(eq, solvent, donor), decision(eq, dataclasses.replace(state, w=0, w_prime=0), donor)


def _lattice(subject: Subject, choice: Decision) -> tuple[Array, Array]:
    incomes = subject.result.parameters.income_scale
    c_top = spec.steady(1.25 * max(choice.consumption, choice.cash), (1.5 if choice.wealth else 0.9) * incomes)
    g_top = spec.steady(1.3 * choice.gift, 0.55 * incomes)
    return np.linspace(0, c_top, POINTS + 1)[1:], np.linspace(0, g_top, POINTS)


def _marker(colour: str) -> Spec:
    return {"color": colour, "size": 15, "line": {"color": "white", "width": 2}}


def _add_level_lines(panels: Panels, panel: int, choice: Decision, c: Array, g: Array, colour: str) -> None:
    """Levels are even in the root of the shortfall from the peak, which spaces them evenly around it."""
    values = choice.hamiltonian(c, g[:, np.newaxis])
    depth = np.sqrt(values.max() - values)
    depth = np.minimum(depth / np.quantile(depth, 0.75), 1.2)
    panels.add(panel, {
        "type": "contour", "x": c, "y": g, "z": depth.astype(np.float32), "showscale": False, "hoverinfo": "skip",
        "contours": {"start": 0.08, "end": 1.05, "size": 0.08}, "line": {"color": spec.tint(colour, 0.55), "width": 1},
        "colorscale": [[0, PEAKS[colour]], [1, "white"]],
    })  # fmt: skip


VIEW = View("decision", "Transfer decision", draw, explain, table, OPTIONS, "Figures 1 and 12", "needed", compares=True)
