"""Are events nearer to the sources than chance would put them?"""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._arrays import FloatArray, IntArray, as_count
from .._brief import briefly
from .chance import Chance, tail_share
from .points import Pattern
from .window import Window


@briefly()
@dataclass(frozen=True, eq=False)
class NearestSourceTest:
    """Each event's nearest ``source`` and the ``distance`` to it, and the test of their mean.

    ``statistic`` is the weighted mean distance, and ``simulated`` what chance gave in its place.
    """

    source: IntArray
    distance: FloatArray
    statistic: float
    simulated: FloatArray

    @property
    def expected(self) -> float:
        return float(self.simulated.mean())

    @property
    def p_value(self) -> float:
        """One-sided: small when the events are nearer than by chance."""
        return tail_share(-self.simulated, -self.statistic)


def nearest_source_test(
    sources: ArrayLike,
    events: ArrayLike,
    window: shapely.Geometry,
    *,
    weights: ArrayLike | None = None,
    simulations: int = 999,
    randomize: str = "events",
    seed: int | None = None,
    executor: Executor | None = None,
) -> NearestSourceTest:
    """Hold the mean distance from (n, 2) events to the nearest of (m, 2) sources against chance.

    Simulations scatter the "events" or the "sources" over the window, or shuffle the events'
    "weights". Sources may lie outside the window, unless they are what is scattered.

    >>> square = shapely.box(0, 0, 100, 100)
    >>> test = nearest_source_test([[50, 50]], [[50, 51], [53, 50]], square, seed=1)
    >>> test.statistic, test.p_value
    (2.0, 0.001)
    """
    origins, cases = Pattern.of(sources, None, "sources"), Pattern.of(events, weights, "events")
    area = Window.of(window)
    area.require(cases.xy, "events")
    chance = Chance(_mean_distance, origins, cases, area, randomize)
    if randomize == "sources":
        area.require(origins.xy, "sources")
    simulated = chance.simulate(as_count(simulations, "simulations"), seed, executor)
    source, distance = nearest_sources(origins.xy, cases.xy)
    return NearestSourceTest(source, distance, _mean_distance(origins, cases), simulated)


def nearest_sources(sources: FloatArray, events: FloatArray) -> tuple[IntArray, FloatArray]:
    """Give each event's nearest source and its distance. Of sources at one place, the first."""
    places, first = np.unique(sources, axis=0, return_index=True)
    distance, nearest = KDTree(places).query(events)
    return first[nearest], distance


def _mean_distance(sources: Pattern, events: Pattern) -> float:
    events = events.counting
    return float(np.average(sources.tree.query(events.xy)[0], weights=events.weights))
