"""K functions and the nearest-source test, each held against simulations."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, Remedy, counted, first_few, notify, warn
from ...core._pattern import (
    CORRECTIONS,
    LEVEL,
    NULLS,
    AtRisk,
    KContrast,
    KFunction,
    NearestSourceTest,
    Pattern,
    cross_k,
    k_contrast,
    nearest_contrast,
    nearest_source_test,
    ripley_k,
)
from ...core._variogram import round_step
from ...core._work import stream
from ...geodata._roles import guess_marker
from .._common import Chance, Workers
from .._live import Among, Part, derived, is_watched, preview
from .._settings import Choice, Number, Switch, Whole
from .comparison import Comparison
from .density import Scale, rounded
from .events import Recording
from .people import People
from .sources import Siting, Sources

T = TypeVar("T", KFunction, NearestSourceTest)
PEOPLE_CLUSTER = "People cluster too, so this may only show where they live."
_STEPS = 100
_PREVIEW_FROM = 10_000_000
"""Pairs in all simulations. With more, the curve is shown before its envelope."""


class Reach(Part):
    recording: Recording

    max_radius = Number(None, positive=True, help="The largest radius on the charts of K and L.")
    radius = Number(None, positive=True, help="The radius of the buffer around each source.")

    @derived
    def farthest(self) -> float:
        sides = self.recording.used_window.sides
        return self.max_radius or rounded(max(sides.min() / 4, sides.max() / 20))

    @derived
    def used_radius(self) -> float:
        return self.radius or rounded(self.farthest / 2, 1)

    @derived
    def scale(self) -> Scale:
        step = round_step(self.farthest / 150)
        return (step, self.farthest, step), self.used_radius


class Association(Part):
    recording: Recording
    siting: Siting
    people: People
    comparison: Comparison
    reach: Reach
    chance: Chance
    workers: Workers

    correction = Choice(
        CORRECTIONS, "isotropic", help="Whether K makes up for circles that leave the window."
    )
    curve = Choice(("L", "K"), "L", help="L − r is level for a random pattern; K grows as πr².")
    randomize = Choice(NULLS, "events", help="What is left to chance in each simulation.")
    selected_only = Switch(
        False, help="Test the selected source alone. Among many innocent ones, it can go unseen."
    )
    simulations = Whole(
        199, least=39, most=99_999, help="How many random patterns to compare with."
    )
    sample_size = Whole(2000, least=10, help="K and the tests use at most this many events.")

    def follow(self, changed: Among) -> None:
        deselected = changed(Siting.selected_source) and self.siting.selected_source is None
        if deselected or changed(Siting.sources):
            self.selected_only = False
        unweighted = changed(Recording.weights) and self.recording.weights is None
        if unweighted and self.randomize == "weights":
            self.randomize = "events"
        if changed(People.controls, People.case_column, People.population) and self.people.kind:
            self.randomize = "events"

    @derived
    def own_null(self) -> str:
        """What the events alone leave to chance: "events", "weights", "controls", "population"."""
        if self.randomize == "weights":
            return "weights"
        if self.people.basis is None and (marker := guess_marker(self.dataset.roles)).column:
            warn(
                f"{marker.reason} It is not used, so the tests ignore where people live.",
                Remedy("Compare with the controls", {"case_column": marker.column}),
            )
        return self.people.basis or "events"

    @derived
    def null(self) -> str:
        """What is left to chance in the tests of sources."""
        return "sources" if self.randomize == "sources" else self.own_null

    @derived
    def _thinned(self) -> AtRisk | None:
        """The people at risk, or so many of them as K can pair."""
        if (everyone := self.comparison.at_risk) is None:
            return None
        some = everyone.thinned(self.sample_size, stream(self.chance.seed, 0, 0))
        if some is not everyone:
            cases, count = f"{len(everyone.place):,} cases", len(some.place)
            cases = (
                f"a random {count:,} of the {cases}"
                if count < len(everyone.place)
                else f"all {cases}"
            )
            others = (
                f", against a sample of {some.people.sum() - count:,.0f} others" * some.shuffled
            )
            notify(f"K uses {cases}{others}. Raise the sample size to use more.")
        return some

    @derived
    def tested(self) -> Pattern:
        """The events, or a sample of them: thinning at random leaves K as it is.

        Places with no event cost little, so they are thinned only in step with the others.
        """
        shuffled = self.own_null == "weights"
        events = self.recording.events if shuffled else self.recording.events.counting
        share = self.sample_size / len(events.counting)
        if share >= 1 or self.null in ("controls", "population"):
            return events
        notify(
            f"K and the nearest-source test use a random {self.sample_size:,} of the "
            f"{len(events.counting):,} places with events. Raise the sample size to use more."
        )
        # The simulations' streams have keys of one number.
        rng = stream(self.chance.seed, 0, 0)
        kinds = np.flatnonzero(events.weights > 0), np.flatnonzero(events.weights == 0)
        drawn = [rng.choice(rows, round(share * len(rows)), replace=False) for rows in kinds]
        rows = np.sort(np.concatenate(drawn))
        return Pattern(events.xy[rows], events.weights[rows])

    @derived
    def is_sampled(self) -> bool:
        """Whether K uses only some of the events or of the people at risk."""
        if self.own_null in ("controls", "population"):
            return self._thinned is not self.comparison.at_risk
        return len(self.tested.counting) < len(self.recording.events.counting)

    @derived
    def _suspects(self) -> Sources:
        """The sources that are tested."""
        sources = self.siting.some
        if self.selected_only and not len(sources := self.siting.selected):
            raise DataError("No source is selected. Select one, or test all sources.")
        return sources

    @derived
    def _inner_sources(self) -> FloatArray:
        sources = self._suspects
        inside = self.recording.used_window.holds(sources.xy)
        if not inside.any():
            raise DataError(
                "No source to test lies in the window. Move one in, or choose another window."
            )
        if len(outside := sources.take(~inside)):
            notify(
                f"{counted(len(outside), 'source lies', 'sources lie')} outside the window "
                f"({first_few(outside.names)}). Cross K, and simulations that scatter the "
                "sources, use only those inside."
            )
        return sources.xy[inside]

    def _simulated(self, test: Callable[..., T], null: str | None = None) -> T:
        """``null`` is None where the people at risk stand for chance."""
        seed, executor = self.chance.seed, self.workers.executor
        test = test if null is None else partial(test, randomize=null)
        result = test(simulations=self.simulations, seed=seed, executor=executor)
        if null in ("events", "sources") and result.p_value <= LEVEL:
            notify(f"A test is significant. {PEOPLE_CLUSTER} Give controls or a population.")
        return result

    @property
    def _radii(self) -> FloatArray:
        return np.arange(_STEPS + 1) * self.reach.farthest / _STEPS

    def _contrast(self, at_risk: AtRisk, sources: FloatArray | None) -> KFunction:
        given = at_risk, sources, self.recording.used_window, self._radii
        estimate: Callable[..., KFunction] = partial(k_contrast, *given, correction=self.correction)
        return self._simulated(estimate)

    def _k_function(self, estimate: Callable[..., KFunction], centres: int, null: str) -> KFunction:
        events, window = self.tested, self.recording.used_window
        options = {"correction": self.correction, "weights": events.weights}
        estimate = partial(estimate, events.xy, window, self._radii, **options)
        if is_watched() and centres * len(events.counting) * self.simulations > _PREVIEW_FROM:
            preview(estimate())
        return self._simulated(estimate, null)

    @derived
    def cross_k(self) -> KFunction:
        """K and L of the events around the sources, with an ``envelope`` and a ``p_value``."""
        sources = self._inner_sources
        if self.randomize == "events" and self._thinned is not None:
            return self._contrast(self._thinned, sources)
        return self._k_function(partial(cross_k, sources), len(sources), self.randomize)

    @derived
    def ripley_k(self) -> KFunction:
        """K and L of the events around each other, with an ``envelope`` and a ``p_value``."""
        if self.randomize != "weights" and self._thinned is not None:
            return self._contrast(self._thinned, None)
        xy = self.tested.counting.xy
        if len(xy) < 2:
            raise DataError("K needs events in at least two rows. Choose other weights or data.")
        if self.own_null == "events" and (repeats := len(xy) - len(np.unique(xy, axis=0))):
            notify(
                f"{counted(repeats, 'event lies', 'events lie')} exactly on another, which chance "
                "never gives, so K may call the pattern clustered for that alone. To look past "
                "it, merge such rows into one, with their count as its weight."
            )
        return self._k_function(ripley_k, len(xy), self.own_null)

    @derived
    def nearest_test(self) -> NearestSourceTest:
        """The mean distance to the nearest source: ``statistic``, ``expected`` and ``p_value``."""
        sources = self._inner_sources if self.randomize == "sources" else self._suspects.xy
        if self.randomize == "events" and (at_risk := self.comparison.at_risk) is not None:
            return self._simulated(partial(nearest_contrast, at_risk, sources))
        events, window = self.tested, self.recording.used_window
        test = partial(nearest_source_test, sources, events.xy, window, weights=events.weights)
        return self._simulated(test, self.randomize)

    @derived
    def cross_k_table(self) -> pd.DataFrame:
        return _table_of(self.cross_k)

    @derived
    def ripley_k_table(self) -> pd.DataFrame:
        return _table_of(self.ripley_k)

    @derived
    def test_table(self) -> pd.DataFrame:
        test = self.nearest_test
        found = {"mean_distance": test.statistic, "by_chance": test.expected}
        setup = {"randomize": self.null, "simulations": self.simulations, "seed": self.chance.seed}
        return pd.DataFrame([{**found, "p_value": test.p_value, **setup}])


def _table_of(function: KFunction) -> pd.DataFrame:
    lower, upper = function.envelope()
    k = {"k": function.k, "k_lower": lower, "k_upper": upper}
    root = {name.replace("k", "l"): np.sqrt(values / np.pi) for name, values in k.items()}
    table = pd.DataFrame({"radius": function.radii, **k, **root})
    if isinstance(function, KContrast):
        table["k_controls"], table["difference"] = function.k_controls, function.difference
        table["difference_lower"], table["difference_upper"] = function.difference_envelope()
    return table
