"""The cluster scan."""

from collections.abc import Hashable
from functools import partial
from operator import not_
from typing import Any

import geopandas as gpd
from ipywidgets import Widget

from .. import datasets, views
from ..core._messages import counted, first_few, number
from ..geodata._reading import AmbiguousDates, read
from ..models._scan import Cases, Incidence, ScanModel, Timing, first_settings
from ..views._kit import Folds, Page, Readout, Tabs, When, column, plain, row
from ..views._scan import opacity_control, region_controls
from ._colors import color_menu
from ._panel import Panel, Screen

_CLUSTERS, _REPLAY, _CHANCE, _WINDOWS = "Clusters", "Replay", "Chance", "Compare windows"
_TABS = {"windows": _WINDOWS, "replay": _REPLAY}
"""The layers of the map that belong to a tab."""
_AGAINST_CHANCE = "The clusters, and how chance compares."


def _time_row(model: ScanModel) -> Widget:
    return row(views.OngoingControls(model), views.ScanPlayer(model))


def _totals(strata: tuple[Hashable, ...], cases: Cases) -> str:
    adjusted = f", adjusted for {plain(first_few(strata, 3))}" * bool(strata)
    return f"{number(cases.counts.sum())} cases in {counted(len(cases.counts), 'region')}{adjusted}"


class ScanPanel(Panel[ScanModel]):
    """The clusters on the map, beside their table and what chance alone gives."""

    _model_type = ScanModel

    @classmethod
    def _example(cls) -> gpd.GeoDataFrame:
        return datasets.nc_sids()

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> ScanModel:
        data = read(data)
        settings = first_settings(data)
        try:
            return ScanModel(data, value, **settings)
        except AmbiguousDates:
            # The panel must open, for it is there that the question can be answered.
            model = ScanModel(data, value, **settings, day_first=True)
            model.day_first = None
            return model

    def _screen(self) -> Screen:
        model = self.model
        map, incidence, timing = views.ScanMap(model), Incidence.of(model), Timing.of(model)
        tabs = Tabs(self._pages(timing.is_over_time), self._tab_of(model.layer))
        tabs.bar.observe(lambda change: self._turn_to(change.new), "value")
        self._watch(
            lambda: (timing.has_periods, model.layer), partial(self._show_tabs, tabs), priority=0
        )
        folds: dict[str, Page] = {
            "Time": ("Dates, periods and durations.", lambda: views.ScanTimeControls(model)),
            "Strata, files": (
                "Regions, groups such as age, and files of populations or places.",
                lambda: views.StrataControls(model, self._open_model),
            ),
            "Limits": ("High or low rates, and radius.", lambda: views.ScanLimitControls(model)),
            "Significance": (
                "The probability model, overdispersion, replications, α and seed.",
                lambda: views.SignificanceControls(model),
            ),
            "Regions": ("Names and neighbours.", lambda: row(*region_controls(model))),
        }
        in_time = When(model, lambda: timing.has_periods, _time_row, bool)
        return Screen(
            header=[views.CaseControls(model)],
            main=[map, in_time],
            side=[tabs, views.WindowControls(model), Folds(folds)],
            footer=[
                color_menu(model, opacity_control),
                views.ScanLayerControls(model),
                Readout(lambda: (model.strata, incidence.counted), _totals),
            ],
        )

    def _pages(self, in_time: bool) -> dict[str, Page]:
        model, timing = self.model, Timing.of(self.model)
        pages: dict[str, Page] = {
            _CLUSTERS: (
                "The clusters, and their cases over time." if in_time else _AGAINST_CHANCE,
                lambda: column(
                    views.ClusterTable(model),
                    When(model, lambda: timing.has_periods, views.NullChart, not_),
                    When(model, lambda: timing.has_periods, views.CourseChart, bool),
                ),
            )
        }
        if in_time:
            pages[_REPLAY] = (
                "Scan after each period, and see when the first signal would have come.",
                lambda: column(views.ReplaySummary(model), views.ReplayChart(model)),
            )
            pages[_CHANCE] = (
                _AGAINST_CHANCE,
                lambda: column(views.ClusterTable(model), views.NullChart(model)),
            )
        pages[_WINDOWS] = (
            "What each window finds.",
            lambda: column(views.WindowTable(model), views.WindowChart(model)),
        )
        return pages

    def _tab_of(self, layer: str) -> str:
        is_off = layer == "replay" and not Timing.of(self.model).is_over_time
        return _CLUSTERS if is_off else _TABS.get(layer, _CLUSTERS)

    def _show_tabs(self, tabs: Tabs, in_time: bool, layer: str) -> None:
        tabs.offer(self._pages(in_time))
        if (tab := self._tab_of(layer)) != _CLUSTERS or tabs.bar.value != _CHANCE:
            tabs.show(tab)

    def _turn_to(self, tab: str) -> None:
        if (_CLUSTERS if tab == _CHANCE else tab) != self._tab_of(self.model.layer):
            self.model.layer = next((k for k in _TABS if _TABS[k] == tab), "clusters")
