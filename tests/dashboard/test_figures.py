import itertools
import re

import numpy as np
import pytest
from dashboard.pages.views import VIEWS
from plotly.graph_objects import Figure

from dashboard import figures
from solver import Grid, InputError, solve
from solver.game import iteration

CASES = [
    {},
    {"alpha": 0, "alpha_prime": 0},
    {"alpha": 1, "alpha_prime": 1},
    {"sigma": 0},
    {"r": 0.05},
    {"xi": 0},
    {"y_low": 50},
    {"gamma": 0.5, "y_low": 0.01, "y_high": 0.02},
    {"grid": Grid(nodes=5)},
    {"grid": Grid(nodes=21, stretch=4, widens=True)},
    {"grid": Grid(nodes=6, stretch=8)},
]


def marks(spec):
    return [note["text"] for note in spec["layout"]["annotations"] if note.get("name") == "mark"]


@pytest.mark.parametrize("case", CASES, ids=str)
@pytest.mark.parametrize("name", [name for name in VIEWS if name != "existence"])
def test_every_view_draws_and_explains_every_kind_of_result(solved, name, case):
    view, eq = VIEWS[name], solved(**{"grid": Grid(nodes=21), **case}, risk_taking=name == "risk-taking")
    for values in itertools.product(*(choice.options for choice in view.choices.values())):
        choices = dict(zip(view.choices, values, strict=True))
        for narrow in (False, True):
            spec = view.draw(eq, **choices, narrow=narrow)
        assert bool(marks(spec)) == bool(spec["data"] and not eq.verdict.is_equilibrium)
        assert not re.search(r"\b(nan|inf|None)\b", view.explain(eq, **choices))
    Figure(spec)  # plotly checks every property


def test_an_unconverged_result_is_marked_or_withheld(monkeypatch):
    monkeypatch.setattr(iteration, "TIME_STEPS", ((0.01, 2),))
    eq = solve()
    assert marks(figures.transfers(eq).to_dict()) == ["<b>Not converged</b>"]
    assert figures.ergodic(eq).data == figures.inefficiency(eq).data == ()


def test_transfers_name_the_donors_income_first(baseline):
    hers, his = figures.transfers(baseline, incomes="high-low").data
    np.testing.assert_array_equal(hers.y, baseline.her.gift[:, 0, 1, 0])
    np.testing.assert_array_equal(his.y, baseline.his.gift[0, :, 0, 1])


def test_maps_have_her_wealth_across(baseline):
    hers = figures.consumption(baseline).data[0]
    assert hers.z[0][25] == pytest.approx(76.4414, abs=1e-3)
    assert hers.z[25][0] == pytest.approx(36.0163, abs=1e-3)


@pytest.mark.parametrize("style", ["map", "surface"])
def test_nothing_joins_consumption_across_the_jump(baseline, style):
    for trace in figures.consumption(baseline, style=style).data:
        if trace.type in ("surface", "contour") or (trace.type == "scatter" and trace.mode == "lines"):
            assert min(trace.x) > 0


def test_the_ergodic_figure_shows_density_and_accounts_for_all_the_mass(solved):
    eq = solved(Grid(nodes=41, stretch=2))
    figure = figures.ergodic(eq)
    labels = [float(m[1]) for note in figure.layout.annotations if (m := re.fullmatch(r"<b>(.*\d)%</b>", note.text))]
    assert sum(labels) == pytest.approx(100, abs=0.05)
    contour = figure.data[0]
    widths = np.gradient(eq.w)[1:]
    assert widths @ 10.0 ** np.array(contour.z) @ widths == pytest.approx(eq.ergodic[1:, 1:, 0, 0].sum(), rel=0.02)


@pytest.mark.parametrize("draw", [figures.transfers, figures.consumption, figures.drift, figures.ergodic])
def test_axes_hold_still_as_altruism_moves(solved, draw):
    layouts = [draw(solved(alpha=alpha)).layout for alpha in (0.2, 0.3, 0.4, 0.5)]
    assert len({(layout.xaxis.range, layout.yaxis.range, layout.uirevision) for layout in layouts}) == 1


@pytest.mark.parametrize("case", [{}, {"gamma": 1}, {"alpha": 0, "alpha_prime": 0}, {"r": -0.05}], ids=str)
@pytest.mark.parametrize("vary", ["hers", "both"])
def test_the_existence_figure_puts_the_current_point_on_the_band(solved, case, vary):
    eq = solved(Grid(nodes=21), **case)
    figure = figures.existence(eq, vary=vary)
    (now,) = (trace for trace in figure.data if trace.name == "Now (hers)")
    assert (now.x, now.y) == ((eq.parameters.a,), (0.03,))
    assert not re.search(r"\b(nan|inf|None)\b", VIEWS["existence"].explain(eq, vary))
    if not case and vary == "hers":
        edges = [np.interp(eq.parameters.a, trace.x, trace.y) for trace in figure.data[:2]]
        assert edges == pytest.approx([eq.band.lower, eq.band.upper], rel=0.01)


def test_bad_arguments_are_explained(baseline):
    with pytest.raises(InputError, match="risk_taking=True"):
        figures.risk_taking(baseline)
    with pytest.raises(InputError, match="low-low"):
        figures.drift(baseline, incomes="poor")
