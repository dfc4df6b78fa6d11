"""Show where each player gives before the other is broke, and how much: on a wide grid, and with no income."""

import numpy as np

from dashboard.views.common import spec
from dashboard.views.common.incomes import TITLES, at, by_state, choice, each_player
from dashboard.views.common.maps import outline
from dashboard.views.common.panels import Panels, nothing_to_draw
from dashboard.views.common.spec import Spec, axis
from dashboard.views.common.view import Arguments, Basis, Context, Subject, Table, View
from solver import Equilibrium
from solver.core.statistics import amount
from solver.game.analysis.wide_view import WideView, wide_view
from solver.numerics import Array

OPTIONS = {"incomes": choice("low-low")}
NAMES = ("She gives early", "He gives early")
SCALES = ([[0, "#fbd9bb"], *spec.HER_SCALE[2:]], [[0, "#c3e0f5"], *spec.HIS_SCALE[2:]])
MOST_GIVEN = 0.03
"""The colours end at a yearly gift of this share of the largest wealth shown, and follow its cube root."""


def draw(subject: Subject, incomes: str) -> Spec:
    """`subject.analysis` is a WideView."""
    wide: WideView = subject.analysis
    if not wide.equilibrium.verdict.is_solved and wide.limit is None:
        return nothing_to_draw("Neither a wide grid nor the no-income limit could be solved with early gifts.")
    panels = Panels(subject, 2)
    _add_map(panels, subject, incomes)
    _add_limit(panels, subject, incomes)
    return panels.finish(f"early-gifts {incomes} {wide.equilibrium.w[-1]}", marked=False)


def explain(subject: Subject, incomes: str) -> str:
    eq, limit = subject.analysis.equilibrium, subject.analysis.limit
    text = (
        f"An early gift goes into the other's savings. This view allows them, on {eq.w.size} equal nodes of its own. "
    )
    if eq.verdict.is_solved:
        hers, his = (_onset(eq, gift) for gift in _gifts(eq, incomes))
        text += f"{TITLES[incomes]}: she {hers}, and he {his}. "
    else:
        text += "That grid did not converge. "
    if limit is None:
        return text + "The no-income limit has no finite solution here, or could not be solved."
    return text + f"Once wealth has outgrown income, {limit.description}."


def table(subject: Subject, incomes: str) -> Table:
    eq = subject.analysis.equilibrium
    solved = 1.0 if eq.verdict.is_solved else np.nan
    return by_state(eq, incomes, her_early_gift=solved * eq.her.early_gift, his_early_gift=solved * eq.his.early_gift)


def _gifts(eq: Equilibrium, incomes: str) -> list[Array]:
    """Return her early gifts and his, as `[w, w']` over the part of the grid that is shown."""
    return [gift[spec.within(eq)] for gift in each_player(eq, "early_gift", incomes)]


def _onset(eq: Equilibrium, gift: Array) -> str:
    if not gift.any():
        return "makes none"
    w = eq.w[: len(gift)]
    return f"starts at a family wealth of {amount(np.add.outer(w, w)[gift > 0].min())}"


