"""TOML as people really save it: in any Unicode encoding, with Greek keys, and with values such as 3% unquoted."""

import json
import re
import tomllib
from typing import Any

from solver import InputError
from solver.core.text import decode

_ENTRY = re.compile(r"""\s*(?P<key>[^=#\[\s][^=#]*?)\s*=\s*(?P<value>.*?)\s*""")
_QUOTES = "\"'“”„‘’"
_QUOTED = re.compile(rf"[{_QUOTES}](.*?)[{_QUOTES}]\s*(#[^{_QUOTES}]*)?")


def parse(data: bytes) -> dict[str, Any]:
    """Valid TOML is read as such. Otherwise the line at fault is quoted properly, and tried once more."""
    original = re.split(r"\r\n|\r|\n", _decode(data))
    lines = original.copy()
    mended: set[int] = set()
    while True:
        try:
            return tomllib.loads("\n".join(lines) + "\n")
        except (RecursionError, ValueError) as error:
            place = re.search(r"\(at line (\d+)", str(error))
            if place is None:
                raise InputError(f"The file is not valid TOML: {str(error)[:80]}.") from None
            number = int(place[1])
            line = original[number - 1]
            if number in mended or "overwrite" in str(error):
                problem = "sets a key a second time" if "overwrite" in str(error) else "is not of the form key = value"
                raise InputError(f"Line {number} {problem}: {line.strip()[:40]}") from None
            is_backslash = re.search("Unescaped|Invalid hex", str(error))
            lines[number - 1] = re.sub(r'\\[\\"]?', _escaped, line) if is_backslash else _quoted(line)
            mended.add(number)


def check_format(given: Any, newest: int) -> int:
    """Return the number of a file's format, which may be written 1, "1" or 1.0."""
    if not (number := re.fullmatch(r"([1-9][0-9]{0,5})(\.0+)?", str(given).strip())):
        raise InputError(f"format must be a whole number, such as {newest}; got {str(given)[:20]}.")
    if (version := int(number[1])) > newest:
        raise InputError(f"The file has format {version}, and this Samaritan reads up to {newest}. Upgrade it.")
    return version


def _decode(data: bytes) -> str:
    # An old code page cannot be told from the bytes, which does not matter in a comment.
    text = decode(data, "a saved result or a Word document")
    for number, line in enumerate(text.splitlines(), start=1):
        if re.match("[^#]*[\ufffd\0]", line):
            raise InputError(f"Line {number} is not Unicode text. Save the file as UTF-8.")
    return text


def _escaped(backslash: re.Match[str]) -> str:
    """Keep an escaped quote or backslash, and take any other backslash as itself."""
    return backslash[0] if len(backslash[0]) == 2 else "\\\\"


def _quoted(line: str) -> str:
    if re.fullmatch(r"\s*```\w*\s*", line):  # the fence of a block that was copied from Markdown
        return ""
    entry = _ENTRY.fullmatch(line)
    if entry is None:
        return line.strip().rstrip("\x1a")  # TOML takes neither no-break spaces nor the end mark of DOS
    key, value = entry["key"], entry["value"]
    key = key[1:-1] if key[0] in _QUOTES else key
    try:
        tomllib.loads(f"value = {value}")
    except (RecursionError, ValueError):
        inside = _QUOTED.fullmatch(value)
        value = json.dumps(inside[1] if inside else value.split("#")[0].strip().strip(_QUOTES), ensure_ascii=False)
    return f'"{key}" = {value}'
