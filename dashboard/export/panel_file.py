"""Write a panel as CSV, Parquet or Stata, by the ending of the file's name."""

import csv
import importlib.util
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from solver import InputError
from solver.core.frames import require
from solver.empirical.panel import LABELS, Panel
from solver.numerics.progress import Progress

BATCH = 50_000
"""This many rows are written at a time, so that writing takes little memory beside the panel's own."""

Writer = Callable[[Panel, IO[bytes], dict[str, Any], Progress], None]
"""A writer takes the panel, the file, and the settings that made the panel."""


def writer_for(name: str) -> Writer:
    """Choose the writer for a file, and check that its library is there, before any work is done."""
    if (ending := Path(name).suffix.lower()) not in FORMATS:
        raise InputError(f"The file's name must end in .csv, .parquet or .dta (for Stata); got {name}.")
    writer, library = FORMATS[ending]
    try:
        if library:
            require(library, f"Writing a {ending} file")
    except ImportError as error:
        raise InputError(f"{error} A .csv file needs neither.") from None
    return writer


def _csv(panel: Panel, file: IO[bytes], settings: dict[str, Any], progress: Progress) -> None:
    """Every number reads back exactly. pyarrow is several times as fast as Python's own writer."""
    columns = panel.columns()
    file.write(",".join(columns).encode() + b"\n")
    for first in range(0, rows := len(columns["year"]), BATCH):
        progress(first / rows)
        batch = {name: each[first : first + BATCH] for name, each in columns.items()}
        if importlib.util.find_spec("pyarrow"):
            import pyarrow.csv

            pyarrow.csv.write_csv(pyarrow.table(batch), file, pyarrow.csv.WriteOptions(include_header=False))
        else:
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(
                zip(*(each.tolist() for each in batch.values()), strict=True)
            )
            file.write(text.getvalue().encode())


def _parquet(panel: Panel, file: IO[bytes], settings: dict[str, Any], progress: Progress) -> None:
    import pyarrow.parquet

    table = pyarrow.table(panel.columns(), metadata={"samaritan": json.dumps(settings)})
    with pyarrow.parquet.ParquetWriter(file, table.schema, use_dictionary=False) as writer:
        for first in range(0, len(table), 2 * BATCH):
            progress(first / len(table))
            writer.write_table(table.slice(first, 2 * BATCH))


def _stata(panel: Panel, file: IO[bytes], settings: dict[str, Any], progress: Progress) -> None:
    import pandas

    frame = pandas.DataFrame(panel.columns(), copy=False)
    labels, title = {name: LABELS[name] for name in frame.columns}, f"Samaritan: {settings['model']}, seed {panel.seed}"
    frame.to_stata(file, write_index=False, variable_labels=labels, data_label=title)


FORMATS: dict[str, tuple[Writer, str]] = {
    ".csv": (_csv, ""),
    ".parquet": (_parquet, "pyarrow"),
    ".dta": (_stata, "pandas"),
}
"""Each ending's writer, and the library that it needs."""
