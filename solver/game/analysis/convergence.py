"""The game and its variants on ever finer grids, whose limit gives the statistics of the model itself."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from solver.core.convergence import Converged, Refinement, Target, converge_by
from solver.core.long_run import beyond_the_top
from solver.core.parameters import DISCOUNT_RATE
from solver.core.verdict import Caveat, Verdict
from solver.game.discretisation import (
    HER,
    VISCOSITIES,
    DiscreteGame,
    continued,
    discretise_finely,
    doublings_needed,
    each_alone,
)
from solver.game.ergodic import between_nodes, first_gift
from solver.game.grid import Grid, usual_top
from solver.game.parameters import WHEN_BROKE, Gifts, Parameters
from solver.game.pipeline import build_result, find_candidate, with_early_gifts
from solver.game.result import Equilibrium
from solver.game.specification import Specification, Variant
from solver.game.variants.finite_horizon import FiniteHorizon, Lifetime, solve_finite_horizon
from solver.game.variants.generations import Demography, Turnover
from solver.game.variants.labour import Labour, LabourSupply
from solver.game.verification import how_often, objection_from_the_limit
from solver.numerics import Array
from solver.numerics.clock import clock
from solver.numerics.grids import bend_for, interpolate_square, quadratic, quantile, stretched
from solver.numerics.progress import Progress, silent

BEND = 4.0
"""The least bend of the grids, as `grids.quadratic` takes it. It is more where people hold little wealth."""
OPEN_DOUBLINGS = 2
"""The cap on widening with early gifts. Their open top does not bend policies, and wider grids often stall."""


def fitted_bend(spec: Specification) -> float:
    """Return the bend that resolves the median wealth of each player alone, which takes milliseconds to find."""
    p, top = spec.parameters, 2 * usual_top(spec.parameters)
    if not spec.long_run.has_law:
        return BEND
    w = quadratic(np.linspace(0, 1, 61), top, 12.0)
    alone = each_alone(spec.variant.adapt(discretise_finely(p, w)), spec.noise)
    medians = [quantile(w[1:], each.mass[1:], 0.5) for each in alone if each.mass[1:].sum() > 1e-6]
    return float(np.clip(bend_for(top, 4 * min(medians, default=top)), BEND, 3 * BEND))


class GameGrids(Refinement[Equilibrium]):
    """The base grid has `cells` cells up to twice the usual top, and goes on above that as far as it needs to.

    Extrapolation needs one scheme on all grids. So a stall starts them all again with more of the vanishing noise,
    and so does the lack of an equilibrium, with early gifts if they are allowed. `wider` doubles the top so often more.
    """

    cells, bounds_the_tail = 30, True

    def __init__(self, spec: Specification, wider: int = 0) -> None:
        self.spec, self._bend, self._wider = spec, fitted_bend(spec), wider
        # A rich parent discounts by the part of her estate that she does not care about.
        p = spec.parameters
        alone = dataclasses.replace(p, rho=min(p.rho + spec.variant.death * (1 - p.alpha), DISCOUNT_RATE.high))
        self._doublings = doublings_needed(alone, lambda doublings: self._nodes(doublings, 2), p.sigmas)
        self.income = p.y_low
        self.objection = objection_from_the_limit(spec.parameters, spec.band, spec.risk_taking)
        self.viscosities, self._gives_early = list(VISCOSITIES[spec.risk_taking :]), bool(self.objection)
        self._below: tuple[Array, Array] | None = None

    def _nodes(self, doublings: int, split: int) -> Array:
        top = 2 * usual_top(self.spec.parameters)
        return continued(lambda x: quadratic(x, top, self._bend), self.cells, doublings, split)

    def nodes(self, split: int) -> Array:
        doublings = min(self._doublings, OPEN_DOUBLINGS) if self._gives_early else self._doublings
        return self._nodes(doublings + self._wider, split)

    def shape(self, split: int) -> tuple[int, ...]:
        size = self.nodes(split).size
        return size, size, math.prod(each.levels.size for each in self.spec.parameters.processes)

    def model(self, split: int) -> DiscreteGame:
        """Discretise the game. With early gifts, cells as fine as these need the most of both vanishing noises."""
        viscosity = VISCOSITIES[-1] if self._gives_early else self.viscosities[0]
        model = discretise_finely(self.spec.parameters, self.nodes(split), viscosity)
        return with_early_gifts([model], self.spec.gifts.gift_speed)[-1] if self._gives_early else model

    def solve(self, split: int, progress: Progress) -> Equilibrium:
        """Start from the solution on the grid before. Newton's method finds a smoother start for itself."""
        spec, model = self.spec, self.spec.variant.adapt(self.model(split))
        start = interpolate_square(*self._below, model.w) if self._below and not model.gift_speed else None
        # On the finer grids a stall is slow to fight, and more noise is the quicker cure while there is any to add.
        patient = split <= 2 or self._gives_early or len(self.viscosities) == 1
        found = find_candidate(spec, model, progress, start, patient)
        self._below, eq = (found.v, model.w), build_result(spec, model, found, between_nodes)
        return dataclasses.replace(eq, statistics=spec.variant.measure(eq))

    def falls_back(self, last: Equilibrium) -> bool:
        if self._gives_early or last.verdict.is_equilibrium:
            return False
        if not last.verdict.is_solved and len(self.viscosities) > 1:
            del self.viscosities[0]
        elif self.spec.gifts.any_time:
            self._gives_early = True
        else:
            return False
        self._below = None
        return True

    def unresolved(self, finest: Equilibrium, name: str, value: float) -> float:
        w, run = finest.w, self.spec.long_run
        if name.endswith("threshold"):
            return _half_a_cell(w, value)
        if finest.ergodic is None:
            return 0.0
        if name.endswith("mean_wealth") or name == "bequests":
            return beyond_the_top(w, finest.ergodic, run, 1) * (self.spec.variant.death if name == "bequests" else 1)
        # The derivative is a sum over the nodes that give, and so jumps as each joins them.
        return value * (2 * beyond_the_top(w, finest.ergodic, run, 0) + (2 / w.size if name.endswith("twd") else 0))

    def caveats(self, solutions: Sequence[Equilibrium]) -> list[Caveat]:
        """Warn of a transfer motive that is heading above zero, or with gambles, is above it at higher wealth."""
        finest, motive = solutions[-1], self.limit_of(solutions, lambda eq: eq.largest_motive)
        if not finest.verdict.is_equilibrium or finest.kind != "when_broke":
            return []
        if motive and motive.value > motive.error:
            text = (
                f"The equilibrium may not survive further refinement: the largest transfer motive is "
                f"{finest.largest_motive:+.2g} on the finest grid, and is heading for {motive.value:+.2g}."
            )
            return [Caveat("motive_rising", text)]
        richer = np.maximum.outer(finest.w, finest.w)[..., np.newaxis, np.newaxis]
        eager = (np.fmax(finest.her.motive, finest.his.motive) > 0) & (richer <= usual_top(finest.parameters))
        if not (self.spec.risk_taking and eager.any()):
            return []
        rarely = "" if finest.ergodic is None else f" Families are there {how_often(finest.ergodic[eager].sum())}."
        wealth = np.broadcast_to(richer, eager.shape)[eager].min()
        text = f"On a finer grid, someone with a wealth of {wealth:,.4g} or more would sometimes give early.{rarely}"
        return [Caveat("motive_far_up", text)]

    def converge(self, target: Target, progress: Progress) -> Converged:
        """Find the limit. Outside the band the paper's equilibrium has none, so nothing is solved for it."""
        if self.objection and not self.spec.gifts.any_time:
            verdict = Verdict.of("outside_band", self.objection, np.inf, try_early_gifts=True)
            return Converged(verdict, {}, (), clock() - self.spec.started)
        return converge_by(self, target, progress)


