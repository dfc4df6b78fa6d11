"""Draw the error of one solve against its time, for both schemes, as docs/error-against-time.png.

Run `python -m benchmarks.error_against_time`. The reference is the converged value at a precision of 0.2%.
"""

import timeit
from functools import partial
from pathlib import Path

import plotly.graph_objects as go
from plotly.subplots import make_subplots

from benchmarks.harness import browser
from solver import Grid, Parameters, converge, solve
from solver.warm_up import warm_up

PICTURE = Path(__file__).parents[1] / "docs" / "error-against-time.png"
SETTINGS = {"Baseline": Parameters(), "α = 0.6, α′ = 0.55, with early gifts": Parameters(alpha=0.6, alpha_prime=0.55)}
NAMES = "she_gives", "he_gives", "her_gifts", "her_mean_wealth", "his_mean_wealth", "inefficiency"
SCHEMES = {"Upwind": ((26, 51, 101, 201, 401), "#8a8f98"), "Third order": ((21, 29, 41, 57, 81), "#1f6f54")}


def points(p: Parameters, scheme: str, truth: dict[str, float]) -> list[tuple[float, float, int]]:
    """Return the seconds, the largest relative error and the nodes of each solve that finds an equilibrium."""
    found = []
    for nodes in SCHEMES[scheme][0]:
        grid = Grid(nodes=nodes, w_max=6000, stretch=2) if scheme == "Upwind" else Grid(nodes=nodes, widens=True)
        if (eq := (run := partial(solve, p, grid, gifts="any_time"))()).verdict.is_equilibrium:
            error = max(abs((eq.statistics[name] or 0) / value - 1) for name, value in truth.items())
            found.append((min(timeit.repeat(run, number=1, repeat=3 if nodes < 100 else 1)), error, nodes))
    return found


def main() -> None:
    warm_up()
    figure = make_subplots(1, 2, shared_yaxes=True, subplot_titles=list(SETTINGS), horizontal_spacing=0.04)
    for column, p in enumerate(SETTINGS.values(), 1):
        limits = converge(p, gifts="any_time", precision=0.002, statistics=NAMES).statistics
        for scheme, (_, colour) in SCHEMES.items():
            x, y, nodes = zip(*points(p, scheme, {name: limits[name].value for name in NAMES}), strict=True)
            line = go.Scatter(x=x, y=y, text=nodes, mode="lines+markers+text", textposition="top right", name=scheme)
            figure.add_trace(line.update(line_color=colour, cliponaxis=False, showlegend=column == 1), 1, column)
    figure.update_xaxes(type="log", title="Seconds", tickvals=[0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30])
    figure.update_yaxes(type="log", tickvals=[0.001, 0.01, 0.1, 1], ticktext=["0.1%", "1%", "10%", "100%"])
    margins = {"l": 70, "r": 10, "t": 40, "b": 50}
    figure.update_layout(template="simple_white", yaxis_title="Largest error", width=900, height=380, margin=margins)
    with browser() as chromium:
        page = chromium.new_page()
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".plotly-graph-div").screenshot(path=PICTURE)


if __name__ == "__main__":
    main()
