"""An independent check of an equilibrium: what could one player gain if her early gifts were free?

The other's policies are held fixed, which leaves a one-player control problem. It is solved by policy iteration on
an upwind Markov chain, in code that shares nothing with the solver and reads only a result's public fields.

The one who deviates is called "she" throughout, and arrays are `[her wealth, his wealth, her income, his income]`.
Three things need care:

- Someone broke consumes what he is given only up to his wish, which the slope of his value sets. That rule is the
  policy that is held fixed. Anything more is an early gift.
- A gift is upwinded apart from saving, as in the game that was solved. So the gain is that within the discretised
  game, and says nothing of the grid's own error.
- An open top is closed by homogeneity. A reflecting top makes gifts near it look worthwhile, so there she may give
  early only in the lower half of the grid, which is the part that the solver judges.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

if TYPE_CHECKING:
    from solver import Equilibrium

Array = NDArray[np.float64]

FAST = 1e4
"""A free gift flows at this many times the donor's wealth a year, which is as good as a lump sum."""
SETTLED, MOST_STEPS = 1e-9, 200
"""Policy iteration stops once no value moves by this share of consumption."""


class Deviation(NamedTuple):
    """Both figures are the largest over all states, as a share of both players' consumption for ever."""

    gain: float
    """What the best response adds to the value of the result's own policies."""
    mismatch: float
    """How far that value, as computed here, is from the one that the result reports."""


class _Policy(NamedTuple):
    consumption: Array
    gift: Array
    early_gift: Array
    cost: Array


def deviation(eq: "Equilibrium", player: str = "her") -> Deviation:
    """What "her" or "his" best response gains, in the game with fixed hours and no added noise."""
    if type(eq).__name__ != "Equilibrium" or eq.risk_taking or eq.viscosity or eq.gift_viscosity:
        raise ValueError("The check covers only the plain game, solved with no added noise.")
    problem = _Problem(eq, ("her", "his").index(player))
    v = start = problem.value_of(problem.played)
    for _ in range(MOST_STEPS):
        before, v = v, problem.value_of(problem.best_given(v))
        if np.abs(problem.worth(v, before)).max() < SETTLED:
            mismatch = np.abs(problem.worth(start, problem.reported)).max()
            return Deviation(float(problem.worth(v, start).max()), float(mismatch))
    raise RuntimeError(f"Policy iteration did not settle in {MOST_STEPS} steps.")


