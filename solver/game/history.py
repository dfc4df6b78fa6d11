"""Families' histories from one state: the laws of motion (1) and (2) under the computed policies."""

import math
from dataclasses import dataclass

import numpy as np

from solver.game.analysis.state import State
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
from solver.numerics.arrays import Array
from solver.numerics.jit import kernel
from solver.numerics.progress import Progress, silent

FAN = 200
"""The families in a fan."""
STEPS = 500


@dataclass(frozen=True, eq=False)
class History:
    """Arrays are `[family, step, player]`. Flows are per year, and last from `time[step]` to the next step.

    A step adds (r wealth + income - consumption - gift - cost + the other's gift) dt + shock to wealth, exactly.
    `gift` includes `early_gift`, and `cost` is what that costs on top.
    `shock` includes what the top of the grid turns back.
    """

    time: Array
    wealth: Array
    income: Array
    consumption: Array
    gift: Array
    shock: Array
    early_gift: Array
    cost: Array


def history(
    eq: Equilibrium,
    start: State,
    *,
    years: float,
    kind: str = "scripted",
    switch: str = "none",
    switch_year: float = 0.0,
    seed: int = 0,
    progress: Progress = silent,
) -> History:
    """One "random" family, a "fan" of them, or the "scripted" one of the paper's Figure 6.

    That one meets no wealth shocks, and only the income named by `switch`, "hers" or "his", changes.
    A seed fixes the luck whatever the parameters, and the first family of a fan is the random one.
    """
    dynamics, time = dynamics_of(eq, years / STEPS), np.linspace(0, years, STEPS + 1)
    shape = (FAN if kind == "fan" else 1, time.size, 2)
    counts = [each.size for each in dynamics.incomes]
    noise, levels = np.zeros(shape), np.full(shape, np.mod(start.incomes, counts))
    if kind != "scripted":
        shocks, switches = np.random.default_rng(seed).spawn(2)
        noise = shocks.standard_normal(shape)
        _draw_levels(dynamics.moves, switches.random(shape), levels)
    elif switch != "none":
        who = HER if switch == "hers" else HIS
        levels[:, time >= switch_year * (1 - 1e-12), who] = counts[who] - 1 - levels[0, 0, who]
    wealth, consumption, gift, shock, early_gift, cost = paths = np.empty((6, *shape))
    wealth[:, 0] = np.minimum([start.w, start.w_prime], eq.w[-1])
    for family in range(len(wealth)):
        progress(family / len(wealth))
        _follow(dynamics, levels[family], noise[family], tuple(paths[:, family]))
    income = np.stack([dynamics.incomes[who][levels[..., who]] for who in (HER, HIS)], axis=-1)
    return History(time, wealth, income, consumption, gift, shock, early_gift, cost)


@kernel
def _draw_levels(moves: tuple[Array, Array], luck: Array, levels: Array) -> None:
    for family, t, who in np.ndindex(levels.shape):
        if t:
            levels[family, t, who] = next_level(moves[who], levels[family, t - 1, who], float(luck[family, t, who]))


@kernel
def _follow(dynamics: Dynamics, levels: Array, noise: Array, paths: tuple[Array, ...]) -> None:
    """Fill in one family's arrays `[step, player]`, from its wealth at the first step."""
    w, c, g, shock, early, cost = paths
    i = j = 0
    dt, means = dynamics.dt, np.empty(2)
    for t in range(len(w)):
        i, a = place(dynamics.w, w[t, HER], i, False)
        j, b = place(dynamics.w, w[t, HIS], j, False)
        at = (dynamics.policies, i, a, j, b, levels[t, HER], levels[t, HIS])
        for who in range(2):
            wealth, income = w[t, who], dynamics.incomes[who][levels[t, who]]
            risk = read(*at, RISKY_SHARE, who) * dynamics.sigma[who] * math.sqrt(dt) * noise[t, who]
            shock[t, who] = wealth * max(risk, -0.5)  # only a step of many years comes near that floor
            # What could be spent in this step. It binds only in the step in which wealth runs out.
            means[who] = (wealth + shock[t, who]) / dt + dynamics.r * wealth + income
            c[t, who], g[t, who] = read(*at, CONSUMPTION, who), read(*at, GIFT, who)
            held = wealth + shock[t, who]
            early[t, who], cost[t, who] = early_gift_and_cost(dynamics, read(*at, EARLY_GIFT, who), held)
            means[who] -= cost[t, who]
            g[t, who] = g[t, who] * min(1.0, (means[who] - early[t, who]) / (c[t, who] + g[t, who])) + early[t, who]
        for who in range(2):
            left = means[who] - g[t, who] + g[t, 1 - who]
            if left - c[t, who] < 1e-9 * c[t, who]:
                c[t, who] = left
            after = (left - c[t, who]) * dt
            shock[t, who] -= max(after - dynamics.w[-1], 0.0)
            if t + 1 < len(w):
                w[t + 1, who] = min(after, dynamics.w[-1])
