"""How the game with early gifts fares over the sliders. Exits with 1 if a target is missed.

For example, `python -m benchmarks.early_gifts paper generations --draws 30` runs two parts on 30 seeded draws.
"""

import argparse
import itertools
import math
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks import draws
from benchmarks.best_response import deviation
from dashboard.export.tables import table
from dashboard.views.game.risk_taking import with_gambles
from solver import Equilibrium, Grid, Labour, Parameters, assess_family, bounds, solve, solve_generations
from solver.core.long_run import long_run
from solver.game.result import MEANINGS
from solver.warm_up import warm_up
from solver.welfare.family import FamilyAssessment

DRAWS = 400
LEAST_SHARE = {"paper": 0.98, "accurate": 0.98}
"""The share of draws that must give an equilibrium. The variants' shares are reported, and have no target."""
MOST_TIME = {"median": 4.0, "95th percentile": 10.0}
"""As multiples of the time of a baseline `solve()`."""
GIFT_SPEEDS = (1, 10, 100)
WIDE = Grid(nodes=51, w_max=24000, stretch=2)
DEVIATIONS = {
    "below the band: alpha 0.7, alpha' 0.6, sigma 1%": (Parameters(alpha=0.7, alpha_prime=0.6, sigma=0.01), Grid()),
    "below it: sigma 1%": (Parameters(sigma=0.01), Grid(nodes=61, w_max=6000)),
    "above it: sigma 7%": (Parameters(sigma=0.07), WIDE),
    "above it: alpha = alpha' = 0.9": (Parameters(alpha=0.9, alpha_prime=0.9), Grid()),
    "far above it: gamma 5, sigma 5%": (Parameters(gamma=5, sigma=0.05), WIDE),
}
NO_GAIN = 1e-7
"""A gain below this is within the solver's tolerance."""
EDGE_STEP = 1e-5
"""The band's edges are crossed from this much sigma inside to this much outside."""
SMALL = Grid(nodes=15)
SAME_VALUES = 1e-4
"""Two methods whose values differ by more than this share of consumption have found different solutions."""

Result = Equilibrium | FamilyAssessment
Part = Callable[[int], list[str]]
"""Given a number of draws, a part prints its table and returns the targets that it missed."""

solve_any_time = partial(solve, gifts="any_time")


def _draws(count: int) -> Iterator[Parameters]:
    return itertools.islice(draws.sliders(seed=1), count)


def _label(p: Parameters) -> str:
    return ", ".join(f"{name}={getattr(p, name)!r}" for name in ("alpha", "alpha_prime", "gamma", "sigma", "xi"))


def _is_finite(result: Result) -> bool:
    players = (result.her, result.his) if isinstance(result, Equilibrium) else ()
    arrays = [array for one in players for array in (one.value, one.consumption, one.gift, one.early_gift, one.drift)]
    figures = [value for value in result.statistics.values() if value is not None]
    return all(np.isfinite(array).all() for array in arrays) and all(map(math.isfinite, figures))


def survey(name: str, run: Callable[[Parameters], Result], settings: Iterable[Parameters]) -> tuple[float, list[str]]:
    """Print the verdicts and times of `run`. Returns the share of equilibria, and any crash or NaN."""
    counts, seconds = Counter[str](), []
    for p in settings:
        started = time.perf_counter()
        try:
            result = run(p)
        except Exception as error:  # one crash must not hide the other draws
            counts["crash"] += 1
            print(f"{name}: {error!r} at {_label(p)}", flush=True)
            continue
        finally:
            seconds.append(time.perf_counter() - started)
        verdict = result.verdict
        counts["added noise"] += verdict.is_equilibrium and bool(verdict.warning("added_noise", "first_order"))
        if verdict.is_equilibrium:
            counts.update(["equilibrium", result.kind])
        else:
            print(f"{name}: {verdict.status}, residual {verdict.residual:.1e}, at {_label(p)}", flush=True)
        if not _is_finite(result):
            counts["NaN"] += 1
            print(f"{name}: a NaN at {_label(p)}", flush=True)
    shares, faults = ("equilibrium", "when_broke", "early_gifts"), ("crash", "NaN")
    tallies = ("added noise", *faults)
    row = [name, str(len(seconds)), *(f"{counts[key] / len(seconds):.1%}" for key in shares)]
    row += [*(str(counts[key]) for key in tallies), *(f"{each:.2f}" for each in np.percentile(seconds, (50, 95, 100)))]
    print(table([["", "draws", *shares, *tallies, "median s", "95% s", "worst s"], row]))
    return counts["equilibrium"] / len(seconds), [f"{name}: a {fault}" for fault in faults if counts[fault]]


