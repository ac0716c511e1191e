"""The tests of the whole map: a table, and one of them against its permutations."""

from collections.abc import Callable

import pandas as pd

from ...core._messages import number
from ...figures._charts import autocorrelation_charts
from ...models._autocorrelation import (
    JOINS,
    STATISTICS,
    AutocorrelationModel,
    Mapping,
    Verdict,
    WholeMap,
)
from .._chart import ChartView
from .._kit import Table, plain, text

_HEADINGS = (
    "Test",
    "Observed",
    ("Expected", "The mean of maps made by chance."),
    ("Variance", "How much maps made by chance vary."),
    ("z", "Observed less expected, in standard deviations."),
    ("p", "Two-sided, from the permutations."),
)


class VerdictTable(Table):
    """Tests by row. A click hands on the test's key."""

    def __init__(self, choose: Callable[[str], object]) -> None:
        super().__init__(lambda place: choose(self._keys[place]), "Explain this test.")
        self._keys: list[str] = []
        self.add_class("gw-figures")

    def show_tests(self, tests: pd.DataFrame, chosen: str) -> None:
        self._keys = list(tests.index)
        # The statistics differ in scale, so each figure gets digits of its own.
        rows = [
            [
                test.name,
                number(test.statistic, 4),
                number(test.expected, 4),
                number(test.variance),
                number(test.z_score),
                number(test.p_value, 2),
            ]
            for test in tests.itertuples()
        ]
        self.show(_HEADINGS, rows, selected=[self._keys.index(chosen)])


class GlobalTests(ChartView[AutocorrelationModel]):
    """Every test of the whole map. Click one for its permutations, and what it means."""

    def __init__(self, model: AutocorrelationModel) -> None:
        super().__init__(model, autocorrelation_charts.permutations, 120)
        self._table, self._meaning = VerdictTable(self._guarded(self._choose)), text()
        self._lay_out(self._table, self._chart, self._meaning)
        self._follow(self._explain)
        self._watch(lambda: (model.tests, model.statistic), self._table.show_tests, priority=2)

    def _choose(self, key: str) -> None:
        # Joins mean little without the black and white map, which brings their threshold.
        with (mapping := Mapping.of(self.model)).at_once():
            WholeMap.of(self.model).statistic = key
            if key in JOINS or mapping.layer == "joins":
                mapping.layer = "joins" if key in JOINS else "local_moran"

    def _explain(self, key: str, alpha: float, test: Verdict) -> None:
        meaning = test if isinstance(test, str) else test.meaning(alpha)
        tested = not isinstance(test, str)
        self._reveal(self._chart, tested)
        self._meaning.value = f"<b>{STATISTICS[key]}.</b> " * tested + plain(meaning)
