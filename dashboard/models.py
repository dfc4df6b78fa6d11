"""The models beside the main game. Each one's declaration drives its command, route, file, link and controls."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dashboard.scenario import (
    EVERY_FIELD,
    FIELDS,
    GRID,
    displaced,
    exactly,
    gifts_in_a_link,
    idle,
    idle_gift_speed,
    read_name,
    scenario_of,
)
from solver import (
    Criterion,
    Demography,
    Endowment,
    HouseholdParameters,
    Huggett,
    Insurance,
    Labour,
    Lifetime,
    Scheme,
    TwoAssetGrid,
    TwoAssetParameters,
    assess_endowment,
    assess_family,
    assess_huggett,
    solve_finite_horizon,
    solve_generations,
    solve_household,
    solve_two_asset,
)
from solver.declaration import Quantity
from solver.fields import Field, Menu, declared
from solver.game.finite_horizon import check_finite_horizon
from solver.game.generations import calibration, check_generations
from solver.game.gifts import WHEN_BROKE, Gifts
from solver.game.grid import NAMED
from solver.game.labour import check_labour, solve_labour
from solver.household.solve import check_household
from solver.household.two_asset.problem import problem_of
from solver.welfare.family import check_family

GAME = "game"
"""The name of the main game, where one is needed."""
PAPER, WEIGHTS = "Barczyk and Kredler (2014)", "Dávila and Schaab (2022)"
GROUPS = {"welfare": "Who gains from a policy: efficiency, risk sharing, intertemporal sharing and redistribution."}
GRID_NAME = Menu("Grid", "The grid that nodes, w_max and stretch adjust.", {name: name.title() for name in NAMED})
GIFT_FIELDS = declared(Gifts)


@dataclass(frozen=True, eq=False)
class Model:
    """`solve` takes an instance of each of `parts`, after the game's parameters and grid if it `extends_the_game`.

    Its result holds its arguments under their names. `check` takes them too, and refuses what cannot go together.
    """

    name: str
    title: str
    summary: str
    solve: Callable[..., Any]
    parts: Mapping[str, type]
    check: Callable[..., object] = lambda **arguments: None
    extends_the_game: bool = True
    takes_gifts: bool = False
    """Whether `solve` takes `gifts` and `gift_speed` as well."""
    has_command: bool = True
    group: str = ""
    """The command that it is a subcommand of, with which its name begins."""
    remark: str = ""
    """What a reader has to know. It stands in the command's help."""
    note: str = ""
    """The same, for what also stands with every result."""
    source: str = PAPER
    one_household: bool = False
    """Then there is a solution, but no equilibrium to speak of."""
    follows: Mapping[str, str] = field(default_factory=dict)
    """Fields that equal another when they are left out."""
    idle: Callable[[Mapping[str, Any]], set[str]] = lambda given: set()
    """Given some fields, those of its own that have no effect."""
    calibration: Callable[[Mapping[str, Any]], Mapping[str, Any]] = lambda given: {}
    """Given some fields, the defaults that it has in place of the game's."""

    @property
    def words(self) -> list[str]:
        """Of its command and its route."""
        return [self.group, self.name.removeprefix(f"{self.group}-")] if self.group else [self.name]

    @property
    def figure_name(self) -> str:
        """That of the function in `dashboard.figures` that draws its views."""
        return self.words[0].replace("-", "_")

    @functools.cached_property
    def own_fields(self) -> dict[str, Field]:
        return {name: each for kind in self.parts.values() for name, each in declared(kind).items()}

    @functools.cached_property
    def fields(self) -> dict[str, Field]:
        return self.own_fields | self.from_the_game(EVERY_FIELD)

    def from_the_game(self, fields: Mapping[str, Field]) -> dict[str, Field]:
        """Those of the game's fields that it has, and the game's choices."""
        shared = {name: each for name, each in fields.items() if name not in GIFT_FIELDS} | {"grid": GRID_NAME}
        return shared | (GIFT_FIELDS if self.takes_gifts else {}) if self.extends_the_game else {}

    def arguments_of(self, result: Any) -> dict[str, Any]:
        names = ["parameters", "grid"] * self.extends_the_game + [
            *self.parts,
            *(GIFT_FIELDS if self.takes_gifts else ()),
        ]
        return {name: getattr(result, name) for name in names}


