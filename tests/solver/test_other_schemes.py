"""The authors' other two options for marching: centred differences, and extrapolation at the top."""

import itertools

import pytest
from numpy.testing import assert_allclose

from solver import Grid, InputError, Parameters, Scheme, solve, solve_household

SCHEMES = [
    {"differences": d, "top": t} for d, t in itertools.product(("upwind", "centred"), ("reflect", "extrapolate"))
]


def marched(nodes=21, parameters=None, **scheme):
    return solve(Parameters(**parameters or {}), Grid(nodes=nodes), method="march", **scheme)


@pytest.mark.parametrize("scheme", SCHEMES[1:], ids=str)
def test_with_no_altruism_each_gives_the_household_under_the_same_scheme(scheme):
    eq = marched(parameters={"alpha": 0, "alpha_prime": 0}, **scheme)
    alone = solve_household(scheme=Scheme(nodes=21, **scheme))
    assert eq.verdict.is_equilibrium
    assert_allclose(eq.her.consumption[:, -1, :, 0], alone.consumption, rtol=1e-4)
    assert_allclose(eq.his.consumption[4, :, 1], alone.consumption, rtol=1e-4)
    assert_allclose(eq.ergodic.sum(axis=(1, 3)), alone.ergodic, atol=1e-5)


def test_centred_differences_come_closer_to_a_fine_grid_and_their_law_has_no_negative_mass(solved):
    centred, upwind, fine = marched(31, differences="centred"), solved(Grid(nodes=31)), solved(Grid(nodes=151))
    errors = [
        abs(eq.her.consumption[10, 10, 0, 0] / fine.her.consumption[50, 50, 0, 0] - 1) for eq in (centred, upwind)
    ]
    assert errors[0] < errors[1] / 2
    assert centred.ergodic.min() >= 0
    assert "negative jump rates" in centred.verdict.warnings[0]


def test_extrapolation_comes_closer_at_the_top_to_a_wider_grid(solved):
    impatient = {"r": 0.02}
    wide = solved(Grid(nodes=61, w_max=9000), **impatient).her.consumption[20, 10, 0, 0]
    reflected, extrapolated = (marched(21, impatient, top=top) for top in ("reflect", "extrapolate"))
    assert extrapolated.verdict.is_equilibrium
    errors = [abs(eq.her.consumption[20, 10, 0, 0] / wide - 1) for eq in (extrapolated, reflected)]
    assert errors[0] < errors[1] / 2


@pytest.mark.parametrize(
    ("scheme", "cause"), [(SCHEMES[1], "With extrapolation at the top"), (SCHEMES[3], "With centred differences and")]
)
def test_where_they_diverge_the_verdict_says_so(scheme, cause):
    eq = marched(31, **scheme)
    assert (eq.verdict.status, eq.ergodic, eq.statistics.she_gives) == ("not_converged", None, None)
    assert cause in eq.verdict.message


def test_they_need_marching():
    with pytest.raises(InputError, match="set method to march"):
        solve(differences="centred")
