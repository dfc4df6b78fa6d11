"""The solver against its targets, at baseline on equal nodes. Every solve starts cold; all ratios are of this run."""

import resource
import sys
import timeit
from collections.abc import Callable
from typing import Any

import numpy as np

from dashboard.export.tables import table
from solver import Grid, Parameters, converge, solve
from solver.game.discretisation import discretise
from solver.game.methods.iteration import Search, solve_fast
from solver.game.stage import play
from solver.numerics.multigrid import Multigrid
from solver.warm_up import warm_up

NODES = 101


def seconds(nodes: int = NODES, method: str = "fast", gamma: float = 2, repeats: int = 7) -> dict[str, float]:
    """The least of `repeats`, for the solve and for everything after it."""

    def once() -> tuple[float, float]:
        run = solve(Parameters(gamma=gamma), Grid(nodes=nodes), method=method)
        if not run.verdict.is_solved:
            raise RuntimeError(f"The {method} method did not converge on {nodes} nodes.")
        return run.seconds["solve"], run.seconds["total"] - run.seconds["solve"]

    solving, rest = np.min([once() for _ in range(repeats)], axis=0)
    return {"solve": solving, "rest": rest}


def as_on_the_page() -> list[list[str]]:
    """Whole solves with gifts at any time, as the page asks for them. The least of five finds its band remembered."""
    gambles = {"grid": Grid(nodes=91, w_max=4500, stretch=1.5), "risk_taking": True}
    games: dict[str, tuple[Parameters, dict[str, Any]]] = {
        "baseline": (Parameters(), {}),
        "sigma 6%": (Parameters(sigma=0.06), {}),
        "sigma 1%": (Parameters(sigma=0.01), {}),
        "risk-taking": (Parameters(), gambles),
        "risk-taking, alpha 0.6": (Parameters(alpha=0.6), gambles),
    }
    rows = [["whole solves", "ms"]]
    for name, (p, how) in games.items():
        rows.append([name, f"{1000 * min(solve(p, gifts='any_time', **how).seconds['total'] for _ in range(5)):.0f}"])
    return rows


def least(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=30))


def kernels() -> list[list[str]]:
    """A bound is the bytes that the kernel must move once, at the speed of a plain copy of as many."""
    model = discretise(Parameters(), Grid(nodes=NODES).levels(Parameters()))
    v, stage, *_ = solve_fast(model, None, Search())
    inverse = Multigrid(model.shape, sides=2).set_operator(stage.chain, model.rho)
    # The stage reads values and variances, and writes nine arrays. A cycle makes nine passes over each level
    # (4.5 arrays' worth), its flow and its unknowns; the coarser levels add a third.
    arrays = {"stage": 11.0, "multigrid cycle": 9 * 6.5 * 4 / 3}
    work = {"stage": lambda: play(model, v, stage), "multigrid cycle": lambda: inverse.solve(stage.residual)}
    source, target = np.ones(6 * v.size), np.ones(6 * v.size)
    per_array = least(lambda: np.copyto(target, source)) / 12
    rows = [[f"ns per state (copying: {v.nbytes / per_array / 1e9:.0f} GB/s)", "measured", "bandwidth bound"]]
    for name, count in arrays.items():
        rows.append([name, *(f"{1e9 * t / (v.size / 2):.1f}" for t in (least(work[name]), count * per_array))])
    return rows


def main() -> None:
    warm_up()
    # The grids take turns, so that a slow spell of the machine does not fall on one of them alone.
    rounds = [{nodes: seconds(nodes, repeats=2) for nodes in (51, 101, 201, 401)} for _ in range(3)]
    fast = {n: {part: min(each[n][part] for each in rounds) for part in ("solve", "rest")} for n in rounds[0]}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    base, others = fast[NODES]["solve"], {m: seconds(method=m, repeats=1)["solve"] for m in ("march", "implicit")}
    times = [[f"fast, {n} nodes", f"{t['solve']:.3f}", f"{t['rest']:.3f}"] for n, t in fast.items()]
    times += [[f"{method}, {NODES} nodes", f"{t:.1f}", ""] for method, t in others.items()]
    doublings = ", ".join(f"{fast[2 * n - 1]['solve'] / fast[n]['solve']:.1f}" for n in (51, 101, 201))
    targets = [
        ["marching over fast", f"{others['march'] / base:.0f}", "at least 100"],
        ["sparse LU over fast", f"{others['implicit'] / base:.0f}", "at least 40"],
        ["doubling the nodes", doublings, "at most 6"],
        ["gamma 3 over gamma 2", f"{seconds(gamma=3)['solve'] / base:.2f}", "at most 1.5"],
        ["analyses over solve", f"{max(t['rest'] / t['solve'] for t in fast.values()):.2f}", "at most 1"],
        ["converged statistics, s", f"{min(converge().seconds for _ in range(3)):.2f}", "at most 1"],
        ["peak memory at 401 nodes, GB", f"{peak:.2f}", "under 1"],
    ]
    for rows in (
        [["seconds", "solve", "analyses"], *times],
        [["", "measured", "target"], *targets],
        as_on_the_page(),
        kernels(),
    ):
        print(table(rows), end="\n\n")


if __name__ == "__main__":
    main()