def _idle_in_a_household(given: Mapping[str, Any]) -> set[str]:
    unused = "shock" if given.get("risk", HouseholdParameters.risk) == "proportional" else "sigma"
    return {unused, *["xi"] * ("rates" in given)}


MODELS = {
    model.name: model
    for model in (
        Model(
            "household",
            "One household",
            "A lone saver, and the Markov-chain method step by step.",
            solve_household,
            {"parameters": HouseholdParameters, "scheme": Scheme},
            check_household,
            extends_the_game=False,
            one_household=True,
            idle=_idle_in_a_household,
        ),
        Model(
            "finite-horizon",
            "Finite horizon",
            "The game with a last date, and incomes that change over time.",
            solve_finite_horizon,
            {"lifetime": Lifetime},
            check_finite_horizon,
            idle=lambda given: {"last_period"} if given.get("terminal") == "annuity" else set(),
        ),
        Model(
            "generations",
            "Generations",
            "She is a parent who dies, and he the child who inherits.",
            solve_generations,
            {"demography": Demography},
            check_generations,
            takes_gifts=True,
            remark="The calibration is ours: at the paper's altruism, death leaves only an equilibrium with early "
            "gifts. With a death rate of 0, the defaults are the paper's.",
            calibration=lambda given: calibration(given.get("death_rate", Demography.death_rate)),
        ),
        Model(
            "labour",
            "Labour supply",
            "Her income is a wage, and she chooses her hours.",
            solve_labour,
            {"labour": Labour},
            check_labour,
            takes_gifts=True,
            has_command=False,  # it is a switch on `solve`
        ),
        Model(
            "two-asset",
            "Two assets",
            "A household with a liquid account, and an illiquid one that is costly to use.",
            solve_two_asset,
            {"parameters": TwoAssetParameters, "grid": TwoAssetGrid},
            problem_of,
            extends_the_game=False,
            source="Sabet and Schneider (2024)",
            one_household=True,
            follows={"fall_rate": "switch_rate"},
        ),
        Model(
            "welfare-endowment",
            "Welfare: transfers",
            "Who gains from transfers where no one can save.",
            assess_endowment,
            {"parameters": Endowment, "criterion": Criterion},
            extends_the_game=False,
            group="welfare",
            source=WEIGHTS,
            one_household=True,
            follows={"theta_to": "theta"},
            idle=lambda given: {"form"},
        ),
        Model(
            "welfare-huggett",
            "Welfare: a tax on saving",
            "Who gains from taxing saving in Huggett's bond economy.",
            assess_huggett,
            {"parameters": Huggett, "criterion": Criterion},
            extends_the_game=False,
            group="welfare",
            note="The interest rate jumps at once to its new long-run value, so the bond market does not clear on the "
            "way there.",
            source=WEIGHTS,
            follows={"theta_to": "theta"},
        ),
        Model(
            "welfare-family",
            "Welfare: insuring a family",
            "How much giving public insurance crowds out, and who gains from it.",
            assess_family,
            {"insurance": Insurance, "criterion": Criterion},
            check_family,
            takes_gifts=True,
            group="welfare",
            note="The individuals are both family members, starting from the ergodic law. Each is counted by the "
            "felicity of their own consumption, so that altruism is not counted twice.",
            source=f"{PAPER} and {WEIGHTS}",
            follows={"theta_to": "theta"},
        ),
    )
}


