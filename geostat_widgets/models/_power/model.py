"""The power model as users see it."""

from typing import Any

from .._common import Chance, Exclusion, Selecting
from .._live import offered
from .._model import Model
from .._naming import Labelling
from .._regions import Regions, Significance, Windowing
from .design import Design
from .findings import Findings
from .measures import Measures
from .outbreak import Outbreak
from .planting import Planting
from .presets import Presets
from .study import Study
from .tables import PlantedRows, PowerFiles


class PowerModel(Model):
    """How well detection tests find clusters that were planted on purpose.

    ``data`` is anything that `read` takes, with a polygon or a point for each region. Any setting
    can be given as a keyword. With no ``hotspots``, one is planted: on ``tokyo_mortality`` that
    of ``preset``, "A", "C" or "bent". With ``outbreak_start`` the clusters flare up in that
    period, and the scans are repeated after each.

    >>> import geostat_widgets as gw
    >>> model = PowerModel(gw.datasets.tokyo_mortality(), published="A")
    >>> model.summary.joint_power.to_dict()
    {'circular': 0.738, 'flexible': 0.142}
    """

    _parts = [Measures, Findings, PlantedRows, PowerFiles]
    _noticed = [Study.run_time, Study.cautions]
    _exports = {
        "Powers": Measures.summary,
        "False alarms": Measures.false_alarms,
        "Timeliness": Measures.timeliness,
        "Delays": Measures.delays,
        "P(l, s)": Measures.distribution,
        "Profiles": Measures.profiles,
        "Detection by region": Findings.detection,
        "One simulated map": Findings.drawn,
    }

    population = Regions.population
    expected = Regions.expected
    label = Labelling.label
    selected = Selecting.selected
    excluded = Exclusion.excluded
    contiguity = Windowing.contiguity
    adjacency = Windowing.adjacency
    max_regions = Windowing.max_regions
    max_share = Windowing.max_share
    alpha = Significance.alpha
    seed = Chance.seed
    hotspots = Planting.hotspots
    relative_risks = Planting.relative_risks
    selected_hotspot = Planting.selected_hotspot
    plant = offered(Planting.plant)
    toggle = offered(Planting.toggle)
    outbreak_start = Outbreak.outbreak_start
    follow_up = Outbreak.follow_up
    max_duration = Outbreak.max_duration
    period_cases = Outbreak.period_cases
    time_unit = Outbreak.time_unit
    total_cases = Design.total_cases
    totals = Design.totals
    noise = Design.noise
    overdispersed = Design.overdispersed
    trials = Design.trials
    replications = Design.replications
    tests = Design.tests
    own_tests = Design.own_tests
    add_test = offered(Design.add_test)
    published = Presets.published
    preset = Presets.preset
    use_preset = offered(Study.use_preset)
    run = offered(Study.run)
    run_time = Study.run_time
    tables = Study.tables
    w_minus = Measures.w_minus
    w_plus = Measures.w_plus
    l0 = Measures.l0
    prior = Measures.prior
    cost_ratio = Measures.cost_ratio
    miss_cost = Measures.miss_cost
    penalties = Measures.penalties
    summary = Measures.summary
    false_alarms = Measures.false_alarms
    timeliness = Measures.timeliness
    delays = Measures.delays
    distribution = Measures.distribution
    profiles = Measures.profiles
    crossings = Measures.crossings
    layer = Findings.layer
    selected_test = Findings.selected_test
    trial = Findings.trial
    draw = offered(Findings.draw)
    detection = Findings.detection
    drawn = Findings.drawn

    def __init__(self, data: Any, *, preset: str | None = None, **settings: Any) -> None:
        super().__init__(data, **settings, **{Presets.first.key: preset})
        Study.of(self).begin(settings)

    def update(self, **settings: Any) -> None:
        """Change several settings at once. If one is refused, none changes."""
        Measures.check_order(settings)
        super().update(**settings)
