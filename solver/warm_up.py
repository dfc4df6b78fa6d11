"""Load the compiled kernels, or compile them, ahead of the first real solve."""

from solver.game.analysis.simulation import history
from solver.game.analysis.state import State
from solver.game.grid import Grid
from solver.game.parameters import Parameters
from solver.game.solve import solve
from solver.game.variants.finite_horizon import Lifetime, solve_finite_horizon
from solver.game.variants.labour import Labour
from solver.household.two_asset.parameters import TwoAssetGrid
from solver.household.two_asset.solve import solve_two_asset


def warm_up() -> None:
    """Play tiny games that call every kernel."""
    p = Parameters(alpha=0.25, alpha_prime=0.24)
    history(solve(p, Grid(nodes=9), risk_taking=True), State(), years=1, kind="random")
    solve(p, Grid(nodes=5), labour=Labour())
    solve_finite_horizon(p, Grid(nodes=5), Lifetime(horizon=1, terminal="annuity", snapshots=2))
    solve(Parameters(sigma=0.06), Grid(nodes=9), gifts="any_time")
    solve(Parameters(sigma=0.01), Grid(nodes=9), risk_taking=True, gifts="any_time")
    solve_two_asset(grid=TwoAssetGrid(b_nodes=10, a_nodes=10))
