"""What the tests find in each region, over all trials or on one simulated map."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError
from .._common import Workers
from .._live import Among, Part, Setting, derived
from .._regions import Regions
from .._settings import Choice, Whole
from .design import CRITICAL_SETTINGS, Design
from .planting import Planting
from .presets import Presets
from .study import Study

OUTCOMES = ("true negative", "true positive", "false positive", "false negative")


class TestName(Setting[str | None]):
    def validate(self, model: Any, value: Any) -> str:
        if not isinstance(value, str):
            raise self.refuse(value, "the name of a test")
        return value


@dataclass(frozen=True, eq=False)
class DrawnMap:
    """One simulated map over all rows of the data, with each test's positions in `OUTCOMES`."""

    cases: IntArray
    expected: FloatArray
    outcomes: dict[str, IntArray]
    leads: IntArray  # one row for each region


class Findings(Part):
    regions: Regions
    planting: Planting
    design: Design
    presets: Presets
    study: Study
    workers: Workers

    layer = Choice(("detection", "trial"), "detection", help="What the map shows.")
    selected_test = TestName(help="The test whose findings are on the map.")
    trial = Whole(0, help="Which of the simulated maps to draw.")

    def follow(self, changed: Among) -> None:
        # One map needs the critical values, and new ones may take long: that waits for a click.
        if changed(*CRITICAL_SETTINGS, Presets.published):
            self.layer = "detection"

    def draw(self) -> None:
        """Put one simulated map on show, and on each further call the next."""
        with self.at_once():
            self.layer, self.trial = "trial", self.trial + (self.layer == "trial")

    @derived
    def _drawn(self) -> DrawnMap:
        regions, experiment = self.regions.grouping, self.design.experiment
        tests = self.design.all_tests
        trial = experiment.draw(list(tests.values()), self.trial, executor=self.workers.executor)
        outcomes = {test: np.zeros(len(self.data), np.int64) for test in tests}
        for codes, found in zip(outcomes.values(), trial.findings, strict=True):
            kinds = found.true_positives, found.false_positives, found.false_negatives
            for code, members in enumerate(kinds, start=1):
                codes[regions.rows_of(members)] = code
        return DrawnMap(
            regions.on_leads(trial.cases, 0),
            regions.on_leads(trial.expected),
            outcomes,
            regions.leads,
        )

    @derived
    def on_map(self) -> DrawnMap | None:
        return self._drawn if self.layer == "trial" and any(self.planting.hotspots) else None

    @derived
    def detection(self) -> gpd.GeoDataFrame:
        """Each row's ``hotspot`` (0 if none), and the share of trials where each test found it."""
        if self.presets.published is not None:
            raise DataError(
                "The paper does not say which regions were found. Run a study for that."
            )
        regions, columns = self.regions.grouping, {"hotspot": self.planting.numbers()}
        for test, table in self.study.tables.items():
            shares = np.asarray(table.detection_frequency)[regions.rows]
            columns[f"found_{test}"] = regions.by_row(shares)
        return self.regions.per_region(columns)

    @derived
    def drawn(self) -> gpd.GeoDataFrame:
        """The cases of the map numbered ``trial``, and what each test made of each row."""
        drawn, regions = self._drawn, self.regions.grouping
        hotspots, words = self.planting.numbers(), np.array(OUTCOMES, dtype=object)
        columns = {"hotspot": hotspots, "cases": drawn.cases, "expected": drawn.expected}
        for test, codes in drawn.outcomes.items():
            columns[f"found_{test}"] = regions.by_row(words[codes[regions.rows]], None)
        return self.regions.per_region(columns)
