"""What the subcommands share: flags made from declarations, exit statuses, and word of slow work."""

import argparse
import contextlib
import json
import os
import re
import sys
import time
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import IO, Any, NoReturn

from dashboard import scenario_file, solve_options
from dashboard.models import GAME, MODELS, Model
from dashboard.scenario import EVERY_FIELD, FIELDS, GENEROSITY, GRID, PARAMETERS, RISKS, displaced, scenario_of
from solver import InputError
from solver.declaration import Quantity, unknown
from solver.fields import Field, Menu, declared
from solver.game.gifts import Gifts
from solver.game.grid import NAMED
from solver.progress import Progress, silent
from solver.warm_up import is_compiled, warm_up

DONE, NOT_VERIFIED, BAD_INPUT = 0, 1, 2


class Parser(argparse.ArgumentParser):
    """Reports bad input in one line, and takes no abbreviations: a later flag could make one ambiguous."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")

    def read(self, arguments: list[str]) -> argparse.Namespace:
        joined: list[str] = []
        for argument in arguments:
            # argparse would take "-1%" or "-1e-2" for a flag.
            if re.match(r"-[0-9.,]", argument) and joined and re.fullmatch(r"--[a-z-]+", joined[-1]):
                joined[-1] += f"={argument}"
            else:
                joined.append(argument)
        options, extra = self.parse_known_args(joined)
        if extra:
            flags = [flag(name) for name in vars(options) if name not in ("run", "scenario")]
            raise unknown("option", extra[0].split("=")[0], flags)
        return options


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_fields(parser: Any, fields: Mapping[str, Field], defaults: Mapping[str, Any] | None = None) -> None:
    """`defaults` are the baseline's if left out."""
    defaults = defaults or scenario_of({}).values
    for name, each in fields.items():
        if isinstance(each, Quantity):
            form = "N" if each.kind == "count" else "X"
            default = each.follows or each.show(float(f"{defaults[name]:.4g}"))
        else:
            form, default = "WORD" if isinstance(each, Menu) else "LIST", each.follows or defaults[name]
        usage = f"Takes {each.allowed}; by default {default}."
        described = f"{each.help} {usage.replace('_', '-') if isinstance(each, Menu) else usage}"
        parser.add_argument(flag(name), metavar=form, help=described.replace("%", "%%"))


def given_fields(options: argparse.Namespace, known: Collection[str] = FIELDS) -> dict[str, str]:
    """A switch that is on has the text "True"."""
    return {name: str(x) for name, x in vars(options).items() if name in known and x is not None and x is not False}


def add_file(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO.toml", help="A saved scenario. Flags override it.")


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="RESULT.npz", help="Save the whole solution, for `solver.load` or numpy.")


def add_scenario(parser: argparse.ArgumentParser) -> None:
    add_file(parser)
    add_fields(parser.add_argument_group("parameters"), PARAMETERS | GENEROSITY)
    add_fields(parser.add_argument_group("unequal risks"), RISKS)
    add_fields(parser.add_argument_group("early gifts"), declared(Gifts), vars(Gifts()))
    grid = parser.add_argument_group("grid")
    grid.add_argument("--grid", choices=list(NAMED), help="The grid that the next flags adjust; by default paper.")
    add_fields(grid, GRID)


def scenario_texts(options: argparse.Namespace, model: Model | None = None) -> dict[str, str]:
    """The keys of the file, if one is named, and the flags over them. With no `model`, they are the game's."""
    flags, wanted = (
        given_fields(options, model.fields if model else [*EVERY_FIELD, "grid", "gifts"]),
        model.name if model else GAME,
    )
    if options.scenario is None:
        return flags
    try:
        with Path(options.scenario).open("rb") as file:
            saved = scenario_file.read(file.read(scenario_file.MOST_BYTES + 1), wanted)
    except OSError as error:
        raise InputError(f"Cannot read {options.scenario}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{options.scenario}: {error}") from None
    if (found := saved.pop("model", wanted)) != wanted:
        command = " ".join(MODELS[found].words) if found in MODELS and MODELS[found].has_command else "solve"
        if model or command != "solve":
            raise InputError(f'{options.scenario} is of the model "{found}", which `samaritan {command}` solves.')
        saved[found] = "true"  # a model that has no command is a switch
    return {key: text for key, text in saved.items() if key not in displaced(flags)} | flags


def note_idle(options: argparse.Namespace, names: Collection[str]) -> None:
    """Only flags get a word, since a saved file spells out every field."""
    if unused := given_fields(options, names):
        print(f"With the other settings, this has no effect: {', '.join(map(flag, unused))}.", file=sys.stderr)


def game_texts(options: argparse.Namespace) -> dict[str, str]:
    """For a command that has none of `solve`'s own options."""
    texts = scenario_texts(options)
    if unused := [key for key in texts if key in solve_options.KEYS]:
        print(f"Ignoring what only `samaritan solve` uses: {', '.join(unused)}.", file=sys.stderr)
    return texts


@contextlib.contextmanager
def writing(name: str | Path, source: str | None = None) -> Iterator[IO[bytes]]:
    """A file that replaces `name` only once it is whole. Enter before the work, to learn early of a bad path.

    `source` is a file that was read, and must not be overwritten.
    """
    path = Path(name).resolve()
    if path.exists() and not path.is_file():
        raise InputError(f"Cannot write {name}: it is {'a folder' if path.is_dir() else 'not an ordinary file'}.")
    if source and path == Path(source).resolve():
        raise InputError(f"Cannot write {name}: it is the scenario file.")
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {name}: {error.strerror}.") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="Print one JSON object instead of a table.")


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def get_ready() -> None:
    """Load the kernels first, so that reported times are of computing alone."""
    if not is_compiled():
        print("Compiling the solver for this machine. This happens once, in about a minute.", file=sys.stderr)
    warm_up()


@contextlib.contextmanager
def progress_line() -> Iterator[Progress]:
    """On a terminal, show the share done once the work has taken a second."""
    if not sys.stderr.isatty():
        yield silent
        return
    due = time.monotonic() + 1

    def show(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.2
            print(f"\rSolving: {share:4.0%}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print("\r\033[K", end="", file=sys.stderr, flush=True)
