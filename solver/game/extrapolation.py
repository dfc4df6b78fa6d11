"""Marching with values extrapolated past the top of the grid, in place of reflection (sections S.1.6 and S.2.3).

The lattice gets one more node a side, whose values are not solved for but continued from the four below.
"""

import numpy as np

from solver.game.iteration import Iterate, Search
from solver.game.march import solve_marching
from solver.game.model import HER, HIS, Model, on_nodes
from solver.game.stage import Stage, amend
from solver.numerics.arrays import Array
from solver.numerics.grids import one_beyond


def beyond_the_top(model: Model, start: Array | None, search: Search) -> Iterate:
    node, weights = one_beyond(model.w)

    def respond(wider: Model, v: Array, stage: Stage) -> float:
        for side in (v, v.swapaxes(0, 1)):
            side[-1] = np.tensordot(weights, side[-5:-1], axes=1)
        search.respond(wider, v, stage)
        for array in (stage.residual, stage.chain.up, stage.chain.down):
            array[-1] = array[:, -1] = 0
        return amend(stage, np.zeros(1))

    first = None if start is None else np.pad(start, [(0, 1), (0, 1), (0, 0), (0, 0)])
    found = solve_marching(on_nodes(model, np.append(model.w, node)), first, search._replace(respond=respond))
    chain = found.stage.chain._replace(up=_inside(found.stage.chain.up), down=_inside(found.stage.chain.down))
    chain.up[-1, :, :, HER] = chain.up[:, -1, :, HIS] = 0  # families themselves have to stay on the grid
    stage = Stage._make(_inside(each) if isinstance(each, np.ndarray) else chain for each in found.stage)
    return found._replace(v=_inside(found.v), stage=stage)


def _inside(array: Array) -> Array:
    return array[:-1, :-1].copy()
