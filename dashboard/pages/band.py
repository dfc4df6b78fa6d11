"""The existence band as the page shows it: on the sigma slider, and as a way back into it."""

from typing import Any

import numpy as np

from dashboard.scenario import FIELDS
from solver import Equilibrium

SIGMA = FIELDS["sigma"]


def marks(eq: Equilibrium) -> dict[str, Any]:
    """`ends` are shares of the slider's length; `fix` is the text of a sigma inside the band, if this one is not."""
    band = eq.band
    if band is None or band.lower is None:
        return {"ends": [0, 0], "hint": "" if band is None else "At no σ do gifts always wait.", "fix": ""}
    upper = band.upper or SIGMA.high
    middle = (band.lower + min(upper, 2 * band.lower + 0.02)) / 2
    inside = [sigma for digits in (2, 3, 4) if (sigma := float(f"{middle:.{digits}g}")) in band and sigma <= SIGMA.high]
    needs_fixing = inside and eq.parameters.sigma not in band and eq.verdict.status == "no_equilibrium"
    return {
        "ends": np.interp([band.lower, upper], SIGMA.slider[:2], [0, 1]).tolist(),
        "hint": f"Gifts wait for {band}".replace("sigma", "σ"),
        "fix": SIGMA.show(inside[0]) if needs_fixing else "",
    }
