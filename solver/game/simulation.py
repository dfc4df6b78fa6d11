"""An independent check: simulate the stochastic equations under the computed policies.

Wealth moves continuously here, by Euler-Maruyama steps, and not from node to node. So the shares are free of
the noise that upwinding adds to the ergodic law, and carry only the error in the policies.
"""

import math
import numbers

import numpy as np

from solver.declaration import InputError
from solver.game.economy import CONSUMPTION, GIFT, RISKY_SHARE, Economy, economy_of, place, read
from solver.game.equilibrium import Equilibrium
from solver.game.estimate import Estimate
from solver.game.model import HER, HIS
from solver.numerics.arrays import Array
from solver.numerics.jit import inline, kernel
from solver.progress import Progress, silent

FAMILIES = 100
BURN_IN = 2000.0
"""Years for which a family, which starts with nothing, lives before it is counted."""
MEASURED = (
    "she_gives", "he_gives", "only_he_broke", "only_she_broke", "both_broke", "her_mean_wealth", "his_mean_wealth"
)  # fmt: skip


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
    if equilibrium.ergodic is None:
        return {}
    dt = 0.1 / max(1, 2 * equilibrium.parameters.xi, 2 * equilibrium.parameters.xi_prime)
    economy, random, averages = economy_of(equilibrium, dt), np.random.default_rng(seed), []
    for family in range(FAMILIES):
        progress(family / FAMILIES)
        averages.append(_live(economy, round(BURN_IN / economy.dt), round(years / FAMILIES / economy.dt), random))
    means, errors = np.mean(averages, axis=0), 2 * np.std(averages, axis=0, ddof=1) / math.sqrt(FAMILIES)
    return {
        name: Estimate(float(mean), float(error))
        for name, mean, error in zip(MEASURED, means, errors, strict=True)
        if equilibrium.statistics[name] is not None
    }


@inline
def _after_a_step(wealth: float, saving: float, stake: float, economy: Economy, random: np.random.Generator) -> float:
    if wealth == 0 and saving < 1e-9 * economy.incomes[0]:  # standing still, but for rounding
        return 0.0
    shock = stake * economy.sigma * wealth * math.sqrt(economy.dt) * random.standard_normal()
    return min(max(wealth + saving * economy.dt + shock, 0.0), economy.w[-1])


@kernel
def _live(economy: Economy, burn_in: int, steps: int, random: np.random.Generator) -> Array:
    """One family's averages, in the order of MEASURED."""
    policies, totals = economy.policies, np.zeros(len(MEASURED))
    w = w_prime = 0.0
    i = j = y = y_prime = 0
    for step in range(burn_in + steps):
        # Whether a gift flows is a yes or no, which interpolation would tilt towards yes.
        i, a = place(economy.w, w, i, w_prime == 0)
        j, b = place(economy.w, w_prime, j, w == 0)
        at = (policies, i, a, j, b, y, y_prime)
        g, g_prime = read(*at, GIFT, HER), read(*at, GIFT, HIS)
        if step >= burn_in:
            events = (g > 0, g_prime > 0, w > 0 == w_prime, w_prime > 0 == w, w == 0 == w_prime)
            for k in range(len(events)):
                totals[k] += events[k]
            totals[-2] += w
            totals[-1] += w_prime
        hers = economy.r * w + economy.incomes[y] - read(*at, CONSUMPTION, HER) - g + g_prime
        his = economy.r * w_prime + economy.incomes[y_prime] - read(*at, CONSUMPTION, HIS) - g_prime + g
        w = _after_a_step(w, hers, read(*at, RISKY_SHARE, HER), economy, random)
        w_prime = _after_a_step(w_prime, his, read(*at, RISKY_SHARE, HIS), economy, random)
        y = 1 - y if random.random() < economy.switch_chance[HER] else y
        y_prime = 1 - y_prime if random.random() < economy.switch_chance[HIS] else y_prime
    return totals / steps
