"""The map on which clusters are planted, and on which the tests' findings are seen."""

from typing import Any

import numpy as np

from ...core._messages import counted, number
from ...core._scan import Trial
from ...models._power.model import OUTCOMES, PowerModel, outcomes_of
from ...models._power.study import Progress
from .._colors import BLUE, GREEN, GREY, INK, ORANGE, SELECTED, ColorScale, key
from .._kit.text import plain
from .._map.images import PointLayer
from .._map.vectors import LineLayer
from .._scan.region_map import PLAIN, RegionMap
from .results import titled

_OUTCOMES = {
    "True negative": PLAIN,
    "True positive": GREEN,
    "False positive": ORANGE,
    "False negative": BLUE,
}
_CASES = ColorScale.of_classes({"": "#303030b0"})


class PowerMap(RegionMap):
    """Click a region to add it to the selected true cluster, or to take it out."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._cases = PointLayer(self._map)
        self._planted = LineLayer(self._map, INK, 3)
        self._selection = LineLayer(self._map, SELECTED, 3)
        self._progress = Progress("waiting")
        self._drawn: tuple[Trial, tuple[str, ...]] | None = None
        self._watch("hotspots selected_hotspot", self._show_planted)
        self._watch("_rows", self._show_rows)
        self._watch("selected_test", lambda _: self._paint())
        self._watch("_shown", self._show_progress)
        self._watch("_drawn_on_map", self._show_drawn, dim=self._areas.dim)

    def _show_planted(self, hotspots: tuple[tuple[int, ...], ...], selected: int) -> None:
        several = len(hotspots) > 1
        self._planted.show(self._outlines(hotspots))
        self._selection.show(self._outlines(hotspots[selected : selected + several]))
        keys = f"<div>{key(INK, 'line')}True cluster</div>"
        self._map.set_legend(keys + f"<div>{key(SELECTED, 'line')}Selected</div>" * several, "3")
        self._paint()

    def _show_progress(self, progress: Progress) -> None:
        self._progress = progress
        if self._drawn is None:
            self._paint()

    def _show_drawn(self, drawn: tuple[Trial, tuple[str, ...]] | None) -> None:
        self._drawn = drawn
        cases = np.zeros(len(self._shapes)) if drawn is None else drawn[0].cases
        if cases.any():
            most = np.interp(len(cases), [100, 3000], [9, 4])
            radii = np.maximum(most * np.sqrt(cases[cases > 0] / cases.max()), 1.5)
            self._cases.show(self.model._xy[cases > 0], 0, _CASES, radii)
        else:
            self._cases.clear()
        self._map.set_legend(f"{key(GREY, 'dot')}Cases, by size" * bool(cases.any()), "2")
        self._paint()

    def _test_among(self, tests: Any) -> str:
        return self.model.selected_test if self.model.selected_test in tests else next(iter(tests))

    def _paint(self) -> None:
        progress, caption = self._progress, "Click regions to plant a cluster, or to take them out."
        if self._drawn is not None:
            trial, tests = self._drawn
            test = self._test_among(tests)
            codes = outcomes_of(trial.findings[tests.index(test)], len(self._shapes))
            self._fill(codes, ColorScale.of_classes(_OUTCOMES, missing=self._missing), titled(test))
            caption = self._describe(trial, tests)
        elif progress.tables and progress.state != "published":
            test = self._test_among(progress.tables)
            shares = 100 * np.asarray(progress.tables[test].detection_frequency)
            scale = ColorScale.between(0, 100, "yellow-red", missing=self._missing)
            self._fill(shares, scale, f"{titled(test)}: found in % of trials")
        else:
            planted = self.model._hotspot_numbers() > 0
            classes = {"Usual risk": PLAIN, "Planted": ORANGE}
            self._fill(planted, ColorScale.of_classes(classes, missing=self._missing))
            if progress.state == "published":
                caption = "The tables are the paper's, from a map of its own."
                caption += " Run studies this one." * bool(planted.any())
        self._map.set_caption(caption)

    def _describe(self, trial: Trial, tests: tuple[str, ...]) -> str:
        lines = [f"<b>Map {self.model.trial + 1}, {counted(int(trial.cases.sum()), 'case')}</b>"]
        for test, finding in zip(tests, trial.findings, strict=True):
            hits, false = len(finding.true_positives), len(finding.false_positives)
            found = f"{hits} of {hits + len(finding.false_negatives)} true regions, {false} false"
            lines.append(
                f"{plain(titled(test))}: {found if hits + false else 'nothing significant'}"
            )
        return "<br>".join(lines)

    def _clicked(self, row: int | None) -> None:
        if row is not None:
            self.model.toggle(row)

    def _facts(self, row: int) -> list[tuple[str, Any]]:
        model, lines = self.model, list[tuple[str, Any]]()
        if spot := model._hotspot_numbers()[row]:
            lines += [("True cluster", spot), ("Relative risk", model._risks[spot - 1])]
        if self._drawn is not None:
            trial, tests = self._drawn
            lines += [("Cases", trial.cases[row]), ("Expected", number(trial.expected[row]))]
            for test, finding in zip(tests, trial.findings, strict=True):
                lines.append((titled(test), OUTCOMES[outcomes_of(finding, len(trial.cases))[row]]))
            return lines
        for test, table in self._progress.tables.items():
            if (shares := table.detection_frequency) is not None:
                lines.append((titled(test), f"found in {number(100 * shares[row])} %"))
        return lines
