"""A script that reproduces a view, with the public interface alone."""

import dataclasses
import textwrap
from typing import Any

from dashboard.figures.sweep_chart import axes_of
from dashboard.link import Link
from dashboard.scenario import Scenario
from solver import Grid, Parameters, State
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


def _solve(link: Link, scenario: Scenario) -> str:
    p, grid = scenario.parameters, link.view.grid(scenario)
    usual = dataclasses.replace(Parameters(), xi_prime=p.xi)
    name = next((name for name, each in NAMED.items() if each == grid), "")
    nodes = [] if name == "paper" else [_literal(name) if name else _made(grid, Grid())]
    return f"solve({', '.join([_made(p, usual), *nodes, *['risk_taking=True'] * link.view.risk_taking])})"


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
