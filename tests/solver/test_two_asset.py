"""The two-asset household, against reference figures, brute force, a plain solver and its one-asset limit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks.plain_two_asset import Plain
from solver import InputError, TwoAssetGrid, TwoAssetParameters, solve_two_asset
from solver.household import bewley
from solver.household.two_asset.convergence import smooth_shares
from solver.household.two_asset.iteration import first_guess, is_increasing, iterate
from solver.household.two_asset.policy import Node, _deposit_at_rest, cash_left, new_policy, problem_of, respond

SMALL = {"b_nodes": 20, "a_nodes": 16}


def two_assets(grid=SMALL, **parameters):
    return solve_two_asset(TwoAssetParameters(**parameters), TwoAssetGrid(**grid))


@pytest.fixture(scope="module")
def default():
    return solve_two_asset()


def test_the_default_has_the_reference_moments(default):
    mass, s = default.ergodic, default.statistics
    means = s.mean_liquid, s.mean_illiquid, s.mean_consumption, s.mean_deposit, s.mean_cost, s.mean_value
    assert means == pytest.approx((0.9720049, 15.2347672, 4.7237553, -1.0293907, 0.1140947, -4.2982875), abs=1e-6)
    still = mass[default.liquid_drift == 0].sum(), mass[default.illiquid_drift == 0].sum()
    shares = s.at_limit, s.in_debt, *still, mass[14].sum()
    assert shares == pytest.approx((0.0000174, 0.0172320, 0.2704985, 0.0347105, 0.2985814), abs=1e-6)
    assert max(s.inactive, s.depositing, mass[-1].sum(), mass[:, -1].sum()) < 1e-10
    assert (default.verdict.is_equilibrium, default.verdict.warning_codes) == (True, ("depends_on_the_grid",))


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        ((0, 0, 0), (-5.3417444, 2.6400002, -0.0000002, 0, 0.3199998)),
        ((14, 25, 0), (-4.3593286, 4.3715701, -1.7343816, 0, -0.7838640)),
        ((20, 20, 0), (-4.4817195, 4.5069866, -0.7274892, -0.9115401, 0)),
        ((20, 20, 1), (-4.3537183, 4.8443856, -0.4284000, 0.2948803, 0.4990892)),
        ((40, 10, 1), (-4.1872845, 5.3207576, 0, -0.2328232, 0.6232037)),
        ((60, 10, 1), (-3.6816290, 6.3058340, 0.0596949, -0.7641286, 0.6828986)),
        ((0, 69, 0), (-2.5875751, 7.8274207, -9.2524885, 2.9314076, -4.9324885)),
        ((79, 69, 1), (-2.0426604, 11.7402076, -4.5200000, -1.3801116, 0)),
    ],
)
def test_the_default_has_the_reference_values_at_nodes_of_every_kind(default, node, expected):
    arrays = default.value, default.consumption, default.deposit, default.liquid_drift, default.illiquid_drift
    found = [each[node] for each in arrays]
    assert found == pytest.approx(expected, abs=1e-6)
    assert [x == 0 for x in found] == [x == 0 for x in expected]


def test_a_finer_grid_has_its_reference_means():
    s = two_assets({"b_nodes": 160, "a_nodes": 140, "zero": "free"}).statistics
    assert (s.mean_liquid, s.mean_illiquid) == pytest.approx((0.932, 15.013), abs=5e-4)


def golden(f, low, high):
    """The maximum of a concave f, node by node, without derivatives."""
    for _ in range(64):
        left, right = high - 0.618034 * (high - low), low + 0.618034 * (high - low)
        rising = f(left) < f(right)
        low, high = np.where(rising, left, low), np.where(rising, high, right)
    return f((low + high) / 2)


def best_hamiltonian(plain, v):
    """H is concave wherever neither drift changes sign, so each of those four regions is searched in turn."""
    p, a, b, (b_up, b_down, a_up, a_down) = plain.p, plain.a, plain.b, plain.slopes(v)
    depth, zero = a / p.chi1, np.zeros_like(v)
    # The deposit and the withdrawal that leave no cash.
    most, least = (
        depth * (-price + sign * np.sqrt(price**2 + 2 * plain.y / depth))
        for sign, price in ((1, 1 + p.chi0), (-1, 1 - p.chi0))
    )
    found = []
    for vb, saving in ((b_up, True), (b_down, False)):
        for va, growing in ((a_up, True), (a_down, False)):
            low, high = (least, most) if saving else (-2 * depth + plain.dbar, depth * np.maximum(va / vb, 1))
            low, high = (np.maximum(low, plain.dbar), high) if growing else (low, np.minimum(high, plain.dbar))
            possible = (low <= high) & (b != b[-1 if saving else 0]) & (a != a[-1 if growing else 0])

            def best_given(d, vb=vb, va=va, saving=saving):
                cash = plain.cash(d)
                edge = np.maximum(cash, 1e-9)
                ends = (zero + 1e-9, edge) if saving else (edge, edge + 2 * vb ** (-1 / p.gamma))
                return golden(lambda c: plain.u(c) + vb * (cash - c), *ends) + va * (d - plain.dbar)

            found.append(np.where(possible, golden(best_given, low + zero, high + zero), -np.inf))
    return np.max(found, axis=0)


@pytest.mark.parametrize("start", ["guess", "solution", "jagged"])
@pytest.mark.slow
def test_the_policy_step_finds_the_maximum_that_brute_force_does(start):
    p, grid = TwoAssetParameters(chi0=0.05), TwoAssetGrid(b_nodes=14, a_nodes=12)
    problem, plain = problem_of(p, grid), Plain(p, grid)
    v, policy = first_guess(problem), new_policy(problem)
    if start == "solution":
        v = iterate(problem, v).v
    if start == "jagged":  # increasing, but far from concave
        slopes = np.random.default_rng(1).uniform(0.01, 0.08, (2, 14, 2))
        liquid, illiquid = (np.gradient(x)[:, None] * s[: x.size] for x, s in zip(problem[:2], slopes, strict=True))
        v = liquid.cumsum(axis=0)[:, None] + illiquid.cumsum(axis=0)
    respond(problem, v, policy)
    c, d, (b_up, b_down, a_up, a_down) = policy.consumption, policy.deposit, plain.slopes(v)
    saved, added = plain.cash(d) - c, d - plain.dbar
    ours = plain.u(c) + np.where(saved > 0, b_up, b_down) * saved + np.where(added > 0, a_up, a_down) * added
    assert_allclose(ours, best_hamiltonian(plain, v), rtol=0, atol=1e-10)
    assert_allclose(policy.drift, np.stack([saved, added], axis=-1), atol=1e-12)
    assert start == "guess" or set(np.sign(d).ravel()) == {-1, 0, 1}


def test_the_first_order_conditions_hold_and_the_value_is_concave(default):
    p, d, plain = default.parameters, default.deposit, Plain(default.parameters, default.grid)
    b_up, b_down, a_up, a_down = plain.slopes(default.value)
    marginal, saving, adding = default.consumption**-p.gamma, default.liquid_drift, default.illiquid_drift
    assert_allclose(marginal[saving != 0], np.where(saving > 0, b_up, b_down)[saving != 0], rtol=1e-9)
    price, free = 1 + p.chi0 * np.sign(d) + p.chi1 * d / plain.a, (adding != 0) & (d != 0)
    assert_allclose((marginal * price)[free], np.where(adding > 0, a_up, a_down)[free], rtol=1e-8)
    assert (b_up <= b_down).all()
    assert (a_up <= a_down).all()


def test_a_plain_solver_with_a_sparse_lu_agrees():
    found = two_assets({"b_nodes": 40, "a_nodes": 34}, xi=0.01, ra=0.045, rb_pos=0.01, chi1=0.5, gamma=3, fall_rate=0.1)
    plain = Plain(found.parameters, found.grid).solve()
    assert min(found.statistics.depositing, found.statistics.inactive, found.statistics.withdrawing) > 0.01
    for ours, theirs in zip((found.value, found.consumption, found.deposit, found.ergodic), plain, strict=True):
        assert_allclose(ours, theirs, atol=1e-7)


def test_with_an_empty_illiquid_account_it_is_the_one_asset_household():
    found = two_assets(SMALL | {"a_min": 0}, xi=0, b_min=0, gamma=1)
    income, rates = found.parameters.earnings
    problem = bewley.Problem(found.b, income, rates, np.zeros((found.b.size, 2)), 1.0, 0.05, 0.03)
    assert_allclose(found.consumption[:, 0], bewley.solve_implicitly(problem).policy.consumption, rtol=1e-7)
    assert not found.deposit[:, 0].any()


@pytest.mark.parametrize("longest", [10, 100, 1e8])
def test_the_solution_does_not_depend_on_the_time_step(default, longest):
    problem = problem_of(default.parameters, default.grid)
    assert_allclose(iterate(problem, first_guess(problem), longest=longest).policy.deposit, default.deposit, atol=1e-6)


def test_the_guard_discards_steps_after_which_the_value_would_fall_with_wealth(monkeypatch):
    problem = problem_of(TwoAssetParameters(), TwoAssetGrid(b_nodes=160, a_nodes=140))
    guarded = iterate(problem, first_guess(problem))
    assert (guarded.refused > 0, guarded.residual < 1e-9, is_increasing(guarded.v)) == (True, True, True)
    monkeypatch.setattr("solver.household.two_asset.iteration.is_increasing", lambda v: True)
    with np.errstate(all="ignore"):
        assert not iterate(problem, first_guess(problem)).residual < 1e-6


def test_the_units_of_money_do_not_matter():
    k, one = 1000, two_assets(gamma=3)
    many = two_assets(SMALL | {"b_max": 50 * k, "a_max": 100 * k, "a_min": 1e-6 * k}, gamma=3, wage=4 * k, b_min=-2 * k)
    assert_allclose(many.consumption, k * one.consumption, rtol=1e-7)
    assert_allclose(many.deposit, k * one.deposit, atol=1e-6 * k)
    assert_allclose(many.value, one.value / k**2, rtol=1e-6)


@settings(max_examples=40)
@given(
    st.builds(
        TwoAssetParameters,
        gamma=st.floats(0.6, 0.9) | st.floats(1.1, 6),
        chi0=st.floats(0, 0.4),
        chi1=st.floats(0.1, 10),
        ra=st.floats(0, 0.049),
        rb_pos=st.floats(0, 0.049),
        xi=st.floats(0.01, 0.3),
        b_min=st.floats(-8, 0),
        fall_rate=st.floats(0.05, 2),
    ),
    st.builds(TwoAssetGrid, b_nodes=st.integers(8, 40), a_nodes=st.integers(8, 40)),
)
@pytest.mark.slow
def test_any_solution_solves_its_equations_and_balances_its_books(p, grid):
    found, plain = solve_two_asset(p, grid), Plain(p, grid)
    v, c, mass, s = found.value, found.consumption, found.ergodic, found.statistics
    saving, adding = found.liquid_drift, found.illiquid_drift
    assert found.verdict.is_equilibrium
    assert min(saving[0].min(), adding[:, 0].min(), -saving[-1].max(), -adding[:, -1].max(), c.min()) >= 0
    moves = plain.generator(saving, adding)
    assert_allclose(p.rho * v.ravel(), plain.u(c).ravel() + moves @ v.ravel(), atol=1e-9)
    assert is_increasing(v)
    if mass is not None:
        assert mass.min() >= 0
        assert_allclose(moves.T @ mass.ravel(), 0, atol=1e-8)
        assert_allclose(mass.sum(axis=(0, 1)), np.array([p.fall_rate, p.switch_rate]) / (p.fall_rate + p.switch_rate))
        assert s.mean_consumption + s.mean_cost == pytest.approx((mass * (plain.y - plain.dbar)).sum(), abs=1e-7)
        assert s.depositing + s.inactive + s.withdrawing == pytest.approx(1)


def test_the_default_balances_its_books_to_ten_digits(default):
    drifts = [(default.ergodic * drift).sum() for drift in (default.liquid_drift, default.illiquid_drift)]
    assert drifts == pytest.approx([0, 0], abs=1e-10)


@pytest.mark.parametrize(
    ("parameters", "said"),
    [
        ({"chi1": 0}, "deposits would come in lumps"),
        ({"chi0": 1}, "chi0 must be"),
        ({"b_min": -30}, "Raise b_min above -24"),
        ({"rb_pos": -0.05, "wage": 2}, "Lower b_max below 28.8"),
        ({"chi1": 200}, "leaves it nothing to consume"),
        ({"z_low": 2}, "must not exceed z_high"),
        ({"gamma": 0.5, "rho": 0.01}, "unbounded utility"),
    ],
)
def test_an_impossible_household_is_refused_with_the_cause(parameters, said):
    with pytest.raises(InputError, match=said):
        two_assets(**parameters)


@pytest.mark.parametrize(
    ("grid", "parameters", "said"),
    [
        ({}, {"ra": 0.055}, "ra is not below rho"),
        ({}, {"rb_pos": 0.05}, "rb_pos is not below rho"),
        ({}, {"chi1": 23}, "more flows into the illiquid account than it pays to withdraw"),
        ({}, {"xi": 0}, "an empty illiquid account stays empty"),
        ({"a_max": 20}, {}, "Raise the top of the grid (a_max)"),
        ({"zero": "free"}, {}, "No node lies at zero"),
    ],
)
@pytest.mark.slow
def test_a_doubtful_household_is_solved_with_a_warning(grid, parameters, said):
    assert said in " ".join(two_assets(SMALL | grid, **parameters).verdict.warnings)


def test_a_failure_gives_no_statistics():
    found = two_assets({}, chi1=45)
    assert (found.verdict.status, found.ergodic, set(found.statistics.values())) == ("not_converged", None, {None})
    assert "lower chi1 or ra" in found.verdict.message


def test_the_deposit_at_rest_is_found_even_where_newtons_steps_crawl():
    node, marginal_value = Node(income=1.0, resting=0.0, depth=1e4, chi0=0.03, gamma=20.0), 1e-4
    d = _deposit_at_rest(node, marginal_value)
    assert marginal_value * cash_left(node, d) ** node.gamma == pytest.approx(1 - node.chi0 + d / node.depth)


@pytest.mark.parametrize("b_min", [-2, -1e-3, 0])
def test_crowded_nodes_span_the_grid_and_are_closest_at_zero(b_min):
    b = TwoAssetGrid(b_nodes=40, zero="crowd").liquid(TwoAssetParameters(b_min=b_min))
    assert (b.size, b[0], b[-1], (b == 0).sum()) == (40, b_min, pytest.approx(50), 1)
    assert np.diff(b).min() > 0
    assert np.diff(b[b >= 0]).argmin() == 0


@pytest.mark.slow
def test_borders_placed_within_cells_leave_the_shares_of_a_fine_grid_as_they_are():
    p = TwoAssetParameters(xi=0.01, ra=0.045, rb_pos=0.01, chi1=0.5)
    found = solve_two_asset(p, TwoAssetGrid(b_nodes=120, a_nodes=200, b_max=10, zero="crowd"))
    shares = smooth_shares(found)
    assert shares == pytest.approx({name: found.statistics[name] for name in shares}, abs=0.005)
    assert shares["depositing"] + shares["inactive"] + shares["withdrawing"] == pytest.approx(1)
    assert min(shares["depositing"], shares["inactive"]) > 0.05
