"""Write a panel as CSV, Parquet or Stata, by the ending of the file's name."""

import csv
import importlib.util
import io
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from solver import InputError
from solver.core.frames import require
from solver.empirical.panel import LABELS, Panel
from solver.numerics.progress import Progress, silent

BATCH = 50_000
"""This many rows are written at a time, so that writing takes little memory beside the panel's own."""
STATA_ROW_COUNT = slice(6, 10)
"""These bytes of a Stata file hold its number of rows."""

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


def _batches(panel: Panel, progress: Progress) -> Iterator[dict[str, Any]]:
    columns = panel.columns()
    for first in range(0, rows := len(columns["year"]), BATCH):
        progress(first / rows)
        yield {name: each[first : first + BATCH] for name, each in columns.items()}


def _as_arrow(batch: dict[str, Any]) -> Any:
    """Wrap the columns' own memory. Given arrays, pyarrow would first import pandas, which takes half a second."""
    import pyarrow

    def column(values: Any) -> Any:
        kind = pyarrow.from_numpy_dtype(values.dtype)
        return pyarrow.Array.from_buffers(kind, len(values), [None, pyarrow.py_buffer(values)])

    return pyarrow.Table.from_arrays([column(each) for each in batch.values()], list(batch))


def _with_points(table: Any) -> Any:
    """Turn each column of floats into text. pyarrow writes 0.0 as 0, so a reader would take the column for integers."""
    import pyarrow
    from pyarrow import compute

    def column(values: Any) -> Any:
        if not pyarrow.types.is_floating(values.type):
            return values
        text = compute.cast(values, pyarrow.string())
        is_whole = compute.ascii_is_decimal(compute.ascii_ltrim(text, "-"))
        end = sys.maxsize // 2
        return compute.if_else(is_whole, compute.binary_replace_slice(text, end, end, ".0"), text)

    return pyarrow.Table.from_arrays([column(each) for each in table.columns], table.column_names)


def _csv(panel: Panel, file: IO[bytes], settings: dict[str, Any], progress: Progress) -> None:
    """Every number reads back exactly, and as its own type. pyarrow is several times as fast as Python's own writer."""
    file.write(",".join(["family", "year", *panel.records]).encode() + b"\n")
    for batch in _batches(panel, progress):
        if importlib.util.find_spec("pyarrow"):
            import pyarrow.csv

            options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
            pyarrow.csv.write_csv(_with_points(_as_arrow(batch)), file, options)
        else:
            rows, text = zip(*(each.tolist() for each in batch.values()), strict=True), io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(rows)
            file.write(text.getvalue().encode())


def _parquet(panel: Panel, file: IO[bytes], settings: dict[str, Any], progress: Progress) -> None:
    import pyarrow.parquet

    schema = _as_arrow(next(_batches(panel, silent))).schema.with_metadata({"samaritan": json.dumps(settings)})
    with pyarrow.parquet.ParquetWriter(file, schema, use_dictionary=False) as writer:
        for batch in _batches(panel, progress):
            writer.write_table(_as_arrow(batch))


def _stata(panel: Panel, file: IO[bytes], settings: dict[str, Any], progress: Progress) -> None:
    """pandas would copy the panel three times, so it writes only the header. In format 114, plain rows follow."""
    import pandas

    row, sample = {name: each[:1] for name, each in next(_batches(panel, silent)).items()}, io.BytesIO()
    pandas.DataFrame(row).to_stata(
        sample, version=114, byteorder=sys.byteorder, write_index=False,
        variable_labels={name: LABELS[name] for name in row},
        data_label=f"Samaritan: {settings['model']}, seed {panel.seed}",
    )  # fmt: skip
    header = bytearray(sample.getvalue()[: -sum(each.nbytes for each in row.values())])
    header[STATA_ROW_COUNT] = panel.records["her_wealth"].size.to_bytes(4, sys.byteorder)
    file.write(header)
    for batch in _batches(panel, progress):
        file.write(np.rec.fromarrays(list(batch.values())).tobytes())


FORMATS: dict[str, tuple[Writer, str]] = {
    ".csv": (_csv, ""),
    ".parquet": (_parquet, "pyarrow"),
    ".dta": (_stata, "pandas"),
}
"""Each ending's writer, and the library that it needs."""
