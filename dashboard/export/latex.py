"""Write text and tables as LaTeX that needs no package but booktabs."""

import re
import unicodedata
from collections.abc import Sequence

_TEXT = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]"},  # after the end of a row, a bracket would open an argument
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}",
    '"': "''", "“": "``", "”": "''", "„": ",,", "‘": "`", "’": "'", "–": "--", "—": "---", "…": r"\dots{}",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}", "Ł": r"\L{}",
}  # fmt: skip
_MATHS = {
    "±": r"\pm", "×": r"\times", "·": r"\cdot", "−": "-", "<": "<", ">": ">", "≤": r"\le", "≥": r"\ge",
    "′": "{}'", "*": "{}^*", "ᵃ": "{}^a", "ᵇ": "{}^b", "₊": "{}_+", "₋": "{}_-",
    **{chr(0x2080 + digit): f"{{}}_{digit}" for digit in range(10)},
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda")
        for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
    },
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327\u0332", "`'^~=\"rvcb", strict=True))
_MATHS_ACCENTS = {"\u0304": "bar", "\u0332": "underline"}


def escaped(text: str) -> str:
    """Return ASCII that typesets as `text`, with Greek and signs as maths. A letter that TeX lacks becomes "?"."""
    text = re.sub(r"(?<![\w%)])-(?=\d)", "−", unicodedata.normalize("NFD", " ".join(text.split())))
    pieces, was_maths = list[str](), False
    for letter, accents in re.findall("(.)([\u0300-\u036f]*)", text):
        if is_maths := letter in _MATHS:
            piece = _MATHS[letter]
            for accent in (_MATHS_ACCENTS[each] for each in accents if each in _MATHS_ACCENTS):
                piece = f"\\{accent}{{{piece}}}"
            piece = f"{pieces.pop()[:-1] if was_maths else '$'}{piece}$"
        else:
            piece = _TEXT.get(letter, letter if letter.isascii() and letter.isprintable() else "?")
            for accent in (_ACCENTS[each] for each in accents if each in _ACCENTS):
                piece = f"\\{accent}{{{piece}}}"
        pieces.append(piece)
        was_maths = is_maths
    return "".join(pieces)


def table(rows: Sequence[Sequence[str]], caption: str, notes: str) -> str:
    """Write a floating table whose first row is its head. A column with no head holds the errors of the one before."""
    head, *body = (" & ".join(map(escaped, row)).strip() + r" \\" for row in rows)
    columns = "l" + "".join("r" if title else r"@{\,}l" for title in rows[0][1:])
    lines = [
        r"% This table needs \usepackage{booktabs}.",
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{escaped(caption)}}}\smallskip",
        rf"\begin{{tabular}}{{{columns}}}",
        *(r"\toprule", head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
        rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {escaped(notes)}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
