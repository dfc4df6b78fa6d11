"""From parameters to an Equilibrium: solve, analyse, judge."""

import time
from typing import NamedTuple

import numpy as np

from solver.declaration import InputError, unknown
from solver.game.equilibrium import Efficiency, Equilibrium, Player
from solver.game.existence import existence_band
from solver.game.grid import Grid, as_grid
from solver.game.judge import ONE_HOUSEHOLD, judge
from solver.game.long_run import grid_warnings, long_run
from solver.game.measure import measure
from solver.game.methods import METHODS, find_equilibrium
from solver.game.model import HER, HIS, Model, by_income, discretise, wealth
from solver.game.motive import peak, transfer_motives
from solver.game.parameters import Parameters
from solver.game.perfect import solve_as_one
from solver.game.planner import measure_efficiency
from solver.game.portfolio import stakes
from solver.game.statistics import Statistics
from solver.household.bewley import Household, Problem, describe, solve_household
from solver.numerics.arrays import Array
from solver.numerics.crra import offset
from solver.numerics.stationary import lattice_law
from solver.progress import Progress, part, silent
from solver.verdict import TOLERANCE


class _Candidate(NamedTuple):
    """A solution before it is judged. Arrays are `[i, j, s, player]`, and `mass` is `[w, w', y, y']`."""

    v: Array
    consumption: Array
    gift: Array
    motive: Array
    risky_share: Array
    residual: float
    mass: Array | None
    efficiency: Efficiency | None
    solved_at: float


def solve(
    parameters: Parameters | None = None,
    grid: Grid | str = "paper",
    *,
    method: str = "fast",
    risk_taking: bool = False,
    progress: Progress = silent,
) -> Equilibrium:
    """Solve the game. A failure to converge or to find an equilibrium is reported in the verdict, not raised.

    parameters: the paper's baseline if left out.
    grid: a Grid, or the name of one.
    method: "fast", or "march" for the paper's backward marching.
    risk_taking: replace background noise by a fair gamble that the poorer player may choose.
    progress: called often with the share of the work done. An exception raised in it stops the solve.
    """
    p = Parameters() if parameters is None else parameters
    if not isinstance(p, Parameters):
        raise InputError(f"parameters must be a Parameters, such as Parameters(alpha=0.4); got {type(p).__name__}.")
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    grid = as_grid(grid)

    started = time.perf_counter()
    model = discretise(p, grid.levels(p))
    noise = 0.0 if risk_taking else p.sigma  # what a household with no reason to gamble bears
    as_one = p.alpha == p.alpha_prime == 1
    run = long_run(p, noise / np.sqrt(2) if as_one else noise)
    found = _as_one(model, risk_taking) if as_one else _play(model, method, risk_taking, run.has_law, progress)

    her, his = (
        _player(model, found, who, _alone(p, model.w, xi, noise)) for who, xi in ((HER, p.xi), (HIS, p.xi_prime))
    )
    statistics, warnings = Statistics(), run.warnings
    benchmarks = [her.alone, his.alone, *([found.efficiency.planner] if found.efficiency else [])]
    residual = float(
        np.nan_to_num(np.max([found.residual, *(b.residual for b in benchmarks)]), nan=np.inf, posinf=np.inf)
    )
    mass, efficiency = (found.mass, found.efficiency) if residual < TOLERANCE else (None, None)
    if efficiency and as_one:
        statistics, warnings = _as_one_statistics(her, his, efficiency, run.has_law), (*warnings, ONE_HOUSEHOLD)
    elif efficiency:
        statistics = measure(p, model.w, her, his, mass, efficiency, run)
    warnings += tuple(grid_warnings(p, model.w, mass))
    band = existence_band(p)
    return Equilibrium(
        parameters=p,
        grid=grid,
        method=method,
        risk_taking=risk_taking,
        verdict=judge(p, residual, peak(model.w, found.motive), band, risk_taking, warnings),
        statistics=statistics,
        w=model.w,
        her=her,
        his=his,
        ergodic=mass,
        efficiency=efficiency,
        band=band,
        seconds={"solve": found.solved_at - started, "total": time.perf_counter() - started},
    )


def _play(model: Model, method: str, risk_taking: bool, has_law: bool, progress: Progress) -> _Candidate:
    solution = find_equilibrium(model, method, risk_taking, part(progress, 0, 0.75))
    v, stage, residual, _ = solution
    solved_at, mass, efficiency = time.perf_counter(), None, None
    if solution.converged:
        mass = by_income(lattice_law(stage.chain, part(progress, 0.75, 1))) if has_law else None
        efficiency = measure_efficiency(model, solution, not risk_taking)
    risky_share = stakes(model, stage.wish) if risk_taking else np.ones_like(v)
    motive = transfer_motives(model.w, v)
    return _Candidate(v, stage.consumption, stage.gift, motive, risky_share, residual, mass, efficiency, solved_at)


def _as_one(model: Model, risk_taking: bool) -> _Candidate:
    v, consumption, gift, efficiency = solve_as_one(model, not risk_taking)
    motive, risky_share = np.zeros_like(v), np.full_like(v, not risk_taking)
    residual = efficiency.planner.residual
    return _Candidate(v, consumption, gift, motive, risky_share, residual, None, efficiency, time.perf_counter())


def _as_one_statistics(her: Player, his: Player, efficiency: Efficiency, has_law: bool) -> Statistics:
    """Only what does not depend on who holds the wealth."""
    if not has_law:
        return Statistics()
    both, she, he = (float(one.mass[0].sum()) for one in (efficiency.planner, her.alone, his.alone))
    return Statistics(both_broke=both, she_broke_alone=she, he_broke_alone=he, inefficiency=0.0)


def _alone(p: Parameters, w: Array, xi: float, sigma: float) -> Household:
    switching = np.array([[0, xi], [xi, 0]])
    problem = Problem(w, np.array([p.y_low, p.y_high]), switching, p.gamma, p.rho, p.r, sigma)
    return describe(problem, solve_household(problem))


def _player(model: Model, found: _Candidate, who: int, alone: Household) -> Player:
    cash = model.r * wealth(model)[..., who] + model.income[:, who]
    drift = cash - found.consumption[..., who] - found.gift[..., who] + found.gift[..., 1 - who]
    drift[np.abs(drift) < 1e-12 * found.consumption[..., who]] = 0  # standing still, but for rounding
    return Player(
        value=by_income(found.v[..., who] + (1 + model.altruism[who]) * offset(model.gamma) / model.rho),
        consumption=by_income(found.consumption[..., who]),
        gift=by_income(found.gift[..., who]),
        drift=by_income(drift),
        motive=by_income(found.motive[..., who]),
        risky_share=by_income(found.risky_share[..., who]),
        alone=alone,
    )
