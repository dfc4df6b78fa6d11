"""A script that reproduces a view, with the public interface alone."""

import dataclasses
import re
import textwrap
from collections.abc import Mapping
from typing import Any

import solver
from dashboard.figures.sweep_chart import axes_of
from dashboard.link import Link
from dashboard.model_link import ModelLink
from dashboard.scenario import Scenario
from solver import Grid, Parameters, State
from solver.game.gifts import Gifts
from solver.game.grid import NAMED


def script(link: Link) -> str:
    lines = [f"equilibrium = {_solve(link, link.scenario)}", "print(equilibrium.verdict)"]
    imports = []
    if link.view.figure:
        arguments = _options(link)
        if link.inspected:
            arguments["state"] = _made(link.inspected, State())
        if link.pinned:
            lines.append(f"pinned = {_solve(link, link.pinned)}")
            arguments["pinned"] = "pinned"
        listed = ["equilibrium", *(f"{name}={text}" for name, text in arguments.items())]
        lines += [_call(f"figure = figures.{link.view_name.replace('-', '_')}", listed), "figure.show()"]
        imports.append("from dashboard import figures")
    body = "\n".join(lines)
    used = [name for name in ("Grid", "Parameters", "State", "solve") if f"{name}(" in body]
    return "\n".join([*imports, f"from solver import {', '.join(used)}", "", body, ""])


def model_script(link: ModelLink) -> str:
    model, arguments = link.setup.model, dict(link.setup.arguments)
    listed = _game(arguments.pop("parameters"), arguments.pop("grid")) if model.extends_the_game else []
    listed += [f"{name}={_made(arguments[name], kind())}" for name, kind in model.parts.items()]
    listed += _gifts(link.setup.gift_options)
    function, options = model.solve.__name__ if model.has_command else "solve", link.view.options
    chosen = [
        f"{key}={_literal(x)}" for key, x in link.chosen.items() if x is not None and options[key].matters(link.chosen)
    ]
    body = "\n".join([
        _call(f"result = {function}", listed),
        "print(result.verdict)",
        _call(f"figure = figures.{model.figure_name}", ["result", f"view={_literal(link.view_name)}", *chosen]),
        "figure.show()",
    ])  # fmt: skip
    used = [each for each in solver.__all__ if re.search(rf"\b{each}\(", body)]
    return "\n".join(["from dashboard import figures", f"from solver import {', '.join(used)}", "", body, ""])


def _solve(link: Link, scenario: Scenario) -> str:
    arguments = _game(scenario.parameters, link.view.grid(scenario)) + ["risk_taking=True"] * link.view.risk_taking
    return f"solve({', '.join([*arguments, *_gifts(scenario.gift_options)])})"


def _gifts(options: Mapping[str, Any]) -> list[str]:
    return [f"{name}={_literal(x)}" for name, x in options.items() if x != getattr(Gifts, name)]


def _game(p: Parameters, grid: Grid) -> list[str]:
    usual = dataclasses.replace(Parameters(), xi_prime=p.xi)
    name = next((name for name, each in NAMED.items() if each == grid), "")
    nodes = [] if name == "paper" else [_literal(name) if name else _made(grid, Grid())]
    return [_made(p, usual), *nodes]


def _options(link: Link) -> dict[str, str]:
    chosen, options = link.chosen, link.view.options
    if link.view_name != "sweep":
        return {name: _literal(x) for name, x in chosen.items() if x is not None and options[name].matters(chosen)}
    vary = {name: list(values) for name, values in axes_of(chosen)}
    held = list(link.scenario.held)
    arguments = {"vary": vary, "statistic": chosen["statistic"]} | ({"hold": held} if held else {})
    return {name: _literal(value) for name, value in arguments.items()}


def _made(value: Any, usual: Any) -> str:
    """The call that makes a dataclass, naming the fields in which it differs from `usual`."""
    changed = [name for name, x in vars(value).items() if x != getattr(usual, name)]
    return f"{type(value).__name__}({', '.join(f'{name}={_literal(getattr(value, name))}' for name in changed)})"


def _literal(value: Any) -> str:
    return repr(value).replace("'", '"').removesuffix(".0")


def _call(start: str, arguments: list[str]) -> str:
    if len(line := f"{start}({', '.join(arguments)})") <= 100:
        return line
    wrapped = (textwrap.fill(f"{each},", 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for each in arguments)
    return "\n".join([f"{start}(", *wrapped, ")"])
