"""The default method: policy iteration by multigrid, with Anderson mixing, from coarse grids to fine."""

from solver.game.discretisation import DiscreteGame, coarser, first_guess
from solver.game.methods.iteration import Iterate, Search, step_back
from solver.game.stage import Stage
from solver.numerics.acceleration import Anderson
from solver.numerics.arrays import Array
from solver.numerics.grids import interpolate_square
from solver.numerics.multigrid import Multigrid

MIX_BELOW = 0.1
"""Mixing assumes that the map is nearly linear, which it is only this close to the solution."""
COARSEST = 30
ROUGHLY = 1e-3
"""A coarse solution is only a start, so this residual is enough."""


def solve_fast(model: DiscreteGame, start: Array | None, search: Search) -> Iterate:
    start = _from_a_coarser_grid(model, search) if start is None else start
    mixer, inverse, last_dt = Anderson(start.size), Multigrid(model.shape, sides=2), 0.0

    def step(v: Array, stage: Stage, residual: float, dt: float) -> None:
        nonlocal last_dt
        if residual > MIX_BELOW or dt != last_dt:
            mixer.forget()
        last_dt = dt
        mixer.advance(v, inverse.set_operator(stage.chain, model.rho + 1 / dt).solve(stage.residual), stage.weight)

    return step_back(model, start, search, step)


def _from_a_coarser_grid(model: DiscreteGame, search: Search) -> Array:
    if model.w.size > COARSEST:
        coarse = coarser(model)
        rough = solve_fast(coarse, None, search._replace(progress=lambda _: search.progress(0.0), tolerance=ROUGHLY))
        if rough.residual < ROUGHLY:
            return interpolate_square(rough.v, coarse.w, model.w)
    return first_guess(model)
