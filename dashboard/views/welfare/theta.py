"""Show the four parts of the marginal gain, against the policy."""

import numpy as np

from dashboard.views import welfare
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import FAMILY, INK, Spec, solid
from dashboard.views.common.view import Arguments, Context, View
from dashboard.views.welfare import WelfareSubject, curves
from solver.welfare.assessment import LABELS
from solver.welfare.curves import theta_curve
from solver.welfare.decomposition import PARTS
from solver.welfare.family import FamilyAssessment

LINES: dict[str, Spec] = {
    "aggregate_efficiency": solid("#b8860b", 2),
    "risk_sharing": solid(FAMILY, 2),
    "intertemporal_sharing": {"color": "#7d4fa8", "width": 2, "dash": "7px,3px"},
    "redistribution": {"color": "#3d8fb8", "width": 2, "dash": "2px,3px"},
    "total": solid(INK, 3),
}


def draw(subject: WelfareSubject) -> Spec:
    """`subject.analysis` is a Curve."""
    curve, panels, every = subject.analysis, Panels(subject, 2, 2, gap=(0.12, 0)), tuple(LABELS)
    panels.layout["margin"]["l"] += 24
    income, unit = welfare.mean_income(subject.result), f"Share of {welfare.yardstick(subject.result)}"
    if family := isinstance(subject.result, FamilyAssessment):
        shown = {"With altruism": every, "With no altruism": tuple(f"alone_{name}" for name in every)}
    else:
        sizes = {name: np.abs(np.nan_to_num(curve[name])).max() for name in PARTS}
        smaller = [name for name in PARTS if sizes[name] <= max(max(sizes.values()) / 4, min(sizes.values()))]
        shown = {"Gain per unit of θ": every, "The smaller parts, enlarged": tuple(smaller)}
    for panel, (title, names) in enumerate(shown.items()):
        scaled = [name for each in shown.values() for name in each] if family else names
        span = welfare.padded_range(curves.all_values(subject, scaled) / income)
        panels.axes(panel, title, curves.theta_axis(subject), welfare.gain_axis(unit, *span))
        curves.mark_thetas(panels, panel, subject, span)
        for name in names:
            part = name.removeprefix("alone_")
            curves.add_curve(panels, panel, subject, name, LINES[part], LABELS[part], income)
    return panels.finish("welfare theta")


def explain(subject: WelfareSubject) -> str:
    curve = subject.analysis
    text = "Each point is the gain, per unit, from a little more θ. More pays while the total is above zero."
    total = np.where(curve.verified, curve["total"], np.nan)
    noise = 1e-6 * np.abs(np.nan_to_num(total)).max()
    if (turns := np.flatnonzero((total[:-1] > noise) & (total[1:] < -noise))).size:
        before, after = curve.theta[turns[0] : turns[0] + 2]
        text += f" On this grid the total turns negative between {before:g} and {after:g}."
    return text + curves.describe_failures(curve) + ("" if any(curve.warnings) else " Click to set θ.")


def _inputs(context: Context) -> Arguments:
    return welfare.with_policy(context.arguments, theta=0)


VIEW = View(
    "theta", "How far to go", draw, explain, curves.table, analysis=theta_curve, inputs=_inputs, basis=curves.basis
)
