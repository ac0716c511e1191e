"""The census atlas as users see it."""

from typing import Any

from .._common import Chance, Exclusion, Selecting
from .._live import offered
from .._model import Model
from .._naming import NameColumns
from .._variable import Areas, Binning, Rates, Selection, Variable
from .choropleth import Choropleth
from .expectation import Expectation
from .hot_spots import HotSpots, WideBinning
from .tables import AtlasFiles, AtlasRows


class AreaModel(Model):
    """A choropleth of polygons, and their hot spots by kriging residual.

    ``data`` is anything that `read` takes, and any setting can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = AreaModel(gw.datasets.nc_sids(), "SID74", denominator="BIR74", per=1000)
    >>> model.ranking["NAME"].iloc[0]
    'Anson'
    """

    _parts = [Choropleth, Chance, AtlasRows, AtlasFiles]
    _noticed = [Choropleth.shading]
    _exports = {
        "Choropleth": Choropleth.choropleth,
        "Classes": Choropleth.legend,
        "Hot spots": HotSpots.hot_spots,
        "Observed over expected": Expectation.observed_expected,
        "Family comparison": HotSpots.comparison,
        "Variogram": HotSpots.bin_table,
    }

    value = Variable.value
    denominator = Variable.denominator
    per = Variable.per
    smoothing = Variable.smoothing
    rate_adjusted = Rates.rate_adjusted
    transform = Variable.transform
    group_by = Areas.group_by
    groups = Areas.groups
    group_names = Areas.group_names
    name_column = NameColumns.name_column
    code_column = NameColumns.code_column
    clicked = Selection.clicked
    selected = Selecting.selected
    excluded = Exclusion.excluded
    exclude = offered(Exclusion.exclude)
    restore = offered(Exclusion.restore)
    details = Selection.details
    clear_selection = offered(Selection.clear_selection)
    zoom_to = offered(Selection.zoom_to)
    link = offered(Selection.link)
    unlink = offered(Selection.unlink)
    cutoff = Binning.cutoff
    width = Binning.width
    max_distance = Binning.max_distance
    empirical = Binning.empirical
    seed = Chance.seed
    outside_neighbors = WideBinning.outside_neighbors
    family = HotSpots.family
    neighbors = HotSpots.neighbors
    best_family = HotSpots.best_family
    comparison = HotSpots.comparison
    variogram = HotSpots.variogram
    box_plot = HotSpots.box_plot
    hot_spots = HotSpots.hot_spots
    ranking = HotSpots.ranking
    observed_expected = Expectation.observed_expected
    select_in_funnel = offered(Expectation.select_in_funnel)
    box_groups = Choropleth.box_groups
    layer = Choropleth.layer
    classes = Choropleth.classes
    scheme = Choropleth.scheme
    choropleth = Choropleth.choropleth
    legend = Choropleth.legend
    select_between = offered(Choropleth.select_between)

    def __init__(self, data: Any, value: Any = None, **settings: Any) -> None:
        super().__init__(data, **settings, **({} if value is None else {"value": value}))
        _ = Variable.of(self).values
