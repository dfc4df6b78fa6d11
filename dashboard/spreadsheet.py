"""Columns as CSV that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

Table = Mapping[str, Any]
"""Columns by name. A single value stands for a column that is full of it."""


def as_csv(tables: Iterable[Table]) -> str:
    """The rows of each table in turn, under one header."""
    text = io.StringIO()
    writer = csv.writer(text)
    for index, table in enumerate(tables):
        if index == 0:
            writer.writerow(table)
        columns = np.broadcast_arrays(*(np.atleast_1d(np.asarray(column, dtype=object)) for column in table.values()))
        writer.writerows(zip(*(map(_cell, column.ravel()) for column in columns), strict=True))
    return text.getvalue()


def _cell(value: Any) -> str:
    """What is undefined is blank, and text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or math.isnan(value) else f"{value:.10g}"
