"""The map on which clusters are planted, and on which the tests' findings are seen."""

from collections.abc import Collection
from typing import Any

import numpy as np

from ...core._messages import counted, number
from ...figures._colors import BLUE, GREEN, GREY, INK, ORANGE, SELECTED, ColorScale, key
from ...models._power import OUTCOMES, DrawnMap, Findings, Planting, PowerModel, Progress, Study
from .._kit import plain, undimmed
from .._map import LineLayer, PointLayer
from .._scan import PLAIN, RegionMap
from .results import titled

_OUTCOMES = dict(zip(map(str.capitalize, OUTCOMES), (PLAIN, GREEN, ORANGE, BLUE), strict=True))
_CASES = ColorScale.of_classes({"": "#303030b0"})


class PowerMap(RegionMap[PowerModel]):
    """Click a region to add it to the selected true cluster, or to take it out."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._cases = PointLayer(self._map)
        self._planted = LineLayer(self._map, INK, 3)
        self._selection = LineLayer(self._map, SELECTED, 3)
        self._progress = Progress("waiting")
        self._drawn: DrawnMap | None = None
        self._watch(lambda: (model.hotspots, model.selected_hotspot), self._show_planted)
        self._watch(lambda: (self._regions.rows, self._regions.standing), self._show_rows)
        self._watch(lambda: (model.selected_test,), lambda _: self._paint())
        self._watch(lambda: (Study.of(model).shown,), self._show_progress)
        self._watch(lambda: (Study.of(model).cautions,), lambda _: None, undimmed)
        self._watch(lambda: (Findings.of(model).on_map,), self._show_drawn, self._areas.dim)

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

    def _show_drawn(self, drawn: DrawnMap | None) -> None:
        self._drawn = drawn
        cases = np.zeros(len(self._shapes)) if drawn is None else drawn.cases
        if cases.any():
            most = np.interp(len(cases), [100, 3000], [9, 4])
            radii = np.maximum(most * np.sqrt(cases[cases > 0] / cases.max()), 1.5)
            self._cases.show(self._regions.xy[cases > 0], 0, _CASES, radii)
        else:
            self._cases.clear()
        self._map.set_legend(f"{key(GREY, 'dot')}Cases, by size" * bool(cases.any()), "2")
        self._paint()

    def _test_among(self, tests: Collection[str]) -> str:
        return next((test for test in tests if test == self.model.selected_test), next(iter(tests)))

    def _paint(self) -> None:
        progress, caption = self._progress, "Click regions to plant a cluster, or to take them out."
        if self._drawn is not None:
            test = self._test_among(self._drawn.outcomes)
            scale = ColorScale.of_classes(_OUTCOMES, missing=self._missing)
            self._fill(self._drawn.outcomes[test], scale, titled(test))
            caption = self._describe(self._drawn)
        elif progress.tables and progress.state != "published":
            test = self._test_among(progress.tables)
            shares = 100 * np.asarray(progress.tables[test].detection_frequency)
            scale = ColorScale.between(0, 100, "yellow-red", missing=self._missing)
            self._fill(shares, scale, f"{titled(test)}: found in % of trials")
        else:
            planted = Planting.of(self.model).numbers() > 0
            classes = {"Usual risk": PLAIN, "Planted": ORANGE}
            self._fill(planted, ColorScale.of_classes(classes, missing=self._missing))
            if progress.state == "published":
                caption = "The tables are the paper's, from a map of its own."
                caption += " Run studies this one." * bool(planted.any())
        self._map.set_caption(caption)

    def _describe(self, drawn: DrawnMap) -> str:
        lines = [f"<b>Map {self.model.trial + 1}, {counted(int(drawn.cases.sum()), 'case')}</b>"]
        for test, codes in drawn.outcomes.items():
            _, hits, false, missed = np.bincount(codes, minlength=len(OUTCOMES))
            tally = f"{hits} of {hits + missed} true regions, {false} false"
            found = tally if hits + false else "nothing significant"
            lines.append(f"{plain(titled(test))}: {found}")
        return "<br>".join(lines)

    def _clicked(self, row: int | None) -> None:
        if row is not None:
            self.model.toggle(row)

    def _facts(self, row: int) -> list[tuple[str, Any]]:
        planting, lines = Planting.of(self.model), list[tuple[str, Any]]()
        if spot := planting.numbers()[row]:
            lines += [("True cluster", spot), ("Relative risk", planting.risks[spot - 1])]
        if (drawn := self._drawn) is not None:
            lines += [("Cases", drawn.cases[row]), ("Expected", number(drawn.expected[row]))]
            found = [(titled(test), OUTCOMES[codes[row]]) for test, codes in drawn.outcomes.items()]
            return lines + found
        for test, table in self._progress.tables.items():
            if (shares := table.detection_frequency) is not None:
                lines.append((titled(test), f"found in {number(100 * shares[row])} %"))
        return lines
