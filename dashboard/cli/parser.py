"""The parser of the command line, and the exit statuses. The solver is imported only to report bad input."""

import argparse
import re
from typing import Any, NoReturn

DONE, NOT_VERIFIED, BAD_INPUT = 0, 1, 2


class Parser(argparse.ArgumentParser):
    """Reports bad input in one line, and takes no abbreviations: a later flag could make one ambiguous."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        from solver import InputError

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
            from solver.core.fields import unknown

            flags = [flag(name) for name in vars(options) if name not in ("run", "scenario")]
            raise unknown("option", extra[0].split("=")[0], flags)
        return options


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def phrase(sentence: str) -> str:
    """Turn a sentence into an entry of a list of commands."""
    return sentence[:1].lower() + sentence[1:-1]
