"""The solver's version, as a digest of its source, so that no cached result outlives the code that made it."""

import functools
import hashlib
import sys
from pathlib import Path


@functools.cache
def fingerprint() -> str:
    """Return the digest of the solver."""
    return _digest(Path(__file__).parent, "**/*.py")


@functools.cache
def fingerprint_of(package: str) -> str:
    """Return the digest of an imported package, which may hold a model of the user's own.

    A module that is in no package may import those beside it, so the digest is that of them all.
    """
    top = sys.modules.get(package)
    if folders := getattr(top, "__path__", None):
        return "".join(_digest(Path(folder), "**/*.py") for folder in folders)
    return _digest(Path(file).parent, "*.py") if (file := getattr(top, "__file__", None)) else ""


def _digest(folder: Path, pattern: str) -> str:
    """The digest ignores line ends, and the hidden copies that Jupyter, macOS and editors leave behind."""
    digest = hashlib.sha256()
    for source in sorted(folder.glob(pattern)):
        if not any(part.startswith(".") for part in source.relative_to(folder).parts) and source.is_file():
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
