"""Write a table as LaTeX that needs no package but booktabs, and that fits the text of an article."""

import textwrap
from collections.abc import Sequence

from dashboard.export.latex_text import advice, escaped

SMALL_EMS, FOOTNOTE_EMS = 35.5, 38.8
"""In the standard article at 10, 11 and 12 points, the text is at least this many ems of those sizes of type wide."""
SMALL_ROWS = 24
"""So many rows of small type leave room on a page for long notes."""
GAP = 0.8
"""Columns stand this many ems apart."""
_EMS = {
    **dict.fromkeys(" .,:;'!ijl", 0.34), **dict.fromkeys("()frstI", 0.41), **dict.fromkeys("0123456789acegoz*", 0.5),
    **dict.fromkeys("bdhknpquvxy", 0.56), **dict.fromkeys("MW", 1.05),
}  # fmt: skip
"""In Computer Modern no character is wider than this, or than 0.84 if it is not listed."""


def table(rows: Sequence[Sequence[str]], caption: str, notes: str, comments: Sequence[str] = ()) -> str:
    """Write a floating table whose first row is its head. A column with no head holds the errors of the one before.

    A table that is too large takes smaller type. If it is still too wide, its labels wrap in the room that is left.
    """
    labels, *columns = zip(*rows, strict=True)
    groups: list[list[Sequence[str]]] = []
    for column in columns:
        groups += [[column]] if column[0] else [[*groups.pop(), column]]
    heads = [textwrap.wrap(group[0][0], 10, break_long_words=False) for group in groups]
    widths = [sum(max(map(_width, column[1:]), default=0) + 0.2 for column in group) for group in groups]
    numbers = sum(GAP + max(width, *map(_width, head)) for width, head in zip(widths, heads, strict=True))
    whole = max(map(_width, labels)) + numbers
    size = r"\small" if whole <= SMALL_EMS and len(rows) <= SMALL_ROWS else r"\footnotesize"
    first, start = "l", ""
    if whole > FOOTNOTE_EMS:
        first, start = rf"p{{\dimexpr\linewidth-{numbers:.1f}em\relax}}", r"\raggedright\hangindent1em "
    head = "".join(f"& {_head(x, len(y), y is groups[-1])} " for x, y in zip(heads, groups, strict=True)) + r"\\"
    body = [start + " & ".join(map(escaped, row)).strip() + r" \\" for row in rows[1:]]
    aligned = "".join("r" if title else r"@{\,}l" for title in rows[0][1:])
    remarks = [r"This table needs \usepackage{booktabs}.", *advice(f"{caption} {notes}"), *comments]
    lines = [
        *(f"% {line}" for remark in remarks for line in textwrap.wrap(remark, 118)),
        r"\begin{table}",
        rf"\centering{size}\setlength{{\tabcolsep}}{{{GAP / 2}em}}",
        rf"\caption{{{escaped(caption)}}}\smallskip",
        rf"\begin{{tabular}}{{@{{}}{first}{aligned}@{{}}}}",
        *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize\raggedright {escaped(notes)}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _width(text: str) -> float:
    return sum(_EMS.get(each, 0.84) for each in text)


def _head(lines: Sequence[str], span: int, is_last: bool) -> str:
    text = r"\\".join(map(escaped, lines))
    text = rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text
    return rf"\multicolumn{{{span}}}{{c{'@{}' * is_last}}}{{{text}}}" if span > 1 else text
