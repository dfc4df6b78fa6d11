"""The discretised game in the form that kernels take, each player alone on its grid, and how wide that must be.

Every array over the state space is laid out `[i, j, s, player]`: her wealth is w[i] and his is w[j], s is
the pair of incomes (his varies fastest, from the lowest up), and the player is HER or HIS.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.core.choice import earnings_at
from solver.core.long_run import long_run
from solver.game.grid import Grid, usual_top
from solver.game.parameters import Parameters
from solver.household.bewley import Household, Problem, describe, proportional, solve_implicitly
from solver.numerics import Array
from solver.numerics.chain import Switching
from solver.numerics.crra import felicities
from solver.numerics.grids import cell_widths, spacings

HER, HIS = 0, 1
VISCOSITIES = (0.1, 0.3, 0.9)
"""The strengths of `variance_near_zero`. All lead to the same limit, so the next is tried after a stall."""
GIFT_VISCOSITIES = (0.0, 1.0, 3.0)
"""The strengths of `variance_from_the_other`. The next is tried when Newton's method fails."""
LEAST_SIGMA = 0.03
"""`variance_from_the_other` takes at least this volatility, so that it also serves a game with almost no noise."""


class DiscreteGame(NamedTuple):
    w: Array
    above: Array
    """The distance to the next node up."""
    below: Array
    income: Array
    """Each player's income, as `[s, player]`."""
    switching: Switching
    levels: tuple[int, int]
    """How many levels her income has, and his."""
    altruism: tuple[float, float]
    generosity: tuple[float, float]
    gamma: float
    rho: float
    """The rate of discount, death included."""
    r: float
    sigma: tuple[float, float]
    viscosity: float = 0.0
    """The strength of `variance_near_zero`."""
    tail: float = math.inf
    """The wealth beyond which the long-run law is of second order; see `solver.numerics.chain`."""
    centred: bool = False
    """Whether differences are centred, and not upwind."""
    elasticity: tuple[float, float] = (0.0, 0.0)
    """The elasticity of each player's earnings to consumption, which is 0 for him; see `choice.earnings_at`."""
    death: float = 0.0
    """The rate at which she dies."""
    years_left: float = math.inf
    gift_speed: float = 0.0
    """kappa, the yearly rate of early gifts per unit of the transfer motive. At 0, gifts go only to the broke."""
    gift_viscosity: float = 0.0
    """The strength of `variance_from_the_other`."""
    human_wealth: float = 0.0
    """A rough present value of both players' incomes, on a grid with the ghost nodes of an open top."""

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.w.size, self.w.size, len(self.switching), 2


def discretise(p: Parameters, w: Array) -> DiscreteGame:
    hers, his = p.processes
    switching = np.kron(hers.rates, np.eye(his.levels.size)) + np.kron(np.eye(hers.levels.size), his.rates)
    above, below = spacings(w)
    return DiscreteGame(
        w=w,
        above=above,
        below=below,
        income=np.array([(y, y_prime) for y in hers.levels for y_prime in his.levels]),
        # The paper's four states get kernels of their own, and all other counts share those for an array.
        switching=tuple(map(tuple, switching.tolist())) if len(switching) == 4 else switching,
        levels=(hers.levels.size, his.levels.size),
        altruism=(p.alpha, p.alpha_prime),
        generosity=(p.a, p.a_prime),
        gamma=p.gamma,
        rho=p.rho,
        r=p.r,
        sigma=p.sigmas,
    )


def discretise_finely(p: Parameters, w: Array, viscosity: float = VISCOSITIES[0]) -> DiscreteGame:
    """Discretise with the two additions that grids need when they are very fine at the bottom and very wide."""
    return discretise(p, w)._replace(viscosity=viscosity, tail=10 * p.income_scale)


def on_nodes(model: DiscreteGame, w: Array) -> DiscreteGame:
    """Return the same game on another grid."""
    above, below = spacings(w)
    return model._replace(w=w, above=above, below=below)


def coarser(model: DiscreteGame) -> DiscreteGame:
    """Return the same game on every other node, and the top one."""
    return on_nodes(model, np.append(model.w[:-1:2], model.w[-1]))


def wealth(model: DiscreteGame) -> Array:
    """Return each player's wealth, as `[i, j, 1, player]`."""
    return _for_each_player(model.w)


def _for_each_player(by_node: Array) -> Array:
    return np.stack(np.meshgrid(by_node, by_node, indexing="ij"), axis=-1)[:, :, np.newaxis]


def wealth_variance(model: DiscreteGame) -> Array:
    """Return (sigma w)^2, plus the vanishing noises."""
    variance = (np.array(model.sigma) * wealth(model)) ** 2 + variance_on_high_incomes(model)
    return variance + variance_from_the_other(model) if model.gift_viscosity else variance


def variance_on_high_incomes(model: DiscreteGame) -> Array:
    """Return `variance_near_zero` for each player whose income is not the lowest."""
    return (np.array(list(np.ndindex(model.levels))) > 0) * _for_each_player(variance_near_zero(model))


def variance_from_the_other(model: DiscreteGame) -> Array:
    """Return the variance of the other's wealth, times `gift_viscosity` and times the relative spacing at that wealth.

    Far outside the band, a rich donor's early gifts stop abruptly where the recipient is too poor. His value then
    has a step that is thinner than a cell, and no steady state holds it in place. This noise widens the step to a
    few cells. It vanishes with the spacing, like the rest of the scheme's error.
    """
    noise = np.maximum(model.sigma, LEAST_SIGMA) ** 2 * _for_each_player(model.w * cell_widths(model.w))
    return model.gift_viscosity * noise[..., ::-1] * (wealth(model) > 0)


