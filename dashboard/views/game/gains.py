"""Show what each player would gain from an efficient contract, at the selected state (the paper's Figure 8)."""

import math

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import Spec, axis
from dashboard.views.common.view import Subject, Table, View
from dashboard.views.game.inefficiency import UNSOLVED
from solver.core.statistics import amount
from solver.game.analysis.state import Gains

WEIGHTS = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
"""The weights are dense at the ends, where gains are steep if altruism is weak."""
PERFECT = "With perfect altruism the family is already efficient, so no contract gains anything."


def draw(subject: Subject) -> Spec:
    gains = _gains(subject)
    if gains is None:
        return nothing_to_draw(PERFECT if subject.result.efficiency else UNSOLVED)
    panels, accepted, top = Panels(subject, 1, 1), gains.accepted(), spec.round_up(3 * gains.inefficiency, 0.025)
    y = axis("Gain, as a share of consumption", -top, top, tickformat=".1~%", zeroline=True, zerolinecolor=spec.MUTED)
    panels.axes(0, "Gains from an efficient contract", axis("Planner's weight on her, η", 0, 1), y)
    if accepted:
        corners = np.repeat(accepted, 2), [-top, top, top, -top]
        panels.polygon(0, *corners, spec.tint(spec.FAMILY, 0.15), name="Both accept", showlegend=True)
    for of in subject.both:
        if theirs := _gains(of):
            for whose, curve, line in zip(("Her", "His"), theirs.at(WEIGHTS).T, spec.LINES, strict=True):
                panels.curve(0, of, WEIGHTS, curve, line, f"{whose} gain", hover="%{y:+.2%} at η = %{x:.3f}")
    name = f"Equal gains: γ* = {gains.inefficiency:.2%}"
    panels.markers(0, [gains.her_weight], [gains.inefficiency], spec.disc(spec.INK, 12), name, hover="η* = %{x:.3f}")
    return panels.finish("gains")


def explain(subject: Subject) -> str:
    gains, eq = _gains(subject), subject.result
    w, w_prime = (amount(eq.w[node]) for node in subject.state.index(eq.w)[:2])
    text = (
        f"She holds {w} and he {w_prime}, and a planner offers them an efficient contract with weight η on her. "
        "A gain is the lasting rise in both players' consumption that the offer is worth to that player."
    )
    if gains is None:
        return text
    accepted = gains.accepted()
    text += " Both accept η from {:.3f} to {:.3f}".format(*accepted) if accepted else " No offer suits both"
    if not 0 <= gains.her_weight <= 1:
        return text + ", and no weight within [0, 1] makes their gains equal."
    return text + f", and each gains {gains.inefficiency:.2%} at η* = {gains.her_weight:.3f}."


def table(subject: Subject) -> Table:
    gains = _gains(subject)
    hers, his = gains.at(WEIGHTS).T if gains else (math.nan, math.nan)
    return {"her_weight": WEIGHTS, "her_gain": hers, "his_gain": his}


def _gains(subject: Subject) -> Gains | None:
    eq, here = subject.result, subject.state.index(subject.result.w)
    if eq.efficiency is None or eq.parameters.perfect_altruism:
        return None
    return Gains(eq.parameters, float(eq.efficiency.inefficiency[here]), float(eq.efficiency.her_weight[here]))


VIEW = View("gains", "Gains", draw, explain, table, paper="Figure 8", state="needed", compares=True)
