"""What follows from an equilibrium with early gifts: laws, histories, the variants, welfare and the fine limit."""

import functools
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose
from scipy import sparse

from solver import (
    Demography,
    Grid,
    InputError,
    Insurance,
    Labour,
    Parameters,
    State,
    assess_family,
    converge,
    first_century,
    simulate,
    solve,
    solve_generations,
)
from solver.game.analysis.simulation import history
from solver.game.analysis.transitions import replayed_motion
from solver.numerics import forward_equation

CLOSE = Parameters(alpha=0.9, alpha_prime=0.8)
QUIET = Parameters(alpha=0.7, alpha_prime=0.6, sigma=0.01)
RISKY = Parameters(alpha=0.6, alpha_prime=0.5, sigma=0.08)
SMALL, TINY = Grid(nodes=26), Grid(nodes=15, w_max=12000, stretch=2)
GAMES = {
    "plain": lambda: solve(CLOSE, SMALL, gifts="any_time"),
    "log": lambda: solve(replace(QUIET, gamma=1.02), SMALL, gifts="any_time", gift_speed=5),
    "labour": lambda: solve(CLOSE, SMALL, labour=Labour(), gifts="any_time"),
    "risk-taking": lambda: solve(QUIET, SMALL, risk_taking=True, gifts="any_time"),
    "generations": lambda: solve_generations(RISKY, TINY, gifts="any_time"),
    "tiny": lambda: solve(RISKY, TINY, gifts="any_time"),
    "growing": lambda: solve(Parameters(gamma=3, sigma=0.08), TINY, gifts="any_time"),
    "fixed incomes": lambda: solve(replace(RISKY, xi=0, xi_prime=0, r=0.05), TINY, gifts="any_time"),
}


@functools.cache
def game(name):
    eq = GAMES[name]()
    assert (eq.verdict.status, eq.top) == ("equilibrium", "open"), eq.verdict
    assert eq.her.early_gift.any()
    return eq


def generator(eq):
    """The replayed chain, with deaths added here from their definition."""
    rates = replayed_motion(eq).generator()
    if not hasattr(eq, "demography"):
        return rates
    w, turnover = eq.w, eq.demography

    def on_nodes(wealth):
        return [np.interp(wealth, w, unit) for unit in np.eye(w.size)]

    rows = []
    for i, j, _, his in np.ndindex(eq.her.value.shape):
        after = np.zeros(eq.her.value.shape)
        for child, entry in enumerate((turnover.entry_low, turnover.entry_high)):
            chance = turnover.inheritance * (child == his) + (1 - turnover.inheritance) / 2
            after[:, :, his, child] = chance * np.outer(on_nodes(w[i] + w[j]), on_nodes(entry))
        rows.append(after.ravel())
    return rates + turnover.death_rate * (sparse.csr_array(np.array(rows)) - sparse.eye_array(len(rows)))


@pytest.mark.parametrize("name", ["plain", "log", "labour", "risk-taking", "generations"])
def test_the_ergodic_law_is_stationary_for_a_chain_with_the_reported_drift(name):
    eq = game(name)
    assert eq.ergodic.sum() == pytest.approx(1)
    assert np.abs(eq.ergodic.ravel() @ generator(eq)).sum() < 1e-7
    moves, wealth = replayed_motion(eq).generator(), np.meshgrid(eq.w, eq.w, [0, 1], [0, 1], indexing="ij")
    for player, own in zip((eq.her, eq.his), wealth, strict=False):
        assert_allclose((moves @ own.ravel()).reshape(own.shape)[:-1, :-1], player.drift[:-1, :-1], atol=1e-6)
    assert eq.statistics.she_gives_early == pytest.approx(eq.ergodic[eq.her.early_gift > 0].sum(), rel=1e-6)
    assert eq.statistics.he_gives_early == pytest.approx(eq.ergodic[eq.his.early_gift > 0].sum(), rel=1e-6)


