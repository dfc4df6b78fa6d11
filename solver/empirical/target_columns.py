"""Which columns of a table hold the targets' names, values, standard errors and units.

A column is used only if its heading says what it is. Any other column of numbers gets a note, or is refused if the
fit would probably differ from the one that was meant without it.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from solver.core.fields import InputError
from solver.core.statistics import Meaning
from solver.empirical.targets import key_of

EXPECTED = "The columns are statistic, value and, if you have it, standard_error."
NUMBER = re.compile(r"(±|\+/?-)?[(\[+\-−$€£]*\s*[.,]?[0-9]")
"""A cell that starts like this holds a number."""
WORD = re.compile(r"[^\W\d_]{2}")
"""One that also has a word, such as "1992 wave", is more likely to be a note."""
_LONE_ERROR = re.compile(r"[(\[][0-9.,]+ ?%?[)\]]|(±|\+/?-) ?[0-9.,]+ ?%?")
"""A journal's table prints a standard error like this, on the line under its value."""

# Each pattern is matched against the whole of a heading, which is in lower case with one space between its words.
_NAME = "statistics?|name|moment|variable|key|targets?"
_VALUE = "values?|target( ?value)?|data", "estimate", "mean"
"""An earlier kind of heading is preferred, since an estimate that stands beside data is a model's."""
_ANY_VALUE = "|".join(_VALUE)
_SE = r"s ?e|bse|sem|(standard|std?) ?err(ors?)?"
_KIND_OF_SE = r"robust|boot(strap(ped)?)?|cluster(ed)?|jackknife|hac|asymptotic|lineari[sz]ed|data|target|value|mean"
_ERROR = rf"(({_KIND_OF_SE}) ?)*({_SE})( (of )?(the )?({_KIND_OF_SE}))*", "error"
_UNIT = "units?|scale"
_WEIGHT = r"(.* )?(weights?|wt|wgt)( .*)?|w"
_SPREAD = rf"(.* )?({_SE}|errors?|err|s ?d|std|(standard|std?) ?dev\w*|var|variance|ci|conf\w*|moe|uncertainty)( .*)?"
_NO_SPREAD = "model|fitted|simulated|estimate|mean|median"


class Row(NamedTuple):
    place: str
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def names(self, known: Mapping[str, Meaning]) -> int:
        """Count the statistics that are named."""
        return len({key_of(cell, known) for cell in self.cells} - {""})

    @property
    def has_numbers(self) -> bool:
        return any(map(NUMBER.match, self.cells))

    @property
    def shown(self) -> str:
        return ", ".join(self.cells)[:60]


class Columns(NamedTuple):
    """The places of the columns that are used. `noun` is "row" if the table has its statistics across the top."""

    heading: Row
    noun: str
    name: int
    value: int
    error: int | None = None
    unit: int | None = None

    def title(self, column: int | None) -> str:
        return _title(self.heading, self.noun, column or 0)


def is_heading(row: Row) -> bool:
    """Say whether a row names both a column of statistics and another of values."""
    names, values = _headed(row, _NAME), _headed(row, _ANY_VALUE)
    return any(name != value for name in names for value in values)


def find_columns(rows: list[Row], known: Mapping[str, Meaning]) -> tuple[Columns, list[Row], list[Row], list[str]]:
    """Return the columns, the rows that hold targets, the other rows, and notes on the numbers that are not used."""
    across = next((n for n, row in enumerate(rows) if row.names(known) > 1 and not row.has_numbers), None)
    if across is None and len(rows) > 1 and rows[0].names(known) and not any(x.names(known) for x in rows[1:]):
        across = 0 if not rows[0].has_numbers and rows[1].has_numbers else None  # one statistic, above its value
    noun, titles = ("column", []) if across is None else ("row", rows[:across])
    if across is not None:
        width = max(len(row.cells) for row in rows[across:])
        rows = [Row(f"Column {n + 1}", [row.cell(n) for row in rows[across:]]) for n in range(width)]
        rows.sort(key=lambda row: row.has_numbers or not _headed(row, _ANY_VALUE))  # the labels may stand anywhere
    first = next((n for n, row in enumerate(rows) if row.names(known)), len(rows))
    headings = [n for n, row in enumerate(rows[:first]) if is_heading(row)]
    # The names may have any heading, or none, as pandas writes its index. A title in the first column is no heading.
    headings = headings or [n for n, row in enumerate(rows[:first]) if max(_headed(row, _ANY_VALUE), default=0) > 0]
    if headings:
        heading, titles, rows = rows[headings[-1]], titles + rows[: headings[-1]], rows[headings[-1] + 1 :]
        name = _name_column(heading, rows, known)
        body = [row for row in rows if _is_target(row, name, _headed(heading, _ANY_VALUE), known)]
        columns, notes = _under(heading, noun, name, body)
    else:
        name = min((next(n for n, x in enumerate(row.cells) if x) for row in rows if any(row.cells[1:])), default=0)
        body, notes = [row for row in rows if _is_target(row, name, [], known)], []
        columns = _by_position(rows, noun, name, known)
    others = [row for row in rows if row not in body]
    for row in (row for row in others if is_heading(row) and _words(row) != _words(columns.heading)):
        raise InputError(f'{row.place}: "{row.shown}" starts another table. Put all the targets under one heading.')
    for row in (row for row in others if _LONE_ERROR.fullmatch("".join(row.cells))):
        raise InputError(f'{row.place}: If "{row.shown}" is a standard error, put it beside its value. {EXPECTED}')
    unused = [row for row in titles if any(map(NUMBER.match, row.cells[1:]))]
    unused += [row for row in others if any(NUMBER.match(x) and not WORD.search(x) for x in row.cells)]
    notes += [f'{row.place}, "{row.shown}", is not used.' for row in unused]
    return columns, body, titles + others, notes


