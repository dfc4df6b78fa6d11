"""A solution in a file: an .npz archive that plain numpy reads too. docs/files.md gives the format.

The format is the fields of the classes marked `saved_as`. A new field that has a default leaves it as it is.
Whoever changes more must raise FORMAT, and convert older files in `load`. `solver.shapes` lists the arrays' shapes.
"""

import dataclasses
import json
import os
import re
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from solver.core.fields import InputError
from solver.core.storage import RESULTS, from_arrays, to_arrays
from solver.core.verdict import OPENINGS, TRY_EARLY_GIFTS, Code, Verdict, WarningCode
from solver.game.result import Equilibrium
from solver.shapes import check_shapes, check_types, shapes_in

FORMAT = 1

# Files that were saved before verdicts had codes hold only the wording of their day, which these patterns match.
_MESSAGES: dict[Code, str] = {
    "early_gifts": "Equilibrium with early gifts",
    "this_grid_only": "Equilibrium on this grid only",
    "solved": "Solved",
    "positive_motive": "No transfers-when-constrained equilibrium on this grid",
    "outside_band": "No transfers-when-constrained equilibrium at",
    "market_not_cleared": "No interest rate clears",
    "early_gifts_not_converged": "Not converged with early gifts",
    "steps_broke_down": "the steps broke down",
    "too_rough_for_differences": "too large to take differences",
}
_WARNINGS: dict[WarningCode, str] = {
    "without_altruism": "^With no altruism: ",
    "unbounded_wealth": "There is no ergodic law",
    "law_not_unique": "law is not unique",
    "one_household": "With perfect altruism",
    "infinite_mean": "Mean wealth is infinite",
    "may_grow": "wealth may grow without bound",
    "illiquid_grows": "Even at a_max",
    "no_way_in": "With no payroll deposit",
    "crowded_top": "top sixth of the grid",
    "fat_tail": "tail is fat",
    "coarse_grid": "grid is very coarse",
    "no_node_at_zero": "No node lies at zero",
    "few_nodes_in_debt": "nodes lie below zero",
    "few_cells_of_wealth": "Mean wealth spans only",
    "negative_rates": "negative jump rates",
    "upwind_benchmarks": "still solved upwind",
    "added_noise": "a little noise was added",
    "open_top": "With a top that reflects",
    "few_snapshots": "snapshots fit in",
    "candidate_not_converged": "The candidate did not converge",
    "selfish_player": "wholly selfish player",
    "limit_unchecked": "checked on this grid only|Only this grid was checked",
    "gifts_to_the_broke": "Early gifts go on even",
    "near_the_end": "Near the end",
    "endless_game_fails": "With no last date",
    "not_smooth": "not smooth in theta",
    "no_differences": "too large to take differences",
    "depends_on_the_grid": "total depends on the grid",
}


def save(equilibrium: Any, file: str | os.PathLike[str] | IO[bytes]) -> None:
    """Write `equilibrium`, the whole solution of any model, to `file`, which is a path or an open binary file.

    >>> import io, samaritan
    >>> samaritan.save(samaritan.solve(), io.BytesIO())
    """
    if not (model := next((name for name, kind in RESULTS.items() if type(equilibrium) is kind), "")):
        raise InputError(
            f"save takes an Equilibrium or another solution, and then a file; got {type(equilibrium).__name__} first."
        )
    if isinstance(file, str | os.PathLike):
        with Path(file).open("wb") as opened:  # given a name, numpy would add a suffix to it
            save(equilibrium, opened)
    else:
        np.savez_compressed(file, allow_pickle=False, format=FORMAT, model=model, **to_arrays(equilibrium))


def load(file: str | os.PathLike[str] | IO[bytes]) -> Any:
    """Read what `save` wrote to `file`, a path or an open binary file, in this release or an earlier one.

    >>> import io, samaritan
    >>> samaritan.save(samaritan.solve(), file := io.BytesIO())
    >>> samaritan.load(file).verdict.status
    'equilibrium'
    """
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb") as opened:
            return load(opened)
    name = getattr(file, "name", "The file")
    if not hasattr(file, "seek"):
        raise InputError(f"load takes a path or an open binary file; got {type(file).__name__}.")
    try:
        size = file.seek(0, os.SEEK_END)
        with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            shapes = shapes_in(zipfile.ZipFile(file), size)
            if (version := int(archive["format"])) <= FORMAT and (model := str(archive["model"])) in RESULTS:
                check_shapes(model, header := json.loads(str(archive["header"])), shapes)
                result: Any = from_arrays(RESULTS[model], archive)
                check_types(RESULTS[model], result)
                result, has_codes = _with_later_statistics(result), "code" in header["verdict"]
                return result if has_codes else dataclasses.replace(result, verdict=_with_codes(result.verdict))
    except MemoryError:
        raise InputError(f"{name} needs more memory than there is.") from None
    except Exception as error:  # zipfile, zlib, numpy and json raise a dozen kinds between them
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{name} is not a result that Samaritan saved, or it is damaged: {cause[:200]}") from None
    if version <= FORMAT:
        raise InputError(f'{name} is of the model "{model[:30]}", which this Samaritan does not have. Upgrade it.')
    raise InputError(f"{name} has format {version}, and this Samaritan reads up to {FORMAT}. Upgrade it.")


def _with_codes(verdict: Verdict) -> Verdict:
    """Give codes to a verdict that was saved without them. Nothing else in the solver may go by wording."""
    message = verdict.message
    code = next((code for code, words in _MESSAGES.items() if re.search(words, message)), verdict.status)
    codes: tuple[WarningCode, ...] = tuple(
        next((code for code, words in _WARNINGS.items() if re.search(words, text)), "other")
        for text in verdict.warnings
    )
    reason, suggests = message.removeprefix(OPENINGS[code][1]).replace(TRY_EARLY_GIFTS, ""), TRY_EARLY_GIFTS in message
    return dataclasses.replace(verdict, code=code, reason=reason, suggests_early_gifts=suggests, warning_codes=codes)


def _with_later_statistics(result: Any) -> Any:
    """Fill in 0 for the statistics of early gifts, wherever they are defined, in a game saved without them."""
    if not isinstance(result, Equilibrium) or result.statistics.both_broke is None:
        return result
    names = ("she_gives_early", "he_gives_early", "her_early_gifts")
    zeros = {name: 0.0 for name in names if result.statistics.get(name, 0.0) is None}
    return dataclasses.replace(result, statistics=dataclasses.replace(result.statistics, **zeros))
