"""What the solution says about the selected state."""

from dashboard.figures.subject import Subject
from dashboard.lessons.measures import shown
from dashboard.pages.markup import render
from solver.game.state import snapshot

ROWS = {
    "wealth": ("Nearest node", "The grid's wealth levels that are closest to the selected ones."),
    "consumption": ("Consumes", "A year, gifts received included."),
    "consumption_alone": ("… with no family", "What the same player would consume with no altruism."),
    "gift": ("Gives", "A year."),
    "early_gift": ("Gives early", "A year, into the other's savings."),
    "drift": ("Saves", "The expected change in wealth, a year."),
    "motive": (
        "Transfer motive",
        "The gain from handing a unit of wealth to the other. Gifts wait unless it is positive.",
    ),
    "distortion": ("Euler distortion", "The growth of marginal utility beyond the efficient rate, a year."),
    "stake": ("Stakes", "The share of wealth that is put on the gamble."),
}


def facts(subject: Subject) -> str:
    eq = subject.eq
    if not eq.verdict.is_solved:
        return render("facts", rows=[])
    here = snapshot(eq, subject.state)
    rows = [
        (name, *ROWS[name], [_cell(name, getattr(player, name)) for player in (here.her, here.his)])
        for name in ROWS
        if name != "stake" or eq.risk_taking
        if name != "early_gift" or eq.kind == "early_gifts"
    ]
    before = subject.pinned and subject.pinned.eq.verdict.is_equilibrium and snapshot(subject.pinned.eq, subject.state)
    return render(
        "facts",
        rows=rows,
        region=here.region,
        inefficiency=_cell("inefficiency", here.inefficiency),
        her_weight=_cell("her_weight", here.her_weight),
        pinned=before and f"{before.region}, γ* {_cell('inefficiency', before.inefficiency)}",
        candidate=not eq.verdict.is_equilibrium,
    )


def _cell(name: str, value: float) -> str:
    return shown(name, value).replace("undefined", "–")
