"""The dashboard's figures, for a notebook or a script. Each takes a solution and returns a plotly Figure.

`incomes` is "low-low", "low-high", "high-low" or "high-high", with hers first; where it may be "all", that draws
one panel for each. `pinned` is a second Equilibrium to compare with. `state` is ringed on maps, and is where the
figures of one family start. The functions below are public; the submodules are not.
"""

from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any

from plotly.graph_objects import Figure

from dashboard import sweep as sweeps
from dashboard.figures import (
    consumption_policies,
    early_gift_regions,
    efficiency_maps,
    ergodic_law,
    euler_maps,
    existence_band,
    family_history,
    gambling_regions,
    means_test,
    motive_regions,
    phase_diagram,
    spreading_law,
    sweep_chart,
    transfer_decision,
    transfer_policies,
    welfare_gains,
)
from dashboard.figures.animation import with_player
from dashboard.figures.spec import Spec
from dashboard.figures.subject import Subject
from dashboard.models import MODELS
from dashboard.scenario import scenario_for
from solver import Equilibrium, InputError, State
from solver.declaration import one_of
from solver.game import history as histories
from solver.game import spreading as laws
from solver.game.existence_curve import band_curve
from solver.game.finite_horizon import FiniteHorizon
from solver.game.first_century import with_first_century
from solver.game.generations import Generations
from solver.game.gifts import Gifts
from solver.game.state import usual_state
from solver.game.summary import summarise
from solver.game.wide_view import wide_view
from solver.household.solve import HouseholdSolution
from solver.household.two_asset.solve import TwoAssetSolution
from solver.progress import silent
from solver.saved import RESULTS, Assessed, model_of

__all__ = [
    "consumption",
    "decision",
    "drift",
    "early_gifts",
    "ergodic",
    "euler",
    "existence",
    "finite_horizon",
    "gains",
    "generations",
    "history",
    "household",
    "inefficiency",
    "labour",
    "means_tested",
    "regions",
    "risk_taking",
    "spreading",
    "sweep",
    "transfers",
    "two_asset",
    "welfare",
]  # fmt: skip

_Pinned = Equilibrium | None
_State = State | None


def transfers(equilibrium: Equilibrium, *, incomes: str = "all", pinned: _Pinned = None) -> Figure:
    """Gifts against the donor's wealth when the other is broke. Here `incomes` names the donor's first."""
    return _draw(transfer_policies, equilibrium, None, pinned, {"incomes": incomes})


def consumption(
    equilibrium: Equilibrium,
    *,
    incomes: str = "low-low",
    style: str = "map",
    state: _State = None,
    pinned: _Pinned = None,
) -> Figure:
    """Both players' consumption, as a "map" with slices or as a "surface"."""
    return _draw(consumption_policies, equilibrium, state, pinned, {"incomes": incomes, "style": style})


def drift(equilibrium: Equilibrium, *, incomes: str = "all", state: _State = None, pinned: _Pinned = None) -> Figure:
    """The phase diagram, with and without altruism."""
    return _draw(phase_diagram, equilibrium, state, pinned, {"incomes": incomes})


def ergodic(
    equilibrium: Equilibrium, *, incomes: str = "pooled", state: _State = None, pinned: _Pinned = None
) -> Figure:
    """The long-run density, or else that of the first 100 years. "pooled" sums over incomes, as the paper does."""
    return _draw(ergodic_law, with_first_century(equilibrium), state, with_first_century(pinned), {"incomes": incomes})


def inefficiency(
    equilibrium: Equilibrium, *, incomes: str = "low-low", state: _State = None, pinned: _Pinned = None
) -> Figure:
    """Contours of gamma* and eta*."""
    return _draw(efficiency_maps, equilibrium, state, pinned, {"incomes": incomes})


def risk_taking(
    equilibrium: Equilibrium, *, incomes: str = "high-high", state: _State = None, pinned: _Pinned = None
) -> Figure:
    """Where each player gambles, given `solve(..., risk_taking=True)`. About 100 nodes resolve the regions."""
    return _draw(gambling_regions, equilibrium, state, pinned, {"incomes": incomes})


def regions(
    equilibrium: Equilibrium, *, incomes: str = "low-low", state: _State = None, pinned: _Pinned = None
) -> Figure:
    """The transfer, overconsumption and self-sufficient regions, and both transfer motives."""
    return _draw(motive_regions, equilibrium, state, pinned, {"incomes": incomes})


