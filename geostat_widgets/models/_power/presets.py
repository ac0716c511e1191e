"""Ready-made experiments on Tokyo and Kanagawa, and the choice of the paper's printed tables."""

from functools import cached_property

from ...core._messages import DataError, first_few
from ...geodata._power_presets import PRESETS, PUBLISHED, fits_presets, rows_outside_study
from .._common import Exclusion
from .._live import Among, Part, Setting, derived
from .._regions import Regions, Windowing
from .._settings import Choice
from .design import Design
from .outbreak import Outbreak
from .planting import Planting


class Presets(Part):
    exclusion: Exclusion
    regions: Regions
    windowing: Windowing
    planting: Planting
    outbreak: Outbreak
    design: Design

    published = Choice(PUBLISHED, None, help="Explore the tables that the paper printed instead.")
    first = Setting[str | None](help="The preset to start with.").tag(private=True)

    @cached_property
    def fit(self) -> bool:
        return fits_presets(self.data)

    @cached_property
    def on_map(self) -> list[str]:
        """The presets that the data have room for."""
        return [name for name, preset in PRESETS.items() if self.fit and preset.lies_in(self.data)]

    def set_defaults(self, given: Among) -> None:
        name, is_planted = (
            self.first,
            given(Planting.hotspots) and self.planting.hotspots is not None,
        )
        is_own = given(Exclusion.excluded) or "population" in self.dataset.roles.chosen
        if name is None and self.fit and not is_planted and not is_own:
            name = "A" if self.published == "A" else "C"
        if name is not None:
            self.apply(name)
            self.regions.guesses = {}
            if self.regions.population is not None:
                self.regions.expected = None

    def follow(self, changed: Among) -> None:
        if changed(Presets.published) and self.published is not None:
            self.outbreak.outbreak_start = None
            if self.fit:
                self.apply(self.published)

    def apply(self, name: str) -> None:
        """Assign a preset's settings, within a hook or `at_once`."""
        if not isinstance(name, str) or name not in PRESETS:
            raise DataError(f"preset must be one of {first_few(PRESETS)}, not {name!r}.")
        if name not in self.on_map:
            raise DataError(
                "The presets lie in Tokyo. Use gw.datasets.tokyo_mortality(), or plant a cluster."
            )
        preset = PRESETS[name]
        self.regions.expected, self.regions.population = "expected", None
        self.exclusion.excluded = rows_outside_study(self.data)
        self.planting.hotspots = (preset.rows_in(self.data),)
        self.planting.relative_risks = (preset.relative_risk,)
        self.design.total_cases, self.design.totals = preset.total_cases, "fixed"
        self.design.noise, self.design.overdispersed = 0.0, False
        self.windowing.max_regions, self.windowing.max_share = preset.max_regions, None

    def leave(self) -> None:
        """Put the paper's tables and hot spot away, but keep the user's own clusters."""
        with self.at_once():
            self.published = None
            if self.preset:
                self.planting.clear()

    @derived
    def preset(self) -> str | None:
        """The name of the ready-made hot spot, if that is what is planted."""
        names, planted = self.on_map, self.planting.hotspots
        return next(
            (name for name in names if planted == (PRESETS[name].rows_in(self.data),)), None
        )
