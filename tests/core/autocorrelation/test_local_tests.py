from itertools import permutations

import numpy as np
import pytest
from pytest import approx
from scipy.stats import false_discovery_control

from geostat_widgets import DataError
from geostat_widgets.core import local_g, local_moran
from geostat_widgets.core._autocorrelation import conditional, significance
from geostat_widgets.core._autocorrelation.lattice import rook_lattice
from geostat_widgets.core._messages import DataNotice


def lags_of_all_orders(z, w, i):
    return np.array(list(permutations(np.delete(z, i)))) @ np.delete(w[i], i)


@pytest.mark.parametrize("style", ["binary", "row_standardized"])
def test_local_statistics_agree_with_spdep(sids, queen, style):
    z, w = np.array(sids["z"]), queen[style]
    local = local_moran(z, w, seed=1)
    assert local.statistic == approx(sids[style]["local_moran"], rel=1e-9)
    assert (np.isin(local.quadrant, (1, 4)) == (z > z.mean())).all()
    assert (np.isin(local.quadrant, (1, 3)) == (local.statistic > 0)).all()
    assert local_g(z, w).z_score == approx(sids["getis_ord"]["z_score"], rel=1e-9)
    assert local_g(z, w, star=True).z_score == approx(sids["getis_ord"]["star_z_score"], rel=1e-9)


@pytest.mark.parametrize("binary", [True, False])
def test_p_values_approach_those_of_all_orders(awkward, binary):
    z, w = awkward
    w = 1.0 * (w > 0) if binary else w
    p = local_moran(z, w, permutations=25_000, seed=1).p_value
    for i in range(6):
        excess = (lags_of_all_orders(z, w, i) - w[i] @ z).round(9)
        exact = min(1, 2 * min(np.mean(excess >= 0), np.mean(excess <= 0)))
        assert p[i] == approx(exact, abs=0.02)


def test_g_has_the_moments_of_all_orders(awkward):
    z, w = awkward
    looped = w + np.diag(np.arange(1, 8) / 4)
    plain, star = local_g(z, w), local_g(z, looped, star=True)
    for i in range(6):
        lags = lags_of_all_orders(z, w, i)
        assert plain.z_score[i] == approx((lags[0] - lags.mean()) / lags.std())
        assert plain.statistic[i] == approx(lags[0] / (z.sum() - z[i]))
        lags = np.array(list(permutations(z))) @ looped[i]
        assert star.z_score[i] == approx((lags[0] - lags.mean()) / lags.std())
        assert star.statistic[i] == approx(lags[0] / z.sum())


@pytest.mark.parametrize("binary", [True, False])
def test_g_stars_p_values_move_the_areas_own_value_too(awkward, binary):
    z, w = awkward
    looped = w + np.diag(np.arange(1, 8) / 4)
    looped = 1.0 * (looped > 0) if binary else looped
    p = local_g(z, looped, star=True, permutations=25_000, seed=1).p_value
    excess = ((np.array(list(permutations(z))) - z) @ looped.T).round(9)
    exact = np.minimum(1, 2 * np.minimum(np.mean(excess >= 0, 0), np.mean(excess <= 0, 0)))
    assert p[:6] == approx(exact[:6], abs=0.02)


def test_a_high_value_among_low_neighbours_is_no_hot_spot():
    z, grid = np.random.default_rng(1).random(100), rook_lattice(10)
    z[[45, 54, 56, 65]], z[55] = 0, 3
    star = local_g(z, grid, star=True, permutations=999, seed=1)
    assert star.z_score[55] > 0
    assert star.p_value[55] > 0.05


def test_sorting_and_multiplying_give_the_same_p_values(monkeypatch):
    z, grid = np.random.default_rng(1).poisson(2, 900), rook_lattice(30)
    by_sorting = local_moran(z, grid, seed=5).p_value
    monkeypatch.setattr(conditional, "_has_equal_weights", lambda group: False)
    assert (local_moran(z, grid, seed=5).p_value == by_sorting).all()
    assert (local_moran(z, grid, seed=6).p_value != by_sorting).any()


@pytest.mark.parametrize("equal", [True, False])
def test_a_true_null_is_rejected_at_the_nominal_rate(equal):
    random, grid = np.random.default_rng(2), rook_lattice(140)
    if not equal:
        grid.data = random.random(grid.nnz)
    p = local_moran(random.lognormal(size=140**2), grid, seed=1).p_value
    assert np.mean(p <= 0.05) == approx(0.05, abs=0.008)
    assert not significance(p, 0.05, "fdr").significant.any()
    rare = local_g(random.random(140**2) < 0.05, grid, permutations=999, seed=1).p_value
    assert np.mean(rare <= 0.05) <= 0.05


def test_islands_and_fixed_lags_are_never_significant(awkward):
    z, w = awkward
    local = local_moran(z, w)
    assert local.quadrant[6] == 0
    for result in local, local_g(z, w), local_g(z, w, star=True, permutations=99):
        assert np.isnan(result.p_value).tolist() == [False] * 6 + [True]
    everyone = 1 - np.eye(7)
    for result in local_moran(z, everyone), local_g(z, everyone), local_g(z, everyone, star=True):
        assert (result.p_value == 1).all()
    lone = np.where(np.arange(16) == 5, 1e9, 0.1)
    assert local_g(lone, rook_lattice(4)).p_value[5] == 1


def test_an_area_at_the_mean_is_no_cluster():
    z = np.repeat([-1.0, 1.0], 50)
    z[[22, 77]] = 0
    assert (local_moran(z, rook_lattice(10), seed=1).p_value[[22, 77]] == 1).all()


def test_negative_values_keep_their_z_scores_but_have_no_g(sids, queen):
    with pytest.warns(DataNotice, match="negative"):
        found = local_g(np.array(sids["z"]) - 2, queen["binary"])
    assert found.z_score == approx(sids["getis_ord"]["z_score"])
    assert np.isnan(found.statistic).all()


def test_corrections_count_only_the_tests_that_were_made():
    p = np.random.default_rng(1).random(200) ** 4
    gappy = np.append(p, np.full(200, np.nan))
    for correction, adjusted in (
        ("none", p),
        ("bonferroni", 200 * p),
        (
            "fdr",
            false_discovery_control(p),
        ),
    ):
        found = significance(gappy, 0.05, correction)
        assert found.significant.tolist() == [*(adjusted <= 0.05), *[False] * 200]
    with pytest.raises(DataError, match="between 0 and 1"):
        significance(p, 5)


def test_too_few_permutations_are_named_with_the_number_that_would_do():
    z, grid = np.arange(100.0), rook_lattice(10)

    def judge(count):
        p = local_moran(z, grid, permutations=count, seed=1).p_value
        return significance(p, 0.05, "bonferroni", permutations=count)

    few = judge(999)
    assert not few.significant.any()
    assert "no area can pass" in few.caution
    assert few.permutations_needed == 3999
    assert judge(3999).significant.any()
    assert not judge(3998).significant.any()
    assert "at least 4 do so" in significance(z / 100 + 0.002, permutations=999).caution
