"""No grid makes a number unannounced: every model checks itself, or has a limit with an honest error."""

import dataclasses
import itertools

import numpy as np
import pytest

from benchmarks import coverage, draws
from samaritan import (
    Demography,
    Grid,
    HouseholdParameters,
    Huggett,
    InputError,
    Labour,
    Lifetime,
    Parameters,
    Scheme,
    TwoAssetGrid,
    TwoAssetParameters,
    assess_endowment,
    assess_family,
    assess_huggett,
    converge,
    solve,
    solve_finite_horizon,
    solve_generations,
    solve_household,
    solve_two_asset,
)
from solver.core.convergence import Target, converge_by, extrapolate
from solver.household.bewley import describe, solve_implicitly
from solver.household.convergence import HouseholdGrids
from solver.household.solution import problem_on
from solver.numerics.chain import Chain
from solver.numerics.forward_equation import Motion, lattice_law
from solver.numerics.grids import stretched

SUPERSTARS = HouseholdParameters(
    incomes=(1, 3.15, 9.78, 1061), gamma=1.5, rho=0.079, r=0.04, sigma=0,
    rates=[[0, 0.0114, 0.0039, 6e-5], [0.0307, 0, 0.0037, 0], [0.015, 0.0043, 0, 2e-4], [0.1066, 0.0049, 0.0611, 0]],
)  # fmt: skip


def brute_force(p):
    """The same equations on 20,000 nodes of another shape, with no extrapolation."""
    w = stretched(20_000, 3000 * p.income_scale, 14)
    mass = describe(problem := problem_on(p, w), solve_implicitly(problem)).mass.sum(axis=1)
    return {"broke": mass[0], "mean_wealth": w @ mass}


def agree(one, other, names=None):
    return all(abs(one[x].value - other[x].value) <= one[x].error + other[x].error for x in names or one.keys() & other)


def test_a_skewed_income_is_flagged_on_the_default_grid_and_has_the_right_limit():
    found = solve_household(SUPERSTARS)
    assert "Mean wealth depends on the grid: it is 441 here, and about 22 on" in found.verdict.warning(
        "depends_on_the_grid"
    )
    limit = converge(found).statistics
    assert [limit[name].value for name in ("gini", "broke", "mean_wealth")] == pytest.approx(
        [0.885, 0.421, 22.41], rel=4e-3
    )
    assert not solve_household(SUPERSTARS, Scheme(nodes=4001, stretch=10)).verdict.warnings


@pytest.mark.parametrize("draw", range(12))
@pytest.mark.slow
def test_a_household_warns_if_and_only_if_its_grid_is_far_off(draw):
    p = next(itertools.islice((p for p in draws.households(1) if p.long_run.tail_index > 3), draw, None))
    truth = brute_force(p)
    for scheme in (Scheme(nodes=21), Scheme(), Scheme(nodes=6001, w_max=1000 * p.income_scale, stretch=11)):
        found = solve_household(p, scheme)
        floor = {"broke": 0.01, "mean_wealth": 0}
        off = max(abs(found.statistics[name] - x) / max(x, floor[name]) for name, x in truth.items())
        assert bool(found.verdict.warning("depends_on_the_grid")) == (off > 0.3) or 0.05 < off <= 0.3
    assert off < 0.05
    limit = converge(found).statistics["mean_wealth"]
    assert limit.value == pytest.approx(truth["mean_wealth"], abs=limit.error + 0.01 * limit.value)


def test_a_household_that_never_saves_has_nothing_to_warn_of():
    found = solve_household(HouseholdParameters(r=-0.05, rho=0.3, xi=0.01))
    assert (found.verdict.warnings, converge(found).statistics["broke"].value) == ((), pytest.approx(1))


def test_the_rich_at_rest_whom_no_one_reaches_are_not_in_the_law():
    saver = {"gamma": 3.4, "rho": 0.0331, "sigma": 0, "xi": 0.3}
    truth = brute_force(HouseholdParameters(**saver))["mean_wealth"]
    apart = Parameters(alpha=0, alpha_prime=0, **saver)
    for grid in ("accurate", Grid(nodes=41, w_max=1e6, stretch=12)):
        found = solve(apart, grid).statistics
        assert found.her_mean_wealth == pytest.approx(found.his_mean_wealth)
        assert 0.99 * truth < found.her_mean_wealth < (1.01 if grid == "accurate" else 100) * truth
    assert converge(apart).statistics["her_mean_wealth"].value == pytest.approx(truth, rel=0.005)

    up, down = np.zeros((2, 4, 3, 1, 2))
    up[0, 0, 0, 0], down[1, 0, 0, 0] = 1, 3
    assert lattice_law(Motion(Chain(up, down, np.zeros((1, 1)))))[:, 0, 0] == pytest.approx([0.75, 0.25, 0, 0])


