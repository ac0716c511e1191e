"""The point pattern explorer."""

from typing import Any

import geopandas as gpd

from .. import datasets, views
from ..geodata._reading import read
from ..geodata._roles import Roles, guess_marker
from ..models._pattern import PointPatternModel, Siting
from ..views._kit import Folds, Page, Tabs
from ._colors import color_menu
from ._panel import Panel, Screen

_BROAD_STREET_PUMP = 9


def _named_pumps() -> gpd.GeoDataFrame:
    pumps = datasets.snow_pumps()
    # Letters, as the numbers on the map are ranks.
    names = [
        "Broad Street" if n == _BROAD_STREET_PUMP else f"Pump {chr(64 + n)}" for n in pumps["pump"]
    ]
    return pumps.assign(name=names)


class PointPatternPanel(Panel[PointPatternModel]):
    """The density of events and their sources on a map, beside K functions and a ranking.

    Without data it opens on John Snow's map of the cholera in Soho.
    """

    _model_type = PointPatternModel

    def __init__(self, model: Any = None, **settings: Any) -> None:
        if model is None and settings:
            settings = {"sources": _named_pumps(), **settings}
        super().__init__(model, **settings)

    @classmethod
    def _example(cls) -> gpd.GeoDataFrame:
        return datasets.snow_deaths()

    @classmethod
    def _first_model(cls, data: Any, value: Any = None) -> PointPatternModel:
        data = read(data)
        is_snow = data.attrs.get("dataset") == "snow_deaths" and data.crs is not None
        # The dashboard's variable may be a price or a depth, which counts no events.
        if not is_snow:
            return PointPatternModel(data, case_column=guess_marker(Roles(data)).column)
        # Snow's question was about one pump. The other twelve would drown its signal.
        suspect = _BROAD_STREET_PUMP - 1
        return PointPatternModel(data, _named_pumps(), selected_source=suspect, selected_only=True)

    def _screen(self) -> Screen:
        model, siting = self.model, Siting.of(self.model)
        self._folded = Folds(self._folds())
        tabs = Tabs(self._charts(siting.has_any))
        self._watch(
            lambda: (siting.has_any,), lambda some: tabs.offer(self._charts(some)), priority=0
        )
        return Screen(
            header=[views.EventWeightControls(model)],
            main=[views.PatternMap(model)],
            side=[
                tabs,
                views.SourceRanking(model),
                views.SourceControls(model),
                views.RadiusControls(model),
                views.BandwidthControls(model),
                self._folded,
            ],
            footer=[
                color_menu(model, views.ColorControls),
                views.RiskControls(model),
                views.PatternSummary(model),
            ],
        )

    def _unfold_people(self) -> None:
        self._folded.buttons["People"].value = True

    def _charts(self, has_sources: bool) -> dict[str, Page]:
        model, unfold = self.model, self._unfold_people
        pages: dict[str, Page] = {
            "Around sources": (
                "Cross K and L: are there more events near the sources than by chance?",
                lambda: views.CrossKChart(model, bring_people=unfold),
            ),
            "Nearest source": (
                "Are events nearer to their nearest source than by chance?",
                lambda: views.NearestSourceChart(model, bring_people=unfold),
            ),
        }
        own = (
            "K and L: do the events cluster?",
            lambda: views.RipleyKChart(model, bring_people=unfold),
        )
        return {**(pages if has_sources else {}), "Among events": own}

    def _folds(self) -> dict[str, Page]:
        model = self.model
        return {
            "Sources, window": (
                "Bring your own sources, or the outline of the study area.",
                lambda: views.PatternLayerControls(model),
            ),
            "People": (
                "Controls or a population, so that the tests allow for where people live.",
                lambda: views.PeopleControls(model),
            ),
            "Kernel": (
                "The shape of the smoothing, the edge and the cells.",
                lambda: views.KernelControls(model, colors=False),
            ),
            "Wind": ("Buffers stretched along a wind.", lambda: views.WindControls(model)),
            "Simulations": (
                "K or L, and what is left to chance.",
                lambda: views.EnvelopeControls(model),
            ),
        }
