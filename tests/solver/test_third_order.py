"""The scheme of third order, against closed forms, upwind grids and its own order of convergence."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solver import Grid, InputError, Parameters, State, assess_family, converge, first_century, panel, solve
from solver.game import pipeline
from solver.game.analysis.convergence import GameGrids, specification
from solver.game.analysis.state import decision
from solver.game.discretisation import HER, discretise, problem_alone
from solver.household import bewley, third_order
from solver.numerics import differences
from solver.numerics.differences import DOWN, LAW_REACH, UP, VALUE_REACH
from solver.numerics.grids import quadratic


def fitted(nodes):
    return Grid(nodes=nodes, widens=True)


def slopes(w, values, reach):
    near = np.clip(np.add.outer(np.arange(w.size), np.arange(-reach, reach + 1)), 0, w.size - 1)
    return np.einsum("nrk,nk->rn", differences.weights(w, reach), values[near] - values[:, None])


@pytest.mark.parametrize(("reach", "powers"), [(VALUE_REACH, (2, 3)), (LAW_REACH, (1, 2))])
def test_slopes_are_exact_for_the_leading_powers_of_the_root_of_wealth(reach, powers):
    w = quadratic(np.linspace(0, 1, 15), 100, 3)
    for power in powers:
        found = slopes(w, w ** (power / 2), reach)[[DOWN, UP], 1:-2]
        assert_allclose(found, [power / 2 * w[1:-2] ** (power / 2 - 1)] * 2, rtol=1e-9)


@pytest.mark.parametrize(("reach", "order"), [(VALUE_REACH, 3), (LAW_REACH, 5)])
def test_slopes_have_their_order(reach, order):
    def error(cells):
        w = quadratic(np.linspace(0, 1, cells + 1), 100, 3)
        return np.abs(slopes(w, np.log(10 + w), reach)[[DOWN, UP], cells // 2] - 1 / (10 + w[cells // 2]))

    assert np.log2(error(80) / error(160)) == pytest.approx([order] * 2, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("p", [Parameters(), Parameters(alpha=0.6, alpha_prime=0.55)], ids=["baseline", "early gifts"])
def test_the_game_converges_at_second_order_or_better(p):
    """Drift is of third order, and diffusion and the open top of second. Upwind differences give an order of 1."""
    coarse, middle, fine = (solve(p, fitted(nodes), gifts="any_time") for nodes in (21, 41, 81))
    assert_allclose(fine.w[:81:4], coarse.w[:21])
    for pick in (lambda eq: eq.her.value, lambda eq: eq.his.value):
        a, b, c = (pick(eq)[: 15 * k : k, : 15 * k : k] for eq, k in ((coarse, 1), (middle, 2), (fine, 4)))
        assert round(np.log2(np.abs(a - b).mean() / np.abs(b - c).mean())) >= 2
    a, b, c = (eq.statistics.inefficiency for eq in (coarse, middle, fine))
    assert round(np.log2(abs((a - b) / (b - c)))) >= 2


def test_a_household_with_no_noise_converges_at_third_order():
    def value(cells):
        model = discretise(Parameters(), quadratic(np.linspace(0, 1, cells + 1), 6000, 4))
        return third_order.household(problem_alone(model, HER, 0.0), 1e-11)[1][: cells // 2 : cells // 40]

    a, b, c = map(value, (40, 80, 160))
    assert np.log2(np.abs(a - b).mean() / np.abs(b - c).mean()) == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize("gamma", [0.6, 1, 2, 7])
def test_a_household_on_41_nodes_matches_upwinding_on_twenty_thousand(gamma):
    p = Parameters(gamma=gamma, sigma=0.01)

    def problem(nodes):
        return problem_alone(discretise(p, quadratic(np.linspace(0, 1, nodes), 12_000, 4.5)), HER, p.sigma)

    found, _ = third_order.household(problem(41))
    truth = bewley.describe(fine := problem(20_001), bewley.solve_implicitly(fine))
    assert_allclose(found.consumption[:25], truth.consumption[:12_500:500], rtol=1e-3)
    assert found.w @ found.mass.sum(axis=1) == pytest.approx(truth.w @ truth.mass.sum(axis=1), rel=0.005)
    assert found.mass[0].sum() == pytest.approx(truth.mass[0].sum(), rel=0.01)


def test_a_household_whose_wealth_grows_without_bound_is_solved_on_few_nodes():
    p = Parameters(alpha=0.3, alpha_prime=0.59, gamma=7.1, sigma=0.068, xi=0.52)
    assert solve(p, fitted(29), gifts="any_time").verdict.is_equilibrium


@pytest.mark.slow
@pytest.mark.parametrize("nodes", [41, 81])
def test_someone_broke_whom_no_one_helps_does_not_start_to_save(nodes):
    """Gifts are so rare here that the share must be that of someone alone."""
    eq = solve(
        Parameters(alpha=0.18, alpha_prime=0.39, gamma=0.97, sigma=0.058, xi=0.088), fitted(nodes), gifts="any_time"
    )
    assert not eq.her.drift[0, :10, 0].any()
    assert eq.statistics.only_he_broke + eq.statistics.both_broke == pytest.approx(
        eq.statistics.he_broke_alone, rel=0.01
    )


def test_a_fallback_says_where_it_happened_and_how_much_mass_lies_there(monkeypatch):
    monkeypatch.setattr(pipeline, "FALLBACKS", pipeline.FALLBACKS[1:])
    eq = solve(grid="accurate")
    share = eq.ergodic[np.maximum.outer(eq.w, eq.w) > 750].sum()
    assert (eq.order, eq.upwind_above) == (3, 750)
    assert "above 750" in eq.verdict.warning("first_order")
    assert f"{share:.2%} of the time" in eq.verdict.warning("first_order")


def test_the_released_way_to_spell_out_the_accurate_grid_still_solves():
    eq = solve(grid=Grid(nodes=101, stretch=4, widens=True))
    assert eq.grid.name(eq.parameters) == "accurate"
    assert eq.statistics.she_gives == pytest.approx(solve(grid="accurate").statistics.she_gives, rel=0.005)


def test_mean_gifts_are_what_the_broke_consume_beyond_their_income(solved):
    for eq in (solved(), solved("accurate")):
        beyond = (eq.his.consumption - np.array([25, 50]))[:, 0] * (eq.her.gift[:, 0] > 0)
        assert eq.statistics.her_gifts == pytest.approx((eq.ergodic[:, 0] * beyond).sum())


def test_the_donors_decision_peaks_at_the_solvers_answer(solved):
    decided = decision(solved("accurate"), State(w=900), "she")
    c, g = np.meshgrid(np.linspace(60, 100, 801), np.linspace(0, 40, 801))
    best = np.unravel_index(decided.hamiltonian(c, g).argmax(), c.shape)
    assert (c[best], g[best]) == pytest.approx((decided.consumption, decided.gift), abs=0.15)


@pytest.mark.slow
def test_the_first_century_agrees_with_a_panel():
    eq = solve(Parameters(r=0.04), "accurate", gifts="any_time")
    starts = [State(y=y, y_prime=y) for y in ("low", "high")]
    simulated = np.mean([panel(eq, families=10_000, years=101, start=x).records["her_wealth"] for x in starts])
    assert first_century(eq).statistics["her_mean_wealth"] == pytest.approx(simulated, rel=0.02)


@pytest.mark.slow
def test_a_selfish_familys_gain_is_that_of_two_households():
    found = assess_family(Parameters(alpha=0, alpha_prime=0), fitted(25)).statistics
    assert found.total == pytest.approx(found.alone_total, rel=0.005)


@pytest.mark.slow
def test_seven_levels_of_income_need_no_choice_of_nodes():
    """She alone has seven in the solve, which is ten times as quick as when both have."""
    both = Parameters(incomes=tuple(np.geomspace(5, 200, 7)), xi=0.02)
    assert GameGrids(specification(both)).within(0)[:3] == [7, 10, 14]
    p = Parameters(incomes=tuple(np.geomspace(15, 75, 7)), incomes_prime=(25, 50), xi=0.2)
    assert "years of mean income" in solve(p, gifts="any_time").verdict.warning("coarse_grid")
    eq = solve(p, "accurate", gifts="any_time")
    limit, records = converge(eq).statistics, panel(eq, families=20_000, years=10).records
    assert eq.statistics.she_gives == pytest.approx(limit["she_gives"].value, rel=0.02)
    assert records["her_gift"].mean() == pytest.approx(limit["her_gifts"].value, rel=0.05)


def test_a_top_that_leaves_few_nodes_for_families_gets_a_warning():
    assert "coarse_grid" in solve(grid=Grid(nodes=41, widens=True, w_max=1e7)).verdict.warning_codes


def test_a_motive_that_refutes_the_papers_equilibrium_is_not_blamed_on_the_top():
    p = Parameters(y_low=40, y_high=40)
    waiting, free = solve(p, "accurate"), solve(p, "accurate", gifts="any_time")
    assert (waiting.verdict.code, free.kind) == ("positive_motive", "early_gifts")
    assert "open_top" not in free.verdict.warning_codes


def test_coarser_grids_give_the_limit_if_the_third_stalls(monkeypatch):
    usual, find = converge().statistics["she_gives"], pipeline.find_candidate

    def stalling(spec, model, *others):
        return find(spec, model, *others)._replace(**({"residual": 1.0} if model.w.size > 41 else {}))

    monkeypatch.setattr(pipeline, "find_candidate", stalling)
    found = converge()
    assert found.nodes == (21, 29, 41)
    assert abs(found.statistics["she_gives"].value - usual.value) < found.statistics["she_gives"].error


def test_a_precision_for_a_figure_that_has_no_value_is_not_reached():
    found = converge(Parameters(r=0.04), precision=0.01, statistics=["she_gives"])
    assert '"She gives"' in found.verdict.warning("precision_not_reached")
    with pytest.raises(InputError, match="Give a precision too"):
        converge(statistics=["she_gives"])


def test_inefficiency_is_sound_among_the_rich_at_high_risk_aversion():
    """Their values are a billionth of those of the poor, so any correction must be found in proportion."""
    eq = solve(Parameters(alpha=0.26, alpha_prime=0.88, gamma=7.5, sigma=0.012, xi=0.44), "accurate", gifts="any_time")
    assert np.isfinite(eq.efficiency.inefficiency).all()
    assert eq.efficiency.inefficiency[np.ix_(eq.w < 3000, eq.w < 3000)].min() > 0
