"""The kriging model as users see it."""

from typing import Any

from .._common import Chance, Exclusion, Selecting
from .._live import offered
from .._model import Model
from .._naming import NameColumns
from .accuracy import Accuracy
from .averaging import Averaging
from .calendar import Calendar
from .cokriging import Cokriging
from .contouring import Contouring
from .exceedance import Exceedance
from .fitting import Fitting
from .gridding import Gridding
from .layers import Mapping
from .meshing import Meshing
from .plausibility import Plausibility
from .prediction import Solving
from .recoding import Recoding
from .samples import Sampling
from .screening import Screening
from .scrutiny import Scrutiny
from .selection import Selection
from .tables import KrigingFiles, SampleRows
from .timeline import Timeline
from .tuning import Tuning
from .validation import Validating
from .variography import Variography


class KrigingModel(Model):
    """A variogram and the map that is kriged with it.

    ``data`` is anything that `read` takes, and any setting can be given as a keyword.

    >>> import geostat_widgets as gw
    >>> model = KrigingModel(gw.datasets.meuse(), "zinc", transform="log", cutoff=1500, width=100)
    >>> round(model.variogram.range)
    943
    """

    _parts = [Mapping, Tuning, Averaging, Plausibility, Scrutiny, Exceedance]
    _parts += [SampleRows, KrigingFiles]
    _noticed = [Sampling.samples, Cokriging.variogram, Solving.kriger, Meshing.mesh]
    _noticed += [Screening.findings, Plausibility.findings, Scrutiny.checked]
    _exports = {
        "Surface": Mapping.surface,
        "Variogram": Cokriging.bin_table,
        "Validation": Validating.validation_table,
        "Model comparison": Validating.comparison,
        "Time series": Timeline.series,
        "Polygon means": Averaging.averages,
        "Contour lines": Contouring.contour_lines,
        "Contour bands": Contouring.contour_bands,
    }

    value = Sampling.value
    transform = Sampling.transform
    bounds = Sampling.bounds
    bearing = Recoding.bearing
    category = Recoding.category
    error_std = Sampling.error_std
    drift = Sampling.drift
    grid = Gridding.grid
    trend = Sampling.trend
    max_distance = Sampling.max_distance
    excluded = Exclusion.excluded
    exclude = offered(Exclusion.exclude)
    restore = offered(Exclusion.restore)
    name_column = NameColumns.name_column
    code_column = NameColumns.code_column
    selected = Selecting.selected
    time = Calendar.time
    day_first = Calendar.day_first
    period = Calendar.period
    periods = Calendar.periods
    seed = Chance.seed
    cutoff = Variography.cutoff
    width = Variography.width
    binning = Variography.binning
    estimator = Variography.estimator
    directions = Variography.directions
    tolerance = Variography.tolerance
    anisotropic = Variography.anisotropic
    pooled = Variography.pooled
    empirical = Variography.empirical
    directional = Variography.directional
    family = Fitting.family
    fit_method = Fitting.fit_method
    smoothness = Fitting.smoothness
    fit_weights = Fitting.fit_weights
    nugget = Fitting.nugget
    partial_sill = Fitting.partial_sill
    range = Fitting.range
    nested = Fitting.nested
    nested_sill = Fitting.nested_sill
    nested_range = Fitting.nested_range
    angle = Fitting.angle
    ratio = Fitting.ratio
    refit = offered(Fitting.refit)
    second = Cokriging.second
    second_data = Cokriging.second_data
    second_transform = Cokriging.second_transform
    joint_empirical = Cokriging.joint_empirical
    coregionalization = Cokriging.coregionalization
    variogram = Cokriging.variogram
    neighbors = Solving.neighbors
    mean = Sampling.mean
    parameter_uncertainty = Solving.parameter_uncertainty
    back_transform = Solving.back_transform
    predict = offered(Solving.predict)
    cell_size = Meshing.cell_size
    mesh_level = Meshing.mesh_level
    cover = Meshing.cover
    outline = Meshing.outline
    reach = Meshing.reach
    average = offered(Averaging.average)
    average_over = Averaging.average_over
    averages = Averaging.averages
    selected_sample = Selection.selected_sample
    selected_pair = Selection.selected_pair
    selected_bin = Selection.selected_bin
    brush = Selection.brush
    selected_point = Selection.selected_point
    cloud = Selection.cloud
    variogram_map = Selection.variogram_map
    selected_pairs = Selection.selected_pairs
    weights = Selection.weights
    clear_selection = offered(Selection.clear_selection)
    series = Timeline.series
    layer = Mapping.layer
    quantile = Mapping.quantile
    threshold = Mapping.threshold
    fade = Mapping.fade
    realization = Mapping.realization
    area_above = Mapping.area_above
    predicted_area_above = Exceedance.predicted_area_above
    contours = Contouring.contours
    contour_levels = Contouring.contour_levels
    surface = Mapping.surface
    blocks = Validating.blocks
    validation = Validating.validation
    validation_table = Validating.validation_table
    comparison = Validating.comparison
    map_error = Accuracy.map_error
    candidates = Tuning.candidates
    autotune = offered(Tuning.autotune)

    def __init__(self, data: Any, value: Any = None, **settings: Any) -> None:
        super().__init__(data, **settings, **({} if value is None else {"value": value}))
        sampling = Sampling.of(self)
        # Data that cannot be kriged are refused now, not at the first result.
        _ = sampling.samples if self.time is None else sampling.by_period
        few = self.time is None and len(sampling.samples) < 50
        cutoff, width, _binning = Variography.of(self).bins
        if self.cutoff is None and self.width is None and few and len(self.empirical.lag) < 3:
            cutoff, width = 2 * cutoff, 2 * width
        self.update(cutoff=cutoff, width=width)