def euler(
    equilibrium: Equilibrium, *, incomes: str = "low-low", state: _State = None, pinned: _Pinned = None
) -> Figure:
    """Contours of both players' Euler distortions."""
    return _draw(euler_maps, equilibrium, state, pinned, {"incomes": incomes})


def early_gifts(equilibrium: Equilibrium, *, incomes: str = "low-low", pinned: _Pinned = None) -> Figure:
    """Where each player gives before the other is broke. It solves the game again, on a grid wide enough to show it."""
    return _draw(
        early_gift_regions, equilibrium, None, pinned, {"incomes": incomes},
        lambda eq: wide_view(eq.parameters, eq.gift_speed),
    )  # fmt: skip


def history(
    equilibrium: Equilibrium, *, kind: str = "scripted", switch: str = "his", switch_year: float = 13, seed: int = 1,
    years: float = 20, year: float | None = None, state: _State = None, pinned: _Pinned = None,
) -> Figure:  # fmt: skip
    """A "scripted" or "random" history from `state`, or a "fan" of many. The animation stands at `year`.

    A scripted one has no wealth shocks, and the income named by `switch` ("his", "hers" or "none") changes once.
    """
    luck: dict[str, Any] = {"kind": kind, "switch": switch, "switch_year": switch_year, "seed": seed, "years": years}
    start = _start(equilibrium, state)
    return _draw(
        family_history,
        equilibrium,
        start,
        pinned,
        luck | {"year": year},
        lambda eq: histories.history(eq, start, **luck),
    )


def spreading(
    equilibrium: Equilibrium, *, year: float | None = None, state: _State = None, pinned: _Pinned = None
) -> Figure:
    """An animation of the distribution, from `state` to the ergodic law."""
    start = _start(equilibrium, state)
    return _draw(spreading_law, equilibrium, start, pinned, {"year": year}, lambda eq: laws.spreading(eq, start))


def gains(equilibrium: Equilibrium, *, state: _State = None, pinned: _Pinned = None) -> Figure:
    """Both players' gains from each efficient contract."""
    return _draw(welfare_gains, equilibrium, _start(equilibrium, state), pinned, {})


def decision(equilibrium: Equilibrium, *, donor: str = "she", state: _State = None, pinned: _Pinned = None) -> Figure:
    """The Hamiltonian of the donor, "she" or "he", with wealth and with none."""
    return _draw(transfer_decision, equilibrium, _start(equilibrium, state), pinned, {"donor": donor})


def means_tested(equilibrium: Equilibrium, *, savings: float = 12, pinned: _Pinned = None) -> Figure:
    """The example of a means-tested benefit of y_low, for a saver who holds `savings` years of it."""
    return _draw(means_test, equilibrium, None, pinned, {"savings": savings})


def existence(equilibrium: Equilibrium, *, vary: str = "hers", pinned: _Pinned = None) -> Figure:
    """The band of sigma against altruism: "hers", "his" or that of "both"."""
    return _draw(existence_band, equilibrium, None, pinned, {"vary": vary}, lambda eq: band_curve(eq.parameters, vary))


def sweep(
    equilibrium: Equilibrium, *, vary: Mapping[str, Iterable[float]], statistic: str = "she_gives",
    hold: Iterable[str] = (), pinned: _Pinned = None,
) -> Figure:  # fmt: skip
    """Solve at each combination of the values in `vary`, which names one or two parameters, and plot a statistic.

    `hold` names what stays fixed although it would otherwise move: "a" or "a_prime" as gamma varies, or "xi_prime"
    as xi does when the two are equal.
    """
    if not isinstance(vary, Mapping) or len(vary) not in (1, 2):
        raise InputError('vary must give the values of one or two parameters, such as {"alpha": [0.2, 0.3, 0.4]}.')
    axes, held = (
        [(name, list(values)) for name, values in vary.items()],
        [hold] if isinstance(hold, str) else list(hold),
    )

    def solved(eq: Equilibrium) -> sweeps.Sweep:
        gifts = Gifts(gifts=eq.gifts, gift_speed=eq.gift_speed)
        planned = sweeps.plan(scenario_for(eq.parameters, eq.grid, gifts, held), axes)
        scenarios = [point.scenario for point in planned.points]
        found = [summarise(each.parameters, each.grid, **each.gift_options) if each else None for each in scenarios]
        return planned._replace(points=[each._replace(found=x) for each, x in zip(planned.points, found, strict=True)])

    return _draw(sweep_chart, equilibrium, None, pinned, {"statistic": statistic}, solved)


