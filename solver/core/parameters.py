"""The appendix's two choices of scheme (sections S.1.4.3, S.1.6 and S.2.3), which the game and the household share."""

from solver.core.verdict import Caveat
from solver.fields import Menu

DIFFERENCES = Menu(
    "Differences",
    "Read the value's slope on the side that wealth moves to, or across both neighbours.",
    {"upwind": "Upwind", "centred": "Centred"},
)
TOP = Menu(
    "At the top",
    "Turn back whoever would leave the grid, or carry the value past it with a constant third derivative.",
    {"reflect": "Reflect", "extrapolate": "Extrapolate"},
)
CENTRED = Caveat(
    "negative_rates",
    "Centred differences give negative jump rates where the drift outweighs the noise. The long-run law is that of "
    "the chain with just enough noise added to make them zero.",
)


def not_monotone(differences: str, top: str) -> str:
    """Why a scheme other than the default may have diverged, and what to try."""
    causes = ["centred differences"] if differences == "centred" else []
    if top != "reflect":
        causes.append("extrapolation at the top")
    return (
        f"With {' and '.join(causes)} the scheme is not monotone, and can diverge. "
        "Upwind differences with a reflecting top are stable."
    )
