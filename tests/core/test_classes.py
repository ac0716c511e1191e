from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.cbook import boxplot_stats
from pytest import approx

from geostat_widgets import DataError
from geostat_widgets.core._classes import SCHEMES, box_plot, classify
from geostat_widgets.core._messages import DataNotice, collecting_notices

samples = st.lists(st.integers(-20, 20), min_size=1, max_size=14).map(lambda z: np.array(z) / 10)


def within_squares(z, index):
    return sum(z[index == k].var() * np.sum(index == k) for k in np.unique(index))


@given(samples, st.integers(1, 5))
def test_natural_breaks_are_the_best_of_all_cuts(z, classes):
    distinct = np.unique(z)
    cuts = combinations(distinct[:-1], min(classes, len(distinct)) - 1)
    least = min(within_squares(z, np.searchsorted(cut, z)) for cut in cuts)
    with collecting_notices():
        assert within_squares(z, classify(z, classes, "natural_breaks").index) == approx(least)


def test_natural_breaks_match_the_plain_dynamic_programme():
    z = np.sort(np.random.default_rng(1).lognormal(size=150))
    cost = np.array(
        [[z[a:b].var() * (b - a) if b > a else np.inf for b in range(151)] for a in range(151)]
    )
    least = cost[0]
    for _ in range(9):
        least = (least[:, None] + cost).min(axis=0)
    assert within_squares(z, classify(z, 10, "natural_breaks").index) == approx(least[-1])


@pytest.mark.parametrize("outlier", [-99999999.0, 99999999.0])
def test_an_outlier_does_not_blur_the_other_breaks(outlier):
    z = np.random.default_rng(1).random(500)
    alone = classify(z, 4, "natural_breaks").index
    beside = classify(np.append(z, outlier), 5, "natural_breaks").index[:-1]
    assert (beside - beside.min() == alone).all()


def test_equal_intervals_and_quantiles():
    z = np.arange(1, 12) / 10
    assert classify(z, 10, "equal_interval").count.tolist() == [2] + [1] * 9
    skewed = np.arange(100.0) ** 3
    found = classify(skewed, 5, "quantile")
    assert found.edges == approx(np.percentile(skewed, range(0, 101, 20)))
    assert found.count.tolist() == [20] * 5


@pytest.mark.parametrize("scheme", SCHEMES)
@given(z=samples, classes=st.integers(1, 10))
def test_every_value_lies_in_its_class_and_gaps_in_none(scheme, z, classes):
    with collecting_notices() as notices:
        found = classify([*z, np.nan, np.inf], classes, scheme)
    index = found.index[:-2]
    assert found.index[-2:].tolist() == [-1, -1]
    assert (z <= found.edges[index + 1] + 1e-9).all()
    assert ((z > found.edges[index]) | (index == 0)).all()
    assert found.count.sum() == len(z)
    assert scheme == "equal_interval" or found.count.all()
    assert bool(notices) == (len(found.count) < classes)


def test_ties_share_a_class():
    assert classify([0] * 90 + list(range(1, 13)), 5).count.tolist() == [90, 3, 3, 3, 3]
    with pytest.warns(DataNotice, match="4 classes, not 5, because many values are equal"):
        assert classify([0] * 45 + list(range(1, 56)), 5).count.tolist() == [45, 15, 20, 20]
    with pytest.raises(DataError, match="Every value is missing"):
        classify([np.nan])


def test_the_box_plot_is_matplotlibs():
    z = np.random.default_rng(1).standard_t(2, 201)
    found, [peer] = box_plot(z), boxplot_stats(z)
    assert (found.lower_whisker, found.upper_whisker) == (peer["whislo"], peer["whishi"])
    assert (found.lower_quartile, found.upper_quartile) == (peer["q1"], peer["q3"])
    assert set(z[np.isin(found.group, (0, 3))]) == set(peer["fliers"])
    assert ((found.group >= 2) == (z > peer["med"])).all()
    assert box_plot([3, 3, 3]).group.tolist() == [1, 1, 1]
