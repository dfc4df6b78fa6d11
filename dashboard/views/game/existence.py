"""Show the band of sigma in which the equilibrium exists, against altruism (the paper's Tables 2 and 3)."""

from typing import Any

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.options import Choice
from dashboard.views.common.panels import Panels
from dashboard.views.common.spec import Spec, axis
from dashboard.views.common.view import Arguments, Context, Subject, Table, View, parameters_only
from solver import Parameters
from solver.game.analysis import published
from solver.game.existence.band import band_curve, what_matters

ACROSS = {
    "hers": "Her generosity, <i>a</i> = α<sup>1/γ</sup>",
    "his": "His generosity, <i>a</i>′ = α′<sup>1/γ</sup>",
    "both": "Generosity of both, <i>a</i> = <i>a</i>′ = α<sup>1/γ</sup>",
}
OPTIONS = {"vary": Choice("Altruism", {"hers": "Hers", "his": "His", "both": "Both"}, "hers", evident=ACROSS)}


def draw(subject: Subject, vary: str) -> Spec:
    """`subject.analysis` is a BandCurve."""
    p, curve, narrow = subject.result.parameters, subject.analysis, subject.narrow
    edges = np.r_[p.mean_sigma, curve.lower, curve.upper]
    top = spec.round_up(1.05 * edges[np.isfinite(edges)].max(), 0.085)
    panels = Panels(subject, 1, 1)
    title = "With both equally altruistic" if vary == "both" else "With the other's altruism as it is"
    panels.axes(0, title, axis(ACROSS[vary], 0, 1), axis("Wealth volatility, σ", 0, top, tickformat=".1~%"))
    if pinned := subject.pinned:
        for edge in (pinned.analysis.lower, np.minimum(pinned.analysis.upper, 2 * top)):
            panels.curve(0, pinned, pinned.analysis.a, edge, {"color": spec.INK})
        _add_current(panels, pinned.result.parameters, vary, opacity=0.3, showlegend=False)
    exists = np.flatnonzero(~np.isnan(curve.lower))
    for piece, run in enumerate(np.split(exists, np.flatnonzero(np.diff(exists) > 1) + 1)):
        for edge, name in ((curve.lower, "lowest"), (np.minimum(curve.upper, 2 * top), "highest")):
            filled = {"fill": "tonexty", "fillcolor": spec.tint(spec.FAMILY, 0.18), "showlegend": piece == 0}
            panels.add(0, {
                "x": curve.a[run], "y": edge[run], "mode": "lines", "line": spec.solid(spec.FAMILY, 2),
                "name": "Gifts always wait", "legendgroup": "band", **(filled if name == "highest" else {}),
                "hover": f"{name} σ %{{y:.2%}} at generosity %{{x}}",
            })  # fmt: skip
    if vary == "both":
        _add_published(panels, p)
    reasons = ["Too little noise: the richer gives early", "Too much noise: the richer gives to spread the risk"]
    panels.add(0, {
        "x": [0.5, 0.98], "y": [0.01 * top, 0.98 * top], "mode": "text", "textposition": ["top center", "bottom left"],
        "text": [reason.replace(": ", ":<br>") if narrow else reason for reason in reasons],
        "textfont": {"color": spec.MUTED}, "hoverinfo": "skip",
    })  # fmt: skip
    _add_current(panels, p, vary)
    snaps = [np.linspace(0, 1, 101).round(2).tolist(), np.arange(0, top, 0.0005).round(4).tolist()]
    panels.clickable(0, {"x": {"hers": "a", "his": "a_prime", "both": "a a_prime"}[vary], "y": "sigma", "snaps": snaps})
    return panels.finish(f"existence {vary}", marked=False)


def explain(subject: Subject, vary: str) -> str:
    eq = subject.result
    text = (
        "Gifts wait until the recipient is broke only if σ lies in the band, which comes from the game with no income. "
    )
    if eq.band is None:
        return text + "That game has no finite solution at these parameters."
    text += f"At the current preferences the paper's equilibrium exists for {eq.band}. Click a point to go there. "
    if vary == "both":
        return text + "The paper's Tables 2 and 3 are shown at their own γ (0.5, 1, 2, 4 or 8), ρ and r."
    return text + "Close to its edges, the incomes can still rule the equilibrium out." if eq.band.lower else text


def table(subject: Subject, vary: str) -> Table:
    return {"generosity": subject.analysis.a, "lower": subject.analysis.lower, "upper": subject.analysis.upper}


def _add_current(panels: Panels, p: Parameters, vary: str, **style: Any) -> None:
    for whose, a, colour, symbol in (("hers", p.a, spec.HER, "circle"), ("his", p.a_prime, spec.HIS, "diamond")):
        if vary in (whose, "both"):
            marker, hover = spec.disc(colour, 15) | {"symbol": symbol}, "generosity %{x:.3~f}, σ = %{y:.2%}"
            panels.markers(0, [a], [p.mean_sigma], marker, f"Now ({whose})", cliponaxis=False, hover=hover, **style)


def _add_published(panels: Panels, p: Parameters) -> None:
    if p.gamma not in published.LOWER_BOUNDS or (p.rho, p.r) != (Parameters().rho, Parameters().r):
        return
    cells = [
        (a, float(printed[:-1]) / 100)
        for table in (published.LOWER_BOUNDS, published.UPPER_BOUNDS)
        for a, printed in zip(published.GENEROSITIES, table[p.gamma], strict=True)
        if printed.endswith("%")
    ]
    x, y = [a for a, _ in cells], [sigma for _, sigma in cells]
    marker = {"color": spec.INK, "symbol": "x-thin-open", "size": 9, "line": {"width": 2}}
    panels.markers(0, x, y, marker, "Published bounds", hover="published %{y:.1%}")


def _inputs(context: Context) -> Arguments:
    return {"p": what_matters(context.arguments["parameters"], whose := context.chosen["vary"]), "whose": whose}


VIEW = View(
    "existence", "Existence", draw, explain, table, OPTIONS, "Tables 2 and 3",
    compares=True, analysis=band_curve, inputs=_inputs, basis=parameters_only,
)  # fmt: skip
