"""`samaritan figures`"""

import argparse
from pathlib import Path

from dashboard.cli import common
from dashboard.cli.parser import DONE, NOT_VERIFIED
from dashboard.models import GAME
from solver import InputError

PICTURES = ("pdf", "png", "svg")


def define(parser: argparse.ArgumentParser) -> None:
    parser.description = "Write the paper's twelve figures and its existence band, at baseline or for any scenario."
    parser.epilog = "Exit status: 0 for an equilibrium, 1 if the figures are not of a verified one, 2 for bad input."
    parser.add_argument("--out", required=True, metavar="DIR", help="The folder, which is made if need be.")
    parser.add_argument(
        "--format",
        choices=["html", *PICTURES],
        default="html",
        help="By default html, which needs no network. The others need the `pictures` extra, and Chrome or Chromium.",
    )
    parser.add_argument(
        "--size", metavar="WxH", help="The size of each figure, such as 16x10cm, 6.5x4in or 1920x1080 (pixels)."
    )
    parser.add_argument(
        "--style",
        choices=["colour", "print"],
        default="colour",
        help="By default colour. In print, figures are grey, and lines differ in dash and weight.",
    )
    parser.add_argument(
        "--no-credit",
        action="store_true",
        help="Leave out the source, the scenario and the grid. A figure still says which incomes it shows.",
    )
    common.add_scenario(parser, GAME)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from dashboard.export import figure_set, picture

    size = picture.Size() if options.size is None else picture.read_size(options.size)
    scenario, folder = common.plain_scenario(options, GAME, common.read_file(options, GAME)), Path(options.out)
    if is_still := options.format in PICTURES:
        figure_set.check_for_pictures()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    with common.progress_line() as progress:
        drawings = figure_set.draw_all(scenario, size, options.style, not options.no_credit, is_still, progress)
    files = figure_set.as_pictures(drawings, options.format) if is_still else figure_set.as_html(drawings)
    for name, content in files.items():
        with common.writing(folder / name) as file:
            file.write(content)
    opening = f" Open {folder / 'index.html'}." if options.format == "html" else ""
    print(f"Wrote {len(drawings)} figures to {folder}.{opening}")
    verdicts = [drawing.about.verdict for drawing in drawings]
    objections = dict.fromkeys(each.message for each in verdicts if each and not each.is_equilibrium)
    for message in objections:
        print(message)
    return NOT_VERIFIED if objections else DONE
