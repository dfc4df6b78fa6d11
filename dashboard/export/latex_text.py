"""Write any text as LaTeX that needs no package. No character is dropped, or changed into another."""

import itertools
import re
import unicodedata

_TEXT = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]"},  # after the end of a row, a bracket would open an argument
    "“": "``", "”": "''", "‘": "`", "’": "'", "–": "--", "—": "---", "¡": "!`", "¿": "?`",
    **{sign: f"\\{name}{{}}" for sign, name in {
        "\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "`": "textasciigrave", "|": "textbar",
        "…": "dots", "ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ł": "l", "Ł": "L",
        "ı": "i", "£": "pounds", "€": "texteuro", "¥": "textyen", "¢": "textcent", "₩": "textwon", "§": "S", "¶": "P",
        "©": "copyright", "®": "textregistered", "™": "texttrademark", "°": "textdegree", "‰": "textperthousand",
        "†": "dag", "‡": "ddag", "•": "textbullet", "µ": "textmu", "№": "textnumero", "½": "textonehalf",
        "¼": "textonequarter", "¾": "textthreequarters", "ª": "textordfeminine", "º": "textordmasculine",
    }.items()},
    # TeX's basic fonts have these Greek letters only as the Latin ones that look the same.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}  # fmt: skip
_IN_T1 = {
    "„": "quotedblbase", "‚": "quotesinglbase", "«": "guillemotleft", "»": "guillemotright", "‹": "guilsinglleft",
    "›": "guilsinglright", "ð": "dh", "Ð": "DH", "þ": "th", "Þ": "TH", "đ": "dj", "Đ": "DJ", "ŋ": "ng", "Ŋ": "NG",
}  # fmt: skip
"""These need the encoding T1, which LaTeX always has but does not use unasked."""
_MATHS = {
    "±": r"\pm", "×": r"\times", "÷": r"\div", "·": r"\cdot", "−": "-", "<": "<", ">": ">", "≤": r"\le", "≥": r"\ge",
    "≠": r"\ne", "≈": r"\approx", "≡": r"\equiv", "∈": r"\in", "∞": r"\infty", "√": r"\surd", "∂": r"\partial",
    "→": r"\to", "←": r"\gets", "↔": r"\leftrightarrow", "↑": r"\uparrow", "↓": r"\downarrow", "⇒": r"\Rightarrow",
    "′": "{}'", "″": "{}''", "*": "{}^*", "ς": r"\varsigma", "ϕ": r"\phi", "ϵ": r"\epsilon", "ϑ": r"\vartheta",
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        for letter in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        letter: "\\" + unicodedata.name(letter).split()[-1].title().replace("Lamda", "Lambda")
        for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"
    },
}  # fmt: skip
_ABOVE = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True))
_BELOW = dict(zip("\u0323\u0327\u0328\u0331\u0332", "dckbb", strict=True)) | {"\u0326": "textcommabelow"}
_MATHS_ACCENTS = {"\u0301": "acute", "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0332": "underline"}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}
_CYRILLIC = re.compile("[Ё-ЌЎ-яё-ќўџҐґ]")
"""The encoding T2A has these letters."""


def escaped(text: str) -> str:
    """Return LaTeX that typesets as `text`, with Greek and signs as maths. It is ASCII unless it holds Cyrillic.

    A character that LaTeX's own fonts lack is printed as its code, such as [U+5BB6]. So is Cyrillic, but only in a
    document that has not loaded the encoding T2A.
    """
    pieces = []
    for mode, group in itertools.groupby(map(_translated, _letters(text)), key=lambda each: each[0]):
        run = "".join(piece for _, piece in group)
        if mode == "cyrillic":
            run = rf"\ifcsname T@T2A\endcsname{{\fontencoding{{T2A}}\selectfont {run}}}\else{_codes(run)}\fi{{}}"
        # TeX would join two hyphens or quotation marks of the text into one other sign.
        run = re.sub("(?<=[-`'!?])\0(?=[-`'])", "{}", run).replace("\0", "")
        pieces.append(f"${run}$" if mode == "maths" else run)
    return "".join(pieces)


def advice(text: str) -> list[str]:
    """Write a sentence on each kind of character in `text` that may be printed as its code."""
    modes = [(_translated(letter)[0], letter) for letter in _letters(text)]
    lacking = " ".join(dict.fromkeys(f"{letter} as {_code(letter)}" for mode, letter in modes if mode == "lacking"))
    cyrillic = r"Cyrillic needs \usepackage[T2A,T1]{fontenc}. Without it, each letter is printed as its code."
    return [
        *([cyrillic] if any(mode == "cyrillic" for mode, _ in modes) else []),
        *([f"LaTeX's own fonts lack some characters, so they are printed as codes: {lacking}"] if lacking else []),
    ]


def _letters(text: str) -> list[str]:
    """Split text into letters, each with its accents, and turn its typewriter's signs into a printer's."""
    text = re.sub(r"(?<![\w%)-])-(?=\d)", "−", unicodedata.normalize("NFC", " ".join(text.split())))
    for straight, opening, closing in ('"“”', "'‘’"):
        text = re.sub(rf"(?<![^\s(\[{{=/“‘–—]){straight}(?=\S)", opening, text).replace(straight, closing)
    return re.findall(".[\u0300-\u036f]*", text)


def _translated(letter: str) -> tuple[str, str]:
    """Return how a letter is set, which is "text", "maths", "cyrillic" or "lacking", and its LaTeX."""
    if _CYRILLIC.fullmatch(letter):
        return "cyrillic", letter
    base, *accents = list(letter if letter[0] in _MATHS else unicodedata.normalize("NFD", letter))
    if (maths := _as_maths(base)) and set(accents) <= _MATHS_ACCENTS.keys():
        for accent in accents:
            maths = f"\\{_MATHS_ACCENTS[accent]}{{{maths}}}"
        return "maths", maths
    above, below = ([marks[each] for each in accents if each in marks] for marks in (_ABOVE, _BELOW))
    piece = f"\\{_IN_T1[base]}{{}}" if base in _IN_T1 else _TEXT.get(base, base if " " <= base <= "~" else "")
    if not piece or len(above) > 1 or len(above) + len(below) < len(accents):  # TeX cannot stack two accents
        return "lacking", _codes(letter)
    piece = f"\\{piece}" if above and piece in ("i", "j") else piece
    for accent in (*above, *below):
        piece = f"\\{accent}{{{piece}}}"
    return "text", rf"{{\fontencoding{{T1}}\selectfont{piece}}}" if base in _IN_T1 or "k" in below else f"\0{piece}"


def _as_maths(sign: str) -> str:
    """Return the maths for a sign, a subscript or a superscript, or else an empty string."""
    if sign in _MATHS or sign in _TEXT:
        return _MATHS.get(sign, "")
    place, plain = unicodedata.decomposition(sign).partition(" ")[0], unicodedata.normalize("NFKC", sign)
    plain = _MATHS.get(plain, plain)
    return f"{{}}{_SCRIPTS[place]}{{{plain}}}" if place in _SCRIPTS and plain.isascii() else ""


def _code(letter: str) -> str:
    return "".join(f"[U+{ord(each):04X}]" for each in letter)


def _codes(letters: str) -> str:
    return "".join(f"{{{_code(each)}}}\\allowbreak{{}}" for each in letters)
