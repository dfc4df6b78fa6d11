"""The transfer motive, whose sign decides whether gifts really wait until the recipient is broke."""

from typing import NamedTuple

import numpy as np

from solver.game.discretisation import HER, HIS
from solver.numerics.arrays import Array


class Peak(NamedTuple):
    """The largest motive, who has it, and at which wealth of hers and of his."""

    motive: float
    player: int
    w: float
    w_prime: float


def transfer_motives(w: Array, v: Array) -> Array:
    """v_w' / v_w - 1 for each player `[i, j, s, player]`; NaN where a gift would leave the grid.

    Differences run the way a gift moves the state: own wealth down, the other's up. Centred ones give false
    positives.
    """
    motives, gaps = np.full_like(v, np.nan), np.diff(w)
    for player, value, motive in (
        (HER, v, motives),
        (HIS, v.swapaxes(0, 1), motives.swapaxes(0, 1)),
    ):
        own = np.diff(value[:, :-1, :, player], axis=0) / gaps[:, np.newaxis, np.newaxis]
        other = np.diff(value[1:, :, :, player], axis=1) / gaps[:, np.newaxis]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            motive[1:, :-1, :, player] = (other - own) / np.abs(own)
    return motives


def peak(w: Array, motives: Array, up_to: float) -> Peak:
    count = max(np.count_nonzero(w <= up_to), 2)
    trusted = np.nan_to_num(motives[:count, :count], nan=-np.inf, posinf=np.inf)
    i, j, s, player = np.unravel_index(trusted.argmax(), trusted.shape)
    return Peak(float(trusted[i, j, s, player]), int(player), float(w[i]), float(w[j]))
