"""Show where both accounts are heading, and where each stands still."""

import numpy as np

from dashboard.views import two_asset
from dashboard.views.common.maps import Plane, add_arrows, outline
from dashboard.views.common.spec import FAMILY, INK, Spec, round_up, solid
from dashboard.views.common.view import Table, View
from dashboard.views.two_asset import TwoAssetSubject
from solver.household.two_asset.solution import TwoAssetSolution
from solver.numerics import Array
from solver.numerics.grids import interpolate

OPTIONS = {"window": two_asset.window_choice("households")}
ARROWS = 10
STILL: dict[str, Spec] = {
    "Liquid wealth stands still": solid(FAMILY, 1.5),
    "Illiquid wealth stands still": {"color": "#7d4fa8", "width": 1.5, "dash": "6px,3px"},
}


def draw(subject: TwoAssetSubject, window: str) -> Spec:
    found = subject.result
    plane = two_asset.plane_of(found, window)
    panels, (tails, drifts, years) = two_asset.by_level(subject, plane, margin=0.02), _arrows(found, plane)
    aspect = 1 if subject.narrow else subject.width / 900
    hover = plane.hover + "liquid %{customdata[0]:+.3~r}, illiquid %{customdata[1]:+.3~r} a year"
    for level in range(2):
        for (name, line), drift in zip(STILL.items(), (found.liquid_drift, found.illiquid_drift), strict=True):
            border = outline(plane.x, np.sign(drift[..., level]), [-0.5, 0.5], plane.y)
            panels.curve(level, subject, *border, line, name, hoverinfo="skip")
        add_arrows(panels, level, tails, years * drifts[..., level], aspect, {"line": solid(INK, 1.4)})
        panels.add(level, {
            "x": tails.x.repeat(ARROWS), "y": np.tile(tails.y, ARROWS), "mode": "none", "hover": hover,
            "customdata": drifts[..., level].reshape(2, -1).T.round(6),
        })  # fmt: skip
    return panels.finish(f"two-asset drift {plane.edges}")


def _arrows(found: TwoAssetSolution, plane: Plane) -> tuple[Plane, Array, float]:
    """Return the arrows' tails, the drifts there as `[account, b, a, z]`, and the years that an arrow spans."""
    x, y = (low + (high - low) * np.linspace(0.04, 0.94, ARROWS) for low, high in two_asset.spans(plane))
    drifts = np.array([interpolate(d, plane[:2], (x, y)) for d in (found.liquid_drift, found.illiquid_drift)])
    cells = np.abs(drifts) / np.reshape([x[1] - x[0], y[1] - y[0]], (2, 1, 1, 1))
    return plane._replace(x=x, y=y), drifts, 1 / round_up(np.quantile(cells.max(axis=0), 0.85), 2**-6)


def explain(subject: TwoAssetSubject, window: str) -> str:
    years = _arrows(subject.result, two_asset.plane_of(subject.result, window))[2]
    unit = "year" if years == 1 else "years"
    return (
        f"An arrow is the change in both accounts over {years:.3g} {unit}, at today's speed. The "
        "lines bound the states in which an account stands still: there the scheme holds its drift at exactly zero."
    )


def table(subject: TwoAssetSubject, window: str) -> Table:
    found = subject.result
    return two_asset.by_state(found, liquid_drift=found.liquid_drift, illiquid_drift=found.illiquid_drift)


VIEW = View("drift", "Drift", draw, explain, table, OPTIONS, unsolved=two_asset.UNSOLVED)