@pytest.mark.parametrize(
    ("grid", "code"),
    [
        (Grid(nodes=21), "coarse_grid"),
        (Grid(nodes=49), "coarse_grid"),
        (Grid(w_max=4000), "coarse_grid"),
        (Grid(nodes=21, stretch=4), "coarse_grid"),
        (Grid(), None),
        (Grid(nodes=41, w_max=2400), None),
        (Grid(w_max=6000, stretch=4), None),
    ],
)
def test_the_game_warns_of_a_grid_coarser_than_the_papers(grid, code):
    for found in (solve(grid=grid), solve_generations(grid=grid), solve(grid=grid, labour=Labour())):
        assert ("coarse_grid" in found.verdict.warning_codes) == bool(code)


def test_the_games_limit_fits_its_grids_to_a_skewed_income():
    saver = {"gamma": 1.5, "rho": 0.079, "r": 0.04, "sigma": 0, "incomes": (1, 1061), "rates": [[0, 1e-4], [0.17, 0]]}
    found, truth = solve(Parameters(alpha=0, alpha_prime=0, **saver)), brute_force(HouseholdParameters(**saver))
    assert found.verdict.warning_codes == ("coarse_grid",)
    limit = converge(found).statistics
    assert limit["her_mean_wealth"].value == pytest.approx(truth["mean_wealth"], rel=0.03)
    assert limit["both_broke"].value == pytest.approx(truth["broke"] ** 2, abs=0.003)


def test_huggetts_limit_has_the_sign_that_the_default_grid_gets_wrong():
    coarse, fine = (assess_huggett(Huggett(theta=0.5, **grid)) for grid in ({}, {"nodes": 4097, "stretch": 4}))
    assert coarse.statistics.total < 0 < fine.statistics.total
    assert (coarse.verdict.warning_codes, fine.verdict.warnings) == (("depends_on_the_grid",), ())
    limit = converge(coarse).statistics
    assert "error" not in limit
    for name in ("total", "r", "risk_sharing", "redistribution"):
        assert limit[name].value == pytest.approx(fine.statistics[name], rel=0.02)


@pytest.mark.slow
def test_the_two_asset_limit_is_where_its_own_kind_of_grid_is_heading():
    found = [solve_two_asset(grid=TwoAssetGrid(b_nodes=79 * k + 1, a_nodes=69 * k + 1)) for k in (1, 2, 4)]
    assert "hand to mouth" in found[0].verdict.warning("depends_on_the_grid")
    limit = converge(found[0]).statistics
    for name in ("mean_illiquid", "mean_liquid", "hand_to_mouth"):
        a, b, c = (each.statistics[name] for each in found)
        assert abs(c - (c - b) ** 2 / (c - 2 * b + a) - limit[name].value) < limit[name].error  # Aitken's limit


def test_wealth_that_outgrows_every_grid_has_no_limit():
    found = converge(solve_two_asset(TwoAssetParameters(chi1=20)))
    assert (found.statistics, found.precision, "no_limit" in found.verdict.warning_codes) == ({}, None, True)


@pytest.mark.slow
def test_each_variants_limit_is_the_games_where_it_is_the_same_game():
    game = converge().statistics
    for found in (solve(labour=Labour(frisch=0)), solve_generations(demography=Demography(death_rate=0))):
        limit = converge(found).statistics
        names = game.keys() - {"inefficiency", "inefficiency_alone"}  # with hours there is no planner
        assert [limit[name].value for name in names] == pytest.approx([game[name].value for name in names], rel=1e-4)
    endless = solve_finite_horizon(grid=Grid(nodes=11), lifetime=Lifetime(horizon=300, terminal="annuity"))
    assert agree(converge(endless).statistics, game, ("her_threshold", "his_threshold"))


