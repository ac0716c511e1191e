from itertools import permutations

import esda
import numpy as np
import pytest
from libpysal.weights import lat2W
from scipy import sparse, stats
from scipy.spatial.distance import pdist

from geostat_widgets import DataError, core
from geostat_widgets.core import _variogram
from geostat_widgets.core._autocorrelation import lag_count_p_values, uneven_join_counts
from geostat_widgets.core._counts import Counts, count_p_value, exact_interval, funnel_limits

LATTICE = lat2W(8, 8, rook=False)
LATTICE.transform = "r"
WEIGHTS = sparse.csr_array(LATTICE.sparse)


@pytest.mark.parametrize("seed", range(6))
def test_rates_are_standardised_as_in_esda_whatever_the_sign_of_the_spread(seed):
    random = np.random.default_rng(seed)
    people = np.ceil(random.lognormal(6, 2, 64))
    counts = Counts(random.poisson(people * 0.01).astype(float), people)
    theirs = esda.smoothing.assuncao_rate(counts.cases, people)
    np.testing.assert_allclose(counts.standardized, theirs)
    assert counts.evened.min() >= 0
    assert np.corrcoef(counts.evened, theirs)[0, 1] == pytest.approx(1)


def test_equal_populations_leave_rates_as_they_are():
    counts = Counts(np.array([0.0, 3, 9, 4]), np.full(4, 50.0))
    np.testing.assert_allclose(counts.evened, counts.rate, atol=1e-15)


def test_the_exact_interval_leaves_two_and_a_half_percent_in_each_tail():
    count = np.array([1.0, 4, 30, 2000])
    lower, upper = exact_interval(count)
    np.testing.assert_allclose(stats.poisson.sf(count - 1, lower), 0.025)
    np.testing.assert_allclose(stats.poisson.cdf(count, upper), 0.025)


@pytest.mark.parametrize("dispersion", [0.0, 0.2])
def test_a_count_lies_outside_the_funnel_just_if_it_is_significant(dispersion):
    count, mean = (grid.ravel() for grid in np.meshgrid(np.arange(90.0), [0.01, 0.7, 4.2, 33.0]))
    law = stats.nbinom(5, 5 / (5 + mean)) if dispersion else stats.poisson(mean)
    p_value = np.minimum(1, 2 * np.minimum(law.sf(count - 1), law.cdf(count)))
    np.testing.assert_allclose(count_p_value(count, mean, dispersion), p_value, atol=1e-12)
    lower, upper = funnel_limits(mean, 0.95, dispersion)
    assert np.array_equal((count / mean < lower) | (count / mean > upper), p_value < 0.05)


@pytest.mark.parametrize(("each", "found"), [(0.1, 1), (2.0, 4), (2.0, 0), (50.0, 56)])
def test_the_tail_of_equal_neighbours_is_that_of_their_total(each, found):
    cases = np.append(np.full(6, float(found)), each * 1e6)
    counts = Counts(cases, np.append(np.ones(6), 1e6))
    weights = sparse.csr_array(np.append(np.ones(6), 0)[None])
    shape, mean = 6 / max(counts.dispersion, 1e-9), 6 * counts.overall
    law = stats.nbinom(shape, shape / (shape + mean))
    exact = 2 * min(law.sf(6 * found - 1), law.cdf(6 * found))
    assert lag_count_p_values(counts, weights, np.array([0])) == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize("sortable", [2000, 0])
def test_the_variogram_of_risk_equals_brute_force(monkeypatch, sortable):
    monkeypatch.setattr(_variogram.rates, "SORTABLE", sortable)
    random = np.random.default_rng(0)
    xy, rate, noise = random.integers(9, size=(60, 2)) * 1.0, random.random(60), random.random(60)
    bins = _variogram.risk_variogram(xy, rate, noise, 0.3, 5, 2)
    (i, j), apart = np.triu_indices(60, 1), pdist(xy)
    term, weight = (rate[i] - rate[j]) ** 2 - noise[i] - noise[j], (0.6 + noise[i] + noise[j]) ** -2
    held = [(apart > low) & (apart <= high) for low, high in [(0, 2), (2, 4), (4, 5)]]
    assert bins.count.tolist() == [pairs.sum() for pairs in held]
    np.testing.assert_allclose(
        bins.gamma, [np.average(term[k], weights=weight[k]) / 2 for k in held]
    )


def test_equal_chances_give_the_usual_join_counts():
    black, links = np.random.default_rng(1).random(64) < 0.4, (WEIGHTS > 0) * 1.0
    for probability in None, 0.3:
        usual = core.join_counts(black, links, probability=probability)
        ours = uneven_join_counts(
            black, links, np.full(64, 0.9), probability=probability, permutations=9999, seed=0
        )
        for kind in "bb", "ww", "bw":
            one, other = getattr(ours, kind), getattr(usual, kind)
            assert one.statistic == other.statistic
            assert abs(one.expected - other.expected) < 0.04 * other.variance**0.5
            assert one.variance == pytest.approx(other.variance, rel=0.06)


@pytest.mark.parametrize("smooth", [False, True])
def test_bivariate_chance_is_the_wider_of_two_shuffles(smooth):
    weights = np.eye(6, k=1) + 2 * np.eye(6, k=-1)
    x = stats.zscore([1, 2, 3, 4, 5, 6] if smooth else [2, 1, 6, 5, 3, 4])
    y = stats.zscore([1, 0, 0, 1, 0, 1] if smooth else [2, 1, 7, 5, 4, 4])
    orders = np.array(list(permutations(range(6))))
    alone = y[orders] @ (weights.T @ x) / 6
    paired = np.einsum("ki,ij,kj->k", x[orders], weights, y[orders]) / 6
    assert (alone.var() > paired.var()) == smooth
    wider, test = alone if smooth else paired, core.moran(x, weights, second=y)
    assert (test.expected, test.variance) == pytest.approx((wider.mean(), wider.var()))


def test_variables_that_only_agree_within_areas_do_not_pass_for_a_pattern():
    maps = np.random.default_rng(0).normal(size=(400, 2, 64))
    tests = [
        core.moran(x, WEIGHTS, second=x + 0.2 * rest, permutations=199, seed=k)
        for k, (x, rest) in enumerate(maps)
    ]
    assert np.mean([test.p_value <= 0.05 for test in tests]) <= 0.07


def test_a_constant_second_variable_is_named():
    with pytest.raises(DataError, match="second variable is constant"):
        core.local_moran(np.arange(64), WEIGHTS, second=np.ones(64))
