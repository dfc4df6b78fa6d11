"""Where the players give early, before the other is broke, once wealth has outgrown income.

Outside the band of `solver.game.existence.band`, a transfer motive is positive at some shares of wealth. This module
solves the no-income limit of the game in which a player may act on it, and reports those shares. A solution is
numerical evidence of an equilibrium, not a proof that one exists or is unique.

Newton's method moves the edge of a region of gifts by about one node a step. So it starts on a few nodes and
doubles them, and only then raises a high gift speed to its target.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.game.discretisation import HER, HIS
from solver.game.existence.band import LEAST_GENEROSITY, NODES, RATE, existence_band, never_gives_early, rescaled_limit
from solver.game.existence.limit import Limit, first_guess, gift_flows, has_finite_values, shares, solve_limit
from solver.game.parameters import Parameters
from solver.numerics import Array

FINE = 1601
ROUGH = 201
"""This many nodes place the ranges to about 0.01 in her share of wealth."""

_COARSEST = 26
"""The first solve has at least this many nodes, and fewer than twice as many."""
_FEWEST = 51
"""A solution on fewer nodes serves only as a start for finer ones."""
_EASY_SPEED = 1.5
"""Nodes are doubled at a gift speed of at most this, in rescaled time."""
_SPEED_FACTOR = 3
"""Above _EASY_SPEED, the gift speed rises by this factor a solve."""
_STEPS = 200
"""The most Newton steps in one solve, which bounds the work of a failure."""
_SLACK = 10
"""The largest error jumps whenever a node starts or stops giving, so a step may raise it by up to this factor."""
_SHORT_STEP, _LONG_STEP = 4.0, 1000.0
"""The first pseudo-time step, in years, from a rough start and from a solution at a nearby gift speed."""

_SELFISH = (
    "Early gifts cannot be computed for a wholly selfish player, so they are those with one who would give the "
    f"other {LEAST_GENEROSITY} times their own consumption."
)
_TOO_NARROW = "At this sigma a player would give early, but over too narrow a range of wealth shares to be found."
_TO_THE_END = (
    "Early gifts go on even when the recipient is broke. Nodes very close to that point can then give a second "
    "solution, in which the values jump; this is the one in which they do not."
)


@dataclass(frozen=True, eq=False)
class LimitGifts:
    """The early gifts of both players, at nodes of her share of wealth P."""

    share: Array
    """Her share of wealth P at each node."""
    her_flow: Array
    """Her early gift a year, over family wealth."""
    his_flow: Array
    hers: tuple[float, float] | None
    """The lowest and the highest P at which she gives early; None if she does so nowhere."""
    his: tuple[float, float] | None
    notes: tuple[str, ...] = ()
    """Approximations that were made."""

    @property
    def description(self) -> str:
        """Who gives early and where, as a clause."""
        if not (self.hers or self.his):
            return "neither gives before the other is broke"
        hers, his = (f"{span[0]:.0%} to {span[1]:.0%}" if span else "" for span in (self.hers, self.his))
        if hers and his:
            return f"she gives early when her share of wealth is {hers}, and he when it is {his}"
        return f"only {'she' if hers else 'he'} gives early, when her share of wealth is {hers or his}"


class _Solution(NamedTuple):
    limit: Limit
    values: Array
    flows: Array

    @property
    def share(self) -> Array:
        return shares(len(self.values), self.limit.crowded)

    @property
    def gifts_at_ends(self) -> tuple[bool, bool]:
        """Whether he gives early as the sole owner, at P = 0, and whether she does, at P = 1."""
        return bool(self.flows[0, HIS]), bool(self.flows[-1, HER])

    @property
    def jumps(self) -> bool:
        """Whether a player who makes no early gift as the sole owner gives more elsewhere than the family spends.

        The values then jump just short of that end, and the gift next to the jump grows with the number of nodes.
        """
        at_ends = zip((HIS, HER), self.gifts_at_ends, strict=True)
        return any(self.flows[:, donor].max() > RATE + self.limit.death for donor, gives in at_ends if not gives)


def limit_gifts(
    p: Parameters, gift_speed: float = 1.0, *, death: float = 0.0, portfolio_effect: bool = True, nodes: int = FINE
) -> LimitGifts | None:
    """Return the early gifts at these parameters; None if the limit has no finite solution or cannot be solved.

    gift_speed: the yearly rate kappa at which a donor hands over wealth, per unit of the transfer motive.
    death: the yearly rate at which she dies and leaves him everything.
    portfolio_effect: whether wealth held by two is safer than wealth held by one.
    nodes: how many to solve on. If they show no gift outside the band, where the regions start out narrow, the
        nodes that found the band are tried too. If they cannot be solved, the result is on fewer and says so.

    For example, `limit_gifts(Parameters(sigma=0.055)).hers` is about (0.69, 0.86).
    """
    if never_gives_early(p):
        return LimitGifts(shares(nodes).copy(), np.zeros(nodes), np.zeros(nodes), None, None)
    rescaled = rescaled_limit(p, portfolio_effect, death, gift_speed)
    if rescaled is None or not has_finite_values(rescaled.limit):
        return None
    if (solution := _solve(rescaled.limit, nodes)) is None:
        return None
    notes = [_SELFISH] if rescaled.raises_altruism else []
    if not solution.flows.any():
        band = existence_band(p, portfolio_effect=portfolio_effect, death=death)
        if band and p.mean_sigma not in band:
            solution = _narrow_gifts(solution) or _solve(rescaled.limit, FINE) or solution
            if not solution.flows.any():
                notes.append(_TOO_NARROW)
    share, (her_flow, his_flow) = solution.share.copy(), rescaled.pace * solution.flows.T
    if any(solution.gifts_at_ends):
        notes.append(_TO_THE_END)
    if len(share) < nodes:
        notes.append(f"Early gifts could be computed on only {len(share)} shares of wealth, rather than {nodes}.")
    return LimitGifts(share, her_flow, his_flow, _span(share, her_flow), _span(share, his_flow), tuple(notes))


def _span(share: Array, flow: Array) -> tuple[float, float] | None:
    giving = share[flow > 0]
    return (float(giving[0]), float(giving[-1])) if giving.size else None


@functools.lru_cache(maxsize=128)
def _solve(limit: Limit, nodes: int) -> _Solution | None:
    """Return the solution on the most nodes for which Newton's method reaches this gift speed."""
    easy = limit._replace(gift_speed=min(limit.gift_speed, _EASY_SPEED), upwind_consumption=True)
    for start in reversed(_coarse_to_fine(easy, nodes)):
        if len(start.values) < min(nodes, _FEWEST):
            break
        if (solution := _raise_speed(start, limit.gift_speed)) and not solution.jumps:
            return solution
    return None


