"""Write a table as LaTeX that needs no package but booktabs, and that fits the text of an article."""

import textwrap
from collections.abc import Sequence

from dashboard.export.latex_text import advice, escaped

TEXT_WIDTH = 35.5
"""In the standard article at 10, 11 and 12 points, the text is at least this many ems of small type wide."""
GAP = 1.0
"""Columns stand this many ems apart."""
_EMS = {
    **dict.fromkeys(" .,:;'!ijl", 0.34), **dict.fromkeys("()frstI", 0.41), **dict.fromkeys("0123456789acegoz*", 0.5),
    **dict.fromkeys("bdhknpquvxy", 0.56), **dict.fromkeys("MW", 1.05),
}  # fmt: skip
"""In Computer Modern no character is wider than this, or than 0.84 if it is not listed."""


def table(rows: Sequence[Sequence[str]], caption: str, notes: str, comments: Sequence[str] = ()) -> str:
    """Write a floating table whose first row is its head. A column with no head holds the errors of the one before.

    If the table would be too wide, its heads are broken into lines, and its labels wrap in the room that is left.
    """
    (labels, *columns), heads = zip(*rows, strict=True), [[each] for each in rows[0][1:]]

    def numbers_width() -> float:
        return sum(max(map(_width, (*x, *y[1:]))) + (GAP if y[0] else 0.2) for x, y in zip(heads, columns, strict=True))

    first, start = "l", ""
    if max(map(_width, labels)) + numbers_width() > TEXT_WIDTH:
        heads = [textwrap.wrap(each, 9, break_long_words=False) or [""] for each in rows[0][1:]]
    if max(map(_width, labels)) + numbers_width() > TEXT_WIDTH:
        first, start = rf"p{{\dimexpr\linewidth-{numbers_width():.1f}em\relax}}", r"\raggedright\hangindent1em "
    head = " & ".join(["", *map(_stacked, heads)]).strip() + r" \\"
    body = [start + " & ".join(map(escaped, row)).strip() + r" \\" for row in rows[1:]]
    aligned = "".join("r" if title else r"@{\,}l" for title in rows[0][1:])
    remarks = [r"This table needs \usepackage{booktabs}.", *advice(f"{caption} {notes}"), *comments]
    lines = [
        *(f"% {line}" for remark in remarks for line in textwrap.wrap(remark, 118)),
        r"\begin{table}",
        rf"\centering\small\setlength{{\tabcolsep}}{{{GAP / 2}em}}",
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


def _stacked(lines: Sequence[str]) -> str:
    text = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{text}\end{{tabular}}" if len(lines) > 1 else text
