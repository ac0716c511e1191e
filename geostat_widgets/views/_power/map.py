"""The map on which clusters are planted, and on which the tests' findings are seen."""

from typing import Any

from ...core._messages import number
from ...figures._colors import SELECTED
from ...figures._maps import Lines, power_map, titled
from ...models._power import OUTCOMES, DrawnMap, Findings, Planting, PowerModel, Progress, Study
from .._kit import plain, undimmed
from .._map import LineLayer, PointLayer
from .._scan import RegionMap


class PowerMap(RegionMap[PowerModel]):
    """Click a region to add it to the selected true cluster, or to take it out."""

    def __init__(self, model: PowerModel) -> None:
        super().__init__(model)
        self._cases = PointLayer(self._map)
        self._planted = LineLayer(self._map)
        self._selection = LineLayer(self._map)
        self._progress = Progress("waiting")
        self._drawn: DrawnMap | None = None
        self._watch(lambda: (model.hotspots, model.selected_hotspot), self._show_planted)
        self._follow_regions()
        self._watch(lambda: (model.selected_test, model.palette), lambda *_: self._paint())
        self._watch(lambda: (Study.of(model).shown,), self._show_progress)
        self._watch(lambda: (Study.of(model).cautions,), lambda _: None, undimmed)
        self._watch(lambda: (Findings.of(model).on_map,), self._show_drawn, self._areas.dim)

    def _show_planted(self, hotspots: tuple[tuple[int, ...], ...], selected: int) -> None:
        self._planted.draw(power_map.true_clusters(self._ground, hotspots))
        chosen = (
            self._ground.outlines(hotspots[selected : selected + 1]) if len(hotspots) > 1 else []
        )
        self._selection.draw(Lines.named("Selected", chosen, SELECTED, 3) if chosen else None)
        self._paint()

    def _show_progress(self, progress: Progress) -> None:
        self._progress = progress
        if self._drawn is None:
            self._paint()

    def _show_drawn(self, drawn: DrawnMap | None) -> None:
        self._drawn = drawn
        self._cases.draw(power_map.cases(self._regions.xy, drawn))
        self._paint()

    def _paint(self) -> None:
        model, progress = self.model, self._progress
        self._areas.draw(power_map.fills(model, self._ground, progress, self._drawn, model.palette))
        caption = "Click regions to plant a cluster, or to take them out."
        if self._drawn is not None:
            name, *findings = map(plain, power_map.tally(self._drawn, model.trial))
            caption = "<br>".join([f"<b>{name}</b>", *findings])
        elif progress.state == "published":
            caption = power_map.PUBLISHED + " Run studies this one." * any(model.hotspots)
        self._map.set_caption(caption)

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
