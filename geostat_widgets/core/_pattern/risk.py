"""Relative risk as the ratio of two kernel densities, and where it differs from chance."""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from scipy import fft, sparse
from scipy.special import rel_entr

from .._arrays import FloatArray, IntArray
from .at_risk import AtRisk
from .chance import tail_share
from .ellipse import Ellipse

LEVEL = 0.05
MOST_NODES = 400
"""Across the lattice. A kernel must be at least as wide as their spacing."""
_NODES_PER_WIDTH = 5
_TAIL = 5.0
_EXTREME = 1000.0
_FEW_CASES = 0.1
"""With fewer expected under a kernel whose peak is 1, a single case would make a peak of risk."""


class Spots(NamedTuple):
    """Points over which the people of each ``place`` are spread evenly."""

    xy: FloatArray
    place: IntArray


class Lattice:
    """Kernel sums of what the places hold, at nodes that are closer than the kernel is wide."""

    def __init__(self, spots: Spots, places: int, bounds: FloatArray, kernel: Ellipse) -> None:
        low, high = np.minimum(bounds[0], spots.xy.min(0)), np.maximum(bounds[1], spots.xy.max(0))
        width, longest = min(kernel.along, kernel.across), (high - low).max()
        self._step = step = np.clip(width / _NODES_PER_WIDTH, longest / MOST_NODES, longest / 40)
        columns, rows = ((high - low) / step).astype(int) + 2
        self.x, self.y = low[0] + step * np.arange(columns), low[1] + step * np.arange(rows)
        cell, t = np.divmod((spots.xy - low) / step, 1)
        corner = (cell[:, 1] * columns + cell[:, 0]).astype(np.int64)
        each = 1 / np.bincount(spots.place)[spots.place]
        steps = [(right, up) for up in (0, 1) for right in (0, 1)]
        nodes = np.concatenate([corner + up * columns + right for right, up in steps])
        shares = np.concatenate([each * np.abs(1 - t - way).prod(axis=1) for way in steps])
        self._binning = sparse.csr_array(
            (shares, (nodes, np.tile(spots.place, 4))), (rows * columns, places)
        )
        # Sharing a point among four nodes blurs it by a sixth of a step squared.
        self._covariance = kernel.covariance / step**2 - np.eye(2) / 6

    @cached_property
    def _kernel(self) -> FloatArray:
        """The kernel with a peak of 1, wrapped around a padded lattice."""
        spreads = np.sqrt(self._covariance.diagonal())
        sizes = [
            fft.next_fast_len(nodes + min(nodes, int(_TAIL * spread) + 1), real=True)
            for nodes, spread in zip((len(self.x), len(self.y)), spreads, strict=True)
        ]
        u, v = np.meshgrid(*(fft.fftfreq(size, 1 / size) for size in sizes), sparse=True)
        (xx, xy), (_, yy) = np.linalg.inv(self._covariance)
        return np.exp(-0.5 * (xx * u * u + 2 * xy * u * v + yy * v * v))

    @cached_property
    def _gain(self) -> np.ndarray:
        return fft.rfft2(self._kernel)

    def sums(self, counts: FloatArray) -> FloatArray:
        """Sum the kernel over a count for each place, at the (rows, columns) nodes."""
        rows, columns, padded = len(self.y), len(self.x), self._kernel.shape
        spectrum = fft.rfft2((self._binning @ counts).reshape(rows, columns), padded) * self._gain
        return fft.irfft2(spectrum, padded)[:rows, :columns].clip(0)

    def at(self, grid: FloatArray, x: FloatArray, y: FloatArray) -> FloatArray:
        """Interpolate the nodes' values at the (len(y), len(x)) crossings of two axes."""
        for nodes, wanted in (self.x, x), (self.y, y):
            steps = ((wanted - nodes[0]) / self._step).clip(0, len(nodes) - 1 - 1e-9)
            before, share = steps.astype(int), (steps % 1)[:, None]
            grid = grid.T[before] * (1 - share) + grid.T[before + 1] * share
        return grid


