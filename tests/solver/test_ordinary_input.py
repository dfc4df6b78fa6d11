"""Input as modellers bring it: their units, their arrays, their rounded matrices and their discrete-time habits."""

import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import expm, logm
from scipy.optimize import fsolve

import samaritan
from samaritan import (
    Demography,
    Economy,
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
    solve,
)
from solver.core.declaration import declared
from solver.core.income import FASTEST, MOST_INCOME
from solver.core.statistics import meanings
from solver.game.analysis.wide_view import wide_view

SMALL = Grid(nodes=9)
GENERATOR = np.array([[-0.3, 0.3, 0], [0.1, -0.25, 0.15], [0, 0.2, -0.2]])


def solvers(k=1.0, gamma=2.0, rate=0.1):
    """Return a small solve of each model, in units `k` times the default ones."""
    own = {"y_low": 25 * k, "y_high": 50 * k, "gamma": gamma, "xi": rate}
    game = own | {"alpha": 0.55**gamma, "alpha_prime": 0.45**gamma}
    p, quiet = Parameters(**game, sigma=0.06 / max(gamma, 2)), Parameters(**game, sigma=0.005)
    accounts = TwoAssetParameters(wage=2 * k, b_min=-k, gamma=gamma, switch_rate=rate)
    both = TwoAssetGrid(b_nodes=12, a_nodes=10, b_max=25 * k, a_max=40 * k, a_min=1e-6 * k)
    return {
        "game": lambda: solve(p, SMALL),
        "accurate": lambda: solve(p, Grid(nodes=15, stretch=4, widens=True)),
        "early gifts": lambda: solve(quiet, SMALL, gifts="any_time"),
        "risk-taking": lambda: solve(p, SMALL, risk_taking=True),
        "labour": lambda: solve(p, SMALL, labour=Labour()),
        "generations": lambda: samaritan.solve_generations(p, SMALL, Demography(entry_high=40 * k)),
        "finite horizon": lambda: samaritan.solve_finite_horizon(p, SMALL, Lifetime(horizon=1)),
        "household": lambda: samaritan.solve_household(HouseholdParameters(**own, risk="additive", shock=8 * k)),
        "two assets": lambda: samaritan.solve_two_asset(accounts, both),
        "family": lambda: samaritan.assess_family(p, SMALL),
    }


