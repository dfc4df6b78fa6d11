"""Solve Barczyk and Kredler's (2014) game of altruistic transfers.

    >>> from solver import Parameters, solve
    >>> solve(Parameters(alpha=0.4)).verdict.status
    'equilibrium'

The names below are the public interface. Submodules are internal, and may change.
"""

from solver.declaration import InputError
from solver.game.convergence import converge
from solver.game.equilibrium import Equilibrium
from solver.game.existence import bounds
from solver.game.grid import Grid
from solver.game.parameters import Parameters
from solver.game.saved import load, save
from solver.game.simulation import simulate
from solver.game.solve import solve
from solver.game.state import State

__all__ = [
    "Equilibrium",
    "Grid",
    "InputError",
    "Parameters",
    "State",
    "bounds",
    "converge",
    "load",
    "save",
    "simulate",
    "solve",
]
