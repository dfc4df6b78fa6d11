"""What must hold for any parameters."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from solver import Equilibrium, Grid, Parameters, solve
from solver.core.storage import from_bytes, to_bytes


@st.composite
def parameters(draw):
    gamma, a, a_prime = draw(st.floats(0.5, 8)), draw(st.floats(0, 1)), draw(st.floats(0, 1))
    return Parameters(
        alpha=a**gamma,
        alpha_prime=a_prime**gamma,
        gamma=gamma,
        sigma=draw(st.floats(0, 0.08)),
        xi=draw(st.floats(0.01, 1)),
        y_low=draw(st.floats(5, 50)),
        r=draw(st.floats(0, 0.04)),
    )


@settings(max_examples=60)
@given(parameters(), st.builds(Grid, nodes=st.integers(5, 35), stretch=st.floats(0, 3)))
@example(
    Parameters(alpha=0.5, alpha_prime=0.5, gamma=1, sigma=0.046875, xi=0.033203125, r=0.015625, y_low=5),
    Grid(nodes=25, stretch=1),
)
@pytest.mark.slow
def test_any_result_is_feasible_and_truthfully_judged(p, grid):
    eq = solve(p, grid)
    assert eq.verdict.is_solved or not eq.verdict.is_equilibrium
    assert all(value is None or np.isfinite(value) for value in eq.statistics.values())
    if not eq.verdict.is_solved:
        if eq.band is not None and p.sigma in eq.band:
            # A stall inside the band must be the scheme's, so that the paper's own method meets it too.
            assert eq.verdict.status == solve(p, grid, method="march").verdict.status == "not_converged"
            assert solve(p, grid, gifts="any_time").verdict.is_equilibrium
        return
    for player in (eq.her, eq.his):
        assert np.isfinite(player.value).all()
        assert (player.consumption > 0).all()
        assert (player.gift >= 0).all()
    assert not (eq.her.gift * eq.his.gift).any()
    assert not eq.her.gift[:, 1:].any()
    assert (eq.her.drift[0] >= 0).all()
    assert (eq.his.drift[:, 0] >= 0).all()
    if eq.ergodic is not None:
        assert eq.ergodic.min() >= 0
        np.testing.assert_allclose(eq.ergodic.sum(axis=(0, 1)), 0.25, atol=1e-7)
    if eq.verdict.is_equilibrium:
        trusted = eq.w <= eq.w[-1] / 2
        assert not (eq.her.motive[trusted][:, trusted] > 0).any()
        assert eq.band is None or p.sigma in eq.band


@pytest.mark.slow
def test_a_result_survives_storage(solved):
    for eq in (solved(Grid.through([0, 50, 200, 700, 3000])), solved(r=0.05), solved(alpha=1, alpha_prime=1)):
        copy = from_bytes(Equilibrium, to_bytes(eq))
        for name in ("parameters", "grid", "verdict", "statistics", "band", "seconds"):
            assert getattr(copy, name) == getattr(eq, name)
        np.testing.assert_array_equal(copy.ergodic, eq.ergodic)
        np.testing.assert_array_equal(copy.his.motive, eq.his.motive)
        np.testing.assert_array_equal(copy.efficiency.planner.mass, eq.efficiency.planner.mass)