@pytest.mark.parametrize(
    "gamma", [2, pytest.param(1, marks=pytest.mark.slow), pytest.param(20, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("model", solvers())
def test_results_do_not_depend_on_the_unit_of_income(model, gamma):
    usual = solvers(1, gamma)[model]()
    assert usual.verdict.is_solved or (gamma == 20 and model in ("accurate", "risk-taking"))  # too few nodes
    # At gamma = 20 and the very highest incomes, the wider grids of a household's check on itself underflow.
    for k in (1e6, 4e9 if (model, gamma) == ("household", 20) else MOST_INCOME / 50):
        found = solvers(k, gamma)[model]()
        assert (found.verdict.code, found.verdict.warning_codes) == (usual.verdict.code, usual.verdict.warning_codes)
        for name in meanings(usual.statistics).keys() - {"mean_value", "steps", "error"}:
            x, y = usual.statistics[name], found.statistics[name]
            assert x is y is None or pytest.approx(x, rel=1e-4, abs=1e-8) in (y, y / k), name


@pytest.mark.slow
@pytest.mark.parametrize("model", ["game", "household", "two assets"])
def test_converged_statistics_do_not_depend_on_the_unit_of_income(model):
    usual, large = (samaritan.converge(solvers(k)[model]()).statistics for k in (1, 4e10))
    for name in usual.keys() - {"mean_value"}:
        found = large[name].value
        assert pytest.approx(usual[name].value, rel=1e-3, abs=1e-6) in (found, found / 4e10), name


@pytest.mark.slow
def test_the_wide_grid_for_early_gifts_scales_with_income():
    usual, large = (wide_view(Parameters(sigma=0.01, y_low=25 * k, y_high=50 * k), 1.0).equilibrium for k in (1, 2e11))
    assert large.her.early_gift.max() == pytest.approx(2e11 * usual.her.early_gift.max(), rel=1e-3)


@pytest.mark.parametrize("rate", [9.93, pytest.param(FASTEST, marks=pytest.mark.slow)])
@pytest.mark.parametrize("model", solvers())
def test_every_model_bears_fast_switching(model, rate):
    assert solvers(rate=rate)[model]().verdict.is_solved


@pytest.mark.parametrize("finding", [9.93, FASTEST])
def test_a_job_finding_rate_gives_its_rate_of_unemployment(finding):
    p = Parameters(rates=[[0, finding], [0.4, 0]])
    fast, direct = solve(p, SMALL), solve(p, SMALL, method="implicit")
    assert fast.ergodic[:, :, 0].sum() == pytest.approx(0.4 / (finding + 0.4))
    np.testing.assert_allclose(fast.her.consumption, direct.her.consumption, rtol=1e-6)


@pytest.mark.parametrize("model", solvers())
def test_strict_floating_point_settings_stop_no_model(model):
    usual = solvers()[model]()
    with np.errstate(all="raise"):
        assert solvers()[model]().statistics == usual.statistics
        assert np.geterr()["under"] == "raise"


@pytest.mark.slow
def test_strict_floating_point_settings_stop_no_analysis():
    with np.errstate(all="raise"):
        eq = solve(grid="accurate")
        samaritan.converge(), samaritan.first_century(eq), samaritan.simulate(eq, years=1e3), samaritan.bounds()
        samaritan.figures.ergodic(eq), samaritan.solve_household().density([0.01, 1e4])
        samaritan.assess_huggett().economy.weights(0, [0.01, 1e5]), samaritan.assess_endowment()


def test_what_did_not_scale_with_income_is_named_with_values_that_do():
    with pytest.raises(InputError, match=r"^The grid is too small") as caught:
        samaritan.solve_two_asset(TwoAssetParameters(wage=60000))
    advice = {name: float(x) for name, x in re.findall(r"(\w+) = ([-\d.e]+\d)", str(caught.value).split(" set ")[1])}
    found = samaritan.solve_two_asset(TwoAssetParameters(wage=60000, b_min=advice.pop("b_min")), TwoAssetGrid(**advice))
    usual = samaritan.solve_two_asset()
    assert found.verdict.warning_codes == usual.verdict.warning_codes
    assert found.statistics.mean_illiquid == pytest.approx(15000 * usual.statistics.mean_illiquid)

    won = {"y_low": 25e6, "y_high": 50e6}
    for result, said in (
        (samaritan.solve_two_asset(TwoAssetParameters(wage=100), TwoAssetGrid(b_nodes=9, a_nodes=9)), "b_min = -50"),
        (samaritan.solve_household(HouseholdParameters(**won, risk="additive")), "shock = 1e7"),
        (samaritan.solve_generations(Parameters(**won), SMALL), "entry_high = 5e7"),
    ):
        assert said in result.verdict.warning("unscaled")


class Table:
    """Like a DataFrame, this iterates over its labels, and gives its numbers to numpy."""

    def __init__(self, values, index="ab", columns="ab"):
        self.values, self.index, self.columns = np.array(values), list(index), list(columns)

    def __iter__(self):
        return iter(self.columns)

    def __array__(self, dtype=None, copy=None):
        return self.values

    def __getitem__(self, labels):
        return Table(self.values[:, [self.columns.index(each) for each in labels]], self.index, labels)


@pytest.mark.parametrize(
    "half",
    [np.array(0.5), np.array([0.5]), np.array([[0.5]]), np.float32(0.5), Decimal("0.5"), Fraction(1, 2)],
    ids=repr,
)
def test_one_number_may_come_in_any_wrapping(half):
    assert repr(Parameters(alpha=half)) == repr(Parameters(alpha=0.5))


@pytest.mark.parametrize(
    "bad", [np.array([0.1, 0.2]), np.array([]), np.True_, np.ma.masked, 0.5 + 0.1j, 10**400], ids=type
)
def test_what_is_not_one_real_number_is_refused(bad):
    with pytest.raises(InputError, match="alpha must be a number"):
        Parameters(alpha=bad)


def test_a_root_finder_can_calibrate():
    def gap(rho):
        return (
            samaritan.solve_household(HouseholdParameters(rho=rho), Scheme(nodes=np.array([31]))).statistics.broke - 0.2
        )

    assert gap(fsolve(gap, 0.04)) == pytest.approx(0, abs=1e-6)


def test_arithmetic_may_overshoot_an_end():
    assert Parameters(sigma=0.1 + 0.2, alpha=0.3 - 0.1 - 0.2) == Parameters(sigma=0.3, alpha=0)


def test_lists_and_matrices_may_be_any_array(baseline):
    rates = [[0, 0.3], [0.1, 0]]
    for given in (np.array(rates), sparse.csr_array(rates), Table(rates), Table([[0.3, 0], [0, 0.1]], columns="ba")):
        assert Parameters(rates=given) == Parameters(rates=rates)
    for given in (np.array([[1], [2]]), np.array([[1, 2]]), Table([[1], [2]], columns=[7]), range(1, 3), iter([1, 2])):
        assert Parameters(incomes=given).incomes == (1, 2)
    assert Parameters(incomes_prime=37.5).incomes_prime == (37.5,)
    points = np.arange(5.0)
    assert Grid.through(points[:, np.newaxis]) == Grid(nodes=5, w_max=4, points=points) == Grid.through(range(5))
    assert samaritan.simulate(baseline, years=np.array(1e3), seed=np.array([1]))
    with pytest.raises(InputError, match="profile takes"):
        Lifetime(profile={1, 2})


def economy(generator):
    ones = np.ones(3)
    given = dict.fromkeys(("consumption", "felicity", "marginal_felicity", "d_consumption"), ones)
    return Economy(generator=generator, mass=ones / 3, rho=0.05, **given)


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        (logm(expm(GENERATOR)), GENERATOR),
        (logm(expm(GENERATOR)).astype(complex), GENERATOR),
        (GENERATOR - 4e-16, GENERATOR),
        ([[-0.0133, 0.0067, 0.0067], [0.0033, -0.0067, 0.0033], [0, 0, 0]], [[-2, 1, 1], [0.5, -1, 0.5], [0, 0, 0]]),
        ([[-13.33, 6.667, 6.667], [3.333, -6.667, 3.333], [0, 0, 0]], [[-2, 1, 1], [0.5, -1, 0.5], [0, 0, 0]]),
    ],
)
def test_a_rounded_generator_is_taken(given, wanted):
    wanted = np.array(wanted) * np.real(given[0][1]) / wanted[0][1]
    for found in (
        HouseholdParameters(incomes=(1, 2, 3), rates=given).process.generator,
        economy(given).generator.toarray(),
    ):
        np.testing.assert_allclose(found, wanted, rtol=0.02, atol=1e-12)
        np.testing.assert_allclose(found.sum(axis=1), 0, atol=1e-12)
        assert (found - np.diag(found.diagonal())).min() == 0


@pytest.mark.parametrize(
    ("given", "row", "said"),
    [
        (expm(GENERATOR), 1, "rows sum to 1, so it holds probabilities.*logm"),
        (expm(GENERATOR).round(2), 1, "holds probabilities"),
        (100 * expm(GENERATOR), 1, "in per cent"),
        (expm(GENERATOR).T, 1, "probabilities, not rates, and is transposed"),
        (GENERATOR.T, 1, "transposed"),
        (GENERATOR.T / 500, 1, "transposed"),
        (-GENERATOR, 1, "sign seems to be reversed"),
        (abs(GENERATOR), 1, "lack its minus signs"),
        (GENERATOR + np.diag([0, 0.05, 0]), 2, "slip"),
        (logm([[0.9, 0.1, 0], [0.1, 0.8, 0.1], [0, 0.1, 0.9]]), 1, "came from logm"),
    ],
)
def test_a_wrong_matrix_is_refused_with_its_row_and_the_likely_mistake(given, row, said):
    with pytest.raises(InputError, match=f"row {row} has .*{said}"):
        Parameters(incomes=(1, 2, 3), rates=given)
    with pytest.raises(InputError, match=f"row {row - 1} has .*{said}"):
        economy(given)


@pytest.mark.parametrize(
    ("kind", "given", "said"),
    [
        (Parameters, {"beta": 0.96}, r"rho = -ln\(beta\)"),
        (Parameters, {"DiscFac": 0.96}, r"rho = -ln\(beta\)"),
        (Huggett, {"beta": 0.96}, r"rho = -ln\(beta\)"),
        (Parameters, {"CRRA": 2}, "is gamma"),
        (Parameters, {"R": 1.03}, r"r = ln\(R\)"),
        (TwoAssetParameters, {"r": 0.03}, "rb_pos"),
        (HouseholdParameters, {"P": np.eye(2)}, "logm"),
        (Parameters, {"alhpa": 0.3}, 'Did you mean "alpha"'),
        (Parameters, {"rho": 0.96}, "discount factor.* 0.0408 if a period is a year, or 0.163"),
        (Huggett, {"rho": 0.99}, "0.0402 if it is a quarter"),
        (Parameters, {"rho": 2}, "write 2%.*gamma"),
        (Parameters, {"sigma": 2}, "gamma"),
        (Parameters, {"r": 1.03}, "got 1.03. If that is a gross return.* 0.0296"),
        (TwoAssetParameters, {"ra": 1.04}, "gross return"),
        (Demography, {"death_rate": 0.975}, "surviving.* 0.0253"),
        (TwoAssetParameters, {"b_min": 2}, "write -2"),
        (Huggett, {"a_min": 1}, "write -1"),
        (Parameters, {"incomes": (-0.3, 0, 0.3)}, "take exp"),
        (Parameters, {"rates": [[0, 1], [993, 0]]}, "row 2 of rates .*got 993.$"),
    ],
)
def test_a_habit_from_elsewhere_is_met_with_its_conversion(kind, given, said):
    with pytest.raises(InputError, match=said):
        kind(**given)


def test_an_unknown_keyword_is_still_a_type_error():
    with pytest.raises(TypeError):
        Parameters(beta=0.96)


@pytest.mark.parametrize("kind", [Parameters, Scheme, TwoAssetParameters, Demography, Huggett])
def test_a_value_that_is_somewhat_too_large_gets_no_advice_to_divide_it_by_a_hundred(kind):
    for name, each in declared(kind).items():
        for factor in (1.01, 1.5, 1.99) if getattr(each, "high", 0) > 0 else ():
            with pytest.raises(InputError) as caught:
                kind(**{name: factor * each.high})
            assert "per cent" not in str(caught.value)
