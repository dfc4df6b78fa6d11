"""Text files as people really save them, in any Unicode encoding."""

import codecs

from solver.core.fields import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


def decode(data: bytes, archives: str) -> str:
    """Return a file's text, with U+FFFD for what is not Unicode. `archives` names what a zip file is likely to be."""
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"The file is an archive, such as {archives}, and not plain text.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:  # UTF-16 with no mark: every other byte is zero
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return data.decode(encoding, errors="replace").lstrip("\ufeff")
