from itertools import permutations, product

import numpy as np
import pytest
from pytest import approx

from geostat_widgets import DataError
from geostat_widgets.core import geary, general_g, join_counts, local_g, local_moran, moran
from geostat_widgets.core._autocorrelation.lattice import grid_pattern, rook_lattice
from geostat_widgets.core._messages import DataNotice

STATISTICS = [moran, geary, general_g, local_moran, local_g]


def moments(test):
    return {"statistic": test.statistic, "expected": test.expected, "variance": test.variance}


def links(a, weights, b):
    return np.einsum("pi,ij,pj->p", a, weights, b)


def colour_counts(x, w):
    mixed = links(x, w, 1 - x) + links(1 - x, w, x)
    return {"bb": links(x, w, x) / 2, "ww": links(1 - x, w, 1 - x) / 2, "bw": mixed / 2}


@pytest.mark.parametrize("assumption", ["normality", "randomization"])
@pytest.mark.parametrize("style", ["binary", "row_standardized"])
@pytest.mark.parametrize("statistic", [moran, geary])
def test_moran_and_geary_agree_with_spdep(sids, queen, statistic, style, assumption):
    test = statistic(sids["z"], queen[style], assumption=assumption)
    assert moments(test) == approx(sids[style][statistic.__name__][assumption], rel=1e-9)
    assert test.z_score == approx((test.statistic - test.expected) / test.variance**0.5)
    assert test.meaning().startswith("Neighbours are more alike")


def test_general_g_and_join_counts_agree_with_spdep(sids, queen):
    assert moments(general_g(sids["z"], queen["binary"])) == approx(sids["general_g"], rel=1e-9)
    joins = join_counts(sids["join_counts"]["black"], queen["binary"])
    for kind, expected in sids["join_counts"]["nonfree"].items():
        assert moments(getattr(joins, kind)) == approx(expected, rel=1e-9)


def test_moments_are_those_of_all_orders_with_islands_and_one_way_links(awkward):
    z, w = awkward
    maps = np.array(list(permutations(z)))
    d = maps - z.mean()
    steps = ((maps[:, :, None] - maps[:, None]) ** 2 * w).sum(axis=(1, 2))
    joins = join_counts(z > 2, w)
    for test, values in [
        (moran(z, w), links(d, w, d) / w.sum() / z.var()),
        (geary(z, w), steps / (2 * w.sum() * z.var(ddof=1))),
        (general_g(z, w), links(maps, w, maps) / links(maps, 1 - np.eye(7), maps)),
        *((getattr(joins, k), v) for k, v in colour_counts(1.0 * (maps > 2), w).items()),
    ]:
        assert list(moments(test).values()) == approx([values[0], values.mean(), values.var()])


def test_free_sampling_has_the_moments_of_all_colourings(awkward):
    z, w = awkward
    maps = np.array(list(product([0.0, 1.0], repeat=7)))
    chance = np.where(maps == 1, 0.3, 0.7).prod(axis=1)
    joins = join_counts(z > 2, w, probability=0.3, permutations=20_000, seed=1)
    for kind, counts in colour_counts(maps, w).items():
        test, mean = getattr(joins, kind), chance @ counts
        assert (test.expected, test.variance) == approx((mean, chance @ (counts - mean) ** 2))
        assert test.z_score == approx((test.statistic - mean) / test.variance**0.5)
        assert test.simulated.var() == approx(test.variance, rel=0.1)
        assert np.isin(test.simulated.round(6), counts.round(6)).all()


@pytest.mark.parametrize(
    ("cells", "counts"),
    [
        ("1100 1100 1100 1100", (10, 10, 4)),
        ("0001 0101 1010 1101", (3, 4, 17)),
        ("1010 0101 1010 0101", (0, 0, 24)),
    ],
)
def test_the_lectures_grid(cells, counts):
    black = [cell == "1" for cell in cells.replace(" ", "")]
    joins = join_counts(black, rook_lattice(4), probability=0.5)
    found = [tuple(moments(test).values()) for test in (joins.bb, joins.ww, joins.bw)]
    assert found == list(zip(counts, (6, 6, 12), (11, 11, 6), strict=True))


@pytest.mark.parametrize("size", [4, 5, 10])
def test_grid_patterns_are_what_they_are_called(size):
    def z_score(pattern, seed):
        cells = grid_pattern(pattern, size, seed=seed)
        assert cells.sum() == (size**2 + 1) // 2
        assert (cells == grid_pattern(pattern, size, seed=seed)).all()
        return moran(cells.ravel(), rook_lattice(size)).z_score

    assert min(z_score("clustered", seed) for seed in range(30)) > 1.96
    assert abs(np.mean([z_score("random", seed) for seed in range(30)])) < 0.55
    assert moran(grid_pattern("chequered", size).ravel(), rook_lattice(size)).statistic == approx(
        -1
    )


