"""`samaritan replicate`"""

import argparse
import dataclasses
import itertools
from typing import Any

from dashboard.cli import common
from dashboard.cli.parser import DONE
from dashboard.export.tables import table
from solver.core.statistics import Meaning
from solver.game.analysis.replication import DONORS_WEALTH, Cell, Comparison, Replication, replicate


def define(parser: argparse.ArgumentParser) -> None:
    parser.description = "Recompute every number that the paper reports, in about 15 s."
    common.add_json(parser)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    with common.progress_line() as progress:
        replication = replicate(progress)
    if options.json:
        common.print_json({part: list(map(_as_json, entries)) for part, entries in replication._asdict().items()})
    else:
        print("\n\n".join(f"{title}\n{text}" for title, text in sections(replication).items()))
    return DONE


def sections(replication: Replication) -> dict[str, str]:
    gifts = f"Appendix A.3.2: her gift at wealth {DONORS_WEALTH:,} and low incomes, with a and a' as at baseline"
    return {
        "Baseline": _rows(replication.baseline),
        gifts: _rows(replication.changes_in_gamma),
        "Table 2: lowest sigma, published / ours (* portfolio effect neutralised)": _cells(replication.lower_bounds),
        "Table 3: highest sigma, published / ours": _cells(replication.upper_bounds),
    }


def _as_json(entry: Comparison | Cell) -> dict[str, Any]:
    content = entry._asdict() | {"converged": entry.converged and dataclasses.asdict(entry.converged)}
    return {key: value for key, value in content.items() if key != "kind"}


def _rows(rows: list[Comparison]) -> str:
    lines = [["", "Published", "Paper grid", "Converged", ""]]
    for row in rows:
        meaning = Meaning(row.label, row.kind, "")
        lines.append([row.label, row.published, meaning.show(row.paper_grid), *meaning.show_estimate(row.converged)])
    return table(lines)


def _cells(cells: list[Cell]) -> str:
    lines = [["a = a'", *(f"{a:g}" for a in dict.fromkeys(cell.a for cell in cells))]]
    for gamma, row in itertools.groupby(cells, lambda cell: cell.gamma):
        pairs = (f"{c.published} / {f'{c.converged.value:.1%}' if c.converged else 'none'}" for c in row)
        lines.append([f"gamma = {gamma:g}", *pairs])
    return table(lines)
