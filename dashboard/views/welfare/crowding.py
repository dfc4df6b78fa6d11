"""Show what public insurance does to giving within the family."""

import numpy as np

from dashboard.views import welfare
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import FAMILY, INK, MUTED, Spec, axis, solid
from dashboard.views.common.view import Arguments, Context, View
from dashboard.views.welfare import WelfareSubject, curves
from solver.welfare.curves import crowding_curve

RATES: dict[str, tuple[str, Spec]] = {
    "crowding_out": ("In the long run", solid(INK, 3)),
    "crowding_out_on_impact": ("At once", {"color": "#7d4fa8", "width": 2, "dash": "7px,3px"}),
    "crowding_out_if_helped": ("At once, for those helped", solid("#b8860b", 2)),
}
FLOWS: dict[str, tuple[str, Spec]] = {
    "gifts": ("Gifts", solid(FAMILY, 3)),
    "benefits": ("Public benefits", {"color": MUTED, "width": 2, "dash": "2px,3px"}),
}


def draw(subject: WelfareSubject) -> Spec:
    """`subject.analysis` is a Curve."""
    curve, panels = subject.analysis, Panels(subject, 2, 2, gap=(0.1, 0))
    rates = welfare.padded_range(curves.all_values(subject, RATES), least=1)
    flows = welfare.padded_range(2 * curve["gifts"], least=np.nan_to_num(curve["benefits"]).max() / 64 or 1)
    for panel, title, unit, span, lines in (
        (0, "Gifts lost per unit of benefits", "Crowding out", rates, RATES),
        (1, "Flows to those with less", "Per family and year", flows, FLOWS),
    ):
        panels.axes(panel, title, curves.theta_axis(subject), axis(unit, *span, zeroline=True, zerolinecolor=MUTED))
        curves.mark_thetas(panels, panel, subject, span)
        for name, (label, line) in lines.items():
            curves.add_curve(panels, panel, subject, name, line, label)
    return panels.finish("welfare crowding")


def explain(subject: WelfareSubject) -> str:
    now, text = subject.result.statistics, ""
    if now["gifts"] == 0:
        text = "No one gives here, so there is nothing to crowd out."
    elif now["crowding_out"] is not None:
        text = (
            f"One more unit of public benefits, with the taxes that pay for it, displaces "
            f"{now['crowding_out']:z.2f} of gifts once wealth has adjusted, and "
            f"{now['crowding_out_on_impact']:z.2f} at once."
        )
    if now["crowding_out_if_helped"] is not None:
        text += f" A unit paid to someone who is receiving a gift displaces {now['crowding_out_if_helped']:z.2f}."
    return (text + curves.describe_failures(subject.analysis)).strip()


def _inputs(context: Context) -> Arguments:
    game = {name: x for name, x in context.arguments.items() if name not in ("insurance", "criterion")}
    return game | {"step": context.arguments["insurance"].step}


VIEW = View(
    "crowding", "Crowding out", draw, explain, curves.table, analysis=crowding_curve, inputs=_inputs, basis=curves.basis
)
