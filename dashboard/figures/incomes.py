"""Income states, as the figures name them."""

from solver.declaration import unknown

STATES = {"low-low": (0, 0), "low-high": (0, 1), "high-low": (1, 0), "high-high": (1, 1)}
TITLES = {
    "low-low": "Both incomes low",
    "low-high": "Hers low, his high",
    "high-low": "Hers high, his low",
    "high-high": "Both incomes high",
}


def one(incomes: str) -> tuple[int, int]:
    if incomes not in STATES:
        raise unknown("incomes", incomes, STATES)
    return STATES[incomes]


def several(incomes: str) -> list[str]:
    if incomes != "all" and incomes not in STATES:
        raise unknown("incomes", incomes, ["all", *STATES])
    return list(STATES) if incomes == "all" else [incomes]
