"""An independent check: simulate the stochastic equations under the computed policies.

Wealth moves continuously here, by Euler-Maruyama steps, and not from node to node. So the shares are free of
the noise that upwinding adds to the ergodic law, and carry only the error in the policies.
"""

import math
import numbers
from typing import NamedTuple

import numpy as np

from solver.core.declaration import InputError
from solver.estimate import Estimate
from solver.game.discretisation import HER, HIS
from solver.game.economy import (
    CONSUMPTION,
    EARLY_GIFT,
    GIFT,
    RISKY_SHARE,
    Dynamics,
    dynamics_of,
    early_gift_and_cost,
    next_level,
    place,
    read,
)
from solver.game.result import Equilibrium
from solver.game.variants.generations import Generations
from solver.game.variants.labour import LabourEquilibrium
from solver.numerics.arrays import Array
from solver.numerics.jit import inline, kernel
from solver.numerics.progress import Progress, silent

FAMILIES = 100
BURN_IN = 2000.0
"""Years for which a family, which starts with nothing, lives before it is counted."""
MEASURED = (
    "she_gives", "he_gives", "only_he_broke", "only_she_broke", "both_broke", "she_gives_early", "he_gives_early",
    "her_mean_wealth", "his_mean_wealth",
)  # fmt: skip


class _Deaths(NamedTuple):
    chance: float
    """In one step."""
    first_incomes: Array
    entry_wealth: Array


def simulate(
    equilibrium: Equilibrium, *, years: float = 1e6, seed: int = 0, progress: Progress = silent
) -> dict[str, Estimate]:
    """Long-run shares and mean wealth over `years`, shared among 100 families. Each error is two standard errors.

    What the equilibrium leaves undefined is left out.
    """
    if not isinstance(years, numbers.Real) or not 1e3 <= float(years) <= 1e9:
        raise InputError(f"years must be a number from 1e3 to 1e9; got {years!r}.", "years")
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number, 0 or more; got {seed!r}.", "seed")
    if not isinstance(equilibrium, Equilibrium) or isinstance(equilibrium, LabourEquilibrium):
        raise InputError(f"simulate takes the game with fixed hours, or generations; got {type(equilibrium).__name__}.")
    if equilibrium.ergodic is None:
        return {}
    p, deaths = equilibrium.parameters, _Deaths(0.0, np.eye(1), np.zeros(1))
    dt = 0.1 / max(1, *(2 * float(each.rates.sum(axis=1).max()) for each in p.processes))
    if isinstance(equilibrium, Generations):
        turnover = equilibrium.demography
        deaths = _Deaths(-math.expm1(-turnover.death_rate * dt), turnover.first_incomes(p), turnover.entry_wealth(p))
    dynamics, random, averages = dynamics_of(equilibrium, dt), np.random.default_rng(seed), []
    for family in range(FAMILIES):
        progress(family / FAMILIES)
        averages.append(_family_averages(dynamics, deaths, round(BURN_IN / dt), round(years / FAMILIES / dt), random))
    means, errors = np.mean(averages, axis=0), 2 * np.std(averages, axis=0, ddof=1) / math.sqrt(FAMILIES)
    return {
        name: Estimate(float(mean), float(error))
        for name, mean, error in zip(MEASURED, means, errors, strict=True)
        if equilibrium.statistics[name] is not None
    }


@inline
def _after_a_step(wealth: float, saving: float, sigma: float, dynamics: Dynamics, random: np.random.Generator) -> float:
    if wealth == 0 and saving < 1e-9 * dynamics.incomes[HER][0]:  # standing still, but for rounding
        return 0.0
    shock = sigma * wealth * math.sqrt(dynamics.dt) * random.standard_normal()
    return min(max(wealth + saving * dynamics.dt + shock, 0.0), dynamics.w[-1])


@kernel
def _family_averages(
    dynamics: Dynamics, deaths: _Deaths, burn_in: int, steps: int, random: np.random.Generator
) -> Array:
    """One family's averages, in the order of MEASURED."""
    policies, totals = dynamics.policies, np.zeros(len(MEASURED))
    w = w_prime = 0.0
    i = j = y = y_prime = 0
    for step in range(burn_in + steps):
        # Whether a gift flows is a yes or no, which interpolation would tilt towards yes.
        i, a = place(dynamics.w, w, i, w_prime == 0)
        j, b = place(dynamics.w, w_prime, j, w == 0)
        at = (policies, i, a, j, b, y, y_prime)
        g, g_prime = read(*at, GIFT, HER), read(*at, GIFT, HIS)
        e, cost = early_gift_and_cost(dynamics, read(*at, EARLY_GIFT, HER), w)
        e_prime, cost_prime = early_gift_and_cost(dynamics, read(*at, EARLY_GIFT, HIS), w_prime)
        if step >= burn_in:
            early = policies[i + (a > 0.5), j + (b > 0.5), y, y_prime, EARLY_GIFT]
            broke = (w > 0 == w_prime, w_prime > 0 == w, w == 0 == w_prime)
            events = (g > 0, g_prime > 0, *broke, early[HER] > 0, early[HIS] > 0)
            for k in range(len(events)):
                totals[k] += events[k]
            totals[-2] += w
            totals[-1] += w_prime
        hers = dynamics.r * w + dynamics.incomes[HER][y] - read(*at, CONSUMPTION, HER) - g + g_prime
        his = dynamics.r * w_prime + dynamics.incomes[HIS][y_prime] - read(*at, CONSUMPTION, HIS) - g_prime + g
        hers, his = hers + e_prime - e - cost, his + e - e_prime - cost_prime
        w = _after_a_step(w, hers, read(*at, RISKY_SHARE, HER) * dynamics.sigma[HER], dynamics, random)
        w_prime = _after_a_step(w_prime, his, read(*at, RISKY_SHARE, HIS) * dynamics.sigma[HIS], dynamics, random)
        y = next_level(dynamics.moves[HER], y, random.random())
        y_prime = next_level(dynamics.moves[HIS], y_prime, random.random())
        if deaths.chance and random.random() < deaths.chance:
            y, y_prime = y_prime, next_level(deaths.first_incomes, y_prime, random.random())
            w, w_prime = min(w + w_prime, dynamics.w[-1]), deaths.entry_wealth[y_prime]
    return totals / steps
