"""Draw lines against theta. A point that is not an equilibrium is never joined to those that are."""

from collections.abc import Iterable

import numpy as np

from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import ALERT, CAUTION, Spec, axis, solid, tint
from dashboard.views.common.view import Basis, Table
from dashboard.views.welfare import WelfareSubject
from solver.numerics import Array
from solver.welfare.curves import Curve
from solver.welfare.family import FamilyAssessment


def theta_of(subject: WelfareSubject) -> float:
    found = subject.result
    return found.insurance.theta if isinstance(found, FamilyAssessment) else found.parameters.theta


def theta_axis(subject: WelfareSubject) -> Spec:
    theta = theta_of(subject)
    return axis("Policy, θ", min(theta, 0) - 0.02, max(theta, subject.analysis.theta[-1]) + 0.02)


def add_curve(
    panels: Panels,
    panel: int,
    subject: WelfareSubject,
    statistic: str,
    line: Spec,
    name: str,
    unit: float | None = None,
) -> None:
    """Draw a statistic of `subject.analysis`, with a ring at the scenario's theta, and in per cent of any `unit`."""
    curve: Curve = subject.analysis
    style, unit = (".3~p", unit) if unit else (".4~r", 1)
    theta, values, hover = curve.theta, curve[statistic] / unit, f"{name}: %{{y:{style}}} at θ = %{{x}}"
    dots = {"mode": "lines+markers", "marker": {"size": 5, "color": line["color"]}}
    panels.curve(panel, subject, theta, np.where(curve.verified, values, np.nan), line, name, **dots, hover=hover)
    if (failed := ~curve.verified & np.isfinite(values)).any():
        cross = {"mode": "markers", "marker": {"symbol": "x-thin", "size": 8, "line": solid(ALERT, 1.5)}}
        panels.curve(panel, subject, theta[failed], values[failed], {}, "Not an equilibrium", **cross, hover=hover)
    if (now := subject.result.statistics[statistic]) is not None:
        ring = {"size": 11, "color": "white", "line": solid(line["color"])}
        panels.markers(panel, [theta_of(subject)], [now / unit], ring, legendgroup=name, hover=hover)


def all_values(subject: WelfareSubject, statistics: Iterable[str]) -> Array:
    """Return every value that `add_curve` would draw for these statistics."""
    return np.array([np.r_[subject.analysis[name], subject.result.statistics[name] or 0] for name in statistics])


def mark_thetas(panels: Panels, panel: int, subject: WelfareSubject, span: tuple[float, float]) -> None:
    """Mark the scenario's own theta, shade those whose verdict has a warning, and let a click choose one."""
    curve, shade = subject.analysis, tint(CAUTION, 0.09)
    panels.guide(panel, (theta_of(subject),) * 2, span)
    for theta in (warned := curve.theta[np.array(curve.warnings) != ""]):
        panels.shade(panel, (theta - curve.theta[1] / 2, theta + curve.theta[1] / 2), span, shade)
    if warned.size and panel:
        panels.key("With a warning", mode="markers", marker={"symbol": "square", "size": 16, "color": shade})
    stops = np.arange(0, curve.theta[-1] + 0.01, 0.05).round(2).tolist()
    panels.clickable(panel, {"x": "theta", "sets": {}, "snaps": [stops]})


def describe_failures(curve: Curve) -> str:
    """Write a sentence on the points that are not equilibria, and one on those that have a warning."""
    failed = ", ".join(f"{theta:g}" for theta in curve.theta[~curve.verified])
    text = f" No equilibrium was verified at θ = {failed}." if failed else ""
    return text + " Shaded points are in doubt: click one for its warning." if any(curve.warnings) else text


def table(subject: WelfareSubject) -> Table:
    curve: Curve = subject.analysis
    columns = {"theta": curve.theta, "status": list(curve.status), **curve.figures, "warnings": list(curve.warnings)}
    return columns | ({"kind": _kinds(curve)} if isinstance(subject.result, FamilyAssessment) else {})


def basis(subject: WelfareSubject) -> Basis:
    return Basis(subject.result, [*_kinds(subject.analysis), getattr(subject.result, "kind", "")], ["theta"])


def _kinds(curve: Curve) -> list[str]:
    return np.where(curve.verified, np.where(curve.has_early_gifts, "early_gifts", "when_broke"), "").tolist()
