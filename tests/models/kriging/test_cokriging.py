import numpy as np
import pytest
from numpy.testing import assert_allclose

import geostat_widgets as gw

LOGS = {"transform": "log", "second_transform": "log"}


@pytest.fixture(scope="module")
def soil():
    return gw.datasets.meuse()


def test_intervals_hold_most_values_where_only_the_second_variable_was_measured(soil):
    held = []
    for seed in range(12):
        order = np.random.default_rng(seed).permutation(len(soil))
        known, hidden = soil.iloc[order[:52]], soil.iloc[order[52:]]
        model = gw.KrigingModel(known, "zinc", second="lead", second_data=soil, **LOGS)
        result = model.predict(hidden)
        held.append(hidden.zinc.between(result.lower, result.upper).mean())
    assert 0.9 < np.mean(held) < 0.99


def test_auto_ranks_the_cokriging_models_that_it_then_uses(soil):
    model = gw.KrigingModel(soil[::3], "zinc", second="cadmium", second_data=soil, **LOGS)
    before, candidates = model.validation.rmse, model.autotune()
    assert not candidates.anisotropic.any()
    assert model.validation.rmse == pytest.approx(candidates.rmse[0])
    assert model.validation.rmse <= before


def test_the_crs_of_the_second_table_does_not_change_the_result(soil):
    degrees = soil.to_crs(4326)
    degrees.geometry = degrees.geometry.set_precision(1e-6)
    same, other = (
        gw.KrigingModel(soil[::3], "zinc", second="lead", second_data=table, **LOGS)
        for table in (soil, degrees)
    )
    assert_allclose(other.validation.mean, same.validation.mean, atol=0.01)
