"""The two-asset household, from its parameters to a judged solution."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from solver.core.declaration import or_default
from solver.core.long_run import crowded_top
from solver.core.verdict import TOLERANCE, Caveat, Verdict, stalled
from solver.household.two_asset.iteration import TwoAssetIterate, solve_problem
from solver.household.two_asset.parameters import TwoAssetGrid, TwoAssetParameters, misses_zero
from solver.household.two_asset.problem import ILLIQUID, LIQUID, TwoAssetProblem, problem_of
from solver.household.two_asset.statistics import TwoAssetStatistics, measure
from solver.numerics.arrays import Array
from solver.numerics.chain import matrix
from solver.numerics.crra import offset
from solver.numerics.forward_equation import closed_classes, lattice_law
from solver.numerics.progress import Progress, part, silent

NOT_UNIQUE = Caveat(
    "law_not_unique",
    "The stationary law is not unique: where a household ends up depends on where it starts. Long-run statistics are "
    "undefined; the policies do not depend on them.",
)
NO_WAY_IN = Caveat(
    "no_way_in",
    "With no payroll deposit, an empty illiquid account stays empty, because any deposit into it costs infinitely "
    "much. So the long run may depend on a_min.",
)


@dataclass(frozen=True, eq=False, repr=False)
class TwoAssetSolution:
    """Read `verdict` first. Arrays are indexed `[b, a, z]`, with 0 for low productivity, and flows are per year.

    deposit: what is paid into the illiquid account, besides the payroll deposit; negative for a withdrawal.
    ergodic: the long-run mass at each state; None where the verdict says there is no such law.
    """

    parameters: TwoAssetParameters
    grid: TwoAssetGrid
    verdict: Verdict
    statistics: TwoAssetStatistics
    b: Array
    a: Array
    value: Array
    consumption: Array
    deposit: Array
    liquid_drift: Array
    illiquid_drift: Array
    ergodic: Array | None
    seconds: dict[str, float]

    def __repr__(self) -> str:
        return f"<TwoAssetSolution on {self.b.size} x {self.a.size} nodes: {self.verdict.status}>"


def solve_two_asset(
    parameters: TwoAssetParameters | None = None, grid: TwoAssetGrid | None = None, *, progress: Progress = silent
) -> TwoAssetSolution:
    """Solve the household with a liquid and an illiquid account. A failure to converge is reported in the verdict."""
    p, grid = or_default("parameters", TwoAssetParameters, parameters), or_default("grid", TwoAssetGrid, grid)
    started, problem = time.perf_counter(), problem_of(p, grid)
    solution = solve_problem(problem, part(progress, 0, 0.7))
    seconds, policy, value = time.perf_counter() - started, solution.policy, solution.v + offset(p.gamma) / p.rho
    mass, caveats = None, list(_cautions(p, problem))
    if solution.residual < TOLERANCE and closed_classes(matrix(policy.chain)) > 1:
        caveats.insert(0, NOT_UNIQUE)
    elif solution.residual < TOLERANCE:
        mass = lattice_law(policy.chain, part(progress, 0.7, 1))
        caveats += crowded_top(problem.b, mass.sum(axis=1), "b_max")
        caveats += crowded_top(problem.a, mass.sum(axis=0), "a_max")
    return TwoAssetSolution(
        parameters=p,
        grid=grid,
        verdict=_verify(solution, caveats),
        statistics=TwoAssetStatistics() if mass is None else measure(p, problem, policy, value, mass),
        b=problem.b,
        a=problem.a,
        value=value,
        consumption=policy.consumption,
        deposit=policy.deposit,
        liquid_drift=policy.drift[..., LIQUID].copy(),
        illiquid_drift=policy.drift[..., ILLIQUID].copy(),
        ergodic=mass,
        seconds={"solve": seconds, "total": time.perf_counter() - started},
    )


def _cautions(p: TwoAssetParameters, problem: TwoAssetProblem) -> Iterator[Caveat]:
    for name in (name for name in ("ra", "rb_pos") if getattr(p, name) >= p.rho):
        text = f"{name} is not below rho, so wealth may grow without bound. Then only the top of the grid stops it."
        yield Caveat("may_grow", text)
    if problem.resting[-1].min() <= -(1 - p.chi0) * problem.a[-1] / p.chi1:
        yield Caveat(
            "illiquid_grows",
            "Even at a_max, more flows into the illiquid account than it pays to withdraw, so it grows until the grid "
            "stops it. Lower chi1 or ra, or raise a_max.",
        )
    if p.xi == 0:
        yield NO_WAY_IN
    if p.rb_neg != p.rb_pos and misses_zero(problem.b):
        yield Caveat(
            "no_node_at_zero",
            "No node lies at zero liquid wealth, so the shares hand to mouth and in debt are rough. Set zero to snap.",
        )


def _verify(solution: TwoAssetIterate, caveats: list[Caveat]) -> Verdict:
    residual = solution.residual
    if residual < TOLERANCE:
        return Verdict.of("solved", "the household's equation holds at every node.", residual, caveats)
    advice = "Try another grid."
    if solution.refused > solution.steps / 4:
        advice = (
            f"{solution.refused} of {solution.steps} steps were discarded, because the value would have fallen with "
            "wealth. That happens where the withdrawal forced at a_max costs more than it frees: lower chi1 or ra."
        )
    return Verdict.of("not_converged", f"{stalled(residual)}. {advice}", residual, caveats)
