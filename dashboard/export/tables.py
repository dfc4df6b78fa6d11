"""Tables as text: aligned for a terminal, or as CSV that a spreadsheet opens safely."""

import csv
import functools
import io
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from dashboard.inputs.scenario import exactly
from dashboard.views.common.view import Table

_SIGN = "[-=+@－＝＋＠]"
_OPENS_A_CELL = re.compile(rf"^(?=\s*{_SIGN})")
_OPENS_A_PIECE = re.compile(rf'((?:^\s*"|[,;\t\r\n])[\s"]*)(?={_SIGN})')
_NUMBERS = re.compile(r"[-+\d.e,; \[\]]*")


def table(rows: list[list[str]]) -> str:
    """Align labels and errors on the left, and every other column on the right."""
    columns = []
    for index, column in enumerate(zip(*rows, strict=True)):
        width, errors = max(map(len, column)), any(cell.startswith("±") for cell in column)
        gap = "" if index == 0 else " " if errors else "   "
        columns.append([gap + (cell.ljust(width) if errors or index == 0 else cell.rjust(width)) for cell in column])
    return "\n".join("".join(row).rstrip() for row in zip(*columns, strict=True))


def as_csv(tables: Iterable[Table], decimal_comma: bool = False) -> str:
    """Write the rows of each table in turn, under one header. A column that a table lacks is left blank.

    With `decimal_comma`, semicolons part the columns, as a spreadsheet expects where a half is written 0,5.
    """
    tables, text = list(tables), io.StringIO()
    writer, names = (
        csv.writer(text, delimiter=";" if decimal_comma else ","),
        dict.fromkeys(name for each in tables for name in each),
    )
    writer.writerow(names)
    for each in tables:
        columns = np.broadcast_arrays(*(_column(each.get(name), decimal_comma) for name in names))
        writer.writerows(zip(*([_cell(x, decimal_comma) for x in column.flat] for column in columns), strict=True))
    return text.getvalue()


def _column(values: Any, decimal_comma: bool) -> Any:
    if isinstance(values, list):  # a tuple in it is one cell, such as a field's list of incomes
        form = "[{}]" if decimal_comma else "{}"  # or the incomes 25,75 would be read as one number
        values = [form.format(exactly(each)) if isinstance(each, tuple) else each for each in values]
    return np.atleast_1d(np.asarray(values, dtype=object))


def _cell(value: Any, decimal_comma: bool) -> str:
    """What is undefined is blank."""
    if isinstance(value, str):
        return _inert(value)
    text = "" if value is None or math.isnan(value) else f"{value:.10g}"
    return text.replace(".", ",") if decimal_comma else text


@functools.lru_cache(maxsize=64)
def _inert(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could find the start of a formula.

    One that expects another separator pays no heed to the quotation marks round a cell, and starts a new cell at each
    comma, semicolon, tab or line end inside it. A list of numbers can run nothing, and keeps its signs.
    """
    guarded = text if _NUMBERS.fullmatch(text) else _OPENS_A_PIECE.sub(r"\1'", text)
    return _OPENS_A_CELL.sub("'", guarded)