def _add_map(panels: Panels, subject: Subject, incomes: str) -> None:
    eq, limit = subject.analysis.equilibrium, subject.analysis.limit
    edge = spec.plot_edge(eq)
    panels.axes(0, "Early gifts a year", axis(spec.HER_WEALTH, 0, edge), axis(spec.HIS_WEALTH, 0, edge), square=True)
    panels.guide(0, (0, edge), (0, edge))
    gifts = _gifts(eq, incomes)
    if not (eq.verdict.is_solved and any(gift.any() for gift in gifts)):
        text = "No one gives early here." if eq.verdict.is_solved else "Not converged."
        panels.note(0, text, 0.5, 0.5, bgcolor="white")
    else:
        w, most = eq.w[: len(gifts[0])], MOST_GIVEN * edge
        for side, (gift, scale) in enumerate(zip(gifts, SCALES, strict=True)):
            bar = panels.colour_bar(0, part=(0.53 * side, 0.53 * side + 0.47), nticks=4)
            panels.add(0, {
                "type": "heatmap", "x": w, "y": w, "z": np.where(gift > 0, gift, np.nan).T.astype(np.float32),
                "zmin": 0, "zmax": most, "colorscale": [[share**3, colour] for share, colour in scale], "colorbar": bar,
                "showscale": bool(gift.any()), "hoverongaps": False,
                "hover": spec.AT_STATE + NAMES[side] + ": %{z:,.3~r} a year",
            })  # fmt: skip
    for span, line in zip((limit.hers, limit.his) if limit else (), spec.LINES, strict=False):
        for share in span or ():
            panels.guide(0, (0, 2 * edge * share), (0, 2 * edge * (1 - share)), line["color"])
    if limit and (limit.hers or limit.his):
        panels.key("Range with no income", line=spec.dotted(spec.MUTED, 1))
    if (pinned := subject.pinned) and (before := pinned.analysis.equilibrium).verdict.is_solved:
        giving = at(before.her.early_gift + before.his.early_gift, incomes) > 0
        panels.curve(0, pinned, *outline(before.w, giving.astype(float), [0.5]), spec.solid(spec.INK, 0))


def _add_limit(panels: Panels, subject: Subject, incomes: str) -> None:
    share, dots = _along_an_edge(subject.analysis.equilibrium, incomes)
    limits = [(of, of.analysis.limit) for of in subject.both if of.analysis.limit]
    most = max([np.max(dots, initial=0), *(max(x.her_flow.max(), x.his_flow.max()) for _, x in limits)])
    top = spec.round_up(1.08 * most, 0.00125)
    x = axis("Her share of wealth", 0, 1, tickformat=".0%")
    y = axis("Share of family wealth a year", -0.02 * top, top, tickformat=".3~%")
    panels.axes(1, "Once wealth has outgrown income", x, y)
    hover = "%{y:.3~%} a year at a share of %{x:.1%}"
    for of, limit in limits:
        for flow, line, name in zip((limit.her_flow, limit.his_flow), spec.LINES, NAMES, strict=True):
            panels.curve(1, of, limit.share, flow.astype(np.float32), line, name, hover=hover)
    for flow, line in zip(dots, spec.LINES, strict=True):
        marker = {"color": line["color"], "size": 6, "symbol": "circle-open"}
        panels.markers(1, share[flow > 0], flow[flow > 0], marker, hover=hover)
    if dots.any():
        panels.key("At the map's edge", mode="markers", marker={"color": spec.INK, "size": 6, "symbol": "circle-open"})
    if subject.analysis.limit is None:
        panels.note(1, "The limit could not be solved.", 0.5, 0.5, bgcolor="white")


def _along_an_edge(eq: Equilibrium, incomes: str) -> tuple[Array, Array]:
    """Return her share of wealth along the map's two outer edges, and each one's early gift over family wealth."""
    gifts = np.array(_gifts(eq, incomes)) if eq.verdict.is_solved else np.zeros((2, 2, 2))
    w = eq.w[: gifts.shape[1]]
    family, outer = np.add.outer(w, w), np.maximum.outer(w, w) == w[-1]
    return np.broadcast_to(w[:, np.newaxis], family.shape)[outer] / family[outer], gifts[:, outer] / family[outer]


def _inputs(context: Context) -> Arguments:
    return {name: x for name, x in context.arguments.items() if name not in ("grid", "gifts")}


def _basis(subject: Subject) -> Basis:
    """The no-income limit may have early gifts where the wide grid has none."""
    limit = subject.analysis.limit
    return Basis(subject.analysis.equilibrium, ["early_gifts"] if limit and (limit.hers or limit.his) else [])


VIEW = View(
    "early-gifts", "Early gifts", draw, explain, table, OPTIONS,
    compares=True, analysis=wide_view, inputs=_inputs, basis=_basis,
)  # fmt: skip