def _coarse_to_fine(limit: Limit, nodes: int) -> list[_Solution]:
    """Return solutions on ever more nodes. The list ends early at the first number of nodes that fails."""
    counts = [nodes]
    while (half := (counts[-1] + 1) // 2) >= _COARSEST:
        counts.append(half)
    solutions, solution = [], _first_solution(limit, counts.pop())
    while solution:
        solutions.append(solution)
        solution = _refine(solution, counts.pop()) if counts else None
    return solutions


def _narrow_gifts(without: _Solution) -> _Solution | None:
    """Return a solution with gifts that `without` missed, if the nodes and differences that find the band show any."""
    speed = without.limit.gift_speed
    easy = without.limit._replace(gift_speed=min(speed, _EASY_SPEED), upwind_consumption=False)
    for nodes in (NODES, FINE):
        if (solution := _refine(without._replace(limit=easy), nodes)) and solution.flows.any():
            return _raise_speed(solution, speed)
    return None


def _first_solution(limit: Limit, nodes: int) -> _Solution | None:
    """Solve from the first guess: at once if possible, or else by way of slow gifts."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            guess = first_guess(limit, nodes)
    except ArithmeticError:  # the values are finite, but only by a rounding error
        return None
    if solution := _newton(limit, guess, _SHORT_STEP):
        return solution
    slow = _newton(limit._replace(gift_speed=limit.gift_speed / _SPEED_FACTOR**4), guess, _SHORT_STEP)
    return _raise_speed(slow, limit.gift_speed) if slow else None


def _refine(coarse: _Solution, nodes: int) -> _Solution | None:
    """Solve on more nodes. They stop crowding towards an end that early gifts reach, where values would jump."""
    at_zero, at_one = coarse.gifts_at_ends
    crowded = coarse.limit.crowded[0] and not at_zero, coarse.limit.crowded[1] and not at_one
    start = np.column_stack([np.interp(shares(nodes, crowded), coarse.share, each) for each in coarse.values.T])
    return _newton(coarse.limit._replace(crowded=crowded), start, _SHORT_STEP)


def _raise_speed(start: _Solution, gift_speed: float) -> _Solution | None:
    solution: _Solution | None = start
    while solution and solution.limit.gift_speed < gift_speed:
        faster = solution.limit._replace(gift_speed=min(_SPEED_FACTOR * solution.limit.gift_speed, gift_speed))
        solution = _newton(faster, solution.values, _LONG_STEP)
    return solution


def _newton(limit: Limit, start: Array, dt: float) -> _Solution | None:
    # A trial step may overflow. Its error is then infinite, and it is not taken.
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        values = solve_limit(limit, start, dt, _STEPS, _SLACK)
    return None if values is None else _Solution(limit, values, gift_flows(limit, values))
