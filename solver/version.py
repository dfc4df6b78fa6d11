"""The solver's version, as a digest of its source, so that no cached result outlives the code that made it."""

import functools
import hashlib
from pathlib import Path


@functools.cache
def fingerprint() -> str:
    """Return the digest. It ignores line ends, and the hidden copies that Jupyter, macOS and editors leave behind."""
    digest, package = hashlib.sha256(), Path(__file__).parent
    for source in sorted(package.rglob("*.py")):
        if not any(part.startswith(".") for part in source.relative_to(package).parts):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
