"""The autocorrelation model as users see it."""

from typing import Any

from .._common import Chance, Exclusion, Selecting
from .._live import offered
from .._model import Model
from .._naming import NameColumns
from .._variable import Areas, Binning, Rates, Selection, Variable
from .grid import Grid
from .joins import Joins
from .layers import Mapping
from .local import LocalTests
from .neighbors import Weighting
from .paired import PairedVariable
from .tables import AutocorrelationFiles, AutocorrelationRows
from .testing import Testing
from .whole_map import WholeMap


class AutocorrelationModel(Model):
    """Tests of whether neighbouring polygons or points are alike, overall and one by one.

    ``data`` is anything that `read` takes, and any setting can be given as a keyword. ``weights``
    may be a libpysal Graph or W, or a GAL or GWT file, whose ids are in the index or ``id_column``.

    >>> import geostat_widgets as gw
    >>> model = AutocorrelationModel(gw.datasets.nc_sids(), "SID74", denominator="BIR74")
    >>> round(model.moran.statistic, 3)
    0.231
    """

    _parts = [Mapping, WholeMap, Grid, PairedVariable, AutocorrelationRows, AutocorrelationFiles]
    _noticed = [Testing.z, Weighting.links, Mapping.shading]
    _exports = {
        "Local Moran": LocalTests.local_moran,
        "Local Gi": LocalTests.local_g,
        "Local Gi*": LocalTests.local_g_star,
        "Black and white": Joins.join_map,
        "Global tests": WholeMap.tests,
        "Permutations": WholeMap.permutation_table,
        "Correlogram": WholeMap.correlogram,
        "Weights": Weighting.weight_table,
        "Teaching grid": Grid.grid_tests,
    }

    value = Variable.value
    denominator = Variable.denominator
    per = Variable.per
    smoothing = Variable.smoothing
    rate_adjusted = Rates.rate_adjusted
    transform = Variable.transform
    second = PairedVariable.second
    second_denominator = PairedVariable.second_denominator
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
    weights = Weighting.weights
    k = Weighting.k
    band = Weighting.band
    power = Weighting.power
    snap = Weighting.snap
    row_standardized = Weighting.row_standardized
    weight_matrix = Weighting.weight_matrix
    weight_table = Weighting.weight_table
    use_weights = offered(Weighting.use_weights)
    permutations = Testing.permutations
    alpha = Testing.alpha
    threshold = Joins.threshold
    sampling = Joins.sampling
    probability = Joins.probability
    join_counts = Joins.join_counts
    join_map = Joins.join_map
    statistic = WholeMap.statistic
    assumption = WholeMap.assumption
    moran = WholeMap.moran
    geary = WholeMap.geary
    general_g = WholeMap.general_g
    tests = WholeMap.tests
    correlogram = WholeMap.correlogram
    correction = LocalTests.correction
    local_moran = LocalTests.local_moran
    local_g = LocalTests.local_g
    local_g_star = LocalTests.local_g_star
    grid = Grid.grid
    grid_sampling = Grid.grid_sampling
    grid_tests = Grid.grid_tests
    toggle_cell = offered(Grid.toggle_cell)
    fill_grid = offered(Grid.fill_grid)
    layer = Mapping.layer
    neighbors = Mapping.neighbors
    select_in_scatter = offered(Mapping.select_in_scatter)

    def __init__(
        self, data: Any, value: Any = None, *, id_column: Any = None, **settings: Any
    ) -> None:
        own = settings.pop("weights", None) if id_column is not None else None
        super().__init__(data, **settings, **({} if value is None else {"value": value}))
        _ = Variable.of(self).values
        if id_column is not None:
            self.use_weights(own, id_column=id_column)