@pytest.mark.parametrize("statistic", [moran, geary, general_g])
def test_permutations_reject_at_the_nominal_rate(queen, statistic):
    maps = np.random.default_rng(1).lognormal(size=(600, 100))
    p = [
        statistic(z, queen["binary"], permutations=39, seed=seed).p_value
        for seed, z in enumerate(maps)
    ]
    for alpha in 0.05, 0.2:
        rate = np.mean(np.less_equal(p, alpha))
        assert rate == approx(alpha, abs=3 * np.sqrt(alpha * (1 - alpha) / 600))


def test_ties_count_as_extreme():
    grid = rook_lattice(3)
    black = np.array([1.0, 1, 0, 0, 0, 0, 0, 0, 0])
    # 12 of the 36 pairs of cells touch.
    test = join_counts(black, grid / 3, permutations=9999, seed=1).bb
    assert test.p_value == approx(2 * 12 / 36, abs=0.03)


def test_simulations_follow_the_seed_not_the_workers(sids, queen, monkeypatch):
    def simulate(seed):
        return moran(sids["z"], queen["binary"], permutations=9000, seed=seed)

    test = simulate(1)
    assert test.simulated.mean() == approx(test.expected, abs=0.002)
    assert test.simulated.var() == approx(test.variance, rel=0.06)
    monkeypatch.setattr("geostat_widgets.core._work.CORES", 1)
    assert (simulate(1).simulated == test.simulated).all()
    assert (simulate(2).simulated != test.simulated).any()


def test_values_far_from_zero_keep_their_precision(sids, queen):
    z, w = np.array(sids["z"]), queen["binary"]
    assert moran(z + 1e9, w).z_score == approx(moran(z, w).z_score, rel=1e-5)
    # With equal margins, G is a rising linear function of Moran's I.
    ring = np.roll(np.eye(100), 1, axis=1)
    assert general_g(z + 1e9, ring).z_score == approx(moran(z, ring).z_score, rel=1e-5)


def test_a_statistic_that_cannot_vary_is_not_significant(sids):
    everyone, z = (1 - np.eye(100)) / 99, np.array(sids["z"])
    with pytest.warns(DataNotice, match="one colour"):
        blank = join_counts(np.zeros(16), rook_lattice(4), permutations=99)
    for test in [
        *(f(z, everyone, permutations=99) for f in (moran, geary, general_g)),
        *(f(z, everyone, assumption="normality") for f in (moran, geary)),
        join_counts(z > 2, everyone).bw,
        join_counts(np.arange(16) == 5, rook_lattice(4), permutations=99).bb,
        blank.ww,
    ]:
        assert (test.variance, test.p_value) == (0, 1)
        assert "nothing to test" in test.meaning()


@pytest.mark.parametrize("statistic", STATISTICS)
def test_unusable_input_is_named(statistic):
    z, grid = np.arange(16.0), rook_lattice(4)
    for values, weights, message in [
        (np.where(z > 7, 0.1 + 0.2, 0.3), grid, "constant"),
        (np.where(z == 3, np.nan, z), grid, r"missing.*\(3\)"),
        (z[:3], np.ones((3, 3)), "at least 4"),
        (z[1:], grid, "shape"),
        (z, grid * 0, "No area has a neighbour"),
        (z, -grid, "negative"),
        (z, grid * np.inf, "repeated points"),
        (z, "queen", "scipy.sparse"),
    ]:
        with pytest.raises(DataError, match=message):
            statistic(values, weights)


def test_g_and_join_counts_refuse_values_they_cannot_take():
    z, grid = np.arange(16.0), rook_lattice(4)
    with pytest.raises(DataError, match="2 are negative"):
        general_g(z - 2, grid)
    with pytest.raises(DataError, match="two values above 0"):
        general_g(z == 1, grid)
    with pytest.raises(DataError, match="threshold"):
        join_counts(z, grid)
    with pytest.raises(DataError, match="between 0 and 1"):
        join_counts(z > 7, grid, probability=1)


def test_a_diagonal_is_left_out_and_the_weights_are_not_changed(awkward):
    z, w = awkward
    looped = w + np.eye(7)
    with pytest.warns(DataNotice, match="own neighbours"):
        assert moments(moran(z, looped)) == approx(moments(moran(z, w)))
    assert looped.trace() == 7
