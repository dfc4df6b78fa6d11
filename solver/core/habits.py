"""What a modeller who works in discrete time, or with another library, probably meant, and how to convert it."""

import math
from collections.abc import Collection

_MATRIX = (
    "Give rates, the yearly rates of moving from each level (a row) to each other. For a matrix P of probabilities, "
    "that is scipy.linalg.logm(P) times the periods in a year."
)
_NAMES = (
    (
        "beta β betta bet discfac discount_factor",
        "rho",
        "Time is continuous here: give the yearly rate rho = -ln(beta) times the periods in a year. "
        "A beta of 0.96 a year is a rho of 0.0408, and 0.99 a quarter is 0.0402.",
    ),
    ("discount discount_rate", "rho", "The yearly rate of discount is rho."),
    ("crra rra risk_aversion", "gamma", "Relative risk aversion is gamma."),
    ("eis ies", "gamma", "Give gamma, which is 1 over the elasticity of intertemporal substitution."),
    ("rfree gross_rate", "r", "Give the net yearly rate r = ln(R): a gross return of 1.03 a year is an r of 0.0296."),
    ("rfree gross_rate r", "rb_pos", "The net yearly returns are rb_pos on liquid savings, rb_neg on debt, and ra."),
    ("interest interest_rate", "r", "The net yearly rate of interest is r."),
    ("p pi π q transition transitions transition_matrix mrkvarray generator", "rates", _MATRIX),
    (
        "lambda λ persistence",
        "xi",
        "Income switches at the yearly rate xi. Two levels whose yearly autocorrelation is c have xi = -ln(c) / 2.",
    ),
    (
        "livprb survival",
        "death_rate",
        "Give the yearly rate death_rate = -ln(chance of surviving a period) times the periods in a year.",
    ),
    ("borocnstart borrowing_limit", "b_min", "The borrowing limit is b_min, the lowest liquid wealth."),
    ("borocnstart borrowing_limit", "a_min", "The borrowing limit is a_min, the lowest wealth."),
)
"""Each row has the names that others use, the parameter that we have in their place, and how to get it."""


def name_advice(name: str, known: Collection[str]) -> str:
    """Say which of the `known` parameters takes the place of another library's `name`, or return an empty string."""
    if name == "R":  # the one name whose case matters
        name = "rfree"
    rows = (advice for names, ours, advice in _NAMES if name.lower() in names.split() and ours in known)
    return next(rows, "")


# Each function below takes a refused number. It returns a sentence if the number looks like its habit.


def discount_factor(number: float) -> str:
    return _as_a_rate("a discount factor", number) if number < 1 else risk_aversion(number)


def survival_chance(number: float) -> str:
    return _as_a_rate("a chance of surviving", number)


def gross_return(number: float) -> str:
    if not 0.9 <= number < 1.3:
        return ""
    rate = math.log(number)
    return f"If that is a gross return, write the net rate: its log, {rate:.3g}, times the periods in a year."


def risk_aversion(number: float) -> str:
    return "If that is risk aversion, its name here is gamma." if 1 <= number <= 10 else ""


def positive_limit(number: float) -> str:
    return f"To allow a debt of {number:g}, write {-number:g}." if number > 0 else ""


def log_income(number: float) -> str:
    return "If incomes are in logs, as Tauchen's and Rouwenhorst's methods give them, take exp." if number < 0 else ""


def _as_a_rate(what: str, number: float) -> str:
    if not 0.6 < number <= 1:
        return ""
    rate = abs(math.log(number))
    return (
        f"If that is {what}, write the yearly rate, which is minus its log: {rate:.3g} if a period is a year, "
        f"or {4 * rate:.3g} if it is a quarter."
    )
