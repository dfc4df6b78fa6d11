"""A specification says which game is to be solved and how, and a variant says how it differs from the paper's."""

from typing import NamedTuple

from solver.core.long_run import LongRun, long_run
from solver.game.discretisation import DiscreteGame
from solver.game.existence.band import Band, existence_band
from solver.game.grid import Grid
from solver.game.parameters import Gifts, Parameters
from solver.game.planner import pooled_sigma
from solver.game.result import Equilibrium, Statistics
from solver.game.stage import Linearise, Stage, play
from solver.numerics import Array
from solver.numerics.forward_equation import Motion


class Variant:
    """The paper's own game. Each of the appendix's extensions overrides the parts that it changes."""

    death = 0.0
    has_planner = True
    far_terms: Linearise | None = None
    """This linearises the terms of `play` that tie a state to more than its neighbours, if there are any."""

    def adapt(self, model: DiscreteGame) -> DiscreteGame:
        return model

    def play(self, model: DiscreteGame, v: Array, stage: Stage) -> float:
        """Play the stage game, as `stage.play` does. The methods call this on coarser grids too."""
        return play(model, v, stage)

    def move(self, model: DiscreteGame, motion: Motion) -> Motion:
        """Add to the motion of families any jumps that are not to a neighbouring node."""
        return motion

    def long_run(self, p: Parameters, sigma: float) -> LongRun:
        return long_run(p, sigma)

    def measure(self, eq: Equilibrium) -> Statistics:
        """Return the game's statistics, and any that the variant adds."""
        return eq.statistics


class Specification(NamedTuple):
    parameters: Parameters
    grid: Grid
    method: str
    risk_taking: bool
    started: float
    differences: str = "upwind"
    top: str = "reflect"
    variant: Variant = Variant()
    gifts: Gifts = Gifts()

    @property
    def noise(self) -> tuple[float, float]:
        """The volatility that each player bears with no reason to gamble."""
        return (0.0, 0.0) if self.risk_taking else self.parameters.sigmas

    @property
    def judged_up_to(self) -> float:
        """The wealth up to which the transfer motive is judged. With gambles, it is as on the `paper` grid."""
        return self.grid.judged_up_to(self.parameters) / (2 if self.risk_taking and self.grid.is_open_ended else 1)

    @property
    def as_one(self) -> bool:
        return self.parameters.perfect_altruism

    @property
    def long_run(self) -> LongRun:
        return self.variant.long_run(self.parameters, pooled_sigma(self.noise) if self.as_one else max(self.noise))

    @property
    def band(self) -> Band | None:
        return existence_band(self.parameters, death=self.variant.death)
