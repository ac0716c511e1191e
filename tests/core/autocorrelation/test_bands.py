import numpy as np
import pytest
from pytest import approx
from scipy.spatial.distance import cdist

from geostat_widgets import DataError
from geostat_widgets.core import empirical_variogram, moran
from geostat_widgets.core._autocorrelation import correlogram


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_each_band_is_morans_test_on_its_pairs(dimensions, compiled, monkeypatch):
    if compiled:
        monkeypatch.setattr("geostat_widgets.core._autocorrelation.bands.SORTABLE", 0)
    random = np.random.default_rng(1)
    # On a lattice points repeat, and pairs lie on the edges of the bands.
    cells = random.integers(12, size=(300, dimensions))
    z = cells[:, 0] + random.normal(size=300)
    bands = correlogram(cells / 10, z, cutoff=0.7, width=0.2)
    distance, d = cdist(cells, cells), z - z.mean()
    for band, (lower, upper) in enumerate([(0, 2), (2, 4), (4, 6), (6, 7)]):
        pairs = (distance > lower) & (distance <= upper)
        test = moran(z, pairs)
        found = bands.moran[band], bands.variance[band], bands.z_score[band]
        assert found == approx((test.statistic, test.variance, test.z_score))
        assert bands.covariance[band] == approx(np.outer(d, d)[pairs].mean())
    bins = empirical_variogram(cells / 10, z, cutoff=0.7, width=0.2)
    assert bands.count.tolist() == bins.count.tolist()
    assert bands.lag == approx(bins.lag)
    low, high = bands.envelope(0.05)
    assert (((bands.moran < low) | (bands.moran > high)) == (bands.p_value < 0.05)).all()


def test_empty_bands_are_left_out():
    xy = [[0, 0], [1, 0], [10, 0], [11, 0]]
    assert correlogram(xy, [1, 2, 3, 4], cutoff=9, width=1).upper.tolist() == [1, 9]
    assert not len(correlogram(xy, [1, 2, 3, 4], cutoff=0.5).lag)


def test_unusable_bands_are_refused():
    with pytest.raises(DataError, match="one location"):
        correlogram(np.zeros((4, 2)), [1, 2, 3, 4])
    with pytest.raises(DataError, match="at most 200 bands"):
        correlogram(np.eye(4, 2), [1, 2, 3, 4], cutoff=1, width=0.001)
