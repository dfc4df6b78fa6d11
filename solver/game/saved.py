"""A solution in a file: an .npz archive that plain numpy reads too. docs/files.md gives the format.

The format is the fields of Equilibrium. Whoever changes those must raise FORMAT, and convert older files in `load`.
"""

import os
import zipfile
import zlib
from pathlib import Path
from typing import IO

import numpy as np

from solver.declaration import InputError
from solver.game.equilibrium import Equilibrium
from solver.storage import from_arrays, to_arrays

FORMAT = 1


def save(equilibrium: Equilibrium, file: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write the whole solution, verdict included, to a path or an open binary file."""
    if not isinstance(equilibrium, Equilibrium):
        raise InputError(f"save takes an Equilibrium and then a file; got {type(equilibrium).__name__} first.")
    if isinstance(file, str | os.PathLike):
        with Path(file).open("wb") as opened:  # given a name, numpy would add a suffix to it
            save(equilibrium, opened)
    else:
        np.savez_compressed(file, allow_pickle=False, format=FORMAT, model="game", **to_arrays(equilibrium))


def load(file: str | os.PathLike[str] | IO[bytes]) -> Equilibrium:
    """Read what `save` wrote, in this release or an earlier one."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as opened:
            return load(opened)
    name = getattr(file, "name", "The file")
    try:
        with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            if (version := int(archive["format"])) <= FORMAT:
                return from_arrays(Equilibrium, archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{name} is not a result that Samaritan saved, or it is damaged: {error}") from None
    raise InputError(f"{name} has format {version}, and this Samaritan reads up to {FORMAT}. Upgrade it.")
