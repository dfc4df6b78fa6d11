"""Slopes of the policies that the paper reports: Euler distortions and the transfer-income derivative."""

import numpy as np

from solver.game.measure import mirrored
from solver.game.result import Equilibrium
from solver.numerics.arrays import Array


def euler_distortions(eq: Equilibrium, *, when_broke: bool = False) -> tuple[Array, Array]:
    """Hers and his `[w, w', y, y']`: the growth of marginal utility beyond the efficient rho - r (equation 9).

    Hers is c'_w (v_w' - alpha u_c(c')) / u_c(c). The Euler equation needs both to have wealth, so it is 0 on
    the axes. `when_broke` is for comparison with the paper only: it evaluates the formula where the player is
    broke too, and differences straight across the jump in consumption.
    """
    p = eq.parameters

    def distortion(value: Array, own: Array, others: Array, alpha: float) -> Array:
        first, reaction = 0 if when_broke else 1, np.zeros_like(own)
        reaction[first:, 1:] = np.gradient(others[first:, 1:], eq.w[first:], axis=0)
        return reaction * (np.gradient(value, eq.w, axis=1) - alpha * others**-p.gamma) * own**p.gamma

    hers = distortion(eq.her.value, eq.her.consumption, eq.his.consumption, p.alpha)
    his = distortion(mirrored(eq.his.value), mirrored(eq.his.consumption), mirrored(eq.her.consumption), p.alpha_prime)
    return hers, mirrored(his)


def her_transfer_income_derivative(eq: Equilibrium) -> float | None:
    """Appendix A.4.1: the fall in her gift when a unit of income passes to him, where she gives before and after.

    It compares her highest income and his lowest with the reverse, so the two have to span the same range.
    """
    gift, (hers, his) = eq.her.gift[:, 0], (float(np.ptp(each.levels)) for each in eq.parameters.processes)
    if eq.ergodic is None or not hers or not np.isclose(hers, his):
        return None
    weight = eq.ergodic[:, 0, -1, 0] * (gift[:, 0, -1] > 0)
    return float(np.average(gift[:, -1, 0] - gift[:, 0, -1], weights=weight)) / hers if weight.any() else None
