"""A scenario as a TOML file. docs/files.md gives the format."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

import tomli_w

from dashboard.inputs import loose_toml
from dashboard.inputs.scenario import Scenario, command_keys, read_scenario
from dashboard.models import GAME, MODELS
from dashboard.models.base import Model
from solver import InputError
from solver.core.fields import Numbers, one_of, unknown
from solver.core.plain import exactly

FORMAT = 1
MOST_BYTES = 64_000
_SECTIONS = ("parameters", "scenario", "grid")
_SPELLINGS = {
    "α": "alpha", "γ": "gamma", "σ": "sigma", "ς": "sigma", "ξ": "xi", "ρ": "rho", "κ": "kappa",
    "θ": "theta", "δ": "delta", "χ": "chi",
    "′": "_prime", "'": "_prime", "’": "_prime", "-": "_", " ": "_",
}  # fmt: skip
_SYMBOLS = {
    "y1": "y_low", "y2": "y_high", "n": "nodes", "w̄": "w_max", "b": "stretch",
    "λ": "switch_rate", "kappa": "gift_speed", "theta_prime": "theta_to", "chi_0": "chi0", "chi_1": "chi1",
}  # fmt: skip


def write(scenario: Scenario) -> str:
    """Spell out every field, except those that follow others or that the model leaves implicit."""
    model, given = scenario.model, scenario.given
    content: dict[str, Any] = {"format": FORMAT, "name": scenario.name, "model": "" if model.is_main else model.name}
    content = {key: value for key, value in content.items() if value}
    for name, each in model.fields.items():
        if name in given or not (each.follows or name in model.implicit or model.rivals.get(name) in given):
            content[name] = scenario.values[name]
    return "# A scenario for Samaritan. Rates are fractions a year.\n" + tomli_w.dumps(content)


def read(data: bytes, model: Model = GAME) -> tuple[Model, dict[str, str]]:
    """Return the model that the file names, or else `model`, and the text of each other key under its proper name.

    The texts make a valid scenario. They may include keys that only the model's command uses.
    """
    if len(data) > MOST_BYTES:
        raise InputError(f"The file is over {MOST_BYTES // 1000} kB, and a scenario is a few lines of text.")
    entries = list(_entries(loose_toml.parse(data)))
    loose_toml.check_format(dict(entries).get("format", FORMAT), FORMAT)
    model = MODELS[one_of("model", MODELS, _word(dict(entries).get("model", model.name)))]
    fields, keys = model.fields, (*model.fields, "name", *command_keys(model))
    texts: dict[str, str] = {}
    for key, value in entries:
        if key not in (*keys, "format", "model"):
            raise _spare(key, keys)
        if key in texts:
            raise InputError(f"{key} is given twice, under two spellings or in two sections.")
        if isinstance(value, list) and not isinstance(fields.get(key), Numbers):
            raise InputError(f"{key} takes one value, not a list. To try several, use a sweep.")
        texts[key] = _text(value) if key == "name" or key in fields else _word(_text(value))
    texts.pop("format", None)
    if not texts:
        raise InputError("The file sets nothing. A scenario has lines such as: gamma = 3")
    texts.pop("model", None)
    read_scenario(model, texts)
    return model, texts


def _spare(key: str, keys: Iterable[str]) -> InputError:
    owners = [f'"{name}"' for name, model in MODELS.items() if key in model.fields]
    if owners and key not in (*GAME.fields, *command_keys(GAME)):
        line = f"model = {' or '.join(owners)}"
        return InputError(f"{key} belongs to another model. If that is the one meant, add the line: {line}")
    return unknown("key", key, keys)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return exactly(value) if isinstance(value, float) else str(value)


def _word(value: Any) -> str:
    return re.sub("[_ ]", "-", unicodedata.normalize("NFKC", str(value)).strip().lower())


def proper_name(key: str) -> str:
    """The key that is meant by `Alpha-Prime` or `α′`."""
    spelled = unicodedata.normalize("NFKC", key).strip().casefold()
    name = re.sub("_+", "_", "".join(_SPELLINGS.get(letter, letter) for letter in spelled))
    return _SYMBOLS.get(name, name)


def _entries(content: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        name = proper_name(key)
        if not isinstance(value, dict):
            yield name, value
        elif name in _SECTIONS:
            yield from (("grid" if (name, inner) == ("grid", "name") else inner, x) for inner, x in _entries(value))
        else:
            raise unknown("section", key, _SECTIONS)
