"""Are the converged statistics' error estimates honest? Compare them with a finer, wider ladder of grids."""

import itertools
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks import draws
from dashboard.export.tables import table
from solver import Parameters, converge
from solver.core.long_run import long_run
from solver.game.analysis.convergence import limits, refine
from solver.warm_up import warm_up

DRAWS = 40


def misses(p: Parameters) -> dict[str, float]:
    """Each statistic's distance from the reference over its stated error; empty if either ladder stalls."""
    claimed, rungs = converge(p), refine(p, refinements=(2, 4, 8), wider=1)
    if not all(rung.verdict.is_solved for rung in rungs):
        return {}
    reference = limits(rungs)
    return {
        name: abs(estimate.value - reference[name].value) / max(estimate.error, 1e-12)
        for name, estimate in claimed.statistics.items()
        if name in reference
    }


def main() -> None:
    warm_up()
    with_a_law = (p for p in draws.in_the_band(seed=4) if long_run(p, p.sigma).has_law)
    with ProcessPoolExecutor() as pool:
        results = list(filter(None, pool.map(misses, itertools.islice(with_a_law, DRAWS))))
    ratios = defaultdict(list)
    for name, ratio in (item for result in results for item in result.items()):
        ratios[name].append(ratio)
    ratios["all"] = [ratio for result in results for ratio in result.values()]
    rows = [["statistic", "cases", "covered", "median miss / error", "worst"]]
    for name, found in ratios.items():
        covered = np.mean(np.array(found) <= 1)
        rows.append([name, str(len(found)), f"{covered:.0%}", f"{np.median(found):.2f}", f"{max(found):.2f}"])
    print(f"{len(results)} of {DRAWS} draws have a reference.\n{table(rows)}")


if __name__ == "__main__":
    main()
