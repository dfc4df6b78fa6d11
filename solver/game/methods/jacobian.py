"""Both HJB equations, linearised in both players' values, as links of `solver.numerics.coupled`.

With the policies frozen, each equation is that of the chain. A player's own choices are optimal, so their response
does not move her own equation. Newton's method adds the other's response: his consumption and his early gift move
with the slopes of his value, and she is not indifferent to them. Each such term multiplies a difference of values
between neighbours, so it has the form of a jump rate, of either sign.

Values and stages include the ghost nodes of `solver.game.methods.top`. Links and early gifts do not.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.core.choice import extra_earnings
from solver.game.discretisation import HER, HIS, DiscreteGame
from solver.game.stage import Stage, transfer_motive
from solver.numerics import Array
from solver.numerics.coupled import DECAY, link_row
from solver.numerics.jit import inline, kernel

KEPT = 0.1
"""A step leaves at least this share of a gift and of its slack, so that both stay positive."""


class TrialGifts(NamedTuple):
    """Early gifts `[i, j, s, donor]` as unknowns of their own, for an interior-point method.

    The first-order condition is rate = kappa max(m, 0). With slack = rate / kappa - m, that says that neither the rate
    nor the slack is negative, and that their product is 0. The method asks for a small positive product instead,
    the barrier, which rounds off the kink.
    """

    rate: Array
    """The gift a year, as a share of the donor's wealth."""
    slack: Array


@inline
def _slope(gaps: Array, v: Array, i: int, j: int, s: int, whose: int, axis: int, backward: bool) -> float:
    """Return the slope of one player's value along her wealth or his, towards the node above or from the one below."""
    i, j = i - backward * (axis == HER), j - backward * (axis == HIS)
    low: Any = np.uint64(i), np.uint64(j)
    high: Any = np.uint64(i + (axis == HER)), np.uint64(j + (axis == HIS))
    return (v[high[0], high[1], s, whose] - v[low[0], low[1], s, whose]) / gaps[low[axis]]


@inline
def _along_gift(gaps: Array, v: Array, i: int, j: int, s: int, whose: int, donor: int) -> tuple[float, float]:
    """Return the slopes of one player's value in the donor's wealth and the recipient's, as a gift moves them."""
    return _slope(gaps, v, i, j, s, whose, donor, True), _slope(gaps, v, i, j, s, whose, 1 - donor, False)


@kernel
def centre_gifts(model: DiscreteGame, v: Array, barrier: float, gifts: TrialGifts) -> None:
    """Set the gifts that these values call for at this barrier. At 0 they are those of the game itself."""
    kappa, gaps = model.gift_speed, model.above
    for i, j, s in np.ndindex(gifts.rate.shape[:3]):
        for donor in range(2):
            rate, slack = 0.0, 1.0
            if (i, j)[donor]:
                motive = transfer_motive(*_along_gift(gaps, v, i, j, s, donor, donor))
                larger = (np.sqrt(motive**2 + 4 * barrier / kappa) + abs(motive)) / 2 + 1e-300
                rate, slack = (kappa * larger, barrier / (kappa * larger)) if motive > 0 else (barrier / larger, larger)
            gifts.rate[i, j, s, donor], gifts.slack[i, j, s, donor] = rate, slack


@kernel
def linearise_gifts(
    model: DiscreteGame, v: Array, gifts: TrialGifts, barrier: float, links: Array, flow: Array
) -> None:
    """Write the links that early gifts make, and add to `flow` what they add to the residual.

    The first-order condition is solved for the change in each gift, which leaves equations in the values alone.
    """
    kappa, gaps = model.gift_speed, model.above
    links.fill(0)
    for i, j, s in np.ndindex(gifts.rate.shape[:3]):
        for donor in range(2):
            node, other = (i, j)[donor], 1 - donor
            rate, slack, wealth = gifts.rate[i, j, s, donor], gifts.slack[i, j, s, donor], model.w[node]
            if not rate:
                continue
            down, up = link_row(donor, True), link_row(other, False)
            per_below, per_above = wealth / model.below[node], wealth / model.above[(i, j)[other]]
            own, others = _along_gift(gaps, v, i, j, s, donor, donor)
            mean_cost, last_cost = 1 + rate / (2 * kappa), 1 + rate / kappa
            # The gift changes by `shift` at these values, and by `response` for each unit of the transfer motive.
            response = rate / (slack + rate / kappa)
            shift = response * (barrier / rate + others / own - last_cost)
            for whose in range(2):
                lane, crosses = 2 * s + whose, whose != donor
                lost, gained = _along_gift(gaps, v, i, j, s, whose, donor)
                gain = gained - last_cost * lost if crosses else -own * slack
                flow[i, j, s, whose] += wealth * (rate * (gained - mean_cost * lost) + gain * shift)
                links[i, j, down, lane] += rate * mean_cost * per_below
                links[i, j, up, lane] += rate * per_above
                links[i, j, down + crosses, lane] += gain * response * others / own**2 * per_below
                links[i, j, up + crosses, lane] += gain * response / own * per_above


