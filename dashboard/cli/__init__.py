"""The `samaritan` command. Each subcommand is a module with `add_to(commands)`, which sets `run`.

What is slow to import, such as the web server or plotly, is imported by the `run` that needs it.
"""

import os
import sys
from importlib.metadata import version

from dashboard.cli import bounds, console, figures, replicate, serve, solve, sweep
from dashboard.cli.common import BAD_INPUT, Parser
from solver import InputError


def main(arguments: list[str] | None = None) -> int:
    parser = Parser(prog="samaritan", description="Barczyk and Kredler's (2014) game of altruistic transfers.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('samaritan')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (serve, solve, sweep, figures, bounds, replicate):
        command.add_to(commands)
    console.spell_out_what_cannot_be_printed()
    try:
        options = parser.read(sys.argv[1:] if arguments is None else arguments)
        status = options.run(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"samaritan: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `samaritan solve | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
