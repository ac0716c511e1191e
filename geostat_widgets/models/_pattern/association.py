"""K functions and the nearest-source test, each held against simulations."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray
from ...core._messages import DataError, counted, first_few, notify
from ...core._pattern.chance import NULLS
from ...core._pattern.k_function import CORRECTIONS, KFunction, cross_k, ripley_k
from ...core._pattern.nearest import NearestSourceTest, nearest_source_test
from ...core._pattern.points import Pattern
from ...core._work import stream
from .._live.derived import derived
from .._settings import Choice, Number, Switch
from .density import DensityState, rounded
from .sources import Sources

_STEPS = 100
_PREVIEW_FROM = 10_000_000
"""Pairs in all simulations. With more, the curve is shown before its envelope."""


class AssociationState(DensityState):
    max_radius = Number(positive=True, help="The largest radius on the charts of K and L.")
    correction = Choice(
        CORRECTIONS, "isotropic", help="Whether K makes up for circles that leave the window."
    )
    curve = Choice(("L", "K"), "L", help="L − r is level for a random pattern; K grows as πr².")
    randomize = Choice(NULLS, "events", help="What is left to chance in each simulation.")
    selected_only = Switch(
        False, help="Test the selected source alone. Among many innocent ones, it can go unseen."
    )
    simulations = Number(
        199, least=39, most=99_999, whole=True, help="How many random patterns to compare with."
    )
    sample_size = Number(
        2000, least=10, whole=True, help="K and the tests use at most this many events."
    )
    seed = Number(0, least=0, whole=True, help="The same seed gives the same random results.")

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "sources" in changed or ("selected_source" in changed and self.selected_source is None):
            follow["selected_only"] = False
        if "weights" in changed and self.weights is None and self.randomize == "weights":
            follow["randomize"] = "events"
        return follow

    @derived("_window", "max_radius")
    def _max_radius(self) -> float:
        sides = self._window.sides
        return self.max_radius or rounded(max(sides.min() / 4, sides.max() / 20))

    @derived("_max_radius")
    def _radii(self) -> FloatArray:
        return np.arange(_STEPS + 1) * self._max_radius / _STEPS

    @derived("randomize")
    def _own_null(self) -> str:
        """What the events alone leave to chance."""
        return "weights" if self.randomize == "weights" else "events"

    @derived("_events", "_own_null", "sample_size", "seed")
    def _tested(self) -> Pattern:
        """The events, or a sample of them: thinning at random leaves K as it is.

        Places with no event cost little, so they are thinned only in step with the others.
        """
        events = self._events if self._own_null == "weights" else self._events.counting
        share = self.sample_size / len(events.counting)
        if share >= 1:
            return events
        notify(
            f"K and the nearest-source test use a random {self.sample_size:,} of the "
            f"{len(events.counting):,} places with events. Raise the sample size to use more."
        )
        # The simulations' streams have keys of one number.
        rng, kinds = stream(self.seed, 0, 0), (events.weights > 0, events.weights == 0)
        drawn = [
            rng.choice(np.flatnonzero(k), round(share * k.sum()), replace=False) for k in kinds
        ]
        rows = np.sort(np.concatenate(drawn))
        return Pattern(events.xy[rows], events.weights[rows])

    @derived("_sources", "selected_only", "selected_source")
    def _suspects(self) -> Sources:
        """The sources that are tested."""
        sources = self._some_sources
        if not self.selected_only:
            return sources
        if self.selected_source not in sources.numbers.tolist():
            raise DataError("No source is selected. Select one, or test all sources.")
        return sources.take(sources.numbers == self.selected_source)

    @derived("_suspects", "_window")
    def _inner_sources(self) -> FloatArray:
        sources = self._suspects
        inside = self._window.holds(sources.xy)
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

    def _k_function(self, estimate: Callable[..., KFunction], centres: int, null: str) -> KFunction:
        events = self._tested
        options = {"correction": self.correction, "weights": events.weights}
        estimate = partial(estimate, events.xy, self._window_shape, self._radii, **options)
        if self._watched and centres * len(events.counting) * self.simulations > _PREVIEW_FROM:
            self._preview(estimate())
        return estimate(
            simulations=self.simulations, randomize=null, seed=self.seed, executor=self.executor
        )

    @derived("_inner_sources", "_tested", "_radii", "correction", "simulations", "executor")
    def cross_k(self) -> KFunction:
        """K and L of the events around the sources, with an ``envelope`` and a ``p_value``."""
        sources = self._inner_sources
        return self._k_function(partial(cross_k, sources), len(sources), self.randomize)

    @derived("_tested", "_radii", "correction", "simulations", "executor")
    def ripley_k(self) -> KFunction:
        """K and L of the events around each other, with an ``envelope`` and a ``p_value``."""
        xy = self._tested.counting.xy
        if len(xy) < 2:
            raise DataError("K needs events in at least two rows. Choose other weights or data.")
        if self._own_null == "events" and (repeats := len(xy) - len(np.unique(xy, axis=0))):
            notify(
                f"{counted(repeats, 'event lies', 'events lie')} exactly on another, which chance "
                "never gives, so K may call the pattern clustered for that alone. To look past "
                "it, merge such rows into one, with their count as its weight."
            )
        return self._k_function(ripley_k, len(xy), self._own_null)

    @derived("_inner_sources", "_tested", "simulations", "executor")
    def nearest_test(self) -> NearestSourceTest:
        """The mean distance to the nearest source: ``statistic``, ``expected`` and ``p_value``."""
        return nearest_source_test(
            self._inner_sources if self.randomize == "sources" else self._suspects.xy,
            self._tested.xy,
            self._window_shape,
            weights=self._tested.weights,
            simulations=self.simulations,
            randomize=self.randomize,
            seed=self.seed,
            executor=self.executor,
        )

    @derived("cross_k")
    def _cross_k_table(self) -> pd.DataFrame:
        return _table_of(self.cross_k)

    @derived("ripley_k")
    def _ripley_k_table(self) -> pd.DataFrame:
        return _table_of(self.ripley_k)

    @derived("nearest_test")
    def _test_table(self) -> pd.DataFrame:
        test = self.nearest_test
        found = {
            "mean_distance": test.statistic,
            "by_chance": test.expected,
            "p_value": test.p_value,
        }
        setup = {name: getattr(self, name) for name in ("randomize", "simulations", "seed")}
        return pd.DataFrame([found | setup])


def _table_of(function: KFunction) -> pd.DataFrame:
    lower, upper = function.envelope()
    k = {"k": function.k, "k_lower": lower, "k_upper": upper}
    root = {name.replace("k", "l"): np.sqrt(values / np.pi) for name, values in k.items()}
    return pd.DataFrame({"radius": function.radii, **k, **root})
