"""Views that set the game and its variants beside data: what a survey would find, and a fit to targets."""

from typing import Any

from dashboard.views.common.view import Arguments


def without_the_grid(arguments: Arguments) -> dict[str, Any]:
    """Panels and fits choose their own grids."""
    return {name: x for name, x in arguments.items() if name != "grid"}
