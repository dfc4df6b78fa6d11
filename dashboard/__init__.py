"""Everything that faces a person. Only `dashboard.figures` is public, and `samaritan.figures` is its usual name."""

import importlib.util
from pathlib import Path

# A script that imports this package directly has not passed the check in `samaritan`.
_solver = importlib.util.find_spec("solver")
if _solver and _solver.origin and Path(_solver.origin).resolve().parents[1] != Path(__file__).resolve().parents[1]:
    raise ImportError(f"{_solver.origin} hides Samaritan's own package `solver`. Rename it, and start Python again.")
