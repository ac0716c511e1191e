"""The cluster scan."""

from typing import Any

import geopandas as gpd

from .. import datasets, views
from ..core._messages import counted, number
from ..models._scan import Cases, Incidence, ScanModel
from ..views._controls import Slider
from ..views._kit import Folds, Readout, Tabs, column, row
from ..views._scan import region_controls
from ._panel import Panel, Screen

_CLUSTERS, _WINDOWS = "Clusters", "Compare windows"


def _tab_of(layer: str) -> str:
    return _WINDOWS if layer == "windows" else _CLUSTERS


def _totals(cases: Cases) -> str:
    return f"{number(cases.counts.sum())} cases in {counted(len(cases.counts), 'region')}"


class ScanPanel(Panel[ScanModel]):
    """The clusters on the map, beside their table and what chance alone gives."""

    _model_type = ScanModel

    @classmethod
    def _example(cls) -> gpd.GeoDataFrame:
        return datasets.nc_sids()

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> ScanModel:
        return ScanModel(data, value)

    def _screen(self) -> Screen:
        model = self.model
        map, incidence = views.ScanMap(model), Incidence.of(model)
        pages = {
            _CLUSTERS: (
                "The clusters, and how chance compares.",
                lambda: column(views.ClusterTable(model), views.NullChart(model)),
            ),
            _WINDOWS: (
                "What each window finds.",
                lambda: column(views.WindowTable(model), views.WindowChart(model)),
            ),
        }
        tabs = Tabs(pages, _tab_of(model.layer))
        tabs.bar.observe(lambda change: self._turn_to(change.new), "value")
        self._watch(lambda: (model.layer,), lambda layer: tabs.show(_tab_of(layer)))
        folds = {
            "Significance": (
                "Poisson or binomial, overdispersion, replications, α and seed.",
                lambda: views.SignificanceControls(model),
            ),
            "Regions, opacity": (
                "Names, neighbours, and how much of the basemap shows.",
                lambda: row(
                    *region_controls(model), Slider(lambda: model.opacity, "Opacity", (0, 1, 0.05))
                ),
            ),
        }
        return Screen(
            header=[views.CaseControls(model)],
            main=[map],
            side=[tabs, views.WindowControls(model), Folds(folds)],
            footer=[views.ScanLayerControls(model), Readout(lambda: (incidence.counted,), _totals)],
        )

    def _turn_to(self, tab: str) -> None:
        if tab != _tab_of(self.model.layer):
            self.model.layer = "windows" if tab == _WINDOWS else "clusters"
