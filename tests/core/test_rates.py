import numpy as np
import pytest
from pytest import approx

from geostat_widgets import DataError
from geostat_widgets.core._messages import DataNotice
from geostat_widgets.core._rates import empirical_bayes, ratio

EVENTS, PEOPLE = [0, 3, 12, 40, 7], [50, 400, 1000, 9000, 150]
# spdep's EBest(EVENTS, PEOPLE)$estmm
SPDEP = [0.00477455887153, 0.00691045567279, 0.0108818357004, 0.00447828369659, 0.0222999733047]


def test_zero_denominators_and_gaps_have_no_ratio():
    with pytest.warns(DataNotice, match=r"0 in 2 rows \(b, c\)"):
        found = ratio([0, 0, 5, None, 3], [2, 0, 0, 1, np.inf], labels="abcde")
    np.testing.assert_equal(found, [0, np.nan, np.nan, np.nan, np.nan])


def test_smoothing_agrees_with_spdep():
    assert empirical_bayes(EVENTS, PEOPLE) == approx(SPDEP, rel=1e-9)


def test_rows_without_a_rate_have_no_say():
    with pytest.warns(DataNotice, match="denominator is 0"):
        found = empirical_bayes([*EVENTS, 9, np.nan], [*PEOPLE, 0, 1e6])
    assert found == approx([*SPDEP, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(("events", "overall"), [([1, 2, 3], 0.02), ([0, 0, 0], 0)])
def test_mere_noise_is_smoothed_flat(events, overall):
    with pytest.warns(DataNotice, match="overall rate"):
        assert empirical_bayes(events, [100] * 3) == approx([overall] * 3)


def test_what_is_no_count_is_refused():
    for events, message in ([1, -9], "negative"), ([1], "1 numerators"), (["x", 1], "numbers"):
        with pytest.raises(DataError, match=message):
            empirical_bayes(events, [10, 10])
