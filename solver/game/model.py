"""The discretised game in the form that kernels take.

Every array over the state space is laid out `[i, j, s, player]`: her wealth is w[i] and his is w[j], s is
the pair of incomes (2 * hers + his, with 0 low and 1 high), and the player is HER or HIS.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.game.parameters import Parameters
from solver.numerics.arrays import Array
from solver.numerics.chain import Switching
from solver.numerics.crra import felicities
from solver.numerics.grids import cell_widths, spacings

HER, HIS = 0, 1
VISCOSITIES = (0.1, 0.3, 0.9)
"""For `variance_near_zero`. All lead to the same limit, so the next is tried when the iteration still chatters."""


class Model(NamedTuple):
    w: Array
    above: Array
    """The distance to the next node up."""
    below: Array
    income: Array
    """`[s, player]`"""
    switching: Switching
    altruism: tuple[float, float]
    generosity: tuple[float, float]
    gamma: float
    rho: float
    r: float
    sigma: float
    viscosity: float = 0.0
    """See `variance_near_zero`."""
    tail: float = math.inf
    """The wealth beyond which the long-run law is of second order; see `solver.numerics.tail`."""

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.w.size, self.w.size, len(self.switching), 2


def income_process(p: Parameters) -> tuple[Array, Array]:
    """Both incomes `[s, player]` in each joint state, and the rates `[s, s]` of switching between states."""
    levels = (p.y_low, p.y_high)
    flip, stay = np.array([[0.0, 1.0], [1.0, 0.0]]), np.eye(2)
    incomes = np.array([(hers, his) for hers in levels for his in levels])
    return incomes, p.xi * np.kron(flip, stay) + p.xi_prime * np.kron(stay, flip)


def discretise(p: Parameters, w: Array) -> Model:
    income, switching = income_process(p)
    above, below = spacings(w)
    return Model(
        w=w,
        above=above,
        below=below,
        income=income,
        switching=tuple(tuple(row) for row in switching.tolist()),
        altruism=(p.alpha, p.alpha_prime),
        generosity=(p.a, p.a_prime),
        gamma=p.gamma,
        rho=p.rho,
        r=p.r,
        sigma=p.sigma,
    )


def discretise_finely(p: Parameters, w: Array, viscosity: float = VISCOSITIES[0]) -> Model:
    """With the two additions that grids need when they are very fine at the bottom and very wide at the top."""
    return discretise(p, w)._replace(viscosity=viscosity, tail=10 * (p.y_low + p.y_high))


def on_nodes(model: Model, w: Array) -> Model:
    """The same game on another grid."""
    above, below = spacings(w)
    return model._replace(w=w, above=above, below=below)


def wealth(model: Model) -> Array:
    """Each player's wealth, as `[i, j, 1, player]`."""
    return _for_each_player(model.w)


def _for_each_player(by_node: Array) -> Array:
    return np.stack(np.meshgrid(by_node, by_node, indexing="ij"), axis=-1)[:, :, np.newaxis]


def wealth_variance(model: Model) -> Array:
    """(sigma w)^2, plus `variance_near_zero` on a high income."""
    high = np.array([(False, False), (False, True), (True, False), (True, True)])
    return (model.sigma * wealth(model)) ** 2 + high * _for_each_player(variance_near_zero(model))


def variance_near_zero(model: Model) -> Array:
    """What upwinding would add at a drift of `viscosity` mean incomes, fading out over two years' income.

    Someone with a high income and little wealth switches from saving to spending as the other grows rich. At
    the switch both the drift and (sigma w)^2 are nil, and cells far below a year's income chatter. The term
    vanishes with the spacing, like the rest of the scheme's error.
    """
    mean, spacing = model.income.mean(), cell_widths(model.w)
    return model.viscosity * mean * spacing * np.exp(-model.w / (2 * mean)) * (model.w > 0)


def by_income(array: Array) -> Array:
    """An array over `[i, j, s]` as one over `[w, w', y, y']`."""
    return np.ascontiguousarray(array).reshape(*array.shape[:2], 2, 2)


def with_altruism(model: Model, own: Array) -> Array:
    """Each player's own payoff `[..., player]` plus the weighted payoff of the other."""
    return own + np.array(model.altruism) * own[..., ::-1]


def first_guess(model: Model) -> Array:
    """Values of a smooth sharing rule, kept up for ever.

    Each player splits the annuity of their resources as they would like to. The paper starts from a rule
    of this kind too, because the kinks of the static transfer game destabilise the iteration (section 4.1).
    """
    switching = np.array(model.switching)
    discounting = np.diag(model.rho + switching.sum(axis=1)) - switching
    permanent_income = model.rho * np.linalg.solve(discounting, model.income)
    resources = max(model.r, 0.01) * wealth(model) + permanent_income
    generosity = np.array(model.generosity)
    kept = resources / (1 + generosity)
    consumption = kept + (generosity * kept)[..., ::-1]
    return with_altruism(model, felicities(consumption, model.gamma)) / model.rho