def _words(row: Row) -> list[str]:
    return [" ".join(re.findall(r"[^\W_]+|%", cell.lower())) for cell in row.cells]


def _headed(heading: Row, pattern: str) -> list[int]:
    return [column for column, words in enumerate(_words(heading)) if re.fullmatch(pattern, words)]


def _title(heading: Row, noun: str, column: int) -> str:
    return f'the {noun} "{heading.cell(column)[:40]}"' if heading.cell(column) else f"{noun} {column + 1}"


def _is_target(row: Row, name: int, values: list[int], known: Mapping[str, Meaning]) -> bool:
    """A row that has numbers counts even if its name is unknown, so that a misspelt one is refused."""
    cells = [*row.cells[name + 1 :], *map(row.cell, values)]
    return bool(key_of(row.cell(name), known)) or any(map(NUMBER.match, cells))


def _name_column(heading: Row, rows: list[Row], known: Mapping[str, Meaning]) -> int:
    """Prefer a column that holds names, then one that is headed as such, and then the one that holds the most."""
    counts = [sum(bool(key_of(row.cell(n), known)) for row in rows) for n in range(len(heading.cells))]
    headed = _headed(heading, _NAME)
    return max(range(len(counts)), key=lambda n: (counts[n] > 0, n in headed, counts[n]))


def _under(heading: Row, noun: str, name: int, body: list[Row]) -> tuple[Columns, list[str]]:
    """Find the columns by their headings, and account for each other one that holds numbers."""
    for row in (row for row in body if any(map(NUMBER.match, row.cells[len(heading.cells) :]))):
        raise InputError(f"{row.place} has more cells than the heading. Write a decimal point, or quote the number.")
    numeric = [n for n in range(len(heading.cells)) if n != name and any(NUMBER.match(row.cell(n)) for row in body)]
    plain = [n for n in numeric if any(NUMBER.match(x := row.cell(n)) and not WORD.search(x) for row in body)]

    def only(what: str, patterns: Sequence[str]) -> int | None:
        """Return the one column of numbers that has such a heading, or else the first column that has one."""
        kinds = [[n for n in _headed(heading, each) if n != name] for each in patterns]
        for first, *rest in filter(None, ([n for n in each if n in plain] for each in kinds)):
            for other in (n for n in rest if any(row.cell(n) != row.cell(first) for row in body)):
                both = f"{_title(heading, noun, first)} and {_title(heading, noun, other)}"
                raise InputError(f"Both {both} could hold the {what}. Rename or remove one.")
            return first
        return next((n for each in kinds for n in each), None)

    if (value := only("values", _VALUE)) is None:
        raise InputError(f'{heading.place}: It is not clear what "{heading.shown}" holds. {EXPECTED}')
    columns = Columns(heading, noun, name, value, only("standard errors", _ERROR), only("units", [_UNIT]))
    notes = []
    for column in (n for n in numeric if n not in (columns.value, columns.error, columns.unit)):
        title, words, cells = columns.title(column), _words(heading)[column], [row.cell(column) for row in body]
        has_decimals = any(re.fullmatch(r"\(?[0-9]*[.,][0-9]+ ?%?\)?", cell) for cell in cells)
        is_beside = column == value + 1 and has_decimals and not re.fullmatch(_NO_SPREAD, words)
        if re.fullmatch(_WEIGHT, words):
            raise InputError(
                f"A fit cannot use {title}, since it weights each target by 1 over its standard error squared. "
                "Give a standard_error in its place, or remove it."
            )
        if columns.error not in numeric and (is_beside or re.fullmatch(_SPREAD, words)):
            raise InputError(
                f"If {title} has the targets' standard errors, call it standard_error. If not, remove it: a standard "
                "deviation, a variance or an interval is no standard error."
            )
        if not (column == 0 and re.fullmatch("|unnamed 0", words) and all(map(str.isdecimal, cells))):  # row numbers
            advice = "" if columns.error in numeric else " If they are standard errors, call it standard_error."
            notes.append(f"The numbers in {title} are not used.{'' if re.fullmatch(_NO_SPREAD, words) else advice}")
    return columns, notes


def _by_position(rows: list[Row], noun: str, name: int, known: Mapping[str, Meaning]) -> Columns:
    """With no heading, a name is followed by its value and any standard error, and by no other number.

    Under names across the top, a second row is as likely to be another sample's values, unless it is marked as errors.
    """
    for row in rows:
        is_titled = any(row.cells[name + 1 :]) and not row.has_numbers and not key_of(row.cell(name), known)
        if is_titled or any(map(NUMBER.match, row.cells[name + 3 :])):
            raise InputError(f'{row.place}: It is not clear what "{row.shown}" holds. {EXPECTED}')
        if (
            noun == "row"
            and NUMBER.match(error := row.cell(name + 2))
            and not error.startswith(("(", "±", "+-", "+/-"))
        ):
            raise InputError(
                f'{row.place}: It is not clear what "{error}", the second number under {row.cell(name)}, is. Add a '
                "first column that calls the rows value and standard_error, or keep only one row."
            )
    return Columns(Row("", []), noun, name, name + 1, name + 2)
