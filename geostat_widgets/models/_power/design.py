"""What a power study plants, and how its maps are drawn."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import shapely

from ...core._messages import DataError, collecting_notices, first_few
from ...core._scan.experiment import REPLICATIONS
from ...geodata._power_presets import PRESETS, fits_presets, rows_outside_study
from .._live.derived import derived
from .._scan.regions import RegionState
from .._settings import Choice, Number, Numbers, Row, Rows

USUAL_RISK = 3.0
_MANY_REGIONS = 600
_CASES_IN_HOT_SPOT = 12
"""With this many expected, a threefold risk is found in most trials, but not in all."""


class HotSpots(Rows):
    def validate(self, model: Any, value: Any) -> Any:
        spots = list(value) if isinstance(value, Iterable) else [value]
        if not all(isinstance(spot, Iterable) for spot in spots):
            raise self.refuse(value, "a list of lists of row positions, such as [[3, 4], [9]]")
        spots = [tuple(sorted(Rows.validate(self, model, spot))) for spot in spots]
        uses = np.bincount([row for spot in spots for row in spot] or [0])
        if uses.max() > 1:
            shared = first_few(model.data.index[np.flatnonzero(uses > 1)])
            raise DataError(f"Hot spots overlap ({shared}). Keep each region in one.")
        return tuple(spots)


class Risks(Numbers):
    def validate(self, model: Any, value: Any) -> tuple[float, ...]:
        risks = super().validate(model, value)
        if min(risks, default=1) <= 0:
            raise self.refuse(value, "numbers above 0")
        return risks


class DesignState(RegionState):
    hotspots = HotSpots((), help="The true clusters, each a list of row positions.")
    relative_risks = Risks(
        (USUAL_RISK,), help="How many times the usual risk the people of a true cluster run."
    )
    selected_hotspot = Number(0, least=0, whole=True, help="The cluster that a click changes.")
    total_cases = Number(200, least=1, most=1e12, help="The number of cases on a simulated map.")
    totals = Choice(
        REPLICATIONS, "fixed", help="Give every map exactly this total, or only on average."
    )
    trials = Number(1000, least=1, whole=True, help="How many maps to simulate.")
    replications = Number(
        least=1,
        most=10**7,
        whole=True,
        help="How many maps with no cluster set what is significant.",
    )

    def _preset_settings(self, name: str) -> dict[str, Any]:
        if not isinstance(name, str) or name not in PRESETS:
            raise DataError(f"preset must be one of {first_few(PRESETS)}, not {name!r}.")
        if not self._has_presets:
            raise DataError(
                "The presets lie in Tokyo. Use gw.datasets.tokyo_mortality(), or plant a cluster."
            )
        preset = PRESETS[name]
        return {
            "expected": "expected",
            "population": None,
            "excluded": rows_outside_study(self.data),
            "hotspots": (preset.rows_in(self.data),),
            "relative_risks": (preset.relative_risk,),
            "total_cases": preset.total_cases,
            "totals": "fixed",
            "max_regions": preset.max_regions,
            "max_share": None,
        }

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        self._has_presets = fits_presets(self.data)
        defaults = self._region_defaults(given, None)
        if len(self.data) > _MANY_REGIONS:
            defaults |= {"trials": 200, "replications": 999}
        return defaults

    def _first_design(self) -> dict[str, Any]:
        """Plant a populous region near the middle with its nearest neighbours."""
        regions = self._regions
        share = regions.expected / regions.expected.sum()
        populous = np.flatnonzero(share >= np.median(share[share > 0]))
        gaps = np.linalg.norm(regions.positions[populous] - share @ regions.positions, axis=1)
        centre = populous[gaps.argmin()]
        gaps = np.linalg.norm(regions.positions - regions.positions[centre], axis=1)
        near = [k for k in np.argsort(gaps, kind="stable")[:12] if k != centre and share[k] > 0]
        if self._has_polygons:
            shapes = np.asarray(self.data.geometry.values)[regions.rows]
            near = [k for k in near if shapely.intersects(shapes[centre], shapes[k])] or near
        spot = [centre, *near[: min(3, len(share) // 6)]]
        part = share[spot].sum()
        total = _CASES_IN_HOT_SPOT * (1 + (USUAL_RISK - 1) * part) / part
        return {"hotspots": [regions.rows[spot]], "total_cases": float(f"{total:.2g}")}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        count = len(self.hotspots)
        if "hotspots" in changed:
            follow["selected_hotspot"] = min(self.selected_hotspot, max(count - 1, 0))
            if len(self.relative_risks) != 1:
                follow["relative_risks"] = (*self.relative_risks, *[USUAL_RISK] * count)[:count]
        return follow

    @derived("hotspots", "relative_risks")
    def _risks(self) -> tuple[float, ...]:
        """One relative risk for each hot spot."""
        risks, count = self.relative_risks, len(self.hotspots)
        if count and len(risks) not in (1, count):
            raise DataError(f"relative_risks must be one number, or one per hot spot ({count}).")
        return (risks * count)[:count]

    @derived("replications", "totals")
    def _replications(self) -> int:
        return int(self.replications or REPLICATIONS[self.totals])

    @derived("hotspots")
    def preset(self) -> str | None:
        """The name of the paper's hot spot, if that is what is planted."""
        names = PRESETS if self._has_presets else ()
        return next((n for n in names if self.hotspots == (PRESETS[n].rows_in(self.data),)), None)

    def plant(self, rows: int | Iterable[int] = (), relative_risk: float = USUAL_RISK) -> None:
        """Add a true cluster, by row positions, and select it. It may start empty."""
        kept = [k for k, spot in enumerate(self.hotspots) if spot]
        self.update(
            hotspots=[
                *(self.hotspots[k] for k in kept),
                [rows] if isinstance(rows, Integral) else rows,
            ],
            relative_risks=[*(self._risks[k] for k in kept), relative_risk],
            selected_hotspot=len(kept),
        )

    def toggle(self, row: int) -> None:
        """Take a region out of its true cluster, or else add it to the selected one."""
        kind = Row(help="")
        kind.name = "row"
        row, spots = kind.validate(self, row), [set(spot) for spot in self.hotspots] or [set()]
        if any(row in spot for spot in spots):
            self.hotspots = [spot - {row} for spot in spots]
            return
        with collecting_notices():
            regions = self._regions
        if not regions.expected[regions.rows == row].any():
            raise DataError(f"{self._names[row]} expects no cases in this study. Choose another.")
        spots[min(self.selected_hotspot, len(spots) - 1)].add(row)
        self.hotspots = spots

    def _set_selected_risk(self, risk: float) -> None:
        risks = list(self._risks) or [risk]
        risks[min(self.selected_hotspot, len(risks) - 1)] = risk
        self.relative_risks = risks