class RiskMap:
    """The cases against the others, smoothed by one kernel over the (2, 2) corners ``bounds``."""

    def __init__(
        self, at_risk: AtRisk, kernel: Ellipse, bounds: FloatArray, spots: Spots | None = None
    ) -> None:
        places = len(at_risk.xy)
        self.at_risk = at_risk
        spots = spots or Spots(at_risk.xy, np.arange(places))
        self.lattice = Lattice(spots, places, bounds, kernel)
        self._people = self.lattice.sums(at_risk.people)
        # Below this, the sums are the rounding of the transform.
        self._near = self._people > 1e-10 * self._people.max()
        self._total = float(at_risk.size.sum())
        self._expected = self._people * self._total / at_risk.people.sum()

    def ratio(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Give the density of the cases over that of the others, at the crossings of two axes.

        Each density adds up to 1, and their edge corrections cancel.
        """
        at_risk, lattice = self.at_risk, self.lattice
        both = at_risk.cases(at_risk.place[None]), at_risk.others(at_risk.place[None])
        cases, others = (lattice.at(lattice.sums(n[:, 0] / n.sum()), x, y) for n in both)
        return (cases / np.maximum(others, 1e-12)).clip(1 / _EXTREME, _EXTREME)

    def is_peopled(self, x: FloatArray, y: FloatArray) -> np.ndarray:
        """Tell where enough people live for a ratio to mean something."""
        enough = self._expected / _FEW_CASES
        if self.at_risk.shuffled:
            enough = np.minimum(enough, self._people)
        return self.lattice.at(enough, x, y) >= 1

    def evidence(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Tell from 0 to 1 how near a ratio comes to resting on five cases, seen or expected."""
        seen = self.lattice.sums(self.at_risk.cases(self.at_risk.place[None])[:, 0])
        return self.lattice.at(np.maximum(seen, self._expected) / 5, x, y).clip(0, 1)

    def _scores(self, cases: FloatArray) -> FloatArray:
        """Give the signed root of the kernel-weighted likelihood ratio, where anybody is near.

        It varies alike in town and country, where a z-score would be ruled by lone cases.
        """
        at_risk, people = self.at_risk, self._people[self._near]
        # A group of cases counts for less than as many separate ones.
        unit = at_risk.size @ at_risk.size / self._total
        overall = self._total / unit / at_risk.people.sum()
        share = self.lattice.sums(cases)[self._near] / unit / people
        if at_risk.shuffled and unit == 1:
            share = share.clip(0, 1)
            rest = rel_entr(1 - share, 1 - overall)
        else:
            rest = overall - share
        deviance = 2 * people * (rel_entr(share, overall) + rest)
        return np.sign(share - overall) * np.sqrt(deviance.clip(0))

    def __call__(self, places: IntArray) -> FloatArray:
        maps = self.at_risk.cases(places).T
        return np.array([np.abs(self._scores(cases)).max(initial=0) for cases in maps])

    def test(
        self, simulations: int, seed: int | None, executor: Executor | None = None
    ) -> "RiskTest":
        at_risk, scores = self.at_risk, np.zeros_like(self._people)
        scores[self._near] = self._scores(at_risk.cases(at_risk.place[None])[:, 0])
        largest = at_risk.simulate(self, simulations, seed, executor)
        return RiskTest(float(largest[0]), largest[1:], self.lattice, scores)


@dataclass(frozen=True, eq=False)
class RiskTest:
    """The largest score anywhere on the map, and those that chance gave on whole maps."""

    statistic: float
    simulated: FloatArray
    lattice: Lattice
    scores: FloatArray

    @property
    def p_value(self) -> float:
        """Small when the risk differs somewhere. It allows for looking everywhere."""
        return tail_share(self.simulated, self.statistic)

    @property
    def limit(self) -> float:
        """The score beyond which a place is significant. One map of chance in 20 has any."""
        rank = int((len(self.simulated) + 1) * LEVEL + 1e-9)
        return float(np.sort(self.simulated)[-rank]) * (1 + 2e-12) + 1e-12

    def signs(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Give 1 where the risk is significantly high, -1 where low, and else 0."""
        scores = self.lattice.at(self.scores, x, y)
        return np.sign(scores) * (np.abs(scores) > self.limit) + 0.0

    def areas(self, sign: int) -> list[tuple[shapely.Polygon, float]]:
        """Outline the areas of high (1) or low (-1) risk, each with the p-value of its peak."""
        from contourpy import contour_generator

        lattice, scores = self.lattice, sign * self.scores
        tracer = contour_generator(lattice.x, lattice.y, scores, fill_type="OuterOffset")
        corners, starts, *_ = tracer.filled(self.limit, np.inf)
        rows, columns = np.nonzero(scores > self.limit)
        found = []
        for xy, offsets in zip(corners, starts, strict=True):
            shell, *holes = np.split(np.asarray(xy), np.asarray(offsets)[1:-1])
            area = shapely.Polygon(shell, holes)
            within = shapely.intersects_xy(area, lattice.x[columns], lattice.y[rows])
            peak = scores[rows, columns][within].max(initial=self.limit)
            found.append((area, tail_share(self.simulated, peak)))
        return found
