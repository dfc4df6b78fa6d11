"""What a survey would find in a panel: who receives gifts, how much, and how gifts vary with income.

Standard errors are clustered by family, since one family's years are alike. They cover the luck of the sample alone.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver.core.fields import Quantity
from solver.core.frames import Tabular, html_note, html_table
from solver.core.income import MOST_WEALTH
from solver.core.statistics import Estimate, StatisticsMapping, amount, meanings, statistic
from solver.core.verdict import Verdict
from solver.game.analysis.state import transfer_income_derivative
from solver.game.result import Equilibrium
from solver.numerics import Array

THRESHOLD = Quantity(
    "Threshold", "", "A survey counts only gifts above this amount a year.", 0, MOST_WEALTH, (0, 5, 0.1),
    follows="a hundredth of mean income",
)  # fmt: skip
USUAL_THRESHOLD = 0.01
FEWEST_FAMILIES, FEWEST_TO_REGRESS = 20, 40
"""A mean, or a regression, is undefined on fewer families than this, since its standard error could not be trusted."""
TRIMMED = 0.01
"""Regressions leave out this share of the richest donors. Their rare gifts to high earners would decide the outcome."""
MOST_GROUPS = 1000
"""The jackknife parts the families into at most this many groups."""
YEARS_OF_INCOME = (1, 5, 10, 20)
"""Bands of wealth are parted at these multiples of the holder's mean income."""

Measured = tuple[float | None, float | None]
"""A value and its standard error."""


@dataclass(frozen=True, kw_only=True)
class SurveyStatistics(StatisticsMapping):
    """What a survey reports of gifts above its threshold. A derivative is the transfer-income derivative, or TID."""

    he_receives: float | None = statistic("He receives in a year", "share", "Share of years with a gift from her.")
    she_receives: float | None = statistic("She receives in a year", "share", "Share of years with a gift from him.")
    her_mean_gift: float | None = statistic("Her mean gift", "wealth", "What she gives a year, in the years she does.")
    his_mean_gift: float | None = statistic("His mean gift", "wealth", "What he gives a year, in the years he does.")
    her_tid_all: float | None = statistic(
        "Her TID, from all years", "ratio", "From a regression of her gifts on incomes and wealths.", signed=True
    )
    his_tid_all: float | None = statistic(
        "His TID, from all years", "ratio", "From a regression of his gifts on incomes and wealths.", signed=True
    )
    her_tid_givers: float | None = statistic(
        "Her TID, from years with a gift", "ratio", "The same regression, where she gives.", signed=True
    )
    his_tid_givers: float | None = statistic(
        "His TID, from years with a gift", "ratio", "The same regression, where he gives.", signed=True
    )


SURVEY_MEANINGS = meanings(SurveyStatistics)


@dataclass(frozen=True, eq=False)
class Breakdown:
    """The share of years with a gift, in each band of one column of the panel. It is NaN where families are too few."""

    bands: tuple[str, ...]
    share: Array
    standard_error: Array


@dataclass(frozen=True, eq=False, repr=False)
class Survey(Tabular):
    """What `Panel.survey` returns.

    statistics, standard_errors: by the same keys, with None for what rests on too few families.
    model_tid: the model's own transfer-income derivative, for "her" gifts and "his"; None where it is undefined.
    breakdowns: who receives, under keys such as "he_receives_by_his_income".
    verdict, kind: those of the equilibrium that was simulated.
    """

    statistics: SurveyStatistics
    standard_errors: dict[str, float | None]
    model_tid: dict[str, float | None]
    breakdowns: dict[str, Breakdown]
    threshold: float
    families: int
    years: int
    verdict: Verdict
    kind: str
    notes: tuple[str, ...]

    def columns(self) -> dict[str, Any]:
        rows: list[tuple[Any, ...]] = [(key, "", x, self.standard_errors[key]) for key, x in self.statistics.items()]
        rows += [(f"{whose}_tid_model", "", x, None) for whose, x in self.model_tid.items()]
        for key, each in self.breakdowns.items():
            rows += [(key, *row) for row in zip(each.bands, each.share, each.standard_error, strict=True)]
        names, bands, *numbers = zip(*rows, strict=True)
        value, error = np.array(numbers, dtype=float)
        return {"statistic": list(names), "band": list(bands), "value": value, "standard_error": error}

    def estimates(self) -> dict[str, Estimate]:
        """Return the statistics that are defined, each with two standard errors as its error."""
        errors = self.standard_errors
        return {key: Estimate(x, 2 * (errors[key] or 0)) for key, x in self.statistics.items() if x is not None}

    def rows(self) -> list[list[str]]:
        """Return each statistic's label, value and standard error as text, and then the model's own derivatives."""
        rows = [
            [
                each.label,
                each.show(self.statistics[key]),
                "" if (x := self.standard_errors[key]) is None else each.show(x),
            ]
            for key, each in SURVEY_MEANINGS.items()
        ]
        show = SURVEY_MEANINGS["her_tid_all"].show
        return rows + [[f"{whose.title()} TID, the model's own", show(x), ""] for whose, x in self.model_tid.items()]

    @property
    def sample(self) -> str:
        counted = f"counting gifts above {amount(self.threshold)} a year"
        return f"{self.families:,} families over {self.years:,} year{'s' if self.years > 1 else ''}, {counted}"

    def _html_body(self) -> str:
        table = html_table(["Statistic", "Value", "Standard error"], self.rows())
        return f"{''.join(map(html_note, self.notes))}<p>A survey of {self.sample}.</p>{table}"

    def __repr__(self) -> str:
        return f"<Survey of {self.sample}>"


