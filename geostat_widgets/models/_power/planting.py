"""The true clusters of a power study, and their risks."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import shapely

from ...core._arrays import IntArray
from ...core._messages import DataError, collecting_notices
from ...geodata._naming import first_names
from .._common import Selecting
from .._live import Among, Part, Setting, derived
from .._regions import Regions
from .._settings import Numbers, Row, Whole, position

USUAL_RISK = 3.0
_CASES_IN_HOT_SPOT = 12
"""With this many expected, a threefold risk is found in most trials, but not in all."""


class HotSpots(Setting[tuple[tuple[int, ...], ...]]):
    def validate(self, model: Any, value: Any) -> tuple[tuple[int, ...], ...]:
        spots = list(value) if isinstance(value, Iterable) else [value]
        if not all(isinstance(spot, Iterable) for spot in spots):
            raise self.refuse(value, "a list of lists of row positions, such as [[3, 4], [9]]")
        spots = [
            tuple(sorted({position(self, row, len(model.data)) for row in spot})) for spot in spots
        ]
        uses = np.bincount([row for spot in spots for row in spot] or [0])
        if uses.max() > 1:
            shared = first_names(model.data, np.flatnonzero(uses > 1))
            raise DataError(f"Hot spots overlap ({shared}). Keep each region in one.")
        return tuple(spots)


class Positives(Numbers[tuple[float, ...]]):
    def validate(self, model: Any, value: Any) -> tuple[float, ...]:
        numbers = super().validate(model, value)
        if min(numbers, default=1) <= 0:
            raise self.refuse(value, "two " * (self.length == 2) + "numbers above 0")
        return numbers


class Planting(Part):
    regions: Regions
    selecting: Selecting

    hotspots = HotSpots((), help="The true clusters, each a list of row positions.")
    relative_risks = Positives(
        (USUAL_RISK,), help="How many times the usual risk the people of a true cluster run."
    )
    selected_hotspot = Whole(0, help="The cluster that a click changes.")

    def follow(self, changed: Among) -> None:
        if changed(Planting.hotspots):
            count = len(self.hotspots)
            self.selected_hotspot = min(self.selected_hotspot, max(count - 1, 0))
            if len(self.relative_risks) != 1:
                self.relative_risks = (*self.relative_risks, *[USUAL_RISK] * count)[:count]

    @derived
    def risks(self) -> tuple[float, ...]:
        """One relative risk for each hot spot."""
        risks, count = self.relative_risks, len(self.hotspots)
        if count and len(risks) not in (1, count):
            raise DataError(f"relative_risks must be one number, or one per hot spot ({count}).")
        return (risks * count)[:count]

    def numbers(self) -> IntArray:
        """Give each row the number of its hot spot, from 1, or else 0."""
        numbers, places = np.zeros(len(self.data), np.int64), self.regions.places
        for number, spot in enumerate(self.hotspots, start=1):
            numbers[places[list(spot)]] = number
        return numbers[places]

    def suggestion(self) -> tuple[IntArray, float]:
        """Give a populous region near the middle with its nearest few, and a total of cases."""
        regions = self.regions.included
        share = regions.expected / regions.expected.sum()
        populous = np.flatnonzero(share >= np.median(share[share > 0]))
        gaps = np.linalg.norm(regions.positions[populous] - share @ regions.positions, axis=1)
        centre = populous[gaps.argmin()]
        gaps = np.linalg.norm(regions.positions - regions.positions[centre], axis=1)
        near = [k for k in np.argsort(gaps, kind="stable")[:12] if k != centre and share[k] > 0]
        if self.regions.has_polygons:
            shapes = np.asarray(self.data.geometry.values)[regions.grouping.leads]
            near = [k for k in near if shapely.intersects(shapes[centre], shapes[k])] or near
        spot = [centre, *near[: min(3, len(share) // 6)]]
        part = share[spot].sum()
        total = _CASES_IN_HOT_SPOT * (1 + (USUAL_RISK - 1) * part) / part
        return regions.grouping.rows_of(spot), float(f"{total:.2g}")

    def plant(self, rows: int | Iterable[int] = (), relative_risk: float = USUAL_RISK) -> None:
        """Add a true cluster, by row positions, and select it. It may start empty."""
        kept = [k for k, spot in enumerate(self.hotspots) if spot]
        spot = [rows] if isinstance(rows, Integral) else rows
        with self.at_once():
            self.hotspots = [*(self.hotspots[k] for k in kept), spot]
            self.relative_risks = [*(self.risks[k] for k in kept), relative_risk]
            self.selected_hotspot = len(kept)

    def toggle(self, row: int) -> None:
        """Take a region out of its true cluster, or else add it to the selected one."""
        kind = Row(help="")
        kind.name = "row"
        row, spots = kind.validate(self, row), [set(spot) for spot in self.hotspots] or [set()]
        places = self.regions.places
        rows = set(np.flatnonzero(places == places[row]).tolist())
        if any(rows & spot for spot in spots):
            self.hotspots = [spot - rows for spot in spots]
            return
        with collecting_notices():
            regions = self.regions.included
        region = regions.grouping.regions_of(list(rows))
        if not regions.expected[region].any():
            raise DataError(
                f"{self.regions.names[row]} expects no cases in this study. Choose another."
            )
        spots[min(self.selected_hotspot, len(spots) - 1)].update(
            regions.grouping.rows_of(region).tolist()
        )
        self.hotspots = spots

    def plant_selected(self) -> None:
        """Make the selected rows the selected true cluster."""
        places, spots = self.regions.places, list(self.hotspots) or [()]
        rows = set(np.flatnonzero(np.isin(places, places[list(self.selecting.selected)])).tolist())
        rows &= set(self.regions.rows)
        with self.at_once():
            self.hotspots = [
                rows if k == self.selected_hotspot else set(spot) - rows
                for k, spot in enumerate(spots)
            ]
            self.selecting.selected = ()

    def clear(self) -> None:
        self.hotspots = ()

    def set_selected_risk(self, risk: float) -> None:
        risks = list(self.risks) or [risk]
        risks[min(self.selected_hotspot, len(risks) - 1)] = risk
        self.relative_risks = risks
