"""Print legibly to a stream that is not in Unicode, as is any redirected output on Windows."""

import codecs
import io
import sys
import unicodedata

_SIGNS = {"′": "'", "‘": "'", "’": "'", "“": '"', "”": '"', "−": "-", "–": "-", "±": "+/-", "×": "x"}


def spell_out_what_cannot_be_printed() -> None:
    """Make standard output and error write `alpha'` for α′ if their encoding has no such letters."""
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelling, unicodedata.normalize("NFKD", error.object[error.start : error.end]))), error.end


def _spelling(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and character.isalpha():
        letter = name.split()[-1].replace("LAMDA", "LAMBDA")
        return letter.title() if character.isupper() else letter.lower()
    if name in ("COMBINING MACRON", "COMBINING LOW LINE"):
        return "-bar"
    if unicodedata.combining(character):
        return ""
    return _SIGNS.get(character) or character.encode("ascii", "backslashreplace").decode()
