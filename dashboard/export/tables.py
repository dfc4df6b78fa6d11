"""Tables as text: aligned for a terminal, or as CSV that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from dashboard.inputs.scenario import exactly
from dashboard.views.common.view import Table


def table(rows: list[list[str]]) -> str:
    """Align labels and errors on the left, and every other column on the right."""
    columns = []
    for index, column in enumerate(zip(*rows, strict=True)):
        width, errors = max(map(len, column)), any(cell.startswith("±") for cell in column)
        gap = "" if index == 0 else " " if errors else "   "
        columns.append([gap + (cell.ljust(width) if errors or index == 0 else cell.rjust(width)) for cell in column])
    return "\n".join("".join(row).rstrip() for row in zip(*columns, strict=True))


def as_csv(tables: Iterable[Table]) -> str:
    """Write the rows of each table in turn, under one header. A column that a table lacks is left blank."""
    tables, text = list(tables), io.StringIO()
    writer, names = csv.writer(text), dict.fromkeys(name for each in tables for name in each)
    writer.writerow(names)
    for each in tables:
        columns = np.broadcast_arrays(*(_column(each.get(name)) for name in names))
        writer.writerows(zip(*(map(_cell, column.ravel()) for column in columns), strict=True))
    return text.getvalue()


def _column(values: Any) -> Any:
    if isinstance(values, list):  # a tuple in it is one cell, such as a field's list of incomes
        values = [exactly(each) if isinstance(each, tuple) else each for each in values]
    return np.atleast_1d(np.asarray(values, dtype=object))


def _cell(value: Any) -> str:
    """What is undefined is blank, and text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or math.isnan(value) else f"{value:.10g}"
