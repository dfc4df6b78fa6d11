"""The family's assessment on ever finer grids. They are those of the game, with fewer cells."""

from collections.abc import Sequence
from typing import Any

from solver.core.convergence import Converged, Target
from solver.core.verdict import Caveat
from solver.game.analysis.convergence import GameGrids, specification
from solver.game.parameters import WHEN_BROKE, Gifts, Parameters
from solver.numerics.clock import clock
from solver.numerics.progress import Progress, silent
from solver.welfare.assessment import Criterion
from solver.welfare.decomposition import PARTS
from solver.welfare.family import MOST_NODES, Family, Insurance, Insured, appraise, mean_income


class FamilyGrids(GameGrids):
    cells, bounds_the_tail, of_the_scheme = 20, False, ("error", "reform_error")

    def __init__(self, p: Parameters, insurance: Insurance, criterion: Criterion, gifts: Gifts, wider: int = 0) -> None:
        super().__init__(specification(p, gifts, Insured(insurance.theta, mean_income(p))), wider)
        self._insurance, self._criterion = insurance, criterion

    def within(self, most_nodes: int) -> list[int]:
        return super().within(min(most_nodes, MOST_NODES))

    def solve(self, split: int, progress: Progress) -> Any:
        """Assess the policy. The discretised game already says whether gifts may be early, so no other is tried."""
        spec = self.spec._replace(gifts=Gifts(), started=clock())
        return appraise(Family(spec, [self.model(split)], self._insurance), self._insurance, self._criterion, progress)

    def unresolved(self, finest: Any, name: str, value: float) -> float:
        """Add the error of integrating over dates, and the jump in a derivative as each node starts to give."""
        integration = finest.statistics["reform_error" if "reform" in name else "error"] if name.endswith(PARTS) else 0
        return (integration or 0.0) + abs(value) * (4 if name.startswith("crowding") else 1.5) / finest.w.size

    def caveats(self, solutions: Sequence[Any]) -> list[Caveat]:
        return []


def converge_family(
    parameters: Parameters, insurance: Insurance, criterion: Criterion, target: Target, *, gifts: str = WHEN_BROKE,
    gift_speed: float = 1.0, progress: Progress = silent,
) -> Converged:  # fmt: skip
    grids = FamilyGrids(parameters, insurance, criterion, Gifts(gifts=gifts, gift_speed=gift_speed))
    return grids.converge(target, progress)
