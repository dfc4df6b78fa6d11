"""A verdict in brief: as the word in a table's column `status`, and as the mark on a figure or in a caption."""

from solver.core.verdict import Verdict

ON_THIS_GRID_ONLY = "on_this_grid_only"


def status_of(verdict: Verdict, finer: Verdict | None = None) -> str:
    """Give the verdict's status, but set apart an equilibrium that a finer grid rejects or is likely to.

    `finer` is the verdict of the converged statistics, if there are any.
    """
    is_rejected = verdict.is_equilibrium and finer is not None and finer.code in ("positive_motive", "outside_band")
    return ON_THIS_GRID_ONLY if verdict.is_doubtful or is_rejected else verdict.status


def mark_of(verdict: Verdict, finer: Verdict | None = None) -> str:
    """Say what is wrong with a result, or return an empty string."""
    if not verdict.is_equilibrium:
        return "Candidate only: not an equilibrium" if verdict.is_solved else "Not converged"
    return "On this grid only" if status_of(verdict, finer) == ON_THIS_GRID_ONLY else ""
