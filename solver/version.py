"""The solver's version, as a digest of its source, so that no cached result outlives the code that made it."""

import functools
import hashlib
from pathlib import Path


@functools.cache
def fingerprint() -> str:
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