def test_with_no_altruism_no_one_gambles_in_the_limit():
    limit = converge(solve(Parameters(alpha=0, alpha_prime=0), risk_taking=True)).statistics["her_mean_wealth"]
    assert abs(limit.value - brute_force(HouseholdParameters(sigma=0))["mean_wealth"]) < limit.error


@pytest.mark.slow
def test_a_selfish_familys_limit_is_that_of_two_households():
    limit = converge(assess_family(Parameters(alpha=0, alpha_prime=0), Grid(nodes=11))).statistics
    assert agree(limit, {"total": limit["alone_total"]}, ["total"])
    assert limit["total"].error < 0.05 * limit["total"].value


@pytest.mark.parametrize(("model", "count"), [("household", 20), ("huggett", 3)])
@pytest.mark.slow
def test_errors_cover_the_limit_of_much_finer_grids(model, count):
    """The benchmark does the same for every model, on other draws."""
    found = [coverage.misses(coverage.TRIALS[model], 100 + draw) for draw in range(count)]
    ratios = [x for each in found for by_name in each.values() for x in by_name.values()]
    assert len(ratios) > 4 * count
    assert np.mean(np.array(ratios) <= 1) >= 0.95


@pytest.mark.parametrize("count", [3, 4, 5, 6])
def test_errors_cover_a_known_limit_with_a_term_that_is_no_polynomial(count):
    cells = 30 * np.array([1, 2, 4, 6, 8, 10][:count])
    for slope, bend, rough in np.random.default_rng(0).normal(0, (20, 100, 10), (50, 3)):
        estimate = extrapolate(list(5 + slope / cells + bend / cells**2 + rough / cells**1.5 / 5), list(cells))
        assert abs(estimate.value - 5) < estimate.error


def test_a_precision_refines_until_it_is_met_and_reports_progress():
    shares, found = [], solve_household()
    rough, close = converge(found), converge(found, precision=0.002, progress=shares.append)
    assert len(close.nodes) > len(rough.nodes)
    assert max(x.error / x.value for x in close.statistics.values()) == close.precision <= 0.002 < rough.precision
    assert agree(rough.statistics, close.statistics)
    assert not close.verdict.warnings
    assert shares == sorted(shares) != []


def test_a_precision_out_of_reach_is_said_to_be():
    grids = HouseholdGrids(HouseholdParameters(), splits=(2, 4, 8, 16, 512))
    found = converge_by(grids, Target(precision=1e-4, most_nodes=51))
    assert len(found.nodes) == 4
    assert "0.01% was not reached" in found.verdict.warning("precision_not_reached")
    assert "that is the limit" in found.verdict.warnings[0]


def test_a_stall_on_a_further_grid_keeps_the_figures_so_far():
    class Stalling(HouseholdGrids):
        def solve(self, split, progress):
            found = super().solve(split, progress)
            stalled = dataclasses.replace(found.verdict, status="not_converged", residual=1.0)
            return dataclasses.replace(found, verdict=stalled) if split == 96 else found

    found = converge_by(Stalling(HouseholdParameters()), Target(precision=1e-4))
    assert found.statistics == converge(solve_household()).statistics
    assert "stalled on the next grid" in found.verdict.warning("precision_not_reached")


@pytest.mark.slow
def test_the_games_shares_reach_two_per_cent():
    found = converge(precision=0.02)
    assert found.precision <= 0.02
    assert agree(found.statistics, converge().statistics)
    alone = found.statistics["she_broke_alone"]
    assert abs(alone.value - converge(solve_household()).statistics["broke"].value) < alone.error + 1e-4


def test_converge_names_what_it_cannot_take(baseline):
    for call, words in (
        (lambda: converge(assess_endowment()), "has a grid"),
        (lambda: converge(HouseholdParameters()), "solve_household"),
        (lambda: converge(baseline, gifts="any_time"), "its own gifts"),
        (lambda: converge(precision=2), "write 2%"),
    ):
        with pytest.raises(InputError, match=words):
            call()


def test_finer_grids_say_where_gamblers_would_give_early():
    for found in (eq := solve(grid="accurate", risk_taking=True), converge(eq)):
        assert found.verdict.is_equilibrium
        assert "less than one part in a billion" in found.verdict.warning("motive_far_up")
