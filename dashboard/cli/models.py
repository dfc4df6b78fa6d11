"""`samaritan household`, `two-asset`, `welfare family` and so on: a command for each declared model."""

import argparse
import contextlib
import functools
from typing import Any

from dashboard import model_report
from dashboard.cli import common
from dashboard.models import GROUPS, MODELS, Model, read_setup, setup_of
from solver import save
from solver.game.first_century import with_first_century


def add_to(commands: Any) -> None:
    groups = {"": commands}
    for model in (model for model in MODELS.values() if model.has_command):
        if model.group not in groups:
            group = commands.add_parser(model.group, help=_phrase(GROUPS[model.group]), description=GROUPS[model.group])
            groups[model.group] = group.add_subparsers(title="economies", required=True)
        parser = groups[model.group].add_parser(
            model.words[-1],
            help=_phrase(model.summary),
            description=f"{model.summary} Rates are fractions a year: write 0.03 or 3%. {model.remark}{model.note}",
            epilog="Exit status: 0 for a verified solution, 1 if the result is not one, 2 for bad input.",
        )
        common.add_file(parser)
        defaults = setup_of(model, {}).values
        common.add_fields(parser.add_argument_group(model.title.lower()), model.own_fields, defaults)
        if game := {name: each for name, each in model.fields.items() if name not in model.own_fields}:
            common.add_fields(parser.add_argument_group("the game"), game, defaults)
        common.add_out(parser)
        common.add_json(parser)
        parser.set_defaults(run=functools.partial(run, model))


def _phrase(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:-1]


def run(model: Model, options: argparse.Namespace) -> int:
    setup = read_setup(model, common.scenario_texts(options, model))
    common.note_idle(options, setup.idle)
    with common.writing(options.out, options.scenario) if options.out else contextlib.nullcontext() as file:
        common.get_ready()
        with common.progress_line() as progress:
            result = with_first_century(model.solve(**setup.arguments, progress=progress))
        if file:
            save(result, file)
    if options.json:
        common.print_json(model_report.as_json(model, result))
    else:
        print(model_report.as_text(model, result))
    return common.DONE if result.verdict.is_equilibrium else common.NOT_VERIFIED
