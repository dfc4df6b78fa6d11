"""A scenario as a TOML file. docs/files.md gives the format."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import tomli_w

from dashboard import loose_toml
from dashboard.scenario import FIELDS, PARAMETERS, RIVAL, Scenario, exactly, read_scenario
from dashboard.solve_options import SolveOptions
from solver import InputError
from solver.declaration import unknown

FORMAT = 1
MOST_BYTES = 64_000
SOLVE_OPTIONS = SolveOptions._fields
"""Keys for `samaritan solve` and the API alone."""
KEYS = (*FIELDS, "grid", "name", *SOLVE_OPTIONS)
_SECTIONS = ("parameters", "scenario", "grid")
_SPELLINGS = {
    "α": "alpha", "γ": "gamma", "σ": "sigma", "ς": "sigma", "ξ": "xi", "ρ": "rho",
    "′": "_prime", "'": "_prime", "’": "_prime", "-": "_", " ": "_",
}  # fmt: skip
_SYMBOLS = {"y1": "y_low", "y2": "y_high", "n": "nodes", "w̄": "w_max", "b": "stretch"}


def write(scenario: Scenario) -> str:
    """Every parameter is spelled out, except those that follow another."""
    fixed = [name for name, quantity in PARAMETERS.items() if not quantity.follows]
    names = [
        name for name in FIELDS if name in scenario.given or (name in fixed and RIVAL.get(name) not in scenario.given)
    ]
    named = {"name": scenario.name} if scenario.name else {}
    content = {"format": FORMAT, **named, "grid": scenario.grid_name} | {name: scenario.values[name] for name in names}
    return "# A scenario for Samaritan. Rates are fractions a year.\n" + tomli_w.dumps(content)


def read(data: bytes) -> dict[str, str]:
    """The text of each key in the file, under its proper name. They make a valid scenario."""
    if len(data) > MOST_BYTES:
        raise InputError(f"The file is over {MOST_BYTES // 1000} kB, and a scenario is a few lines of text.")
    content = loose_toml.parse(data)
    entries = list(_entries(content))
    loose_toml.check_format(next((value for key, value in entries if key == "format"), FORMAT), FORMAT)
    texts: dict[str, str] = {}
    for key, value in entries:
        if key not in (*KEYS, "format"):
            raise unknown("key", key, KEYS)
        if key in texts:
            raise InputError(f"{key} is given twice, under two spellings or in two sections.")
        texts[key] = _text(key, value)
    texts.pop("format", None)
    if not texts:
        raise InputError("The file sets nothing. A scenario has lines such as: alpha = 0.4")
    read_scenario(texts)
    return texts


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


def _text(key: str, value: Any) -> str:
    if isinstance(value, list):
        raise InputError(f"{key} takes one value, not a list. To try several, use a sweep.")
    text = exactly(value) if isinstance(value, float) else str(value)
    return text if key == "name" or key in FIELDS else text.strip().lower()
