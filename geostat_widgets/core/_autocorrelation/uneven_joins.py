"""Join counts where areas have unequal chances of being black, as rates above a threshold do."""

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from .._arrays import BoolArray, FloatArray, as_count
from .._work import map_chunks, root_seed, spans, stream
from .global_tests import JoinCounts
from .inference import global_test


def uneven_join_counts(
    black: BoolArray,
    weights: sparse.csr_array,
    chance: FloatArray,
    *,
    probability: float | None = None,
    permutations: int = 999,
    seed: int | None = None,
) -> JoinCounts:
    """Test as `join_counts` does, with the odds of black in proportion to those of (n,) ``chance``.

    Expectations and variances are those of the simulated maps.
    """
    from scipy.optimize import brentq

    n, root, count = len(black), root_seed(seed), int(black.sum())
    odds = logit(np.clip(chance, 1e-9, 1 - 1e-9))
    share = count / n if probability is None else probability
    odds += brentq(lambda shift: expit(odds + shift).mean() - share, -60, 60)
    margins, links = weights.sum(axis=0) + weights.sum(axis=1), weights.sum()

    def joins(maps: FloatArray) -> FloatArray:
        bb = np.einsum("ij,ij->j", maps, weights @ maps)
        bw = np.einsum("i,ij->j", margins, maps) - 2 * bb
        return np.array([bb, links - bb - bw, bw]) / 2

    def simulate(_: None, batch: slice) -> FloatArray:
        keys = stream(root, batch.start).logistic(-odds, size=(batch.stop - batch.start, n))
        # Taking the lowest keys is Rosén's Pareto sampling, which keeps each area's chance.
        limit = np.partition(keys, count - 1)[:, [count - 1]] if probability is None else 0.0
        return joins((keys <= limit).T.astype(np.float64, order="C"))

    batches = spans(as_count(permutations, "permutations", minimum=2), 400_000 // n)
    simulated = np.hstack(list(map_chunks(simulate, None, batches)))
    observed = joins(black[:, None].astype(np.float64))[:, 0]
    tests = []
    for kind, statistic, maps in zip(("bb", "ww", "bw"), observed, simulated, strict=True):
        # With the observed map among them, the variance is 0 only if there is nothing to test.
        every = np.append(maps, statistic)
        variance = every.var() if np.ptp(every) > 1e-9 * links else 0.0
        mean = every.mean()
        tests.append(global_test(kind, mean, variance, statistic - mean, maps - mean, statistic))
    return JoinCounts(*tests)