@pytest.mark.parametrize("name", ["tiny", "growing", "fixed incomes", "generations"])
def test_the_first_century_matches_the_matrix_exponential(name, monkeypatch):
    """Its steps are of second order, so four times as many should leave about a sixteenth of the error."""
    eq, start = game(name), np.zeros(game(name).her.value.shape)
    start[0, 0] = 1 / 4
    # The last column of this exponential is the mean of the law over the 100 years.
    augmented = np.block([[100 * generator(eq).toarray().T, start.reshape(-1, 1)], [np.zeros((1, start.size + 1))]])
    exact, found = scipy.linalg.expm(augmented)[:-1, -1].reshape(start.shape), first_century(eq)
    assert found.statistics["both_broke"] == pytest.approx(exact[0, 0].sum(), abs=1e-3)
    assert found.statistics["she_gives_early"] == pytest.approx(exact[eq.her.early_gift > 0].sum(), abs=1e-3)
    assert found.statistics["her_mean_wealth"] == pytest.approx(exact.sum(axis=(1, 2, 3)) @ eq.w, rel=2e-3)
    monkeypatch.setattr(forward_equation, "MEAN_STEPS", 4 * forward_equation.MEAN_STEPS)
    monkeypatch.setattr(forward_equation, "TOLERANCE", 1e-9)
    assert np.abs(first_century(eq).mass - exact).sum() < np.abs(found.mass - exact).sum() / 10


def test_the_first_century_takes_only_a_solved_game():
    with pytest.raises(InputError, match="Parameters"):
        first_century(CLOSE)


@pytest.mark.parametrize("kind", ["scripted", "fan"])
def test_histories_keep_their_budgets_with_early_gifts(kind):
    eq = game("log")
    i, j = np.unravel_index(eq.her.early_gift[:-3, :-3, 0, 0].argmax(), (23, 23))
    h = history(eq, State(w=eq.w[i], w_prime=eq.w[j], y="low", y_prime="low"), years=50, kind=kind)
    flow = eq.parameters.r * h.wealth + h.income - h.consumption - h.gift - h.cost + h.gift[..., ::-1]
    assert_allclose(np.diff(h.wealth, axis=1), (flow * h.time[1] + h.shock)[:, :-1], atol=1e-8)
    assert h.early_gift[0, 0, 0] == pytest.approx(eq.her.early_gift[i, j, 0, 0])
    assert h.early_gift[0, 0, 0] > 0
    assert_allclose(h.cost * 2 * eq.gift_speed * (h.wealth + h.shock), h.early_gift**2, rtol=0.05, atol=1e-9)
    assert h.wealth.min() >= 0


@pytest.fixture(scope="module")
def outside():
    """The limit of finer grids just below the band, which starts at 2.50%."""
    return converge(Parameters(sigma=0.024), gifts="any_time")


@pytest.mark.slow
def test_simulation_agrees_with_the_law_outside_the_band(outside):
    """A simulation is free of the noise that upwinding adds, so its match is the law's limit on finer grids."""
    eq = solve(Parameters(sigma=0.024), "accurate", gifts="any_time")
    assert (eq.verdict.status, eq.kind) == ("equilibrium", "early_gifts")
    simulated = simulate(eq)
    assert {"she_gives", "only_he_broke", "she_gives_early"} < set(simulated)
    for name, found in simulated.items():
        limit = outside.statistics[name]
        assert abs(found.value - limit.value) < found.error + limit.error, name


@pytest.mark.parametrize("alpha", [0, 0.2, 0.4, 0.6, 0.8, 1])
def test_risk_taking_has_an_equilibrium_along_the_slider_of_her_altruism(alpha):
    eq = solve(Parameters(alpha=alpha), risk_taking=True, gifts="any_time")
    assert eq.verdict.is_equilibrium
    hers, his = np.meshgrid(eq.w, eq.w, indexing="ij")
    assert not eq.her.risky_share[hers >= his].any()
    if eq.top == "open":
        wanted = eq.w[:, None, None, None] * np.maximum(eq.her.motive, 0)
        assert_allclose(eq.her.early_gift[1:, :-1], wanted[1:, :-1], atol=1e-6)


