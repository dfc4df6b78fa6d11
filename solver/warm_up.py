"""Load the compiled kernels, or compile them, ahead of the first real solve."""

from solver.game.grid import Grid
from solver.game.history import history
from solver.game.parameters import Parameters
from solver.game.solve import solve
from solver.game.state import State
from solver.numerics.jit import cache_folder


def is_compiled() -> bool:
    """Whether `warm_up` has been run to its end on this machine, so that it will now be quick."""
    folder = cache_folder()
    return folder is not None and (folder / "complete").exists()


def warm_up() -> None:
    """Solve a tiny game that calls every kernel."""
    history(solve(Parameters(alpha=0.25, alpha_prime=0.24), Grid(nodes=9), risk_taking=True), State(), years=1)
    if folder := cache_folder():
        (folder / "complete").touch()
