"""From a discretised game to an Equilibrium: find a candidate, analyse it, judge it."""

import math
import time
from typing import NamedTuple

import numpy as np

from solver.game.alone import alone
from solver.game.equilibrium import Efficiency, Equilibrium, Player
from solver.game.ergodic import ergodic_law
from solver.game.existence import existence_band
from solver.game.grid import Grid
from solver.game.iteration import Search
from solver.game.judge import ONE_HOUSEHOLD, judge, objection_from_the_limit
from solver.game.long_run import LongRun, grid_warnings, long_run
from solver.game.measure import measure
from solver.game.methods import find_equilibrium
from solver.game.model import HER, HIS, Model, by_income, wealth
from solver.game.motive import peak, transfer_motives
from solver.game.onset import Onset, at_nodes
from solver.game.parameters import Parameters
from solver.game.perfect import solve_as_one
from solver.game.planner import measure_efficiency
from solver.game.portfolio import stakes
from solver.game.statistics import Statistics
from solver.household.bewley import Household
from solver.numerics.arrays import Array
from solver.numerics.crra import offset
from solver.progress import Progress, part
from solver.verdict import TOLERANCE

SMALL = 61
"""Up to this many nodes, even a candidate that theory has ruled out is cheap enough to solve with patience."""


class Request(NamedTuple):
    parameters: Parameters
    grid: Grid
    method: str
    risk_taking: bool
    started: float

    @property
    def noise(self) -> float:
        """The volatility that a household with no reason to gamble bears."""
        return 0.0 if self.risk_taking else self.parameters.sigma

    @property
    def as_one(self) -> bool:
        return self.parameters.perfect_altruism

    @property
    def long_run(self) -> LongRun:
        return long_run(self.parameters, self.noise / math.sqrt(2) if self.as_one else self.noise)

    @property
    def objection(self) -> str:
        """Why no grid can hold an equilibrium; empty if one may."""
        return objection_from_the_limit(self.parameters, existence_band(self.parameters), self.risk_taking)


class Candidate(NamedTuple):
    """A solution before it is judged. Arrays are `[i, j, s, player]`, and `mass` is `[w, w', y, y']`."""

    v: Array
    consumption: Array
    gift: Array
    motive: Array
    risky_share: Array
    residual: float
    mass: Array | None
    efficiency: Efficiency | None
    seconds: float


def find_candidate(request: Request, model: Model, progress: Progress, start: Array | None = None) -> Candidate:
    if request.as_one:
        return _as_one(model, request.risk_taking)
    search = Search(progress=part(progress, 0, 0.8), patient=model.w.size <= SMALL or not request.objection)
    started, mass, efficiency = time.perf_counter(), None, None
    solution = find_equilibrium(model, request.method, request.risk_taking, start, search)
    seconds, (v, stage, residual, _) = time.perf_counter() - started, solution
    if solution.converged:
        mass = ergodic_law(model, stage, part(progress, 0.8, 1)) if request.long_run.has_law else None
        efficiency = measure_efficiency(model, solution, not request.risk_taking)
    risky_share = stakes(model, stage.wish) if request.risk_taking else np.ones_like(v)
    motive = transfer_motives(model.w, v)
    return Candidate(v, stage.consumption, stage.gift, motive, risky_share, residual, mass, efficiency, seconds)


def assess(request: Request, model: Model, found: Candidate, onset: Onset = at_nodes) -> Equilibrium:
    p, run = request.parameters, request.long_run
    households = {xi: alone(model, xi, request.noise) for xi in {p.xi, p.xi_prime}}
    her, his = _player(model, found, HER, households[p.xi]), _player(model, found, HIS, households[p.xi_prime])
    statistics, warnings = Statistics(), run.warnings
    benchmarks = [her.alone, his.alone, *([found.efficiency.planner] if found.efficiency else [])]
    residual = float(
        np.nan_to_num(np.max([found.residual, *(b.residual for b in benchmarks)]), nan=np.inf, posinf=np.inf)
    )
    mass, efficiency = (found.mass, found.efficiency) if residual < TOLERANCE else (None, None)
    if efficiency and request.as_one:
        statistics, warnings = _as_one_statistics(her, his, efficiency, run.has_law), (*warnings, ONE_HOUSEHOLD)
    elif efficiency:
        statistics = measure(p, model.w, her, his, mass, efficiency, run, onset)
    warnings += tuple(grid_warnings(p, model.w, mass, run))
    band, largest = existence_band(p), peak(model.w, found.motive, request.grid.judged_up_to(p))
    return Equilibrium(
        parameters=p,
        grid=request.grid,
        method=request.method,
        risk_taking=request.risk_taking,
        verdict=judge(p, residual, largest, band, request.risk_taking, warnings),
        statistics=statistics,
        w=model.w,
        her=her,
        his=his,
        ergodic=mass,
        efficiency=efficiency,
        largest_motive=largest.motive,
        band=band,
        viscosity=model.viscosity,
        seconds={"solve": found.seconds, "total": time.perf_counter() - request.started},
    )


def why_no_law(eq: Equilibrium) -> str:
    """The reason that `eq.ergodic` is None."""
    request = Request(eq.parameters, eq.grid, eq.method, eq.risk_taking, started=0.0)
    if not eq.verdict.is_solved:
        return "The solver did not converge, so there is no law to show."
    return ONE_HOUSEHOLD if request.long_run.has_law else request.long_run.warnings[0]


def _as_one(model: Model, risk_taking: bool) -> Candidate:
    started = time.perf_counter()
    v, consumption, gift, efficiency = solve_as_one(model, not risk_taking)
    motive, risky_share = np.zeros_like(v), np.full_like(v, not risk_taking)
    residual = efficiency.planner.residual
    return Candidate(
        v, consumption, gift, motive, risky_share, residual, None, efficiency, time.perf_counter() - started
    )


def _as_one_statistics(her: Player, his: Player, efficiency: Efficiency, has_law: bool) -> Statistics:
    """Only what does not depend on who holds the wealth."""
    if not has_law:
        return Statistics()
    both, she, he = (float(one.mass[0].sum()) for one in (efficiency.planner, her.alone, his.alone))
    return Statistics(both_broke=both, she_broke_alone=she, he_broke_alone=he, inefficiency=0.0)


def _player(model: Model, found: Candidate, who: int, on_their_own: Household) -> Player:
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
        alone=on_their_own,
    )
