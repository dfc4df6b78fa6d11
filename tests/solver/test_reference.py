"""The `paper` grid against figures from a separate prototype of the same scheme, and against the paper."""

import numpy as np
import pytest

from solver import Grid, Parameters, solve
from solver.game.analysis import published


def to_the_digits(printed):
    return pytest.approx(float(printed), abs=0.5 * 10.0 ** -len(printed.partition(".")[2]))


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("she_gives", "0.098005"),
        ("he_gives", "0.029142"),
        ("only_he_broke", "0.200904"),
        ("only_she_broke", "0.098560"),
        ("both_broke", "0.006885"),
        ("she_broke_alone", "0.063748"),
        ("he_broke_alone", "0.063748"),
        ("inefficiency", "0.021051"),
        ("her_twd", "0.3156"),
        ("his_twd", "0.2423"),
        ("her_mean_wealth", "341.63"),
        ("his_mean_wealth", "294.27"),
        ("his_threshold", "660"),
    ],
)
def test_statistic(baseline, name, printed):
    assert baseline.statistics[name] == to_the_digits(printed)


@pytest.mark.parametrize(
    ("state", "printed"),
    [
        ((1500, 0, 25, 25), "-0.612897 -0.763407 76.4414 41.8687 16.8687 0.0000 0.00781"),
        ((1500, 60, 25, 25), "-0.604517 -0.746570 77.5289 59.6960 0.0000 0.0000 0.00885"),
        ((0, 1500, 25, 25), "-0.866326 -0.540534 36.0163 80.5348 0.0000 11.0163 0.01330"),
        ((600, 600, 25, 50), "-0.714955 -0.634954 54.7663 60.7879 0.0000 0.0000 0.01290"),
        ((0, 0, 50, 25), "-1.066831 -1.050818 37.0650 25.0000 0.0000 0.0000 0.03493"),
    ],
)
def test_node(baseline, state, printed):
    w, w_prime, y, y_prime = state
    node, her, his = (w // 60, w_prime // 60, int(y == 50), int(y_prime == 50)), baseline.her, baseline.his
    arrays = her.value, his.value, her.consumption, his.consumption, her.gift, his.gift
    found = [array[node] for array in (*arrays, baseline.efficiency.inefficiency)]
    assert found == [to_the_digits(figure) for figure in printed.split()]


def test_the_paper_grid_lands_within_12_percent_of_the_published_figures(baseline):
    for name, printed in published.STATISTICS.items():
        figure = float(printed.rstrip("%")) / (100 if printed.endswith("%") else 1)
        assert baseline.statistics[name] == pytest.approx(figure, rel=0.12)


@pytest.mark.parametrize(
    ("parameters", "grid"),
    [
        (Parameters(), Grid()),
        (Parameters(alpha=0.5, alpha_prime=0.1, gamma=1, sigma=0.05, xi=0.3), Grid(nodes=31)),
        (Parameters(gamma=3, sigma=0.025, y_low=10), Grid(nodes=25, stretch=2)),
    ],
)
@pytest.mark.parametrize("method", ["march", "implicit"])
@pytest.mark.slow
def test_every_method_reaches_the_same_equilibrium(parameters, grid, method):
    fast, marched = solve(parameters, grid), solve(parameters, grid, method=method)
    assert marched.verdict.is_solved
    for one, other in ((fast.her, marched.her), (fast.his, marched.his)):
        np.testing.assert_allclose(one.value, other.value, rtol=1e-6)
        np.testing.assert_allclose(one.consumption, other.consumption, rtol=1e-5)
        np.testing.assert_allclose(one.gift, other.gift, atol=1e-3)
    assert dict(fast.statistics) == pytest.approx(dict(marched.statistics), rel=1e-4)
