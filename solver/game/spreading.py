"""How the distribution of families spreads from one state: the forward equation of the game's Markov chain."""

from dataclasses import dataclass

import numpy as np

from solver.game.analysis.state import State
from solver.game.replay import chain_of
from solver.game.result import Equilibrium
from solver.numerics.arrays import Array
from solver.numerics.evolution import YEARS, evolve
from solver.numerics.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Spreading:
    """mass: `[year, w, w']`, over all incomes.

    distance: at each year, the share of families that would have to move for the law to be the ergodic one (the
        total variation, incomes included); NaN where there is no such law.
    """

    years: Array
    mass: Array
    distance: Array


def spreading(eq: Equilibrium, start: State, *, progress: Progress = silent) -> Spreading:
    """Only year 0 is returned if the equations are not solved, or if the split of wealth is indeterminate."""
    first = np.zeros(eq.her.value.shape)
    first[start.index(eq.w)] = 1
    years = np.array(YEARS if eq.verdict.is_solved and not eq.parameters.perfect_altruism else [0], dtype=float)
    masses, distances = [], []
    for step, mass in enumerate(evolve(chain_of(eq), first.reshape(*first.shape[:2], -1), years)):
        progress(step / years.size)
        masses.append(mass.sum(axis=2))
        distances.append(np.nan if eq.ergodic is None else np.abs(mass.ravel() - eq.ergodic.ravel()).sum() / 2)
    return Spreading(years, np.array(masses), np.array(distances))
