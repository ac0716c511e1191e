"""The scan model as users see it."""

from contextlib import suppress
from typing import Any, Self

from ...core._messages import collecting_notices
from ...geodata._casework import placed
from ...geodata._reading import AmbiguousDates
from ...geodata._scan_files import read_flexscan, read_satscan
from .._common import Chance, Exclusion, Selecting
from .._live import offered
from .._model import Model
from .._naming import Labelling
from .._regions import Regions, Significance, Windowing
from .checking import Checking
from .history import History
from .incidence import Incidence
from .limits import Limits
from .playing import Playing
from .replay import Replay
from .reporting import Reporting
from .satscan_tables import SatscanTables
from .searching import Search
from .tables import RegionRows, ScanFiles
from .tabling import Tabling
from .timing import Timing


class ScanModel(Model):
    """Groups of neighbouring regions that have more cases than chance would give.

    ``data`` is anything that `read` takes, with a polygon or a point for each region. It may have
    many rows for a region: by ``time`` and ``strata``, or one for each case. A table with no shapes
    takes them from ``places``, by its ``region`` column. Any setting can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = ScanModel(gw.datasets.nc_sids(), "SID74", population="BIR74", max_regions=10)
    >>> model.table.loc[1, "names"]
    'Northampton, Hertford, Halifax, Bertie'
    """

    _parts = [
        Incidence,
        Reporting,
        Checking,
        History,
        Playing,
        Replay,
        RegionRows,
        ScanFiles,
        SatscanTables,
    ]
    _noticed = [Search.run_time, Checking.cautions]
    _exports = {
        "Regions": Reporting.regions,
        "Clusters": Reporting.table,
        "Periods": History.periods,
        "Regions by period": History.by_period,
        "Replay": Replay.replay,
        "Null distribution": Reporting.null_table,
        "Window comparison": Reporting.comparison,
        "SaTScan clusters": SatscanTables.satscan_clusters,
        "SaTScan locations": SatscanTables.satscan_locations,
    }

    cases = Incidence.cases
    model = Incidence.model
    population = Regions.population
    expected = Regions.expected
    label = Labelling.label
    selected = Selecting.selected
    excluded = Exclusion.excluded
    exclude = offered(Exclusion.exclude)
    restore = offered(Exclusion.restore)
    region = Tabling.region
    strata = Tabling.strata
    case_list = Tabling.case_list
    controls = Tabling.controls
    censuses = Tabling.censuses
    time = Timing.time
    day_first = Timing.day_first
    time_unit = Timing.time_unit
    time_step = Timing.time_step
    start = Timing.start
    end = Timing.end
    pooled = Timing.pooled
    prospective = Limits.prospective
    direction = Limits.direction
    max_radius = Limits.max_radius
    min_cases = Limits.min_cases
    centres = Limits.centres
    max_duration = Limits.max_duration
    min_duration = Limits.min_duration
    max_duration_share = Limits.max_duration_share
    conventions = Tabling.conventions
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
    periods = History.periods
    by_period = History.by_period
    period = Playing.period
    replay_periods = Replay.replay_periods
    replay = Replay.replay
    first_signal = Replay.first_signal
    comparison = Reporting.comparison
    satscan_clusters = SatscanTables.satscan_clusters
    satscan_locations = SatscanTables.satscan_locations

    def __init__(
        self, data: Any, cases: Any = None, *, places: Any = None, **settings: Any
    ) -> None:
        if places is not None:
            with collecting_notices():  # the data keep them
                data, settings["region"] = placed(data, places, settings.get("region"))
        super().__init__(data, **settings, **({} if cases is None else {"cases": cases}))
        # After a wrong guess the panel must still open, so that other columns can be chosen.
        if not Incidence.of(self).guesses:
            with suppress(AmbiguousDates):
                _ = Incidence.of(self).counted

    @classmethod
    def from_satscan(
        cls, source: Any, *, layer: str | None = None, encoding: str | None = None, **settings: Any
    ) -> Self:
        """Read SaTScan's parameter file (.prm) and the files that it names, or a zip of them.

        ``layer`` picks among several in a zip. Any setting replaces the file's. An option that
        would change the answer and is not supported raises a `DataError` that names it.
        """
        analysis = read_satscan(source, layer, encoding)
        return cls(analysis.data, **analysis.settings_with(settings))

    @classmethod
    def from_flexscan(
        cls,
        source: Any,
        *,
        degrees: bool | None = None,
        layer: str | None = None,
        encoding: str | None = None,
        **settings: Any,
    ) -> Self:
        """Read FleXScan's coordinate file (.coo) and its namesakes .mtr and .cas, or a zip of them.

        ``degrees`` says whether the coordinates are latitude and longitude.
        """
        binomial = settings.get("model") == "binomial"
        analysis = read_flexscan(source, layer, encoding, degrees, binomial)
        return cls(analysis.data, **analysis.settings_with(settings))