def on_grid(grid: str, count: int) -> list[str]:
    """Survey the plain game on a named grid."""
    share, missed = survey(grid, partial(solve_any_time, grid=grid), _draws(count))
    if share < LEAST_SHARE[grid]:
        missed.append(f"{grid}: {share:.1%} are equilibria, and the target is {LEAST_SHARE[grid]:.0%}")
    return missed


def speed(count: int) -> list[str]:
    """Time each draw next to a baseline solve, so that both meet the same load.

    A draw also pays for its existence band, as a moved slider does. The baseline's is remembered.
    """

    def seconds(run: Callable[[], Any]) -> float:
        started = time.perf_counter()
        run()
        return time.perf_counter() - started

    solve()
    usual, drawn = np.array([(seconds(solve), seconds(partial(solve_any_time, p))) for p in _draws(count)]).T
    multiples = dict(zip(MOST_TIME, np.percentile(drawn / usual, (50, 95)), strict=True))
    rows = [[name, f"{multiple:.1f}", f"{MOST_TIME[name]:g}"] for name, multiple in multiples.items()]
    print(table([[f"time over the baseline's {np.median(usual):.3f} s", "multiple", "target"], *rows]))
    return [f"speed: the {name} is {each:.1f} baselines" for name, each in multiples.items() if each > MOST_TIME[name]]


def variant(name: str, run: Callable[[Parameters], Result], count: int) -> list[str]:
    """Survey a variant on the paper grid."""
    return survey(name, run, _draws(count))[1]


def welfare(count: int) -> list[str]:
    """Survey the family's welfare on a quarter as many draws, among those that have a long run."""
    lasting = (p for p in draws.sliders(seed=1) if long_run(p, p.sigma).has_law)
    settings = itertools.islice(lasting, math.ceil(count / 4))
    return survey("welfare", partial(assess_family, gifts="any_time"), settings)[1]


def alpha_slider(count: int) -> list[str]:
    """Solve the risk-taking game at each stop of her altruism's slider, or at fewer if there are fewer draws."""
    settings, missed = [Parameters(alpha=round(float(alpha), 2)) for alpha in np.linspace(0, 1, min(count, 101))], []
    for label, grid in (
        ("paper", Grid()),
        ("page's", with_gambles({"parameters": Parameters(), "grid": Grid()}, ())["grid"]),
    ):
        name = f"risk-taking along alpha, {label} grid"
        share, faults = survey(name, partial(solve_any_time, grid=grid, risk_taking=True), settings)
        missed += faults
        if share < 1:
            missed.append(f"{name}: only {share:.1%} are equilibria")
    return missed


def _why_unchecked(eq: Equilibrium) -> str:
    if not eq.verdict.is_solved:
        return "not solved"
    return "added noise" if eq.gift_viscosity else ""


def best_response(_: int) -> list[str]:
    """Report what free early gifts would gain, as a share of consumption for ever. It must fall with the speed.

    The first column allows them only in the lower half of the grid, so it is not comparable with the others.
    """
    rows, missed = [["gain from free gifts", "when broke", *(f"speed {each}" for each in GIFT_SPEEDS)]], []
    for player in ("her", "his"):
        gain = deviation(solve(), player).gain
        rows.append([f"inside the band, {player}", f"{gain:.1e}", *[""] * len(GIFT_SPEEDS)])
        if gain > NO_GAIN:
            missed.append(f"best response: {player} gain inside the band is {gain:.1e}")
    for name, (p, grid) in DEVIATIONS.items():
        games = [solve(p, grid), *(solve_any_time(p, grid, gift_speed=each) for each in GIFT_SPEEDS)]
        troubles = [_why_unchecked(eq) for eq in games]
        if any(troubles):
            missed.append(f"best response, {name}: not solved at every speed without added noise")
        for player in ("her", "his"):
            gains = [math.nan if why else deviation(eq, player).gain for eq, why in zip(games, troubles, strict=True)]
            rows.append([f"{name}, {player}", *(why or f"{x:.1e}" for x, why in zip(gains, troubles, strict=True))])
            if any(faster >= slower > NO_GAIN for slower, faster in itertools.pairwise(gains[1:])):
                missed.append(f"best response, {name}: {player} gain does not fall with the speed")
    print(table(rows))
    return missed


