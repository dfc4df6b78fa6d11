"""The dashboard's figures, for a notebook or a script. Each takes an Equilibrium and returns a plotly Figure.

`incomes` is "low-low", "low-high", "high-low" or "high-high", with hers first. Where it defaults to "all",
that draws one panel for each. The functions below are public; the submodules are not.
"""

from plotly.graph_objects import Figure

from dashboard.figures import (
    consumption_policies,
    efficiency_maps,
    ergodic_law,
    existence_band,
    gambling_regions,
    motive_regions,
    phase_diagram,
    transfer_policies,
)
from dashboard.figures.spec import Spec
from solver import Equilibrium
from solver.declaration import unknown
from solver.game.existence_curve import VARIED, band_curve

__all__ = ["consumption", "drift", "ergodic", "existence", "inefficiency", "regions", "risk_taking", "transfers"]


def transfers(equilibrium: Equilibrium, *, incomes: str = "all") -> Figure:
    """Gifts against the donor's wealth when the other is broke. Here `incomes` names the donor's first."""
    return _figure(transfer_policies.draw(equilibrium, incomes))


def consumption(equilibrium: Equilibrium, *, incomes: str = "low-low", style: str = "map") -> Figure:
    """Both players' consumption, as a "map" with slices or as a "surface"."""
    return _figure(consumption_policies.draw(equilibrium, incomes, style))


def drift(equilibrium: Equilibrium, *, incomes: str = "all") -> Figure:
    """The phase diagram, with and without altruism."""
    return _figure(phase_diagram.draw(equilibrium, incomes))


def ergodic(equilibrium: Equilibrium, *, incomes: str = "all") -> Figure:
    """The long-run density, with its atoms."""
    return _figure(ergodic_law.draw(equilibrium, incomes))


def inefficiency(equilibrium: Equilibrium, *, incomes: str = "low-low") -> Figure:
    """Contours of gamma* and eta*."""
    return _figure(efficiency_maps.draw(equilibrium, incomes))


def risk_taking(equilibrium: Equilibrium, *, incomes: str = "high-high") -> Figure:
    """Where each player gambles, given `solve(..., risk_taking=True)`. About 100 nodes resolve the regions."""
    return _figure(gambling_regions.draw(equilibrium, incomes))


def regions(equilibrium: Equilibrium, *, incomes: str = "low-low") -> Figure:
    """The transfer, overconsumption and self-sufficient regions, and both transfer motives."""
    return _figure(motive_regions.draw(equilibrium, incomes))


def existence(equilibrium: Equilibrium, *, vary: str = "hers") -> Figure:
    """The band of sigma against altruism: "hers", "his" or that of "both"."""
    if vary not in VARIED:
        raise unknown("vary", vary, VARIED)
    return _figure(existence_band.draw(equilibrium, band_curve(equilibrium.parameters, vary), vary))


def _figure(spec: Spec) -> Figure:
    return Figure(spec["data"], {**spec["layout"], "template": "none"})
