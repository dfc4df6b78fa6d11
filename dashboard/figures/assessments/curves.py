"""Lines against theta. A point that is not an equilibrium is never joined to those that are."""

import numpy as np

from dashboard.figures.assessments.people import Solved
from dashboard.figures.panels import Panels
from dashboard.figures.spec import ALERT, Spec, axis
from dashboard.spreadsheet import Table
from solver.numerics.arrays import Array
from solver.welfare.family import FamilyAssessment
from solver.welfare.films import Curve


def theta_of(subject: Solved) -> float:
    found = subject.eq
    return found.insurance.theta if isinstance(found, FamilyAssessment) else found.parameters.theta


def theta_axis(subject: Solved) -> Spec:
    return axis("Policy, θ", min(theta_of(subject), 0) - 0.02, max(theta_of(subject), subject.extra.theta[-1]) + 0.02)


def add_curve(
    panels: Panels, panel: int, subject: Solved, values: Array, now: float | None, line: Spec, name: str
) -> None:
    """`subject.extra` is a Curve, and `now` the value at the scenario's own theta."""
    curve: Curve = subject.extra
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


def make_clickable(panels: Panels, panel: int, subject: Solved, span: tuple[float, float]) -> None:
    panels.guide(panel, (theta_of(subject),) * 2, span)
    stops = np.arange(0, subject.extra.theta[-1] + 0.01, 0.05).round(2).tolist()
    panels.clickable(panel, {"x": "theta", "sets": {}, "snaps": [stops]})


def gaps(curve: Curve) -> str:
    """A sentence on the points that are not equilibria, if there are any."""
    failed = ", ".join(f"{theta:g}" for theta in curve.theta[~curve.verified])
    return f" No equilibrium was verified at θ = {failed}." if failed else ""


def as_table(curve: Curve) -> Table:
    return {"theta": curve.theta, "status": list(curve.status), **curve.figures}
