"""A solution in a file: an .npz archive that plain numpy reads too. docs/files.md gives the format.

The format is the fields of the classes in RESULTS. A new field that has a default leaves it as it is. Whoever changes
more must raise FORMAT, and convert older files in `load`.
"""

import dataclasses
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from solver.declaration import InputError
from solver.game.equilibrium import Equilibrium
from solver.game.finite_horizon import FiniteHorizon
from solver.game.generations import Generations
from solver.game.labour import LabourEquilibrium
from solver.household.solve import HouseholdSolution
from solver.household.two_asset.solve import TwoAssetSolution
from solver.storage import from_arrays, to_arrays
from solver.welfare.endowment import EndowmentAssessment
from solver.welfare.family import FamilyAssessment
from solver.welfare.savings_tax import HuggettAssessment

Assessed = EndowmentAssessment | HuggettAssessment | FamilyAssessment
OneAsset = Equilibrium | FiniteHorizon | HouseholdSolution
Solution = OneAsset | TwoAssetSolution | Assessed

FORMAT = 1
RESULTS: dict[str, type] = {
    "game": Equilibrium,
    "household": HouseholdSolution,
    "finite-horizon": FiniteHorizon,
    "generations": Generations,
    "labour": LabourEquilibrium,
    "two-asset": TwoAssetSolution,
    "welfare-endowment": EndowmentAssessment,
    "welfare-huggett": HuggettAssessment,
    "welfare-family": FamilyAssessment,
}


def model_of(solution: object) -> str:
    """Its name in RESULTS, or nothing if it is no solution."""
    return next((name for name, kind in RESULTS.items() if type(solution) is kind), "")


def save(equilibrium: Solution, file: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write the whole solution of any model, verdict included, to a path or an open binary file."""
    if not (model := model_of(equilibrium)):
        raise InputError(
            f"save takes an Equilibrium or another solution, and then a file; got {type(equilibrium).__name__} first."
        )
    if isinstance(file, str | os.PathLike):
        with Path(file).open("wb") as opened:  # given a name, numpy would add a suffix to it
            save(equilibrium, opened)
    else:
        np.savez_compressed(file, allow_pickle=False, format=FORMAT, model=model, **to_arrays(equilibrium))


def load(file: str | os.PathLike[str] | IO[bytes]) -> Any:
    """Read what `save` wrote, in this release or an earlier one."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as opened:
            return load(opened)
    name = getattr(file, "name", "The file")
    try:
        with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            if (version := int(archive["format"])) <= FORMAT and (model := str(archive["model"])) in RESULTS:
                return _with_later_statistics(from_arrays(RESULTS[model], archive))
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{name} is not a result that Samaritan saved, or it is damaged: {error}") from None
    if version <= FORMAT:
        raise InputError(f'{name} is of the model "{model[:30]}", which this Samaritan does not have. Upgrade it.')
    raise InputError(f"{name} has format {version}, and this Samaritan reads up to {FORMAT}. Upgrade it.")


def _with_later_statistics(result: Any) -> Any:
    """A game that was saved without the statistics of early gifts has none, so they are 0 wherever they are defined."""
    if not isinstance(result, Equilibrium) or result.statistics.both_broke is None:
        return result
    names = ("she_gives_early", "he_gives_early", "her_early_gifts")
    zeros = {name: 0.0 for name in names if result.statistics.get(name, 0.0) is None}
    return dataclasses.replace(result, statistics=dataclasses.replace(result.statistics, **zeros))
