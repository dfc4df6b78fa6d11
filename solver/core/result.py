"""What the result of every model shares: a table with one row a state, and its statistics as a notebook's summary."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.core.frames import Tabular
from solver.core.statistics import StatisticsMapping
from solver.core.verdict import Verdict
from solver.numerics import Array


class ModelResult(Tabular):
    """The base of a model's result, which is a dataclass with a `verdict` and `statistics`. It defines `columns`."""

    verdict: Verdict
    statistics: StatisticsMapping

    def __post_init__(self) -> None:
        object.__setattr__(self, "statistics", self.statistics.with_verdict(self.verdict))

    def _html_body(self) -> str:
        return self.statistics._html_body()


def by_state(axes: Mapping[str, NDArray[Any]], values: Mapping[str, Array | None]) -> dict[str, Array]:
    """Return columns with a row for each combination of the levels on the `axes`, of which the last varies fastest.

    Each of `values` broadcasts to the lengths of the axes. One that is None gets no column, because pandas would sum
    a column of NaN to 0. One that has the name of an axis takes its place.
    """
    shape = [len(levels) for levels in axes.values()]
    columns = {**dict(zip(axes, np.ix_(*axes.values()), strict=True)), **values}
    return {name: np.broadcast_to(each, shape).ravel() for name, each in columns.items() if each is not None}