def _half_a_cell(w: Array, wealth: float) -> float:
    """Return the error in a threshold that comes from not knowing where in its cell it lies."""
    return float(np.interp(wealth, w[:-1], np.diff(w))) / 2


def specification(
    p: Parameters, gifts: Gifts | None = None, variant: Variant | None = None, risk_taking: bool = False
) -> Specification:
    """Specify the game for `GameGrids`. Its `grid` only says up to which wealth the transfer motive is judged.

    With gambles that is as far as on the `paper` grid, and `GameGrids.caveats` reports on what lies beyond.
    """
    grid, started = Grid.named("paper" if risk_taking else "accurate"), clock()
    return Specification(p, grid, "fast", risk_taking, started, variant=variant or Variant(), gifts=gifts or Gifts())


def converge_game(
    parameters: Parameters, target: Target, *, risk_taking: bool = False, labour: Labour | None = None,
    demography: Demography | None = None, gifts: str = WHEN_BROKE, gift_speed: float = 1.0, progress: Progress = silent,
) -> Converged:  # fmt: skip
    """Find the limit of the game's statistics, or of those of the variant whose argument is given."""
    variant: Variant | None = Turnover(parameters, demography) if demography else None
    if labour:
        variant = LabourSupply(labour.frisch, parameters.processes[HER].mean)
    spec = specification(parameters, Gifts(gifts=gifts, gift_speed=gift_speed), variant, risk_taking)
    return GameGrids(spec).converge(target, progress)


class HorizonGrids(Refinement[FiniteHorizon]):
    """Explicit steps shrink with the first cell, so these grids are small and only mildly stretched."""

    cells, splits = 16, (1, 2, 4, 6, 8)
    of_the_scheme = ("largest_motive", "steps", "shortest_step", "longest_step")

    def __init__(self, p: Parameters, lifetime: Lifetime) -> None:
        self._p, self._lifetime = p, dataclasses.replace(lifetime, snapshots=2)
        # The sooner all is spent, the less wealth it takes to start giving.
        self._top = usual_top(p) * (min(lifetime.horizon / 25, 1) if lifetime.terminal == "spend" else 1)

    def shape(self, split: int) -> tuple[int, ...]:
        size = self.cells * split + 1
        return size, size, math.prod(each.levels.size for each in self._p.processes)

    def solve(self, split: int, progress: Progress) -> FiniteHorizon:
        w = stretched(self.cells * split + 1, self._top, 2.0)
        found = solve_finite_horizon(self._p, Grid.through(w), self._lifetime, progress=progress)
        if not found.verdict.is_solved:
            return found
        hers, his = (first_gift(w, player.gift[0, :, 0, 0]) for player in (found.her, found.his))
        statistics = dataclasses.replace(found.statistics, her_threshold=hers, his_threshold=his)
        return dataclasses.replace(found, statistics=statistics)

    def unresolved(self, finest: FiniteHorizon, name: str, value: float) -> float:
        return _half_a_cell(finest.w, value)


def converge_finite_horizon(
    parameters: Parameters, lifetime: Lifetime, target: Target, *, progress: Progress = silent
) -> Converged:
    return converge_by(HorizonGrids(parameters, lifetime), target, progress)
