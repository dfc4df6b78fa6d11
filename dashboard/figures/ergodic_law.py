"""Where families spend their time (the paper's Figure 5): a density inside, along each axis, and an atom."""

import numpy as np

from dashboard.figures import spec
from dashboard.figures.incomes import STATES, TITLES, several
from dashboard.figures.spec import HER_WEALTH, HIS_WEALTH, Panels, Spec, axis
from solver import Equilibrium
from solver.game.statistics import amount
from solver.numerics.arrays import Array
from solver.numerics.grids import cell_widths

MARGIN = 0.26
"""The room for the curves along the axes, as a share of the plot."""
DECADES = 2.5


def draw(eq: Equilibrium, incomes: str = "all", narrow: bool = False) -> Spec:
    states = several(incomes)
    if eq.ergodic is None:
        return spec.nothing_to_draw(why_no_law(eq))
    w, width, nodes = eq.w, cell_widths(eq.w), spec.map_nodes(eq.w)[1:]
    edge, density = _edge(eq, eq.ergodic), eq.ergodic / np.outer(width, width)[..., None, None]
    ceiling = np.ceil(2 * np.log10(max(density[1:, 1:].max(), edge**-2))) / 2
    on_axes = np.stack([eq.ergodic[1:, 0], eq.ergodic[0, 1:]]) / width[1:, None, None]
    stretch = 0.95 * MARGIN * edge / spec.steady(on_axes.max(), 0.2 / edge)

    panels = Panels(len(states), 2, narrow, gap=(0.06, 0.19))
    panels.layout["margin"]["r"] += 0 if narrow else 50
    for panel, state in enumerate(states):
        y, y_prime = STATES[state]
        mass, ticks = eq.ergodic[..., y, y_prime], {"tickvals": _ticks(edge), "showgrid": False}
        axes = (axis(title, -MARGIN * edge, edge, **ticks) for title in (HER_WEALTH, HIS_WEALTH))
        panels.axes(panel, f"{TITLES[state]}: {mass.sum():.0%} of the time", *axes, shared=True)
        log_density = np.log10(np.maximum(density[..., y, y_prime], 10 ** (ceiling - DECADES - 1)))
        panels.add(panel, {
            "type": "contour", "x": w[nodes], "y": w[nodes], "z": spec.as_map(log_density, nodes),
            "contours": {"start": ceiling - DECADES, "end": ceiling, "size": 0.25},
            "colorscale": [[0, "white"], *spec.FAMILY_SCALE[1:]], "line": {"width": 0.5, "color": "white"},
            "showscale": panel == 0 and not narrow, "colorbar": _key(ceiling),
            "hovertemplate": spec.AT_STATE + "log₁₀ density %{z:.2f}<extra></extra>",
        })  # fmt: skip
        _draw_boundary(panels, panel, w, on_axes[..., y, y_prime], stretch, mass)
    return panels.finish(eq, f"ergodic {incomes}")


def explain(eq: Equilibrium, incomes: str = "all") -> str:
    if eq.ergodic is None:
        return "This view shows where families spend their time in the long run, when there is such a law."
    s, inside = eq.statistics, eq.ergodic[1:, 1:].sum()
    means = (
        "Mean wealth is infinite."
        if s.her_mean_wealth is None or s.his_mean_wealth is None
        else f"Mean wealth is {amount(s.her_mean_wealth)} for her and {amount(s.his_mean_wealth)} for him."
    )
    return (
        f"In the long run both have wealth {inside:.0%} of the time; the contours show that density. "
        "The curves along the axes, all on one scale, are the density when one of them is broke, and the dot is "
        f"the atom where both are. {means}"
    )


def why_no_law(eq: Equilibrium) -> str:
    if not eq.verdict.is_solved:
        return "The solver did not converge, so there is no law to show."
    return next(warning for warning in eq.verdict.warnings if "ergodic law" in warning or "indeterminate" in warning)


def _edge(eq: Equilibrium, mass: Array) -> float:
    """Far enough out to hold nine tenths of the families."""
    by_wealth = mass.sum(axis=(2, 3))
    within = by_wealth.cumsum(axis=0).cumsum(axis=1).diagonal()
    return min(spec.steady(eq.w[np.argmax(within >= 0.9)], spec.window(eq) * 0.6), spec.TRUSTED * eq.w[-1])


def _ticks(edge: float) -> Array:
    """None in the margins, where position is a density and not a wealth."""
    return np.arange(0, edge * 1.001, float(f"{edge / 4:.1g}"))


def _key(ceiling: float) -> Spec:
    powers = np.arange(np.ceil(ceiling - DECADES), ceiling + 0.1)
    return {
        "title": {"text": "Density", "font": {"size": 12}}, "thickness": 9, "outlinewidth": 0, "len": 0.6,
        "tickvals": powers, "ticktext": [f"10<sup>{power:.0f}</sup>".replace("-", "−") for power in powers],
    }  # fmt: skip


def _draw_boundary(panels: Panels, panel: int, w: Array, on_axes: Array, stretch: float, mass: Array) -> None:
    first = panel == 0
    for side, (who, line, fill) in enumerate(
        (("he", spec.HIS_LINE, spec.tint(spec.HIS, 0.15)), ("she", spec.HER_LINE, spec.tint(spec.HER, 0.15)))
    ):
        along, depth = np.r_[w[1], w[1:], w[-1]], np.r_[0, -stretch * on_axes[side], 0]
        x, y = (depth, along) if side else (along, depth)
        name = f"Only {who} is broke"
        panels.add(panel, {
            "x": x, "y": y, "mode": "lines", "fill": "toself", "fillcolor": fill, "hoverinfo": "skip",
            "line": line | {"width": 2, "dash": "solid" if side else "5px,3px"},
            "name": name, "legendgroup": name, "showlegend": first,
        })  # fmt: skip
    atom = float(mass[0, 0])
    panels.add(panel, {
        "x": [0], "y": [0], "mode": "markers", "marker": {"color": spec.INK, "size": 7 + 22 * atom**0.5},
        "name": "Both are broke", "legendgroup": "both", "showlegend": first, "hoverinfo": "skip",
    })  # fmt: skip
    for share, x_at, y_at, colour in (
        (mass[1:, 1:].sum(), 0.99, 0.99, spec.FAMILY),
        (mass[1:, 0].sum(), 0.99, 0.01, spec.HIS),
        (mass[0, 1:].sum(), 0.01, 0.99, spec.HER),
        (atom, 0.01, 0.01, spec.INK),
    ):
        panels.note(panel, f"<b>{share:.2%}</b>", x_at, y_at, font={"color": colour, "size": 13})
