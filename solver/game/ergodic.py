"""The game's long-run law, and the headline statistics that are measured on it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.core.long_run import LongRun
from solver.game.discretisation import HER, HIS, DiscreteGame, by_income, earnings, wealth
from solver.game.result import Efficiency, Player, Statistics
from solver.game.stage import Stage, early_drift
from solver.numerics import Array
from solver.numerics.chain import Chain, blend_second_order, centred_consumption, make_positive
from solver.numerics.forward_equation import Renewal, lattice_law
from solver.numerics.grids import cell_borders
from solver.numerics.progress import Progress


def ergodic_law(model: DiscreteGame, stage: Stage, progress: Progress, renewal: Renewal | None = None) -> Array:
    """Return the long-run mass at each state `[w, w', y, y']`."""
    return by_income(model, lattice_law(forward_chain(model, stage), progress, renewal))


def forward_chain(model: DiscreteGame, stage: Stage) -> Chain:
    """Return the chain that moves families."""
    if math.isinf(model.tail) and not model.centred:
        return stage.chain
    chain = stage.chain._replace(up=stage.chain.up.copy(), down=stage.chain.down.copy())
    cash = model.r * wealth(model) + earnings(model, stage.consumption)
    if model.gift_speed:
        cash += early_drift(model, stage.early_gift)
    arrays = chain.up, chain.down, cash, stage.wish, stage.consumption, stage.gift
    for player in (HER, HIS):
        # Views with the player's own wealth first.
        up, down, cash, wish, c, gift, variance = (
            a[..., player].swapaxes(0, player) for a in (*arrays, stage.variance)
        )
        if model.centred:
            make_positive(model.w, up, down)
            continue
        centred = centred_consumption(model.w, wish, model.gamma)
        gift = gift[1:-1] + (gift[1:-1] > 0) * model.generosity[player] * (centred - c[1:-1])
        blend_second_order(model.w, up, down, cash[1:-1] - centred - gift, variance[1:-1], model.tail)
        if model.gift_speed:
            # Upwinding over the last long stride can leave the rich at rest under an open top, which would trap them.
            np.maximum(down[-1], down[-2] * model.below[-2] / model.below[-1], out=down[-1])
    return chain


class Giving(NamedTuple):
    threshold: float | None
    """The wealth at which gifts begin when both incomes are low."""
    share: Array
    """How much of each node's cell lies where gifts flow."""


Onset = Callable[[Array, Array], Giving]


def at_nodes(w: Array, gift: Array) -> Giving:
    """Find where gifts flow, node by node. `gift` is `[donor's wealth, donor's income, broke recipient's income]`."""
    return Giving(first_giving_node(w, gift[:, 0, 0]), (gift > 0).astype(float))


def first_giving_node(w: Array, gifts: Array) -> float | None:
    """Return where giving starts on this grid, as tables and figures both report it; None if there are no gifts."""
    giving = gifts > 0
    return float(w[giving.argmax()]) if giving.any() else None


def between_nodes(w: Array, gift: Array) -> Giving:
    """Follow the gift down to zero within its cell, so that statistics move smoothly as the grid is refined."""
    share, borders = (gift > 0).astype(float), cell_borders(w)
    for incomes in np.ndindex(gift.shape[1:]):
        gifts = gift[:, *incomes]
        if start := first_gift(w, gifts):
            first = int((gifts > 0).argmax())
            near = slice(first - 1, first + 1)
            share[near, *incomes] = np.clip((borders[1:] - start) / np.diff(borders), 0, 1)[near]
    return Giving(first_gift(w, gift[:, 0, 0]), share)


def first_gift(w: Array, gifts: Array) -> float | None:
    """Return the wealth at which the line through the first two gifts meets zero; None if there are no gifts."""
    first = int((gifts > 0).argmax())
    if gifts[first] <= 0:
        return None
    if first in (0, w.size - 1) or gifts[first + 1] <= gifts[first]:
        return float(w[first])
    slope = (gifts[first + 1] - gifts[first]) / (w[first + 1] - w[first])
    return float(max(w[first] - gifts[first] / slope, w[first - 1]))


def mirrored(array: Array) -> Array:
    """Return an array over `[w, w', y, y']` as he sees it: `[w', w, y', y]`."""
    return array.transpose(1, 0, 3, 2)


def measure(
    w: Array, earned: Array, her: Player, his: Player, mass: Array | None, efficiency: Efficiency | None, run: LongRun,
    onset: Onset,
) -> Statistics:  # fmt: skip
    """Compute the headline statistics from the policies and a law. `earned` is `[w, w', y, y', player]`."""
    found: dict[str, float | None] = {}
    for who, donor, other in ((HER, her, his), (HIS, his, her)):
        she, hers, he = ("she", "her", "he") if who == HER else ("he", "his", "she")
        # Arrays as the donor sees them: [own wealth, other's wealth, own income, other's income].
        view: Callable[[Array], Array] = mirrored if who == HIS else np.asarray
        gift = view(donor.gift)[:, 0]
        found[f"{hers}_threshold"], share = onset(w, gift)
        if mass is None:
            continue
        law, running_down = view(mass), view(other.consumption - earned[..., 1 - who])[:, 1]
        found[f"{she}_gives"] = gives = float((law[:, 0] * share).sum())
        found[f"{she}_gives_early"] = float(mass[donor.early_gift > 0].sum())
        found[f"only_{he}_broke"] = float(law[1:, 0].sum())
        found[f"{she}_broke_alone"] = float(donor.alone.mass[0].sum())
        found[f"{hers}_mean_wealth"] = float(w @ law.sum(axis=(1, 2, 3))) if run.has_mean else None
        found[f"{hers}_twd"] = _transfer_wealth_derivative(law[:, 0], gift, running_down, gives)
    if mass is not None:
        found["both_broke"] = float(mass[0, 0].sum())
        found["inefficiency"] = float((mass * efficiency.inefficiency).sum()) if efficiency else None
    return Statistics(**found)


def _transfer_wealth_derivative(mass: Array, gift: Array, running_down: Array, gives: float) -> float | None:
    """Follow Appendix A.4.2: gifts pause while the recipient runs a windfall down, at the speed `running_down`."""
    counted = (gift > 0) & (running_down > 0)
    if gives < 1e-9:  # no more than the error in the law
        return None
    return float(mass[counted] @ (gift[counted] / running_down[counted])) / gives
