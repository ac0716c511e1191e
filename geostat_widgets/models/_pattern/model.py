"""The point pattern model as users see it."""

from typing import Any

from .._common import Chance, Exclusion, Selecting
from .._live import offered
from .._model import Model
from .._naming import NameColumns
from .association import Association, Reach
from .comparison import Comparison
from .density import Smoothing
from .events import Recording
from .exposure import Exposure
from .people import People
from .risk import Risk
from .sources import Siting
from .tables import EventRows, PatternFiles


class PointPatternModel(Model):
    """Where events gather, and whether they gather around suspected sources.

    ``data`` are the events. They, ``sources``, ``controls`` and ``window`` are anything that
    `read` takes, and any setting can be given as a keyword. With ``controls`` or a ``population``,
    the tests allow for where people live. Lengths are true metres wherever there is a CRS.

    >>> import geostat_widgets as gw
    >>> model = PointPatternModel(gw.datasets.snow_deaths(), gw.datasets.snow_pumps())
    >>> model.weights, model.ranking["source"].iloc[0]
    ('deaths', 'pump 9')
    """

    _parts = [Smoothing, Association, Exposure, Risk, EventRows, PatternFiles]
    _noticed = [
        Recording.events,
        Siting.placed,
        Smoothing.mesh,
        Smoothing.used_bandwidth,
        Association.tested,
        Comparison.at_risk,
    ]
    _exports = {
        "Density": Smoothing.surface,
        "Ranking of sources": Exposure.ranking,
        "Events": Exposure.event_table,
        "Buffers": Exposure.buffers,
        "Cross K and L": Association.cross_k_table,
        "K and L of the events": Association.ripley_k_table,
        "Nearest-source test": Association.test_table,
        "Window": Recording.study_area,
        "Relative risk": Risk.risk_surface,
        "Areas of high and low risk": Risk.risk_areas,
    }

    sources = Siting.sources
    source_edits = Siting.source_edits
    selected_source = Siting.selected_source
    move_source = offered(Siting.move_source)
    add_source = offered(Siting.add_source)
    remove_source = offered(Siting.remove_source)
    reset_sources = offered(Siting.reset_sources)
    weights = Recording.weights
    name_column = NameColumns.name_column
    code_column = NameColumns.code_column
    selected = Selecting.selected
    excluded = Exclusion.excluded
    exclude = offered(Exclusion.exclude)
    restore = offered(Exclusion.restore)
    window = Recording.window
    cover = Recording.cover
    study_area = Recording.study_area
    controls = People.controls
    case_column = People.case_column
    case_value = People.case_value
    population = People.population
    population_column = People.population_column
    together = People.together
    bandwidth = Smoothing.bandwidth
    angle = Smoothing.angle
    ratio = Smoothing.ratio
    edge_correction = Smoothing.edge_correction
    cell_size = Smoothing.cell_size
    default_bandwidth = Smoothing.default_bandwidth
    surface = Smoothing.surface
    layer = Risk.layer
    risk_surface = Risk.risk_surface
    risk_areas = Risk.risk_areas
    risk_test = Risk.risk_test
    max_radius = Reach.max_radius
    radius = Reach.radius
    seed = Chance.seed
    correction = Association.correction
    curve = Association.curve
    randomize = Association.randomize
    selected_only = Association.selected_only
    simulations = Association.simulations
    sample_size = Association.sample_size
    cross_k = Association.cross_k
    ripley_k = Association.ripley_k
    nearest_test = Association.nearest_test
    stretch = Exposure.stretch
    wind_from = Exposure.wind_from
    downwind = Exposure.downwind
    in_buffers = Exposure.in_buffers
    source_table = Exposure.source_table
    ranking = Exposure.ranking
    buffers = Exposure.buffers
    event_table = Exposure.event_table

    def __init__(self, data: Any, sources: Any = None, **settings: Any) -> None:
        super().__init__(data, sources=sources, **{"palette": "blues", **settings})
        _ = Recording.of(self).events