@dataclass(frozen=True)
class Setup:
    """A scenario of one of those models: what was `given`, and the `arguments` of its `solve`."""

    model: Model
    given: Mapping[str, Any]
    arguments: Mapping[str, Any]
    name: str = field(default="", compare=False)

    @functools.cached_property
    def values(self) -> dict[str, Any]:
        """Every field's value. A list that is left out is None."""
        p, held = self.arguments["parameters"], dict[str, Any]()
        for name, argument in self.arguments.items():
            held |= {name: argument} if name in GIFT_FIELDS else vars(argument)
        if self.model.extends_the_game:
            held |= {"a": p.a, "a_prime": p.a_prime, "sigma_prime": p.sigmas[1], "grid": "paper"}
        if "w_max" in held:
            held["w_max"] = float((self.arguments.get("grid") or self.arguments["scheme"]).levels(p)[-1])
        held |= {name: held[leader] for name, leader in self.model.follows.items()}
        return {name: held.get(name) for name in self.model.fields} | dict(self.given)

    @property
    def idle(self) -> set[str]:
        unused = self.model.idle(self.given) | (idle(self.given) if self.model.extends_the_game else set())
        return unused | idle_gift_speed(self.gifts)

    @property
    def gifts(self) -> str:
        """When gifts may be made. It is not among what is `given`, since its default depends on who asks."""
        return self.arguments.get("gifts", WHEN_BROKE)

    @property
    def gift_options(self) -> dict[str, Any]:
        """The arguments that say when gifts may be made, if the model takes them."""
        return {name: self.arguments[name] for name in GIFT_FIELDS if name in self.arguments}

    @property
    def texts(self) -> dict[str, str]:
        """The keys of a link to this scenario."""
        gifts = gifts_in_a_link(self.gifts) if self.model.takes_gifts else {}
        return {name: exactly(value) for name, value in self.given.items()} | gifts

    @property
    def changes(self) -> str:
        """The model, and how this differs from its defaults."""
        usual, parts = setup_of(self.model, {}).values, []
        for name, value in self.given.items():
            meaning = self.model.fields[name]
            if name in self.model.follows:  # its usual value moves with its leader
                usual = usual | {name: self.values[self.model.follows[name]]}
            if value != usual[name] and isinstance(meaning, Quantity):
                parts.append(f"{meaning.symbol} = {meaning.show(float(f'{value:.5g}'))}")
            elif value != usual[name]:
                parts.append(f"{name} = {meaning.show(value)}")
        return ", ".join([self.model.title, *parts])

    def but(self, changes: Mapping[str, Any]) -> "Setup":
        """A change to None leaves that field out."""
        kept = {name: value for name, value in self.given.items() if name not in displaced(changes)}
        values = {name: x for name, x in {**kept, **changes}.items() if x is not None}
        return setup_of(self.model, values, self.name, self.gifts)


def setup_of(model: Model, values: Mapping[str, Any], name: str = "", gifts: str = WHEN_BROKE) -> Setup:
    """The model's own calibration counts as given, so that a link spells it out and one slider never moves another."""
    given: dict[str, Any] = {key: each.check(key, values[key]) for key, each in model.fields.items() if key in values}
    given |= {key: x for key, x in model.calibration(given).items() if key not in {*given, *displaced(given)}}
    arguments: dict[str, Any] = {}
    if model.extends_the_game:
        game = scenario_of(given, given.get("grid", "paper"))
        arguments = {"parameters": game.parameters, "grid": game.grid}
    for argument, kind in model.parts.items():
        arguments[argument] = kind(**{key: given[key] for key in declared(kind) if key in given})
    model.check(**arguments)
    if model.takes_gifts:
        arguments |= {"gifts": given.pop("gifts", gifts), "gift_speed": given.get("gift_speed", Gifts.gift_speed)}
    return Setup(model, given, arguments, read_name(name))


def read_setup(model: Model, texts: Mapping[str, str]) -> Setup:
    """From the texts of fields and of "name". Other keys are passed over."""
    values = {name: model.fields[name].read(name, text) for name, text in texts.items() if name in model.fields}
    return setup_of(model, values, texts.get("name", ""))


@functools.cache
def page_fields(model: Model) -> Mapping[str, Field]:
    """Those that have a control. The pages leave out the game's unequal risks, as the main one does."""
    return dict(sorted((model.own_fields | model.from_the_game(FIELDS)).items(), key=lambda item: item[0] in GRID))