class _Problem:
    """Her control problem, given what he does."""

    def __init__(self, eq: "Equilibrium", me: int) -> None:
        def hers_first(array: Array) -> Array:
            return array.transpose(1, 0, 3, 2) if me else array

        p, w, (she, he) = eq.parameters, eq.w, (eq.his, eq.her) if me else (eq.her, eq.his)
        self.gamma, self.rho, self.alpha = p.gamma, p.rho, (p.alpha, p.alpha_prime)[me]
        self.reported, self.sigmas = hers_first(she.value), (p.sigmas[me], p.sigmas[1 - me])
        mine, his = p.processes[me], p.processes[1 - me]
        self.w, self.w_his, y, self.y_his = np.meshgrid(w, w, mine.levels, his.levels, indexing="ij")
        incomes = np.kron(mine.generator, np.eye(his.levels.size)) + np.kron(np.eye(mine.levels.size), his.generator)
        self.switching = sparse.kron(sparse.eye_array(w.size**2), incomes)

        gaps = np.diff(w)
        above, below = np.append(gaps, gaps[-1] ** 2 / gaps[-2]), np.append(gaps[0], gaps)
        if eq.top != "open":
            above[-1] = gaps[-1]
        self.above, self.below = ([gap[:, None, None, None], gap[:, None, None]] for gap in (above, below))
        human = (mine.mean + his.mean) / max(p.r, 0.01)
        self._link_neighbours(w, w[-1] + above[-1] if eq.top == "open" else w[-1], human)
        self.may_give = (self.w > 0) & ((eq.top == "open") | (np.maximum(self.w, self.w_his) <= w[-1] / 2))

        def cost(early_gift: Array, wealth: Array) -> Array:
            return early_gift**2 / (2 * eq.gift_speed * np.where(wealth > 0, wealth, 1))

        c, g, e = map(hers_first, (she.consumption, she.gift, she.early_gift))
        his_c, his_g, self.his_early, his_v = map(hers_first, (he.consumption, he.gift, he.early_gift, he.value))
        self.played, self.his_cost = _Policy(c, g, e, cost(e, self.w)), cost(self.his_early, self.w_his)
        self.cash, self.his_unaided = p.r * self.w + y + his_g, his_c - g
        self.his_saving = p.r * self.w_his + self.y_his - self.his_unaided - his_g
        # The most that he would consume of a gift.
        wish = self._wish((his_v[:, 1:2] - his_v[:, :1]) / w[1])
        self.room = np.maximum(wish - self.y_his, 0) * (self.w_his == 0) * (his_g == 0)

    def _link_neighbours(self, w: Array, ghost: float, human: float) -> None:
        """Write the value at the next node up either axis as `up @ v + shift`, and at the next down as `down @ v`.

        A family at the ghost node is one on the top edge with L times the wealth. With L = 1 the top reflects.
        """
        n, pairs, times = w.size, self.w[0, 0].size, ghost / w[-1]
        family = w[-1] + w / times
        richer = (times * family + human) / (family + human)
        along_edge = np.array([np.interp(w / times, w, unit) for unit in np.eye(n)]).T
        along_edge *= richer[:, None] ** (1 - self.gamma)
        top, same, shift = np.diag(np.arange(n) == n - 1).astype(float), np.eye(n), np.zeros_like(self.w)
        if self.gamma == 1:
            shift[-1] = (1 + self.alpha) * np.log(richer)[:, None, None] / self.rho
        lower = np.eye(n, k=-1)
        lower[0, 0] = 1

        def on(own: Array, other: Array, axis: int) -> Any:
            first, second = (other, own) if axis else (own, other)
            lattice = sparse.kron(sparse.csr_array(first), sparse.csr_array(second), format="csr")
            return sparse.kron(lattice, sparse.eye_array(pairs), format="csr")

        self.up = [on(np.eye(n, k=1), same, axis) + on(top, along_edge, axis) for axis in (0, 1)]
        self.down = [on(lower, same, axis) for axis in (0, 1)]
        self.shift = [shift, shift.swapaxes(0, 1)]

    def _u(self, c: Array) -> Array:
        return np.log(c) if self.gamma == 1 else c ** (1 - self.gamma) / (1 - self.gamma)

    def _wish(self, slope: Array) -> Array:
        return np.maximum(slope, 1e-100) ** (-1 / self.gamma)

    def _payoff(self, c: Array, gift: Array) -> Array:
        return self._u(c) + self.alpha * self._u(self.his_unaided + gift)

    def worth(self, v: Array, base: Array) -> Array:
        """The rise in both players' consumption, for ever, that would lift `base` to `v`."""
        if self.gamma == 1:
            return np.expm1(self.rho * (v - base) / (1 + self.alpha))
        return (v / base) ** (1 / (1 - self.gamma)) - 1

    def value_of(self, policy: _Policy) -> Array:
        """Solve the linear equations for her value under one policy."""
        savings = self.cash - policy.consumption - policy.gift, self.his_saving
        received = self.his_early, policy.early_gift
        paid = policy.early_gift + policy.cost, self.his_early + self.his_cost
        flow, same = self._payoff(policy.consumption, policy.gift), sparse.eye_array(self.w.size)
        equations = self.rho * same - self.switching
        for axis, wealth in enumerate((self.w, self.w_his)):
            noise = (self.sigmas[axis] * wealth) ** 2 / (self.above[axis] + self.below[axis])
            up = (noise + np.maximum(savings[axis], 0) + received[axis]) / self.above[axis]
            down = (noise + np.maximum(-savings[axis], 0) + paid[axis]) / self.below[axis]
            equations -= sparse.diags_array(up.ravel()) @ (self.up[axis] - same)
            equations -= sparse.diags_array(down.ravel()) @ (self.down[axis] - same)
            flow = flow + up * self.shift[axis]
        return np.reshape(spsolve(sparse.csc_array(equations), flow.ravel()), flow.shape)

    def best_given(self, v: Array) -> _Policy:
        """The best of saving, spending and standing still, and a free gift wherever it raises her value."""
        forward, his_forward = (
            ((self.up[axis] @ v.ravel()).reshape(v.shape) + self.shift[axis] - v) / self.above[axis] for axis in (0, 1)
        )
        backward = (v - (self.down[0] @ v.ravel()).reshape(v.shape)) / self.below[0]
        a = self.alpha ** (1 / self.gamma)
        gift = np.clip(a * (self.cash + self.y_his) / (1 + a) - self.y_his, 0, self.room)
        c = self.cash - gift
        best = self._payoff(c, gift)
        for slope, sign in ((forward, 1), (backward, -1)):
            wish = self._wish(slope)
            with_it = np.clip(a * wish - self.y_his, 0, self.room)
            saving = self.cash - wish - with_it
            payoff = self._payoff(wish, with_it) + slope * saving
            better = (sign * saving > 0) & (slope > 0) & (payoff > best)
            c, gift, best = np.where(better, wish, c), np.where(better, with_it, gift), np.where(better, payoff, best)
        return _Policy(c, gift, FAST * self.w * (self.may_give & (his_forward > backward)), np.zeros_like(v))