def survey_rows(records: Mapping[str, Array], eq: Equilibrium, threshold: float | None, notes: Sequence[str]) -> Survey:
    """Survey a panel's columns, each `[family, year]`."""
    means = dict(zip(("her", "his"), (each.mean for each in eq.parameters.processes), strict=True))
    usual = float(f"{USUAL_THRESHOLD * sum(means.values()) / 2:.3g}")
    threshold = usual if threshold is None else THRESHOLD.check("threshold", threshold)
    found, breakdowns = dict[str, Measured](), {}
    for donor, recipient, receives in (("her", "his", "he_receives"), ("his", "her", "she_receives")):
        gives = records[f"{donor}_gift"] > max(threshold, 1e-9 * usual)
        gift, everyone = records[f"{donor}_gift"] * gives, np.ones_like(gives)
        causes = [records[f"{whose}_{name}"] for name in ("income", "wealth") for whose in (donor, recipient)]
        found |= {receives: mean(gives, everyone), f"{donor}_mean_gift": mean(gift, gives)}
        kept = causes[2] <= np.quantile(causes[2], 1 - TRIMMED)
        found[f"{donor}_tid_all"] = contrast(gift, causes, kept)
        found[f"{donor}_tid_givers"] = contrast(gift, causes, kept & gives)
        for whose in (recipient, donor):
            breakdowns[f"{receives}_by_{whose}_income"] = _by_income(gives, records[f"{whose}_income"])
            breakdowns[f"{receives}_by_{whose}_wealth"] = _by_wealth(gives, records[f"{whose}_wealth"], means[whose])
    own = {whose: transfer_income_derivative(eq, who) for who, whose in enumerate(means)}
    statistics = SurveyStatistics(**{key: value for key, (value, _) in found.items()})
    errors, (families, years) = {key: found[key][1] for key in statistics}, records["her_wealth"].shape
    return Survey(statistics, errors, own, breakdowns, threshold, families, years, eq.verdict, eq.kind, tuple(notes))


def nothing_found(eq: Equilibrium, reason: str) -> Survey:
    return Survey(SurveyStatistics(), dict.fromkeys(SURVEY_MEANINGS), {}, {}, 0.0, 0, 0, eq.verdict, eq.kind, (reason,))


def mean(values: Any, among: Any) -> Measured:
    """Return the mean of `values[family, year]` where `among` is true."""
    sums, counts = (values * among).sum(axis=1), among.sum(axis=1)
    if np.count_nonzero(counts) < FEWEST_FAMILIES:
        return None, None
    value = float(sums.sum() / counts.sum())
    misses = (sums - value * counts)[counts > 0]
    return value, float(np.std(misses, ddof=1) * np.sqrt(misses.size) / counts.sum())


def contrast(outcome: Array, causes: Sequence[Array], among: Any) -> Measured:
    """Regress by least squares on a constant and the causes, and return the first one's coefficient less the second's.

    It is undefined if the sample cannot tell those two apart from the rest, as when an income never varies in it. A few
    families can decide it, so its standard error is the jackknife's, which leaves out each group of families in turn.
    """
    families = np.nonzero(among)[0]
    ranks = np.cumsum(np.diff(families, prepend=-1) > 0) - 1
    if not ranks.size or (count := ranks[-1] + 1) < FEWEST_TO_REGRESS:
        return None, None
    data = np.stack([*(each[among] for each in causes), np.ones(ranks.size), outcome[among]], axis=1)
    sizes = np.abs(data).max(axis=0, initial=1e-300)
    data /= sizes
    groups = np.split(data, np.searchsorted(ranks, np.linspace(0, count, min(count, MOST_GROUPS) + 1)[1:-1]))
    moments = np.array([each.T @ each for each in groups])
    moments = moments.sum(axis=0) - np.r_[np.zeros_like(moments[:1]), moments]  # of all, and of all but each group
    xx, xy = moments[:, :-1, :-1], moments[:, :-1, -1]
    wanted = np.r_[1, -1, np.zeros(len(causes) - 1)] / sizes[:-1]
    weights = np.linalg.pinv(xx, rtol=1e-12, hermitian=True) @ wanted
    if not np.allclose(np.einsum("gij,gj->gi", xx, weights), wanted, atol=1e-5 * wanted[0]):
        return None, None
    whole, *others = (weights * xy).sum(axis=1) * sizes[-1]
    return float(whole), float(np.std(others) * np.sqrt(len(others) - 1))


def _by_income(gives: Any, income: Array) -> Breakdown:
    """Part the range of yearly incomes into thirds."""
    borders = np.linspace(income.min(), income.max(), 4)
    return _breakdown(gives, np.digitize(income, borders[1:-1]), _between(borders))


def _by_wealth(gives: Any, wealth: Array, mean_income: float) -> Breakdown:
    borders = [0, *(float(f"{years * mean_income:.2g}") for years in YEARS_OF_INCOME)]
    bands = ["0", *_between(borders), f"over {amount(borders[-1])}"]
    return _breakdown(gives, np.digitize(wealth, borders, right=True), bands)


def _between(borders: Any) -> list[str]:
    return [f"{amount(low)} to {amount(high)}" for low, high in itertools.pairwise(borders)]


def _breakdown(gives: Any, band: Any, bands: Sequence[str]) -> Breakdown:
    share, error = np.array([mean(gives, band == index) for index in range(len(bands))], dtype=float).T
    return Breakdown(tuple(bands), share, error)
