"""A scenario as a TOML file. docs/files.md gives the format."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

import tomli_w

from dashboard import loose_toml, solve_options
from dashboard.models import GAME, MODELS, Setup, read_setup
from dashboard.scenario import EVERY_FIELD, PARAMETERS, RIVAL, Scenario, exactly, read_scenario
from solver import InputError
from solver.declaration import one_of, unknown
from solver.fields import Numbers

FORMAT = 1
MOST_BYTES = 64_000
KEYS = (*EVERY_FIELD, "grid", "name", "gifts", *solve_options.KEYS)
"""The game's. Those of `solve_options` are for `samaritan solve` and the API alone."""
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


def write(scenario: Scenario | Setup) -> str:
    """Every parameter is spelled out, except those that follow another."""
    given, values = scenario.given, scenario.values
    if isinstance(scenario, Setup):
        fields, first = scenario.model.fields, {"model": scenario.model.name}
        fixed = [*scenario.model.own_fields, *[*PARAMETERS, "grid"] * scenario.model.extends_the_game]
    else:
        fields, first, fixed = EVERY_FIELD, {"grid": scenario.grid_name}, list(PARAMETERS)
    fixed = [name for name in fixed if not fields[name].follows and RIVAL.get(name) not in given]
    content = {"format": FORMAT} | ({"name": scenario.name} if scenario.name else {}) | first
    content |= {name: values[name] for name in fields if name in given or name in fixed}
    content |= scenario.gift_options
    return "# A scenario for Samaritan. Rates are fractions a year.\n" + tomli_w.dumps(content)


def read(data: bytes, model: str = GAME) -> dict[str, str]:
    """The text of each key in the file, under its proper name. They make a valid scenario.

    It is one of `model`, unless the file names its own. Then that is under "model".
    """
    if len(data) > MOST_BYTES:
        raise InputError(f"The file is over {MOST_BYTES // 1000} kB, and a scenario is a few lines of text.")
    entries = list(_entries(loose_toml.parse(data)))
    loose_toml.check_format(dict(entries).get("format", FORMAT), FORMAT)
    declared = MODELS.get(one_of("model", [GAME, *MODELS], _word(dict(entries).get("model", model))))
    fields, keys = (declared.fields, (*declared.fields, "name")) if declared else (EVERY_FIELD, KEYS)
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
    if declared:
        read_setup(declared, texts)
    else:
        read_scenario(texts)
    return texts


def _spare(key: str, keys: Iterable[str]) -> InputError:
    if key not in KEYS and (owners := [f'"{name}"' for name, model in MODELS.items() if key in model.own_fields]):
        line = f"model = {' or '.join(owners)}"
        return InputError(f"{key} belongs to another model. If that is the one meant, add the line: {line}")
    return unknown("key", key, keys)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return exactly(value) if isinstance(value, float) else str(value)


def _word(value: Any) -> str:
    return re.sub("[_ ]", "-", str(value).strip().lower())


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