def edges(_: int) -> list[str]:
    """Report each statistic just inside the baseline's band, and its change on stepping just outside."""
    band, columns, missed = bounds(), [["", *(meaning.label for meaning in MEANINGS.values())]], []
    assert band.lower is not None
    assert band.upper is not None
    crossings = ("lower", band.lower, -EDGE_STEP), ("upper", band.upper, EDGE_STEP)
    for grid, (name, edge, outward) in itertools.product(("paper", "accurate"), crossings):
        inside, outside = (solve_any_time(Parameters(sigma=edge + step), grid) for step in (-outward, outward))
        if not (inside.verdict.is_equilibrium and outside.verdict.is_equilibrium):
            missed.append(f"edges: no equilibrium next to the {name} edge on the {grid} grid")
        levels, jumps = [f"{grid}, {name}"], ["jump"]
        for key, meaning in MEANINGS.items():
            before, after = inside.statistics[key], outside.statistics[key]
            levels.append(meaning.show(before))
            if before is None or after is None:
                jumps.append("")
            else:
                jumps.append(f"{after - before:+z.3%}" if meaning.kind == "share" else f"{after - before:+z.3f}")
        columns += [levels, jumps]
    print(table([list(row) for row in zip(*columns, strict=True)]))
    return missed


def marching(count: int) -> list[str]:
    """Compare Newton's method with marching, on a tenth as many draws among those with early gifts on a small grid."""
    solved = (solve_any_time(p, SMALL) for p in draws.sliders(seed=1))
    giving = (eq for eq in solved if eq.verdict.is_equilibrium and (eq.her.early_gift + eq.his.early_gift).any())
    gaps, missed, wanted = [], [], math.ceil(count / 10)
    for newton in itertools.islice(giving, wanted):
        p = newton.parameters
        marched = solve_any_time(p, SMALL, method="march")
        if not marched.verdict.is_solved or marched.gift_viscosity != newton.gift_viscosity:
            print(f"marching: only one method solved the same equations at {_label(p)}", flush=True)
            continue
        ratios = np.array([marched.her.value / newton.her.value, marched.his.value / newton.his.value])
        gaps.append(float(np.abs(ratios ** (1 / (1 - p.gamma)) - 1).max()))
        if gaps[-1] > SAME_VALUES:
            missed.append(f"marching: the values differ by {gaps[-1]:.1e} at {_label(p)}")
    sizes = [f"{each:.1e}" for each in np.percentile(gaps or [math.nan], (50, 100))]
    row = [f"{SMALL.nodes} nodes", str(wanted), str(len(gaps)), *sizes]
    print(table([["Newton against marching", "draws", "compared", "median gap", "worst gap"], row]))
    return missed


PARTS: dict[str, Part] = {
    "speed": speed,  # first, before another part has left the draws' bands in memory
    "paper": partial(on_grid, "paper"),
    "accurate": partial(on_grid, "accurate"),
    "risk-taking": partial(variant, "risk-taking", partial(solve_any_time, risk_taking=True)),
    "generations": partial(variant, "generations", partial(solve_generations, gifts="any_time")),
    "labour": partial(variant, "labour", partial(solve_any_time, labour=Labour())),
    "welfare": welfare,
    "alpha-slider": alpha_slider,
    "best-response": best_response,
    "edges": edges,
    "marching": marching,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all of them by default")
    parser.add_argument("--draws", type=int, default=DRAWS, help="how many settings to draw (default: %(default)s)")
    chosen = parser.parse_args()
    if unknown := [name for name in chosen.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; choose from {', '.join(PARTS)}")
    if chosen.draws < 1:
        parser.error("--draws must be at least 1")
    warm_up()
    missed = []
    for name, part in PARTS.items():
        if name in chosen.parts or not chosen.parts:
            missed += part(chosen.draws)
            print(flush=True)
    for target in missed:
        print(f"Missed: {target}.")
    return min(len(missed), 1)


if __name__ == "__main__":
    sys.exit(main())