def test_at_the_papers_altruism_a_rich_parent_gives_early():
    p, grid = Parameters(), Grid(nodes=61, w_max=30000)
    eq = solve_generations(p, grid, gifts="any_time")
    assert (eq.verdict.status, eq.kind) == ("equilibrium", "early_gifts")
    assert eq.her.early_gift.max() > 0
    assert eq.statistics.her_early_gifts == pytest.approx((eq.ergodic * eq.her.early_gift).sum())
    assert solve_generations(p, SMALL).verdict.status == "no_equilibrium"


@pytest.mark.parametrize(
    "variant",
    [
        functools.partial(solve_generations, demography=Demography(death_rate=0)),
        functools.partial(solve, labour=Labour(frisch=0)),
    ],
    ids=["no death", "fixed hours"],
)
def test_a_variant_that_changes_nothing_is_the_plain_game(variant):
    eq, plain = variant(CLOSE, SMALL, gifts="any_time"), game("plain")
    for one, same in ((eq.her, plain.her), (eq.his, plain.his)):
        assert_allclose(one.value, same.value, rtol=1e-6)
        assert_allclose(one.early_gift, same.early_gift, atol=1e-3)
    assert_allclose(eq.ergodic, plain.ergodic, atol=1e-7)


def test_the_familys_welfare_outside_the_band_is_that_of_two_nearby_games():
    """Efficiency is the mean change in a person's own lifetime utility, over the worth of a unit every year."""
    found, eq = assess_family(CLOSE, SMALL, Insurance(theta=0.2), gifts="any_time"), {}
    assert (found.verdict.status, found.kind) == ("equilibrium", "early_gifts")
    for step in (-1e-3, 0, 1e-3):
        closed = 12.5 * (0.2 + step)
        p = Parameters(alpha=0.9, alpha_prime=0.8, y_low=25 + closed, y_high=50 - closed)
        eq[step] = solve(p, SMALL, gifts="any_time")
    at, economy = eq[0], found.economy
    assert_allclose(economy.mass, at.ergodic.ravel(), atol=1e-7)
    assert found.statistics.gifts == pytest.approx(
        sum((at.ergodic * (x.gift + x.early_gift)).sum() for x in (at.her, at.his))
    )
    # v = U + alpha U' and v' = U' + alpha' U give the lifetime utilities U and U'.
    d_values = np.array(
        [(getattr(eq[1e-3], who).value - getattr(eq[-1e-3], who).value).ravel() for who in ("her", "his")]
    )
    d_utility = np.linalg.solve([[1, 0.9], [0.8, 1]], d_values / 2e-3).T
    discount = (CLOSE.rho * sparse.eye_array(economy.mass.size) - replayed_motion(at).generator()).tocsc()
    marginal = np.stack([at.her.consumption.ravel(), at.his.consumption.ravel()], axis=-1) ** -2.0
    gain = d_utility / sparse.linalg.spsolve(discount, marginal)
    statistics = found.statistics
    efficiency = statistics.aggregate_efficiency + statistics.risk_sharing + statistics.intertemporal_sharing
    assert efficiency == pytest.approx(at.ergodic.ravel() @ gain.mean(axis=1), rel=0.01)
    assert assess_family(CLOSE, SMALL).verdict.status == "no_equilibrium"


def test_the_limit_of_finer_grids_continues_across_the_edge_of_the_band(outside):
    """Two sigmas inside the band predict the figures just outside."""
    assert (outside.verdict.status, outside.kind) == ("equilibrium", "early_gifts")
    near, far = (converge(Parameters(sigma=sigma)).statistics for sigma in (0.027, 0.03))
    for name in ("she_gives", "he_gives", "only_he_broke", "both_broke", "her_mean_wealth"):
        found = outside.statistics[name]
        assert found.value == pytest.approx(2 * near[name].value - far[name].value, abs=found.error), name