@kernel
def move_gifts(model: DiscreteGame, v: Array, change: Array, share: float, barrier: float, gifts: TrialGifts) -> None:
    """Take this share of the step in the gifts that goes with a change in the values."""
    kappa, gaps = model.gift_speed, model.above
    for i, j, s in np.ndindex(gifts.rate.shape[:3]):
        for donor in range(2):
            if (i, j)[donor]:
                rate, slack = gifts.rate[i, j, s, donor], gifts.slack[i, j, s, donor]
                own, others = _along_gift(gaps, v, i, j, s, donor, donor)
                own_change, others_change = _along_gift(gaps, change, i, j, s, donor, donor)
                motive = (others + others_change - others / own * own_change) / own - 1
                more = (barrier + rate * (motive - rate / kappa)) / (slack + rate / kappa)
                looser = (rate + more) / kappa - motive - slack
                gifts.rate[i, j, s, donor] = max(rate + share * more, KEPT * rate)
                gifts.slack[i, j, s, donor] = max(slack + share * looser, KEPT * slack)


@inline
def _net_spending(c: float, income: float, elasticity: float) -> tuple[float, float]:
    """Consumption less earnings at the consumption c, and its derivative, which is 1 unless hours respond."""
    earned = income + extra_earnings(c, income, elasticity)
    return c - earned, 1 + elasticity * earned / c


@kernel
def linearise_consumption(model: DiscreteGame, v: Array, stage: Stage, discount: float, links: Array) -> None:
    """Add to `links` the chain of a stage without early gifts, and each player's stake in what the other spends.

    The cases are those of `best_response`. A wish c falls by c / gamma for each unit by which the log
    of the slope that sets it rises. `own` and `others` are what the player's money is worth to each of the two.
    """
    gamma, w, gaps, income = model.gamma, model.w, model.above, model.income
    wishes, consumption, gifts, (up, down, _) = stage.wish, stage.consumption, stage.gift, stage.chain
    for i, j, s in np.ndindex(links.shape[0], links.shape[1], len(model.switching)):
        for me in range(2):
            node, other, a = (i, j)[me], 1 - me, model.generosity[me]
            my_lane, others_lane = 2 * s + me, 2 * s + other
            links[i, j, DECAY, my_lane], links[i, j, DECAY + 1, my_lane] = discount, 0.0
            for lane in (my_lane, others_lane):
                links[i, j, link_row(me, False), lane] += up[i, j, s, me]
                links[i, j, link_row(me, True), lane] += down[i, j, s, me]
            if gifts[i, j, s, other] > 0:  # a recipient has no choice to make
                continue
            wish, y_other = wishes[i, j, s, other] if (i, j)[other] == 0 else 0.0, income[s, other]
            moves, capped, cost_to_me, cost_to_other = False, 0, 0.0, 0.0
            for side in range(2 if node else 1):
                backward = side == 1
                c = wishes[i - backward * (me == HER), j - backward * (me == HIS), s, me]
                supports = min(a * c, wish) > y_other
                spending, per_c = _net_spending(c, income[s, me], model.elasticity[me])
                gift, per_lift = (0.0, 0.0)
                if supports:
                    gift, per_lift = _net_spending(min(a * c, wish), y_other, model.elasticity[other])
                if (model.r * w[node] < spending + gift) != backward:
                    continue
                own = _slope(gaps, v, i, j, s, me, me, backward)
                others = _slope(gaps, v, i, j, s, other, me, backward)
                effect, moves = per_c * (model.altruism[other] * own - others), True
                if supports and a * c < wish:
                    effect += a * per_lift * (own / model.altruism[me] - others)
                elif supports:
                    capped, cost_to_me, cost_to_other = capped + 1, cost_to_me + own, cost_to_other + others
                response = (1 if backward else -1) * c / (gamma * own * gaps[node - side])
                links[i, j, link_row(me, backward) + 1, others_lane] += effect * response
            if not moves and gifts[i, j, s, me] > 0 and a * consumption[i, j, s, me] > wish:
                own = consumption[i, j, s, me] ** -gamma
                capped, cost_to_me, cost_to_other = 1, own, model.altruism[other] * own
            if capped:  # the paper's case 2c, in which it is the recipient's wish that sets the gift
                worth, row = wish**-gamma, link_row(other, False)
                per_lift = _net_spending(wish, y_other, model.elasticity[other])[1]
                response = -per_lift * wish / (gamma * worth * w[1])
                links[i, j, row, others_lane] += (capped * worth - cost_to_other) * response
                links[i, j, row + 1, my_lane] += (capped * model.altruism[me] * worth - cost_to_me) * response


@kernel
def largest_relative_change(v: Array, change: Array) -> float:
    """Return the largest relative change in anyone's marginal value of own wealth. NaN counts as infinite."""
    largest = total = 0.0
    for own, other, s in np.ndindex(len(v) - 1, len(v) - 1, v.shape[2]):
        hers = (change[own + 1, other, s, HER] - change[own, other, s, HER]) / (
            v[own + 1, other, s, HER] - v[own, other, s, HER]
        )
        his = (change[other, own + 1, s, HIS] - change[other, own, s, HIS]) / (
            v[other, own + 1, s, HIS] - v[other, own, s, HIS]
        )
        largest, total = max(largest, abs(hers), abs(his)), total + hers + his
    return largest if np.isfinite(total) else np.inf
