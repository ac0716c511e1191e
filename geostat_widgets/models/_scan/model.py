"""The scan model as users see it."""

from typing import Any

from .._common import Chance, Exclusion
from .._live import offered
from .._model import Model
from .._regions import Regions, Significance, Windowing
from .checking import Checking
from .incidence import Incidence
from .reporting import Reporting
from .searching import Search


class ScanModel(Model):
    """Groups of neighbouring regions that have more cases than chance would give.

    ``data`` is anything that `read` takes, with a polygon or a point for each region. Any setting
    can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = ScanModel(gw.datasets.nc_sids(), "SID74", population="BIR74", max_regions=10)
    >>> model.table.loc[1, "names"]
    'Northampton, Hertford, Halifax, Bertie'
    """

    _parts = [Reporting, Checking]
    _noticed = [Search.run_time, Checking.cautions]
    _exports = {
        "Regions": Reporting.regions,
        "Clusters": Reporting.table,
        "Null distribution": Reporting.null_table,
        "Window comparison": Reporting.comparison,
    }

    cases = Incidence.cases
    model = Incidence.model
    population = Regions.population
    expected = Regions.expected
    label = Regions.label
    excluded = Exclusion.excluded
    contiguity = Windowing.contiguity
    adjacency = Windowing.adjacency
    max_regions = Windowing.max_regions
    max_share = Windowing.max_share
    alpha = Significance.alpha
    seed = Chance.seed
    window = Search.window
    replications = Search.replications
    overdispersed = Search.overdispersed
    max_clusters = Search.max_clusters
    run_time = Search.run_time
    result = Search.result
    run = offered(Search.run)
    layer = Reporting.layer
    selected_cluster = Reporting.selected_cluster
    clusters = Reporting.clusters
    null_maxima = Reporting.null_maxima
    table = Reporting.table
    regions = Reporting.regions
    comparison = Reporting.comparison

    def __init__(self, data: Any, cases: Any = None, **settings: Any) -> None:
        super().__init__(data, **settings, **({} if cases is None else {"cases": cases}))
        # After a wrong guess the panel must still open, so that other columns can be chosen.
        if not Incidence.of(self).guesses:
            _ = Incidence.of(self).counted
