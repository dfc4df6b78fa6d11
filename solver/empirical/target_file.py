"""Targets from a CSV file, as spreadsheets and people save one.

Each row has a statistic, its value and any standard error, or each column has. A heading, titles above it, blank rows
and columns of notes are allowed. No row that might hold a target is ever passed over in silence.
"""

import csv
import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from solver.core.fields import InputError
from solver.core.statistics import Meaning
from solver.core.text import decode
from solver.empirical.targets import Moment, key_of, read_moment, read_moments

MOST_BYTES = 100_000
HEADINGS = (
    ("statistic", "statistics", "name", "moment", "variable", "key", "target", "targets"),
    ("value", "values", "estimate", "target", "targetvalue", "data"),
    ("standarderror", "standarderrors", "se", "stderr", "stderror", "error", "sd", "std"),
)
"""What the columns of the statistic, its value and its standard error may be called, in letters alone."""
EXPECTED = "The columns are statistic, value and, if you have it, standard_error."
_NO_ERROR = ("", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "null", "none")
_NUMBER = re.compile(r"[(+\-−]?\s*[.,]?[0-9]")


class _Row(NamedTuple):
    place: str
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


def read_target_file(path: str | os.PathLike[str], known: Mapping[str, Meaning]) -> tuple[Moment, ...]:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise InputError(f"A file of targets may have at most {MOST_BYTES:,} bytes.")
        return _moments(decode(data, "an Excel workbook, which has to be saved as CSV"), known)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.", "targets") from None
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}", "targets") from None


def _moments(text: str, known: Mapping[str, Meaning]) -> tuple[Moment, ...]:
    def named(row: _Row) -> int:
        return sum(key_of(cell, known) in known for cell in row.cells)

    tables = {delimiter: _rows(text, delimiter) for delimiter in "\t;,|"}
    delimiter = max(tables, key=lambda each: sum(named(row) for row in tables[each] if len(row.cells) > 1))
    if not any(named(row) for row in tables[delimiter] if len(row.cells) > 1):  # then its errors are to be about a name
        delimiter = max(tables, key=lambda each: sum(len(row.cells) > 1 for row in tables[each]))
    rows = tables[delimiter]
    if across := [index for index, row in enumerate(rows) if named(row) > 1 and not any(map(_NUMBER.match, row.cells))]:
        rows = _transposed(rows[across[0] :])
    rows, columns = _under_the_heading(rows, known)
    found = []
    for row in rows:
        name, value, error = (row.cell(column) for column in columns)
        if key_of(name, known) not in known and not any(map(_NUMBER.match, row.cells[columns[0] + 1 :])):
            continue  # a note, or the heading again
        try:
            if delimiter == ";" and re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", value):
                raise InputError(f'"{value}" is ambiguous among semicolons. Write it with no mark for thousands.')
            error = "" if error.lower() in _NO_ERROR else error.strip("()±")
            found.append(read_moment(name, f"{value}±{error}" if error else value, known))
        except InputError as fault:
            raise InputError(f"{row.place}: {fault}") from None
    if not found:
        raise InputError(f"The file has no targets. {EXPECTED}")
    return read_moments(((name, given) for name, *given in found), known)


def _rows(text: str, delimiter: str) -> list[_Row]:
    reader = csv.reader(io.StringIO(text.replace("\x1a", ""), newline=None), delimiter=delimiter, skipinitialspace=True)
    rows = []
    for cells in reader:
        cells = [cell.strip().strip("'\"“”‘’\u200b").removeprefix('="').strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith(("#", "sep=")):
            rows.append(_Row(f"Line {reader.line_num}", cells))
    return rows


def _transposed(rows: list[_Row]) -> list[_Row]:
    return [_Row(f"Column {n + 1}", [row.cell(n) for row in rows]) for n in range(max(len(row.cells) for row in rows))]


def _under_the_heading(
    rows: list[_Row], known: Mapping[str, Meaning]
) -> tuple[list[_Row], tuple[int, int, int | None]]:
    """Return the rows under any heading, and the columns of the statistic, its value and its standard error."""
    for index, row in enumerate(rows):
        if any(key_of(cell, known) in known for cell in row.cells):
            break
        words = [re.sub(r"[\s_.\-]", "", cell.lower()) for cell in row.cells]
        name, _, error = (next((words.index(x) for x in each if x in words), None) for each in HEADINGS)
        value = next((words.index(x) for x in HEADINGS[1] if x in words and words.index(x) != name), None)
        if name is None and value and not words[value - 1]:  # pandas gives its index no heading
            name = value - 1
        if name is not None and value is not None:
            for below in rows[index + 1 :]:
                _refuse_stray_numbers(below, row, value, error is None)
            return rows[index + 1 :], (name, value, error)
    first = min((next(n for n, cell in enumerate(row.cells) if cell) for row in rows if len(row.cells) > 1), default=0)
    for row in rows:
        is_heading = len(row.cells) > first + 1 and not any(map(_NUMBER.match, row.cells))
        if (is_heading and key_of(row.cell(first), known) not in known) or any(
            map(_NUMBER.match, row.cells[first + 3 :])
        ):
            raise InputError(f'{row.place}: It is not clear what "{", ".join(row.cells)[:60]}" holds. {EXPECTED}')
    return rows, (first, first + 1, first + 2)


def _refuse_stray_numbers(row: _Row, heading: _Row, value: int, lacks_errors: bool) -> None:
    """A number beyond the heading is probably half of one with a decimal comma, and one beside the value an error."""
    if any(map(_NUMBER.match, row.cells[len(heading.cells) :])):
        raise InputError(f"{row.place} has more cells than the heading. Write a decimal point, or quote the number.")
    if lacks_errors and re.fullmatch(r"\(?[0-9]*[.,][0-9]+ ?%?\)?", row.cell(value + 1)):
        raise InputError(
            f'If the column "{heading.cell(value + 1)}" has standard errors, call it standard_error. If not, remove it.'
        )