def variance_near_zero(model: DiscreteGame) -> Array:
    """Return what upwinding would add at a drift of `viscosity` mean incomes, fading out over two years' income.

    Someone with a high income and little wealth switches from saving to spending as the other grows rich. At
    the switch both the drift and (sigma w)^2 are nil, and cells far below a year's income chatter. The term
    vanishes with the spacing, like the rest of the scheme's error.
    """
    mean, spacing = model.income.mean(), cell_widths(model.w)
    return model.viscosity * mean * spacing * np.exp(-model.w / (2 * mean)) * (model.w > 0)


def by_income(model: DiscreteGame, array: Array) -> Array:
    """Reshape an array over `[i, j, s]` to one over `[w, w', y, y']`."""
    return np.ascontiguousarray(array).reshape(*array.shape[:2], *model.levels)


def earnings(model: DiscreteGame, consumption: Array) -> Array:
    """Return each player's earnings `[..., s, player]`. They are just `income`, unless hours are chosen."""
    if not any(model.elasticity):
        return np.broadcast_to(model.income, consumption.shape)
    return earnings_at(consumption, model.income, np.array(model.elasticity))


def lasting_weights(altruism: tuple[float, float], rho: float, death: float) -> tuple[float, float]:
    """Return what one util a year, to everyone and for ever, adds to her value and to his. `rho` includes `death`."""
    hers = (1 + altruism[0]) / (rho - altruism[0] * death)
    return hers, (1 + altruism[1] + death * hers) / rho


def with_altruism(model: DiscreteGame, own: Array) -> Array:
    """Return each player's own payoff `[..., player]` plus the weighted payoff of the other."""
    return own + np.array(model.altruism) * own[..., ::-1]


def first_guess(model: DiscreteGame) -> Array:
    """Return values of a smooth sharing rule, kept up for ever.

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


Sigmas = tuple[float, float]


def each_alone(model: DiscreteGame, sigmas: Sigmas) -> tuple[Household, Household]:
    hers, his = (problem_alone(model, who, sigmas[who]) for who in (HER, HIS))
    she = describe(hers, solve_implicitly(hers))
    alike = all(np.array_equal(np.asarray(one), np.asarray(other)) for one, other in zip(hers, his, strict=True))
    return she, she if alike else describe(his, solve_implicitly(his))


def problem_alone(model: DiscreteGame, who: int, sigma: float) -> Problem:
    # The joint states in which the other's income is the lowest.
    states = np.arange(model.levels[who]) * (model.levels[HIS] if who == HER else 1)
    income, switching = model.income[states, who], np.array(model.switching)[np.ix_(states, states)]
    variance = proportional(model.w, sigma, states.size) + np.outer(variance_near_zero(model), states > 0)
    rates = model.gamma, model.rho, model.r
    return Problem(model.w, income, switching, variance, *rates, model.tail, elasticity=model.elasticity[who])


DOUBLINGS = 6
"""A grid that widens doubles its top at most this many times."""
UNMOVED = 2e-3
"""The relative change that counts as none."""
FLARE = 6
"""Strides above the first top lengthen at this rate, which makes six doublings cost 55% more nodes."""


def widened(p: Parameters, grid: Grid, sigmas: Sigmas) -> Array:
    """Return the grid's nodes, and if it widens, as many more above them as it needs."""
    if not grid.is_open_ended:
        return grid.levels(p)

    def curve(x: Array) -> Array:
        return grid.top(p) * (np.sinh(grid.stretch * x) / math.sinh(grid.stretch) if grid.stretch > 1e-8 else x)

    cells = grid.nodes - 1
    return continued(curve, cells, doublings_needed(p, lambda doublings: continued(curve, cells, doublings), sigmas))


def continued(curve: Callable[[Array], Array], cells: int, doublings: int, split: int = 1) -> Array:
    """Cut `curve` on [0, 1] into `cells`, and go on in ever longer strides until the top has doubled so often.

    With `split`, each of those cells is cut into so many again.
    """
    x = np.arange(2 * cells * split + 1) / (cells * split)
    w = curve(x) * np.exp(FLARE * np.maximum(x - 1, 0) ** 2)
    return w[: split * np.searchsorted(w[::split], 0.95 * 2**doublings * w[cells * split]) + 1]


def doublings_needed(p: Parameters, nodes: Callable[[int], Array], sigmas: Sigmas) -> int:
    """Return how often the top must double: at least once, to keep it away from where the motive is checked.

    Far up, each player is a household alone, which is solved in milliseconds. So the grid stops at the first doubling
    where that household is as it would be on the widest one. `nodes` gives the grid for so many doublings.
    """
    widest = _probe(p, nodes(DOUBLINGS), sigmas)
    for doublings in range(1, DOUBLINGS):
        if np.allclose(_probe(p, nodes(doublings), sigmas), widest, rtol=UNMOVED, atol=1e-7):
            return doublings
    return DOUBLINGS


def _probe(p: Parameters, w: Array, sigmas: Sigmas) -> Array:
    """Return lone households' consumption where plots show it, and such long-run figures as exist."""
    run, figures = long_run(p, max(sigmas)), []
    for household in each_alone(discretise_finely(p, w), sigmas):
        figures += [*household.consumption[w <= 2 / 3 * usual_top(p)].ravel()]
        figures += [household.mass[0].sum()] if run.has_law else []
        figures += [w @ household.mass.sum(axis=1)] if run.has_mean else []
    return np.array(figures)
