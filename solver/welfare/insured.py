"""The altruism game under public insurance, and the same two people with no altruism, as Applications.

The policy moves each income y to y + theta (mean - y). The grid is that of theta = 0 throughout, so that a state is
the same one under every policy.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.core.verdict import TOLERANCE, Caveat, Verdict, stalled
from solver.game import pipeline as game
from solver.game.alone import problem_alone
from solver.game.discretisation import HER, HIS, DiscreteGame
from solver.game.ergodic import ergodic_law
from solver.game.gifts import Gifts, Kind
from solver.game.grid import Grid
from solver.game.methods import find_equilibrium
from solver.game.methods.iteration import Search
from solver.game.parameters import Parameters
from solver.game.specification import Specification, Variant
from solver.household import bewley
from solver.numerics.arrays import Array
from solver.numerics.chain import matrix
from solver.numerics.progress import Progress, part
from solver.welfare.margin import Accuracy, SteadyState

CLOSELY = 1e-11
"""The residual to which the game is solved for differences."""
LEVELS, POINTS = 3, 5
"""The error that these leave is far below the grid's."""
FEW_CELLS = 3
"""Mean wealth of fewer cells than this gets a warning. At baseline the total is then over a tenth too high."""


def mean_income(p: Parameters) -> float:
    """Of both together, so that the policy's budget balances in the long run."""
    return sum(each.mean for each in p.processes) / 2


@dataclass(frozen=True)
class Insured(Variant):
    theta: float
    mean: float
    has_planner = False

    def adapt(self, model: DiscreteGame) -> DiscreteGame:
        return model._replace(income=model.income + self.theta * (self.mean - model.income))


class GameDetail(NamedTuple):
    """`gift` is `[state, donor]`, early gifts included. `model` is the game at theta = 0."""

    model: DiscreteGame
    v: Array
    gift: Array
    kind: Kind


class Family:
    """Each state is that of two people: her, and him."""

    def __init__(self, p: Parameters, grid: Grid, step: float, her_weight: float, gifts: Gifts) -> None:
        self.gamma, self.rho, self.accuracy = p.gamma, p.rho, Accuracy(step, LEVELS, POINTS)
        self.pareto, self.mean = np.array([her_weight, 1 - her_weight]), mean_income(p)
        self._spec = Specification(p, grid, "fast", False, time.perf_counter(), gifts=gifts)
        self.models = game.discretisations(self._spec)

    def steady_state(
        self, theta: float, near: SteadyState[GameDetail] | None, progress: Progress
    ) -> SteadyState[GameDetail]:
        policy = Insured(theta, self.mean)
        if near:
            (base, v, _, kind), verdict = near.detail, near.verdict
        else:
            spec, models = self._spec._replace(variant=policy), [policy.adapt(each) for each in self.models]
            model, found, eq = game.solve_and_verify(spec, models, part(progress, 0, 0.6))
            base, v, kind, verdict = model._replace(income=self.models[0].income), found.v, eq.kind, eq.verdict
        model = policy.adapt(base)
        goal = CLOSELY if verdict.is_solved else math.inf  # what is unsolved is only replayed
        search = Search(progress=part(progress, 0.6, 0.8), tolerance=goal)
        v, stage, residual, _ = find_equilibrium(model, self._spec, v, search)
        solved = verdict.is_solved and residual < TOLERANCE
        mass = ergodic_law(model, stage, part(progress, 0.8, 1)).ravel() if solved else np.zeros(0)
        if verdict.is_equilibrium and not solved:
            verdict = Verdict.of("not_converged", f"{stalled(residual)}. Try another grid.", residual, verdict.caveats)
        elif verdict.is_solved:
            verdict = replace(verdict, residual=residual)
        verdict = verdict.warned(*_unresolved(model, mass)) if solved and not near else verdict
        play = GameDetail(base, v, (stage.gift + stage.early_gift).reshape(-1, 2), kind)
        return SteadyState(matrix(stage.chain), stage.consumption.reshape(-1, 2), mass, verdict, play)


def _unresolved(model: DiscreteGame, mass: Array) -> list[Caveat]:
    """Insurance shrinks people's savings, and the grid does not shrink with them."""
    joint, cells = mass.reshape(model.w.size, model.w.size, -1).sum(axis=2), np.arange(model.w.size)
    held, has_risk = cells @ (joint.sum(axis=0) + joint.sum(axis=1)) / 2, not np.allclose(model.income, model.income[0])
    if held >= FEW_CELLS or not has_risk:
        return []
    text = (
        f"Mean wealth spans only {held:.1f} cells of this grid, which may be too few to resolve saving. Compare the "
        "accurate grid, or a lower w_max."
    )
    return [Caveat("few_cells_of_wealth", text)]


class NoAltruism:
    """Her states and then his, each with half the mass. They start from their own stationary laws."""

    def __init__(self, family: Family, model: DiscreteGame) -> None:
        self.gamma, self.rho, self.accuracy = family.gamma, family.rho, family.accuracy._replace(levels=5)
        self.pareto = np.repeat(family.pareto, model.w.size * np.array(model.levels))
        self._model, self._mean = model, family.mean

    def steady_state(self, theta: float, near: SteadyState[None] | None, progress: Progress) -> SteadyState[None]:
        progress(0.0)
        model, generators, households = Insured(theta, self._mean).adapt(self._model), [], []
        for problem in (problem_alone(model, who, model.sigma[who]) for who in (HER, HIS)):
            household, policy = bewley.solve_closely(problem)
            generators.append(bewley.generator(problem.switching, policy))
            households.append(household)
        residual = max(each.residual for each in households)
        verdict = Verdict("equilibrium", "Solved.", (), residual, code="solved")
        return SteadyState(
            sparse.csr_array(sparse.block_diag(generators)),
            np.concatenate([each.consumption.ravel() for each in households]),
            np.concatenate([each.mass.ravel() for each in households]) / 2,
            verdict if verdict.is_solved else Verdict("not_converged", f"{stalled(residual)}.", (), residual),
            None,
        )
