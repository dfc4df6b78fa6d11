"""Other income processes, and a sigma for each player."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from solver import Grid, HouseholdParameters, InputError, Parameters, Scheme, State, bounds, simulate, solve_household
from solver.core.declaration import declared
from solver.game.analysis.simulation import history
from solver.game.analysis.state import transfer_income_derivative
from solver.game.ergodic import mirrored

SMALL = Grid(nodes=21, w_max=3000)
THREE = {"incomes": (15, 35, 60), "rates": ((0, 0.3, 0.05), (0.1, 0, 0.1), (0, 0.2, 0))}
HIS = {"incomes_prime": (25, 50), "rates_prime": ((0, 0.3), (0.1, 0))}


@pytest.mark.slow
def test_a_level_that_is_split_in_two_changes_nothing(solved):
    split = solved(
        SMALL, incomes=(25, 50, 50), rates=((0, 0.04, 0.06), (0.1, 0, 1), (0.1, 2, 0)), incomes_prime=(25, 50)
    )
    whole = solved(SMALL)
    assert_allclose(split.her.consumption[:, :, [0, 2]], whole.her.consumption, rtol=1e-5)
    assert dict(split.statistics) == pytest.approx(dict(whole.statistics), rel=1e-4)


def test_with_no_altruism_each_is_the_household_with_their_own_risks(solved):
    eq = solved(SMALL, alpha=0, alpha_prime=0, sigma=0.01, sigma_prime=0.04, **THREE, **HIS)
    hers = HouseholdParameters(sigma=0.01, **THREE)
    his = HouseholdParameters(sigma=0.04, rates=HIS["rates_prime"])
    she, he = (solve_household(each, Scheme(nodes=21, w_max=3000)) for each in (hers, his))
    assert_allclose(eq.her.consumption[:, 3, :, 1], she.consumption, rtol=1e-5)
    assert_allclose(eq.his.consumption[3, :, 2], he.consumption, rtol=1e-5)
    assert_allclose(eq.ergodic, np.einsum("iy,jz->ijyz", she.ergodic, he.ergodic), atol=1e-6)
    assert eq.statistics.he_broke_alone == pytest.approx(he.statistics.broke)
    assert eq.statistics.she_broke_alone == pytest.approx(she.statistics.broke)


def test_exchanging_the_players_mirrors_the_solution_and_keeps_the_band(solved):
    one = solved(SMALL, sigma=0.03, sigma_prime=0.035, **THREE, **HIS)
    swapped = {"incomes": (25, 50), "rates": HIS["rates_prime"]} | {f"{key}_prime": x for key, x in THREE.items()}
    other = solved(SMALL, alpha=0.2, alpha_prime=0.3, sigma=0.035, sigma_prime=0.03, **swapped)
    assert_allclose(one.her.consumption, mirrored(other.his.consumption), rtol=1e-5)
    assert (one.band.lower, one.band.upper) == pytest.approx((other.band.lower, other.band.upper), rel=1e-3)
    assert one.statistics.her_twd == pytest.approx(other.statistics.his_twd, rel=1e-4)


def test_the_band_for_unequal_sigmas_is_where_a_wide_grid_finds_the_motive_negative(solved):
    """His wealth is the riskier, so he is the first to want to pass some of it on."""
    upper = bounds(Parameters(sigma_prime=0.036)).upper
    assert upper < 0.85 * bounds().upper
    wide, hers = Grid(nodes=121, w_max=1e7, stretch=6), upper / np.sqrt((1 + 1.2**2) / 2)
    inside, above = (solved(wide, sigma=x * hers, sigma_prime=1.2 * x * hers) for x in (0.9, 1.1))
    far_from_the_top = np.ix_(inside.w < 1e6, inside.w < 1e6)
    assert np.nanmax(inside.his.motive[far_from_the_top]) < 0 < np.nanmax(above.his.motive[far_from_the_top])
    assert "only for a root mean square of sigma and sigma_prime" in above.verdict.message


def test_if_only_she_bears_income_risk_he_ends_up_broke(solved):
    """Appendix A.3.4: the law collapses to a strip on her axis, with an atom at the origin."""
    eq = solved(incomes_prime=(37.5, 37.5))
    assert eq.verdict.is_equilibrium
    assert eq.ergodic[:, 0].sum() == pytest.approx(1, abs=1e-8)
    assert eq.statistics.both_broke > 0.03
    assert eq.statistics.her_mean_wealth > 200
    assert eq.his.drift[:, 0].max() == 0 < eq.her.drift.max()


def test_the_transfer_income_derivative_is_near_one_with_equal_hazards_and_on_either_side_otherwise(solved):
    """Appendix A.4.1. She cuts her gift by more if it is her own, longer-lasting income that falls."""
    equal, hers_lasts, his_lasts = (
        transfer_income_derivative(solved("accurate", xi=xi, xi_prime=xi_prime))
        for xi, xi_prime in ((0.1, 0.1), (0.05, 0.3), (0.3, 0.05))
    )
    assert equal == pytest.approx(1, abs=0.005)
    assert his_lasts < 0.95 < 1.05 < hers_lasts


def test_simulations_and_histories_follow_each_players_process(solved):
    eq = solved(SMALL, alpha=0, alpha_prime=0, sigma=0.01, sigma_prime=0.04, **THREE, **HIS)
    fan = history(eq, State(w=900, w_prime=900, y="high"), years=200, kind="fan")
    for who, process in enumerate(eq.parameters.processes):
        shares = [(fan.income[:, 100:, who] == level).mean() for level in process.levels]
        assert shares == pytest.approx(process.shares, abs=0.02)
    assert (fan.shock[:, 0] / 900).std(axis=0) / 0.4**0.5 == pytest.approx([0.01, 0.04], rel=0.15)
    fine = solved(Grid(nodes=81, w_max=6000, stretch=4), **THREE, **HIS)
    simulated = simulate(fine, years=1e5)
    assert simulated["her_mean_wealth"].value == pytest.approx(fine.statistics.her_mean_wealth, rel=0.2)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("incomes", "20,35,60", (20, 35, 60)),
        ("incomes", " [20.5, 3e1] ", (20.5, 30)),
        ("incomes", "20,5 35", (20.5, 35)),
        ("incomes", "20; 35,5; 60", (20, 35.5, 60)),
        ("incomes", "20,5, 35,5", (20.5, 35.5)),
        ("rates", "0 10%; 30% 0", ((0, 0.1), (0.3, 0))),
        ("rates", "[[-0.1, 0.1], [0.3, -0.3]]", ((0, 0.1), (0.3, 0))),
    ],
)
def test_lists_are_read_as_people_write_them(name, text, value):
    field = declared(Parameters)[name]
    assert field.read(name, text) == value == field.read(name, field.show(value))


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"incomes": [50, 25]}, "from the lowest up"),
        ({"incomes": [0, 25]}, "nothing to eat"),
        ({"incomes": range(1, 9)}, "up to 7 numbers.*got 8"),
        ({"incomes": "25, 50"}, "up to 7 numbers"),
        ({"incomes": [20, 30], "y_low": 10}, "not both"),
        ({"rates": [[0.9, 0.1], [0.1, 0.9]]}, "probabilities, not rates"),
        ({"rates": [[0, -1], [1, 0]]}, "negative off the diagonal"),
        ({"rates": [[0, 1, 1], [1, 0]]}, "must be square"),
        ({"incomes_prime": [1, 2, 3], "rates_prime": [[0, 1], [1, 0]]}, "rates_prime needs a row for each level"),
    ],
)
def test_a_bad_process_is_refused(parameters, cause):
    with pytest.raises(InputError, match=cause):
        Parameters(**parameters)


def test_many_states_on_many_nodes_are_refused(solved):
    with pytest.raises(InputError, match="25 pairs of incomes, nodes must be at most 179"):
        solved(Grid(nodes=201), incomes=(1, 2, 3, 4, 5))
