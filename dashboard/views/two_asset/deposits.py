"""Show deposits into the illiquid account, and the region in which the kinked cost stops them."""

import numpy as np

from dashboard.views import two_asset
from dashboard.views.common.maps import outline
from dashboard.views.common.spec import INK, Scale, Spec, solid
from dashboard.views.common.view import Table, View
from dashboard.views.two_asset import TwoAssetSubject

OPTIONS = {"window": two_asset.window_choice("grid")}
INACTION = "#c9ced6"
SCALE: Scale = [[0, "#5b2a86"], [0.4999, "#f1eaf8"], [0.5001, "#dff3ea"], [1, "#0d5c47"]]
MOST = 2
"""The scale ends at this many wages a year. Colour follows the cube root, so that small deposits show too."""


def draw(subject: TwoAssetSubject, window: str) -> Spec:
    found = subject.result
    plane, d = two_asset.plane_of(found, window), found.deposit
    panels = two_asset.by_level(subject, plane)
    panels.layout["margin"]["r"] += 44
    most, ticks = MOST * found.parameters.wage, np.linspace(-1, 1, 5)
    bar = {
        "tickvals": ticks.tolist(),
        "ticktext": [f"{x:+.3g}".replace("-", "−") if x else "0" for x in most * ticks**3],
    }
    for level in range(2):
        here = d[..., level]
        panels.add(level, two_asset.heat_map(
            plane, np.cbrt(here / most), colorscale=SCALE, zmin=-1, zmax=1,
            customdata=here.T.astype(np.float32), showscale=subject.narrow or level == 1,
            colorbar=panels.colour_bar(level, part=(0, 1), **bar),
            hover=plane.hover + "deposit = %{customdata:+.3~r} a year",
        ))  # fmt: skip
        grey = {"colorscale": [[0, INACTION], [1, INACTION]], "hoverinfo": "skip"}
        panels.add(level, two_asset.heat_map(plane, np.where(here == 0, 1, np.nan), **grey))
        border = outline(plane.x, np.sign(here), [-0.5, 0.5], plane.y)
        panels.curve(level, subject, *border, solid(INK, 0.8), hoverinfo="skip")
    # The keys take their colours from the scale, so that they follow it into greyscale.
    withdraws, deposits = ({"color": [x], "colorscale": SCALE, "cmin": -1, "cmax": 1} for x in (-0.5, 0.5))
    for name, colour in (("Withdraws", withdraws), ("Waits", {"color": INACTION}), ("Deposits", deposits)):
        panels.key(name, mode="markers", marker={"symbol": "square", "size": 14, **colour})
    return panels.finish(f"two-asset deposits {plane.edges}")


def explain(subject: TwoAssetSubject, window: str) -> str:
    found, s = subject.result, subject.result.statistics
    text = "What is moved into the illiquid account in a year, besides deposits from pay. " + (
        f"In the grey region no move is worth its fee of {found.parameters.chi0:.1%}."
        if found.parameters.chi0
        else "With no fee, there is no region in which households wait."
    )
    if found.ergodic is None:
        return text
    if (s.withdrawing or 0) > 0.9995:
        return f"{text} In the long run everyone withdraws, because pay and returns flow into the account unasked."
    return f"{text} In the long run {s.withdrawing:.1%} withdraw, {s.inactive:.1%} wait and {s.depositing:.1%} deposit."


def table(subject: TwoAssetSubject, window: str) -> Table:
    return two_asset.by_state(subject.result, deposit=subject.result.deposit)


VIEW = View("deposits", "Deposits", draw, explain, table, OPTIONS, unsolved=two_asset.UNSOLVED)