def household(solution: HouseholdSolution, *, view: str = "policies", **options: Any) -> Figure:
    """A view of `solve_household`'s result: "policies", "law", "spreading", "jumps" or "marching"."""
    return _draw_model("household", solution, view, options)


def finite_horizon(solution: FiniteHorizon, *, view: str = "policies", **options: Any) -> Figure:
    """A view of `solve_finite_horizon`'s result: "policies", "life-cycle" or "motive"."""
    return _draw_model("finite-horizon", solution, view, options)


def generations(solution: Generations, *, view: str = "bequests", **options: Any) -> Figure:
    """A view of `solve_generations`' result: "bequests", "transfers", "early-gifts" or "ergodic"."""
    return _draw_model("generations", solution, view, options)


def labour(solution: Equilibrium, *, view: str = "hours", **options: Any) -> Figure:
    """A view of `solve(labour=...)`: "hours", "transfers", "consumption", "early-gifts" or "ergodic"."""
    return _draw_model("labour", solution, view, options)


def two_asset(solution: TwoAssetSolution, *, view: str = "consumption", **options: Any) -> Figure:
    """A view of `solve_two_asset`'s result: "consumption", "deposits", "drift", "law" or "hand-to-mouth"."""
    return _draw_model("two-asset", solution, view, options)


def welfare(assessment: Assessed, *, view: str = "split", **options: Any) -> Figure:
    """A view of any welfare assessment: "split", "theta", "weights" or "density", and of a family's, "crowding"."""
    if not isinstance(assessment, Assessed):
        raise InputError(f"This figure takes the result of an `assess_` function; got {type(assessment).__name__}.")
    return _draw_model(model_of(assessment), assessment, view, options)


def _draw_model(name: str, solution: Any, view: str, options: Mapping[str, Any]) -> Figure:
    """`options` are the view's keys in a link."""
    from dashboard.model_views import PAGES  # which imports this package

    kind: Any = RESULTS[name]
    if type(solution) is not kind:
        raise InputError(f"This figure takes a {kind.__name__}; got {type(solution).__name__}.")
    shown = PAGES[name].views[one_of("view", PAGES[name].views, view)]
    for key in options:
        one_of("option", shown.options or ["none"], key)
    chosen = {
        key: each.check(key, options[key]) if key in options else each.initial for key, each in shown.options.items()
    }
    extra = shown.extra(MODELS[name].arguments_of(solution), chosen).compute(silent) if shown.extra else None
    return as_figure(shown.figure.draw(Subject(with_first_century(solution), extra), **chosen))


def _start(equilibrium: Equilibrium, state: _State) -> State:
    return state or usual_state(_checked(equilibrium).parameters)


def _checked(equilibrium: Equilibrium) -> Equilibrium:
    if model := MODELS.get(model_of(equilibrium)):
        raise InputError(f"A {type(equilibrium).__name__} is drawn by figures.{model.figure_name}.")
    if not isinstance(equilibrium, Equilibrium):
        raise InputError(f"A figure takes an Equilibrium, which `solve` returns; got {type(equilibrium).__name__}.")
    return equilibrium


def _draw(
    module: ModuleType, eq: Equilibrium, state: _State, pinned: _Pinned, options: dict[str, Any],
    extra: Callable[[Equilibrium], Any] = lambda eq: None,
) -> Figure:  # fmt: skip
    if state is not None and not isinstance(state, State):
        raise InputError(f"state must be a State, such as State(w=1500, w_prime=60); got {type(state).__name__}.")
    chosen = {name: module.OPTIONS[name].check(name, value) for name, value in options.items()}
    before = None if pinned is None else Subject(_checked(pinned), extra(pinned), state)
    return as_figure(module.draw(Subject(_checked(eq), extra(eq), state, before), **chosen))


def as_figure(spec: Spec) -> Figure:
    whole = with_player(spec)
    return Figure(whole["data"], {**whole["layout"], "template": "none"}, whole.get("frames"))
