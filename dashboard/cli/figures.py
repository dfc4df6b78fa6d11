"""`samaritan figures`"""

import argparse
from pathlib import Path
from typing import Any

from dashboard.cli import common
from dashboard.scenario import read_scenario
from solver import InputError

PICTURES = ("pdf", "png", "svg")


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "figures",
        help="write the paper's figures to a folder",
        description="Write the paper's twelve figures and its existence band, at baseline or for any scenario.",
        epilog="Exit status: 0 for an equilibrium, 1 if the figures are not of a verified one, 2 for bad input.",
    )
    parser.add_argument("--out", required=True, metavar="DIR", help="The folder, which is made if need be.")
    parser.add_argument(
        "--format",
        choices=["html", *PICTURES],
        default="html",
        help="By default html, which needs no network. The others need the `pictures` extra, and Chrome or Chromium.",
    )
    common.add_scenario(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from dashboard import album

    scenario, folder = read_scenario(common.game_texts(options)), Path(options.out)
    if options.format in PICTURES:
        album.check_for_pictures()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    common.get_ready()
    with common.progress_line() as progress:
        plates = album.draw_all(scenario, progress)
    files = album.as_html(plates, scenario) if options.format == "html" else album.as_pictures(plates, options.format)
    for name, content in files.items():
        with common.writing(folder / name) as file:
            file.write(content)
    print(f"Wrote {len(plates)} figures to {folder}." + f" Open {folder / 'index.html'}." * (options.format == "html"))
    objections = dict.fromkeys(plate.verdict.message for plate in plates if not plate.verdict.is_equilibrium)
    for message in objections:
        print(message)
    return common.NOT_VERIFIED if objections else common.DONE
