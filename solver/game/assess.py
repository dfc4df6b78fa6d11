"""From a request to an Equilibrium: discretise, find a candidate, analyse it, judge it."""

import time
from typing import NamedTuple

import numpy as np

from solver.declaration import InputError
from solver.game.alone import each_alone
from solver.game.equilibrium import Efficiency, Equilibrium, Player
from solver.game.ergodic import ergodic_law
from solver.game.grid import MOST_NODES
from solver.game.iteration import Search
from solver.game.judge import ONE_HOUSEHOLD, judge, objection_from_the_limit
from solver.game.measure import measure
from solver.game.methods import find_equilibrium
from solver.game.model import (
    VISCOSITIES,
    Model,
    by_income,
    discretise,
    discretise_finely,
    earnings,
    lasting_weights,
    wealth,
)
from solver.game.motive import peak, transfer_motives
from solver.game.onset import Onset, at_nodes
from solver.game.perfect import solve_as_one
from solver.game.planner import measure_efficiency
from solver.game.portfolio import stakes
from solver.game.request import Request
from solver.game.statistics import Statistics
from solver.game.widening import widened
from solver.household.bewley import Household
from solver.long_run import grid_warnings
from solver.numerics.arrays import Array
from solver.numerics.crra import offset
from solver.progress import Progress, part
from solver.scheme import CENTRED
from solver.verdict import TOLERANCE

SMALL = 61
"""Up to this many nodes, even a candidate that theory has ruled out is cheap enough to solve with patience."""
_UPWIND_BENCHMARKS = "The planner and the players with no family are still solved upwind, which biases comparisons."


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


def lay_out(request: Request) -> list[Model]:
    """The discretised game, and then those to try if it stalls."""
    p, grid = request.parameters, request.grid
    w = widened(p, grid, request.noise)
    models = [discretise_finely(p, w, each) for each in VISCOSITIES] if grid.widens else [discretise(p, w)]
    if (states := len(models[0].switching)) > 4 and w.size > (most := int(MOST_NODES * 4 / states)):
        raise InputError(
            f"With {states} pairs of incomes, nodes must be at most {most}; this grid has {w.size}.", "nodes"
        )
    return [request.variant.adapt(each._replace(centred=request.differences == "centred")) for each in models]


def carry_out(request: Request, progress: Progress) -> Equilibrium:
    return assess(request, *first_candidate(request, lay_out(request), progress))


def first_candidate(request: Request, models: list[Model], progress: Progress) -> tuple[Model, Candidate]:
    """The first of `models` that can be solved, or else the last."""
    seconds = 0.0
    for model in models:
        found = find_candidate(request, model, progress)
        seconds += found.seconds
        if found.residual < TOLERANCE or _objection(request):
            break
    return model, found._replace(seconds=seconds)


def _objection(request: Request) -> str:
    """Why no grid can hold an equilibrium; empty if one may."""
    return objection_from_the_limit(request.parameters, request.band, request.risk_taking)


def find_candidate(request: Request, model: Model, progress: Progress, start: Array | None = None) -> Candidate:
    if request.as_one:
        return _as_one(model, request.risk_taking)
    variant, patient = request.variant, model.w.size <= SMALL or not _objection(request)
    search = Search(variant.play, part(progress, 0, 0.8), patient=patient)
    started, mass, efficiency = time.perf_counter(), None, None
    solution = find_equilibrium(model, request, start, search)
    seconds, (v, stage, residual, _) = time.perf_counter() - started, solution
    if solution.converged and request.long_run.has_law:
        mass = ergodic_law(model, stage, part(progress, 0.8, 1), variant.renewal(model))
    if solution.converged and variant.has_planner:
        efficiency = measure_efficiency(model, solution, not request.risk_taking)
    risky_share = stakes(model, stage.wish) if request.risk_taking else np.ones_like(v)
    motive = transfer_motives(model.w, v)
    return Candidate(v, stage.consumption, stage.gift, motive, risky_share, residual, mass, efficiency, seconds)


def assess(request: Request, model: Model, found: Candidate, onset: Onset = at_nodes) -> Equilibrium:
    p, run, earned = request.parameters, request.long_run, earnings(model, found.consumption)
    her, his = (
        _player(model, found, earned, who, household) for who, household in enumerate(each_alone(model, request.noise))
    )
    statistics, warnings = Statistics(), run.warnings
    benchmarks = [her.alone, his.alone, *([found.efficiency.planner] if found.efficiency else [])]
    residual = float(
        np.nan_to_num(np.max([found.residual, *(b.residual for b in benchmarks)]), nan=np.inf, posinf=np.inf)
    )
    mass, efficiency = (found.mass, found.efficiency) if residual < TOLERANCE else (None, None)
    if efficiency and request.as_one:
        statistics, warnings = _as_one_statistics(her, his, efficiency, run.has_law), (*warnings, ONE_HOUSEHOLD)
    elif residual < TOLERANCE:
        by_level = earned.reshape(*her.value.shape, 2)
        statistics = measure(model.w, by_level, her, his, mass, efficiency, run, onset)
        warnings += (CENTRED, _UPWIND_BENCHMARKS) * model.centred
    warnings += tuple(grid_warnings(p, model.w, mass, run))
    largest = peak(model.w, found.motive, request.grid.judged_up_to(p))
    return Equilibrium(
        parameters=p,
        grid=request.grid,
        method=request.method,
        risk_taking=request.risk_taking,
        verdict=judge(request, residual, largest, warnings),
        statistics=statistics,
        w=model.w,
        her=her,
        his=his,
        ergodic=mass,
        efficiency=efficiency,
        largest_motive=largest.motive,
        band=request.band,
        viscosity=model.viscosity,
        seconds={"solve": found.seconds, "total": time.perf_counter() - request.started},
        differences=request.differences,
        top=request.top,
    )


def why_no_law(eq: Equilibrium) -> str:
    """The reason that `eq.ergodic` is None. It is the first warning, unless the equations are not solved."""
    return (
        eq.verdict.warnings[0] if eq.verdict.is_solved else "The solver did not converge, so there is no law to show."
    )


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


def _player(model: Model, found: Candidate, earned: Array, who: int, on_their_own: Household) -> Player:
    cash = model.r * wealth(model)[..., who] + earned[..., who]
    drift = cash - found.consumption[..., who] - found.gift[..., who] + found.gift[..., 1 - who]
    drift[np.abs(drift) < 1e-12 * found.consumption[..., who]] = 0  # standing still, but for rounding
    value = found.v[..., who] + lasting_weights(model.altruism, model.rho, model.death)[who] * offset(model.gamma)
    return Player(
        value=by_income(model, value),
        consumption=by_income(model, found.consumption[..., who]),
        gift=by_income(model, found.gift[..., who]),
        drift=by_income(model, drift),
        motive=by_income(model, found.motive[..., who]),
        risky_share=by_income(model, found.risky_share[..., who]),
        alone=on_their_own,
    )
