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


def _import(name: str) -> ModuleType:
    """Import one of Samaritan's modules. Their packages have common names, so say so if a user's file has taken one."""
    package = name.partition(".")[0]
    if package in sys.modules:
        found = getattr(sys.modules[package], "__file__", None)
    else:
        found = spec.origin if (spec := importlib.util.find_spec(package)) else None
    if found and Path(found).resolve() != Path(__file__).resolve().parents[1] / package / "__init__.py":
        raise ImportError(f"{found} hides Samaritan's own package `{package}`. Rename it, and start Python again.")
    return importlib.import_module(name)


__all__ = [*_import("solver").__all__, "figures"]  # noqa: F405

from solver import *  # noqa: E402, F403


def __getattr__(name: str) -> ModuleType:
    """Load the figures only when they are asked for, since the solver needs no plotting library."""
    if name != "figures":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module("samaritan.figures")


def __dir__() -> list[str]:
    return __all__
