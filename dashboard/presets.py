"""Scenarios worth a look, one click away."""

import dataclasses

from dashboard.figures.panels import as_text
from dashboard.models import PAPER, Setup
from dashboard.scenario import ON_THE_PAGE, Scenario, scenario_of

_PRESETS = {
    "baseline": scenario_of({}, name="Baseline"),
    "selfish": scenario_of({"alpha": 0, "alpha_prime": 0}, name="Selfish"),
    "one-sided": scenario_of({"alpha_prime": 0}, name="One-sided"),
    "symmetric": scenario_of({"alpha_prime": 0.3}, name="Symmetric"),
    "perfect": scenario_of({"alpha": 1, "alpha_prime": 1}, name="Perfect altruism"),
    # More income risk means more saving, so the grid has to reach further.
    "wide-gap": scenario_of({"y_low": 10, "y_high": 65}, "accurate", name="Wide income gap"),
    "little-noise": scenario_of({"sigma": 0.01}, name="Too little noise"),
}
PRESETS = {key: dataclasses.replace(preset, gifts=ON_THE_PAGE) for key, preset in _PRESETS.items()}


def preset_of(scenario: Scenario) -> str:
    """The key of the preset that solves the same game, or an empty string."""
    game = scenario.parameters, scenario.grid
    return next((key for key, preset in PRESETS.items() if (preset.parameters, preset.grid) == game), "")


def title_of(scenario: Scenario) -> str:
    """Its own name, a preset's, or how it differs from the baseline."""
    return scenario.name or (PRESETS[key].name if (key := preset_of(scenario)) else scenario.changes)


def source_line(scenario: Scenario | Setup) -> str:
    """For the foot of a figure that leaves the page."""
    described = f"{scenario.name} ({scenario.changes})" if scenario.name else scenario.changes
    source = scenario.model.source if isinstance(scenario, Setup) else PAPER
    return as_text(f"Samaritan, after {source}. Scenario: {described}.")
