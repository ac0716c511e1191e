"""The laboratory for the power of cluster detection tests."""

from typing import Any

import geopandas as gpd

from .. import datasets, views
from ..models._power import PowerModel, Presets
from ..views._kit import Folds, Page, Tabs, When, column, row
from ..views._power import NoiseControls
from ..views._scan import baseline_controls, region_controls
from ._colors import color_menu
from ._panel import Panel, Screen

_OUTBREAK = "Outbreak"


class PowerPanel(Panel[PowerModel]):
    """Plant clusters on the map, and see how well each test finds them."""

    _model_type = PowerModel

    @classmethod
    def _example(cls) -> gpd.GeoDataFrame:
        return datasets.tokyo_mortality()

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> PowerModel:
        """The cases are simulated, so the variable that a user named plays no part."""
        model = PowerModel(data)
        if model.preset and "bent" in Presets.of(model).on_map:
            model.use_preset("bent")
        return model

    def _screen(self) -> Screen:
        model = self.model
        map = views.PowerMap(model)
        pages: dict[str, Page] = {
            "Powers": (
                "How often, and how exactly, each test finds the true cluster.",
                lambda: column(views.PowerSummary(model), views.ProfileChart(model)),
            ),
            "P(l, s) and W(l, s)": (
                "The trials by what was found, and what each scores.",
                lambda: views.DistributionTables(model),
            ),
            _OUTBREAK: (
                "How soon a scan after each week finds a cluster that flares up.",
                lambda: column(
                    views.OutbreakControls(model),
                    When(model, lambda: model.outbreak_start, views.OutbreakSummary),
                    When(model, lambda: model.outbreak_start, views.DelayChart),
                ),
            ),
        }
        folds: dict[str, Page] = {
            "Tests": ("Windows, null maps and seed.", lambda: views.TrialControls(model)),
            "Noise": ("Overdispersion, and its false alarms.", lambda: NoiseControls(model)),
            "Prior and cost": (
                "What the expected power and cost rest on.",
                lambda: views.PriorControls(model),
            ),
            "Regions": (
                "Population, names and neighbours.",
                lambda: row(*baseline_controls(model), *region_controls(model)),
            ),
        }
        return Screen(
            header=[views.PresetControls(model, self._open_tokyo)],
            main=[map, views.PlantingControls(model)],
            side=[
                views.RunControls(model),
                Tabs(pages, None if model.outbreak_start is None else _OUTBREAK),
                views.PenaltyControls(model),
                Folds(folds),
            ],
            footer=[color_menu(model, views.ColorControls), views.PowerLayerControls(model)],
        )

    def _open_tokyo(self, preset: str) -> None:
        self._open_model(PowerModel(self._example(), preset=preset))
