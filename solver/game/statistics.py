"""The headline statistics: their names and meanings."""

from dataclasses import dataclass

from solver.core.statistics import StatisticsMapping, meanings, statistic


@dataclass(frozen=True, kw_only=True)
class Statistics(StatisticsMapping):
    """Long-run averages, by attribute or by key. Shares are fractions; None stands for undefined."""

    she_gives: float | None = statistic("She gives", "share", "Share of time in which he is broke and she gives.")
    he_gives: float | None = statistic("He gives", "share", "Share of time in which she is broke and he gives.")
    only_he_broke: float | None = statistic(
        "Only he is broke", "share", "Share of time in which he has no wealth and she has some."
    )
    only_she_broke: float | None = statistic(
        "Only she is broke", "share", "Share of time in which she has no wealth and he has some."
    )
    both_broke: float | None = statistic("Both are broke", "share", "Share of time in which neither has wealth.")
    she_broke_alone: float | None = statistic(
        "She is broke, with no family", "share", "Share of time in which she would have no wealth with no altruism."
    )
    he_broke_alone: float | None = statistic(
        "He is broke, with no family", "share", "Share of time in which he would have no wealth with no altruism."
    )
    inefficiency: float | None = statistic(
        "Inefficiency γ*", "share", "Mean rise in both players' consumption that is worth as much as efficiency."
    )
    her_mean_wealth: float | None = statistic("Her mean wealth", "wealth", "Her wealth, on average.")
    his_mean_wealth: float | None = statistic("His mean wealth", "wealth", "His wealth, on average.")
    her_twd: float | None = statistic(
        "Her transfer-wealth derivative", "ratio", "Mean fall in her gifts when a unit of her wealth passes to him."
    )
    his_twd: float | None = statistic(
        "His transfer-wealth derivative", "ratio", "Mean fall in his gifts when a unit of his wealth passes to her."
    )
    her_threshold: float | None = statistic(
        "She starts giving at wealth", "wealth", "The first node at which she gives, when both incomes are low."
    )
    his_threshold: float | None = statistic(
        "He starts giving at wealth", "wealth", "The first node at which he gives, when both incomes are low."
    )
    she_gives_early: float | None = statistic(
        "She gives early", "share", "Share of time in which she gives into his savings.", optional=True
    )
    he_gives_early: float | None = statistic(
        "He gives early", "share", "Share of time in which he gives into her savings.", optional=True
    )


MEANINGS = meanings(Statistics)
