"""The two-asset value, by implicit steps backward in time. Multigrid solves each, from coarse grids to fine."""

import math
from typing import NamedTuple

import numpy as np

from solver.core.verdict import TOLERANCE
from solver.household.two_asset.policy import (
    TwoAssetPolicy,
    TwoAssetProblem,
    new_policy,
    respond,
    thinned,
)
from solver.numerics import Array
from solver.numerics.acceleration import Anderson
from solver.numerics.crra import felicities
from solver.numerics.grids import interpolate
from solver.numerics.multigrid import Multigrid
from solver.numerics.progress import Progress, digits_gained, silent

CLOSELY = 1e-10
ROUGHLY = 1e-3
"""A coarse solution is only a start, so this residual is enough."""
COARSEST = 30
LONGEST_STEP = 1e4
"""No implicit step is longer than this many years."""
MOST_STEPS = 200
FORCING = 0.02
"""The policy changes after each step, so its equations are solved only until their error has shrunk by this."""
MOST_CYCLES = 30


class TwoAssetIterate(NamedTuple):
    """Where the steps stopped. `v` is in the units of `crra.felicity`, and `refused` counts the discarded steps."""

    v: Array
    policy: TwoAssetPolicy
    residual: float
    steps: int
    refused: int


def first_guess(problem: TwoAssetProblem) -> Array:
    """Value the consumption of income and an annuity of both accounts, which rises with each at any returns."""
    wealth = (problem.b - problem.b[0])[:, np.newaxis, np.newaxis] + problem.a[:, np.newaxis]
    return felicities(problem.income[0] - problem.resting[0] + problem.rho * wealth, problem.gamma) / problem.rho


def is_increasing(v: Array) -> bool:
    return bool((v[1:] > v[:-1]).all() and (v[:, 1:] > v[:, :-1]).all())


def iterate(
    problem: TwoAssetProblem,
    v: Array,
    progress: Progress = silent,
    *,
    goal: float = CLOSELY,
    longest: float = LONGEST_STEP,
) -> TwoAssetIterate:
    """Step from an increasing `v` until the residual is below `goal`.

    A step after which the value does not rise with both kinds of wealth would call for infinite consumption. It is
    discarded for one a quarter as long, and the length doubles back after each that is kept.
    """
    policy, equations, mixer = new_policy(problem), Multigrid(problem.shape, sides=1), Anderson(v.size)
    dt, before, residual, steps, refused = longest, math.inf, respond(problem, v, policy), 0, 0
    # On a very fine grid, rounding sets a floor that is above the goal.
    while goal <= residual < math.inf and not before / 2 < residual < TOLERANCE and steps < MOST_STEPS:
        progress(digits_gained(residual, goal))
        trial = v + _change(
            equations.set_operator(policy.chain, problem.rho + 1 / dt), policy, FORCING * residual, mixer
        )
        steps += 1
        if is_increasing(trial):
            v, dt, before, residual = trial, min(2 * dt, longest), residual, respond(problem, trial, policy)
        else:
            dt, refused = min(dt, 100) / 4, refused + 1
    return TwoAssetIterate(v, policy, residual, steps, refused)


def solve_problem(problem: TwoAssetProblem, progress: Progress = silent, goal: float = CLOSELY) -> TwoAssetIterate:
    if min(problem.shape[:2]) > COARSEST:
        coarse = thinned(problem)
        rough = solve_problem(coarse, lambda _: progress(0.0), ROUGHLY)
        if rough.residual < ROUGHLY:
            start = interpolate(rough.v, (coarse.b, coarse.a), (problem.b, problem.a))
            return iterate(problem, start, progress, goal=goal)
    return iterate(problem, first_guess(problem), progress, goal=goal)


def _change(equations: Multigrid, policy: TwoAssetPolicy, allowed: float, mixer: Anderson) -> Array:
    """Return the x with ((rho + 1/dt) I - A) x = error, but for `allowed`."""
    flow, weight = policy.error[..., np.newaxis], policy.weight[..., np.newaxis]
    x, left = np.zeros_like(flow), flow
    mixer.forget()
    for _ in range(MOST_CYCLES):
        mixer.advance(x, equations.solve(left), weight)
        left = flow - equations.apply(x)
        if not np.abs(left * weight).max() > allowed:
            break
    return x[..., 0]
