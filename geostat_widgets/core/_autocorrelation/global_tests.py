"""One figure for the whole map: Moran's I, Geary's C, general G and join counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._arrays import FloatArray, as_choice, as_count, as_finite
from .._brief import briefly
from .._messages import DataError, counted, first_few, notify
from .._work import map_chunks, root_seed, spans, stream
from .bivariate import bivariate_moran
from .inference import GlobalTest, global_test
from .inputs import Weights, as_sample, as_variable, as_weights, standard_scores
from .moments import Links

ASSUMPTIONS = ("randomization", "normality")


@briefly()
@dataclass(frozen=True, eq=False)
class JoinCounts:
    """The tests of black-black, white-white and black-white joins."""

    bb: GlobalTest
    ww: GlobalTest
    bw: GlobalTest


def moran(
    z: ArrayLike,
    weights: Weights,
    *,
    assumption: str = "randomization",
    permutations: int = 0,
    seed: int | None = None,
    second: ArrayLike | None = None,
) -> GlobalTest:
    """Test with Moran's I, which lies above its expectation if neighbours are alike.

    ``z`` is (n,) and ``weights`` (n, n), used as they are. ``assumption``, "randomization" or
    "normality", chooses the variance. With ``permutations``, the p-value comes from them.
    With (n,) ``second`` it is bivariate, and always under randomization: ``z`` against the
    neighbours' ``second``.

    >>> chain = np.eye(4, k=1) + np.eye(4, k=-1)
    >>> test = moran([1, 2, 3, 4], chain)
    >>> round(test.statistic, 3), round(test.expected, 3)
    (0.333, -0.333)
    """
    d = standard_scores(as_variable(z))
    normal = as_choice(assumption, "assumption", ASSUMPTIONS) == "normality"
    if second is not None:
        other = standard_scores(as_variable(second, len(d), "second"))
        return bivariate_moran(d, other, as_weights(weights, len(d)), permutations, seed)
    maps = _Maps.draw(d, as_weights(weights, len(d)), permutations, seed)
    variance = maps.links.moran_normal_variance() if normal else None
    return maps.test("moran", -1 / (len(d) - 1), 1 / maps.links.s0, 1, variance=variance)


def geary(
    z: ArrayLike,
    weights: Weights,
    *,
    assumption: str = "randomization",
    permutations: int = 0,
    seed: int | None = None,
) -> GlobalTest:
    """Test with Geary's C, which lies below 1, with a negative z-score, if neighbours are alike.

    The arguments are those of `moran`.

    >>> chain = np.eye(4, k=1) + np.eye(4, k=-1)
    >>> round(geary([1, 2, 3, 4], chain).statistic, 3)
    0.3
    """
    d = standard_scores(as_variable(z))
    normal = as_choice(assumption, "assumption", ASSUMPTIONS) == "normality"
    maps = _Maps.draw(d, as_weights(weights, len(d)), permutations, seed)
    variance = maps.links.geary_normal_variance() if normal else None
    scale = (len(d) - 1) / (2 * len(d) * maps.links.s0)
    return maps.test("geary", 1.0, scale, -2, square=1, variance=variance)


def general_g(
    z: ArrayLike, weights: Weights, *, permutations: int = 0, seed: int | None = None
) -> GlobalTest:
    """Test with Getis and Ord's G, which lies above its expectation if high values lie together.

    ``z`` is (n,), none of it negative, and ``weights`` (n, n).

    >>> chain = np.eye(4, k=1) + np.eye(4, k=-1)
    >>> test = general_g([1, 2, 3, 4], chain)
    >>> round(test.statistic, 3), test.expected
    (0.571, 0.5)
    """
    values = as_variable(z)
    negative = np.flatnonzero(values < 0)
    if len(negative):
        raise DataError(
            f"General G needs values of 0 or more, but {counted(len(negative), 'is', 'are')} "
            f"negative (rows {first_few(negative)}). Use Moran's I, or the untransformed variable."
        )
    if np.count_nonzero(values) < 2:
        raise DataError("General G needs at least two values above 0. Choose another variable.")
    n, values = len(values), values / values.max()
    products = 2 * float(np.sum(values[1:] * np.cumsum(values)[:-1]))
    maps = _Maps.draw(values - values.mean(), as_weights(weights, n), permutations, seed)
    expected = maps.links.s0 / (n * (n - 1))
    return maps.test("general_g", expected, 1 / products, 1, linear=values.mean())


def join_counts(
    black: ArrayLike,
    weights: Weights,
    *,
    probability: float | None = None,
    permutations: int = 0,
    seed: int | None = None,
) -> JoinCounts:
    """Count the joins within and between two colours, and test each count.

    ``black`` is (n,) booleans and ``weights`` (n, n). Chance shuffles the colours that are there
    (non-free sampling), or, given a ``probability`` of black, colours each area anew (free).

    >>> chain = np.eye(4, k=1) + np.eye(4, k=-1)
    >>> joins = join_counts([True, True, False, False], chain, probability=0.5)
    >>> joins.bw.statistic, joins.bw.expected, joins.bw.variance
    (1.0, 1.5, 0.75)
    """
    x = as_sample(black, "black")
    if not np.isin(x, (0, 1)).all():
        raise DataError("black must hold True and False only. Compare the values with a threshold.")
    n, matrix = len(x), as_weights(weights, len(x))
    free = probability is not None
    p = _as_probability(probability, x) if free else float(x.mean())
    if not np.ptp(x):
        notify("All areas have one colour, so the joins say nothing about a pattern.")
    maps = _Maps.draw(x - p, matrix, permutations, seed, p if free else None)
    links, q = maps.links, 1 - p
    # The chance that a join has both ends black, both white, or one of each.
    drawn = 0 if free else 1 / n
    shares = np.array([p * (p - drawn), q * (q - drawn), 2 * p * q]) / (1 - drawn)
    tests = []
    for kind, share, c, linear, (one, other) in [
        ("bb", shares[0], 1, p, (x, x)),
        ("ww", shares[1], 1, -q, (1 - x, 1 - x)),
        ("bw", shares[2], -2, q - p, (x, 1 - x)),
    ]:
        count = one @ (matrix @ other) + other @ (matrix @ one)
        variance = (linear**2 * p * q * links.s2 + (c * p * q) ** 2 * links.s1) / 4
        tests.append(
            maps.test(
                kind,
                links.s0 / 2 * abs(share),
                0.5,
                c,
                linear=linear,
                variance=variance if free else None,
                statistic=count / (2 if kind == "bw" else 4),
            )
        )
    return JoinCounts(*tests)


def _as_probability(probability: float | None, x: FloatArray) -> float:
    p = as_finite(np.asarray(probability), "probability")
    if p.ndim or not (0 < p < 1 or (x == p).all()):
        raise DataError(f"probability must lie between 0 and 1, not {probability!r}.")
    return float(p)


@dataclass(frozen=True, eq=False)
class _Maps:
    """The observed map and the simulated ones, as the three sums that make up every statistic.

    The rows of ``sums`` are Σ w_ij d_i d_j, Σ w_ij (d_i + d_j) and Σ w_ij (d_i² + d_j²), each less
    its expectation. The first column is the observed map.
    """

    d: FloatArray
    links: Links
    sums: FloatArray

    @staticmethod
    def draw(
        d: FloatArray,
        weights: sparse.csr_array,
        permutations: int,
        seed: int | None,
        probability: float | None = None,
    ) -> "_Maps":
        n, links, root = len(d), Links.of(weights), root_seed(seed)
        shuffled = probability is None
        margins = links.unevenness if shuffled else links.margins
        expected_products = -links.s0 * np.mean(d**2) / (n - 1) if shuffled else 0.0

        def measure(maps: FloatArray) -> FloatArray:
            return np.array(
                [
                    np.einsum("ij,ij->j", maps, weights @ maps) - expected_products,
                    np.einsum("i,ij->j", margins, maps),
                    np.einsum("i,ij,ij->j", margins, maps, maps),
                ]
            )

        def simulate(_: None, batch: slice) -> FloatArray:
            random, size = stream(root, batch.start), batch.stop - batch.start
            if probability is not None:
                black = random.random((n, size)) < probability
                return measure(black.astype(np.float64) - probability)
            return measure(random.permuted(np.tile(d, (size, 1)), axis=1).T.copy())

        batches = spans(as_count(permutations, "permutations", minimum=0), 400_000 // n)
        sums = np.hstack([measure(d[:, None]), *map_chunks(simulate, None, batches)])
        return _Maps(d, links, sums)

    def test(
        self,
        kind: str,
        expected: float,
        scale: float,
        c: float,
        *,
        linear: float = 0.0,
        square: float = 0.0,
        variance: float | None = None,
        statistic: float | None = None,
    ) -> GlobalTest:
        """Test scale · Σ w_ij (c d_i d_j + u_i + u_j), where u = linear · d + square · d²."""
        if variance is None:
            u = linear * self.d + square * self.d**2
            variance = scale**2 * self.links.shuffled_variance(self.d, c, u)
        excess = scale * (c * self.sums[0] + linear * self.sums[1] + square * self.sums[2])
        return global_test(kind, expected, variance, excess[0], excess[1:], statistic)
