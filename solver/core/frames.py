"""Results as pandas DataFrames, and as HTML in a notebook. pandas is optional, and is imported only for a frame."""

import importlib
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from types import ModuleType
from typing import TYPE_CHECKING, Any

from solver.core.plain import exactly
from solver.core.verdict import Verdict

if TYPE_CHECKING:
    import pandas

GOOD, BAD = "#2e9e5b", "#e5484d"
"""These colours mark a verdict, and show on both light and dark pages."""
ROWS_SHOWN = 20
"""A notebook shows a table whole up to this many rows, and otherwise only half as many."""


def require(module: str, purpose: str) -> ModuleType:
    """Import a library of the extra `tables`, or say what to install. `purpose` is such as "Writing Parquet"."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        library = module.partition(".")[0]
        if (error.name or "").partition(".")[0] != library:
            raise  # the library is there but broken, so installing it would not help
        raise ImportError(
            f"{purpose} needs {library}, which is not installed. Run `pip install {library}`, "
            'or `pip install ".[tables]"` in Samaritan\'s folder.',
            name=library,
        ) from None


def as_frame(columns: Mapping[str, Any]) -> "pandas.DataFrame":
    """Return a DataFrame that holds a copy of each column, in order."""
    return require("pandas", "A data frame").DataFrame({name: _of_one_type(x) for name, x in columns.items()})


def _of_one_type(column: Any) -> Any:
    """Return numbers or text, since Stata can hold nothing else.

    A column of nothing but None becomes NaN. A tuple, such as a list of incomes, becomes the text that its flag takes.
    """
    if not isinstance(column, list):
        return column
    if all(cell is None for cell in column):
        return [math.nan] * len(column)
    return [exactly(cell) if isinstance(cell, tuple) else cell for cell in column]


def html_table(heads: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return an escaped table, with text on the left and numbers on the right. Its colours are the notebook's own."""

    def cell(tag: str, value: Any, side: str) -> str:
        return f'<{tag} style="text-align:{side};padding:0.2em 0.6em">{escape(_shown(value))}</{tag}>'

    body = list(rows)
    sides = ["left" if any(_is_words(row[i]) for row in body) else "right" for i in range(len(heads))]
    head = "".join(cell("th", *each) for each in zip(heads, sides, strict=True))
    lines = ("<tr>" + "".join(cell("td", *each) for each in zip(row, sides, strict=True)) + "</tr>" for row in body)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody></table>"
    return f'<div style="overflow-x:auto">{table}</div>' if body else ""


def _is_words(value: Any) -> bool:
    return isinstance(value, str) and value[:1].isalpha() and value != "undefined"


def _shown(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return f"{value:z.6g}" if isinstance(value, float) else str(value)


class Tabular:
    """The base of what converts to a table. A subclass defines `columns`.

    If it has a `verdict`, that goes with its frame and opens its HTML.
    """

    def columns(self) -> dict[str, Any]:
        """Return each column of the table under its name, as an array or a list. All have the same length."""
        raise NotImplementedError(f"{type(self).__name__} has no table, because it does not define `columns`.")

    def to_frame(self) -> "pandas.DataFrame":
        """Return the table as a pandas DataFrame. Its `attrs["verdict"]` holds the verdict, if there is one.

        A result that is not a verified equilibrium, or is one on this grid only, also gives a `UserWarning`.
        """
        frame = as_frame(self.columns())
        if isinstance(verdict := getattr(self, "verdict", None), Verdict):
            # Plain values, because pandas writes `attrs` into a Parquet file as JSON.
            frame.attrs["verdict"] = {
                "status": verdict.status,
                "code": verdict.code,
                "message": verdict.message,
                "warnings": list(verdict.warnings),
                "warning_codes": list(verdict.warning_codes),
            }
            if not verdict.is_equilibrium:
                warnings.warn(f"This frame is not of a verified equilibrium. {verdict.message}", stacklevel=2)
            elif verdict.is_doubtful:
                warnings.warn("This frame is of an equilibrium that a finer grid would probably reject.", stacklevel=2)
        return frame

    def _repr_html_(self) -> str:
        """Return what a notebook shows: the verdict and its warnings, and then `_html_body`."""
        opening = ""
        if isinstance(verdict := getattr(self, "verdict", None), Verdict):
            colour = GOOD if verdict.is_equilibrium and not verdict.is_doubtful else BAD
            opening = html_note(verdict.message, colour) + "".join(html_note(f"Warning: {x}") for x in verdict.warnings)
        return f"<div>{opening}{self._html_body()}</div>"

    def _html_body(self) -> str:
        """Return what a notebook shows below the verdict."""
        return html_columns(self.columns())


def html_columns(columns: Mapping[str, Any]) -> str:
    """Return a table as HTML, or its first rows if it is long."""
    count = len(next(iter(columns.values()), ()))
    shown = count if count <= ROWS_SHOWN else ROWS_SHOWN // 2
    table = html_table(list(columns), zip(*(each[:shown] for each in columns.values()), strict=True))
    rest = f"<p>These are the first {shown} of {count:,} rows. <code>to_frame()</code> gives them all.</p>"
    return table if shown == count else table + rest


def html_note(text: str, colour: str = "#d9930d") -> str:
    """Return an escaped paragraph beside a bar, which is a warning's amber unless another colour is given."""
    return f'<p style="border-left:4px solid {colour};padding-left:0.6em;max-width:50em">{escape(text)}</p>'
