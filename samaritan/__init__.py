"""Solve and draw Barczyk and Kredler's (2014) game of altruistic transfers, and the models around it.

    >>> import samaritan
    >>> equilibrium = samaritan.solve(samaritan.Parameters(alpha=0.4))
    >>> equilibrium.verdict.status
    'equilibrium'
    >>> figure = samaritan.figures.transfers(equilibrium)

This package is the public interface. The code is in the packages `solver` and `dashboard`, which lie beside it.
"""

import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any


def _check(package: str) -> None:
    """Samaritan's packages have common names, so say so if a user's file has taken one."""
    if package in sys.modules:
        found = getattr(sys.modules[package], "__file__", None)
    else:
        found = spec.origin if (spec := importlib.util.find_spec(package)) else None
    if found and Path(found).resolve() != Path(__file__).resolve().parents[1] / package / "__init__.py":
        raise ImportError(f"{found} hides Samaritan's own package `{package}`. Rename it, and start Python again.")


def _import(name: str) -> ModuleType:
    _check(name.partition(".")[0])
    return importlib.import_module(name)


_check("solver")

if TYPE_CHECKING:
    from dashboard import figures as figures
    from dashboard.sweeping import sweep as sweep
    from solver import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        """Import the solver and the figures only when they are asked for, since each takes most of a second."""
        if name == "figures":
            return importlib.import_module("samaritan.figures")
        if name == "__all__":
            return __dir__()
        if name.startswith("_") or name not in __dir__():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(_import("dashboard.sweeping" if name == "sweep" else "solver"), name))


def __dir__() -> list[str]:
    return [*_import("solver").__all__, "figures", "sweep"]
