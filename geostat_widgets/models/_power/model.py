"""The power model as users see it."""

from collections.abc import Mapping
from typing import Any, ClassVar

import geopandas as gpd
import numpy as np

from ...core._messages import DataError
from ...core._scan import Finding, Trial
from .._live.derived import derived, upstream
from .._settings import Choice, Setting
from .measures import MeasureState

OUTCOMES = ("true negative", "true positive", "false positive", "false negative")


class TestName(Setting):
    def validate(self, model: Any, value: Any) -> str:
        if not isinstance(value, str):
            raise self.refuse(value, "the name of a test")
        return value


def outcomes_of(finding: Finding, length: int) -> np.ndarray:
    """Give each row's position in `OUTCOMES`."""
    codes = np.zeros(length, np.int64)
    parts = finding.true_positives, finding.false_positives, finding.false_negatives
    for code, rows in enumerate(parts, start=1):
        codes[rows] = code
    return codes


class PowerModel(MeasureState):
    """How well detection tests find clusters that were planted on purpose.

    ``data`` is anything that `read` takes, with a polygon or a point for each region. Any setting
    can be given as a keyword. With no ``hotspots``, one is planted: on ``tokyo_mortality`` that
    of ``preset``, "A" or "C".

    >>> import geostat_widgets as gw
    >>> model = PowerModel(gw.datasets.tokyo_mortality(), published="A")
    >>> model.summary.joint_power.to_dict()
    {'circular': 0.738, 'flexible': 0.142}
    """

    layer = Choice(("detection", "trial"), "detection", help="What the map shows.")
    selected_test = TestName(help="The test whose findings are on the map.")

    _noticed = ("run_time",)
    _exports: ClassVar[Mapping[str, str]] = {
        "Powers": "summary",
        "P(l, s)": "distribution",
        "Profiles": "profiles",
        "Detection by region": "detection",
        "One simulated map": "drawn",
    }

    def __init__(self, data: Any, *, preset: str | None = None, **settings: Any) -> None:
        self._first_preset = preset
        super().__init__(data, **settings)
        _ = self._regions, self._risks
        if not self.hotspots and settings.get("hotspots") is None:
            given = {name: value for name, value in settings.items() if value is not None}
            self.update(**self._first_design() | given)
        self._start = "if quick"

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        defaults, preset = super()._defaults(given), self._first_preset
        is_open = given.get("hotspots") is None and "excluded" not in given
        if preset is None and self._has_presets and is_open:
            preset = given.get("published") or "C"
            preset = preset if preset in ("A", "C") else "C"
        if preset is not None:
            defaults |= self._preset_settings(preset)
            self._guesses = {}
            if given.get("population") is not None:
                defaults["expected"] = None
        return defaults

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        # One map needs the critical values, and new ones may take long: that waits for a click.
        if changed & (upstream(self, "_calibration") | {"total_cases", "published"}):
            follow["layer"] = "detection"
        return follow

    def use_preset(self, name: str) -> None:
        """Set up the paper's experiment with hot spot "A" or "C", on Tokyo and Kanagawa."""
        self.update(**self._preset_settings(name), published=None, _start="if quick")

    def draw(self) -> None:
        """Put one simulated map on show, and on each further call the next."""
        self.update(layer="trial", trial=self.trial + (self.layer == "trial"))

    @derived("_drawn", "layer")
    def _drawn_on_map(self) -> tuple[Trial, tuple[str, ...]] | None:
        return self._drawn if self.layer == "trial" and any(self.hotspots) else None

    def _hotspot_numbers(self) -> np.ndarray:
        numbers = np.zeros(len(self.data), np.int64)
        for number, spot in enumerate(self.hotspots, start=1):
            numbers[list(spot)] = number
        return numbers

    @derived("tables", "_names")
    def detection(self) -> gpd.GeoDataFrame:
        """Each row's ``hotspot`` (0 if none), and the share of trials where each test found it."""
        if self.published is not None:
            raise DataError(
                "The paper does not say which regions were found. Run a study for that."
            )
        regions, columns = self._regions, {"hotspot": self._hotspot_numbers()}
        for test, table in self.tables.items():
            shares = np.asarray(table.detection_frequency)[regions.rows]
            columns[f"found_{test}"] = regions.spread(shares, len(self.data))
        return self._per_region(columns)

    @derived("_drawn", "_names")
    def drawn(self) -> gpd.GeoDataFrame:
        """The cases of the map numbered ``trial``, and what each test made of each row."""
        (trial, tests), rows, length = self._drawn, self._regions.rows, len(self.data)
        columns = {"hotspot": self._hotspot_numbers(), "cases": trial.cases}
        columns["expected"] = trial.expected
        for test, finding in zip(tests, trial.findings, strict=True):
            words = np.array(OUTCOMES)[outcomes_of(finding, length)[rows]]
            columns[f"found_{test}"] = self._regions.spread(words.astype(object), length, None)
        return self._per_region(columns)
