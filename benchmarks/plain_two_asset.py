"""The two-asset household in plain numpy with a sparse LU: a yardstick for speed, and a check on the compiled solver.

It nests the choice as the sources do, which is exact where the value is concave in illiquid wealth.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solver import TwoAssetGrid, TwoAssetParameters
from solver.numerics import Array

LONGEST_STEP, TOLERANCE, HALVINGS = 100.0, 1e-11, 50


class Found(NamedTuple):
    value: Array
    consumption: Array
    deposit: Array
    mass: Array


class Plain:
    """Arrays broadcast to `[b, a, z]`. It needs gamma != 1 and a_min > 0."""

    def __init__(self, p: TwoAssetParameters, grid: TwoAssetGrid) -> None:
        self.p, self.b, self.a = p, grid.liquid(p)[:, None, None], grid.illiquid()[:, None]
        self.earnings = p.earnings.levels
        self.y = (1 - p.xi) * self.earnings + np.where(self.b < 0, p.rb_neg, p.rb_pos) * self.b
        self.dbar = -(p.ra * self.a + p.xi * self.earnings)

    def u(self, c: Array) -> Array:
        return c ** (1 - self.p.gamma) / (1 - self.p.gamma)

    def cash(self, d: Array) -> Array:
        return self.y - d - self.p.chi0 * np.abs(d) - self.p.chi1 * d**2 / (2 * self.a)

    def slopes(self, v: Array) -> tuple[Array, Array, Array, Array]:
        """Forward and backward in b, then in a. Those that would leave the grid repeat their neighbours."""
        vb, va = np.diff(v, axis=0) / np.diff(self.b, axis=0), np.diff(v, axis=1) / np.diff(self.a, axis=0)
        return np.r_[vb, vb[-1:]], np.r_[vb[:1], vb], np.r_["1", va, va[:, -1:]], np.r_["1", va[:, :1], va]

    def policy(self, v: Array) -> tuple[Array, Array, Array]:
        """Consumption, deposits and the drift of b."""
        p, a, (b_up, b_down, a_up, a_down) = self.p, self.a, self.slopes(v)

        def pick(forward: Array, backward: Array) -> Array:
            shrinking = np.where((backward < self.dbar) & (a > a[0]), backward, self.dbar)
            return np.where((forward > self.dbar) & (a < a[-1]), forward, shrinking)

        def wished(q: Array) -> Array:
            return a / p.chi1 * (np.maximum(q - 1 - p.chi0, 0) + np.minimum(q - 1 + p.chi0, 0))

        d = pick(self._at_rest(a_up), self._at_rest(a_down))
        c, drift = self.cash(d), np.zeros_like(v)
        for vb, sign, room in ((b_down, -1, self.b > self.b[0]), (b_up, 1, self.b < self.b[-1])):
            spent, moved = vb ** (-1 / p.gamma), pick(wished(a_up / vb), wished(a_down / vb))
            saved = self.cash(moved) - spent
            used = room & (sign * saved > 0)
            c, d, drift = np.where(used, spent, c), np.where(used, moved, d), np.where(used, saved, drift)
        return c, d, drift

    def _at_rest(self, va: Array) -> Array:
        p, premium = self.p, va * self.y**self.p.gamma - 1
        most = 2 * self.y / (1 + p.chi0 + np.sqrt((1 + p.chi0) ** 2 + 2 * p.chi1 * self.y / self.a))
        low, high = np.where(premium < -p.chi0, -(1 - p.chi0) * self.a / p.chi1, 0), np.where(premium > p.chi0, most, 0)
        for _ in range(HALVINGS):
            d = (low + high) / 2
            dear = 1 + p.chi0 * np.sign(d) + p.chi1 * d / self.a > va * self.cash(d) ** p.gamma
            low, high = np.where(dear, low, d), np.where(dear, d, high)
        return (low + high) / 2

    def generator(self, liquid_drift: Array, illiquid_drift: Array) -> sparse.csc_array:
        states = np.arange(liquid_drift.size).reshape(liquid_drift.shape)
        moves = [(states[..., z], states[..., 1 - z], self.p.earnings.rates[z, 1 - z]) for z in range(2)]
        for axis, (nodes, drift) in enumerate(((self.b, liquid_drift), (self.a, illiquid_drift))):
            index, speed, gaps = (
                states.swapaxes(0, axis),
                drift.swapaxes(0, axis),
                np.diff(nodes.ravel())[:, None, None],
            )
            moves += [(index[:-1], index[1:], np.maximum(speed[:-1], 0) / gaps)]
            moves += [(index[1:], index[:-1], np.maximum(-speed[1:], 0) / gaps)]
        flat = np.hstack([np.reshape(np.broadcast_arrays(*move), (3, -1)) for move in moves])
        rates = sparse.csc_array((flat[2], (flat[0].astype(int), flat[1].astype(int))), shape=(states.size,) * 2)
        return sparse.csc_array(rates - sparse.diags_array(rates.sum(axis=1)))

    def solve(self) -> Found:
        v, dt = self.u(self.y - self.dbar + self.p.rho * (self.b - self.b[0])) / self.p.rho, LONGEST_STEP
        identity = sparse.eye_array(v.size, format="csc")
        for _ in range(500):
            c, d, drift = self.policy(v)
            moves = self.generator(drift, d - self.dbar)
            system = sparse.csc_array((self.p.rho + 1 / dt) * identity - moves)
            new = splu(system).solve((self.u(c) + v / dt).ravel()).reshape(v.shape)
            if min(np.diff(new, axis=0).min(), np.diff(new, axis=1).min()) <= 0:
                dt /= 4
            elif np.abs(new - v).max() < TOLERANCE and dt == LONGEST_STEP:
                inverse, mass = splu(sparse.csc_array(1e-9 * identity - moves.T)), np.ones(v.size)
                for _ in range(3):
                    mass = inverse.solve(mass)
                return Found(new, c, d, (mass / mass.sum()).reshape(v.shape))
            else:
                v, dt = new, min(2 * dt, LONGEST_STEP)
        raise RuntimeError("The plain solver did not converge.")
