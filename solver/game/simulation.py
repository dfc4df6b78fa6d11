"""An independent check: simulate the stochastic equations under the computed policies.

Wealth moves continuously here, by Euler-Maruyama steps, and not from node to node. So the shares are free of
the noise that upwinding adds to the ergodic law, and carry only the error in the policies.
"""

import math
import numbers
from typing import NamedTuple

import numpy as np

from solver.declaration import InputError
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
CONSUMPTION, GIFT, RISKY_SHARE = range(3)


class Economy(NamedTuple):
    w: Array
    policies: Array
    """`[i, j, y, y', policy, player]`"""
    incomes: tuple[float, float]
    switch_chance: tuple[float, float]
    """Each player's, in one step."""
    r: float
    sigma: float
    dt: float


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
    economy, random, averages = economy_of(equilibrium), np.random.default_rng(seed), []
    for family in range(FAMILIES):
        progress(family / FAMILIES)
        averages.append(_live(economy, round(BURN_IN / economy.dt), round(years / FAMILIES / economy.dt), random))
    means, errors = np.mean(averages, axis=0), 2 * np.std(averages, axis=0, ddof=1) / math.sqrt(FAMILIES)
    return {
        name: Estimate(float(mean), float(error))
        for name, mean, error in zip(MEASURED, means, errors, strict=True)
        if equilibrium.statistics[name] is not None
    }


def economy_of(eq: Equilibrium) -> Economy:
    p = eq.parameters
    dt = 0.1 / max(1, 2 * p.xi, 2 * p.xi_prime)
    sides = [np.stack([one.consumption, one.gift, one.risky_share], axis=-1) for one in (eq.her, eq.his)]
    hers, his = (-math.expm1(-2 * xi * dt) / 2 for xi in (p.xi, p.xi_prime))
    return Economy(eq.w, np.stack(sides, axis=-1), (p.y_low, p.y_high), (hers, his), p.r, p.sigma, dt)


@inline
def _place(w: Array, wealth: float, node: int, nearest: bool) -> tuple[int, float]:
    """The node below `wealth`, sought from `node`, and the weight of the one above.

    Policies jump at zero wealth, so any wealth within the first cell counts as its upper node.
    """
    while node > 0 and w[node] > wealth:
        node -= 1
    while node < w.size - 2 and w[node + 1] <= wealth:
        node += 1
    share = (wealth - w[node]) / (w[node + 1] - w[node]) if node else 1.0 * (wealth > 0)
    return node, 1.0 * (share > 0.5) if nearest else share


@inline
def _read(policies: Array, i: int, a: float, j: int, b: float, y: int, y_prime: int, policy: int, who: int) -> float:
    below = (1 - b) * policies[i, j, y, y_prime, policy, who] + b * policies[i, j + 1, y, y_prime, policy, who]
    above = (1 - b) * policies[i + 1, j, y, y_prime, policy, who] + b * policies[i + 1, j + 1, y, y_prime, policy, who]
    return (1 - a) * below + a * above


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
        i, a = _place(economy.w, w, i, w_prime == 0)
        j, b = _place(economy.w, w_prime, j, w == 0)
        at = (policies, i, a, j, b, y, y_prime)
        g, g_prime = _read(*at, GIFT, HER), _read(*at, GIFT, HIS)
        if step >= burn_in:
            events = (g > 0, g_prime > 0, w > 0 == w_prime, w_prime > 0 == w, w == 0 == w_prime)
            for k in range(len(events)):
                totals[k] += events[k]
            totals[-2] += w
            totals[-1] += w_prime
        hers = economy.r * w + economy.incomes[y] - _read(*at, CONSUMPTION, HER) - g + g_prime
        his = economy.r * w_prime + economy.incomes[y_prime] - _read(*at, CONSUMPTION, HIS) - g_prime + g
        w = _after_a_step(w, hers, _read(*at, RISKY_SHARE, HER), economy, random)
        w_prime = _after_a_step(w_prime, his, _read(*at, RISKY_SHARE, HIS), economy, random)
        y = 1 - y if random.random() < economy.switch_chance[HER] else y
        y_prime = 1 - y_prime if random.random() < economy.switch_chance[HIS] else y_prime
    return totals / steps
