"""Lines against theta. A point that is not an equilibrium is never joined to those that are."""

import numpy as np

from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import ALERT, CAUTION, Spec, axis, tint
from dashboard.views.common.view import Table
from dashboard.views.welfare import WelfareSubject
from solver.numerics import Array
from solver.welfare.curves import Curve
from solver.welfare.family import FamilyAssessment


def theta_of(subject: WelfareSubject) -> float:
    found = subject.result
    return found.insurance.theta if isinstance(found, FamilyAssessment) else found.parameters.theta


def theta_axis(subject: WelfareSubject) -> Spec:
    return axis(
        "Policy, θ", min(theta_of(subject), 0) - 0.02, max(theta_of(subject), subject.analysis.theta[-1]) + 0.02
    )


def add_curve(
    panels: Panels, panel: int, subject: WelfareSubject, values: Array, now: float | None, line: Spec, name: str
) -> None:
    """`subject.analysis` is a Curve, and `now` the value at the scenario's own theta."""
    curve: Curve = subject.analysis
    hover = {"hovertemplate": f"{name}: %{{y:.4~r}} at θ = %{{x}}<extra></extra>"}
    dots = {"mode": "lines+markers", "marker": {"size": 5, "color": line["color"]}}
    panels.curve(panel, subject, curve.theta, np.where(curve.verified, values, np.nan), line, name, **dots, **hover)
    if (doubtful := ~curve.verified & np.isfinite(values)).any():
        cross = {"mode": "markers", "marker": {"symbol": "x-thin", "size": 8, "line": {"color": ALERT, "width": 1.5}}}
        panels.curve(
            panel, subject, curve.theta[doubtful], values[doubtful], {}, "Not an equilibrium", **cross, **hover
        )
    if now is not None:
        ring = {"size": 11, "color": "white", "line": {"color": line["color"], "width": 2.5}}
        panels.add(
            panel,
            {"x": [theta_of(subject)], "y": [now], "mode": "markers", "marker": ring, "legendgroup": name} | hover,
        )


def mark_thetas(panels: Panels, panel: int, subject: WelfareSubject, span: tuple[float, float]) -> None:
    """Mark the scenario's own, shade those whose verdict has a warning, and let a click choose one."""
    curve, shade = subject.analysis, tint(CAUTION, 0.09)
    panels.guide(panel, (theta_of(subject),) * 2, span)
    for theta in (warned := curve.theta[np.array(curve.warnings) != ""]):
        ends = {"x0": theta - curve.theta[1] / 2, "x1": theta + curve.theta[1] / 2, "y0": span[0], "y1": span[1]}
        panels.shape(panel, {"type": "rect", "fillcolor": shade, "line": {"width": 0}, "layer": "below", **ends})
    if warned.size and panel:
        panels.key("With a warning", mode="markers", marker={"symbol": "square", "size": 16, "color": shade})
    stops = np.arange(0, curve.theta[-1] + 0.01, 0.05).round(2).tolist()
    panels.clickable(panel, {"x": "theta", "sets": {}, "snaps": [stops]})


def doubts(curve: Curve) -> str:
    """A sentence on the points that are not equilibria, and one on those that have a warning."""
    failed = ", ".join(f"{theta:g}" for theta in curve.theta[~curve.verified])
    text = f" No equilibrium was verified at θ = {failed}." if failed else ""
    return text + " Shaded points are in doubt: click one for its warning." * any(curve.warnings)


def as_table(curve: Curve) -> Table:
    return {"theta": curve.theta, "status": list(curve.status), **curve.figures, "warnings": list(curve.warnings)}
