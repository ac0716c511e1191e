import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV, KFold, LeaveOneOut, cross_val_predict
from sklearn.utils.estimator_checks import check_estimator

import geostat_widgets as gw


@pytest.fixture(scope="module")
def model():
    return gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", family="Exp")


@pytest.fixture(scope="module")
def samples(model):
    return model.data.get_coordinates(), np.log(model.data["zinc"])


@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_checks_of_scikit_learn():
    check_estimator(gw.KrigingRegressor())


def test_it_fits_and_predicts_as_the_model_does(model, samples):
    kriging = gw.KrigingRegressor("Exp").fit(*samples)
    assert kriging.variogram_.range == pytest.approx(model.variogram.range, rel=0.02)
    fixed = {name: getattr(model.variogram, name) for name in ("nugget", "partial_sill", "range")}
    left_out = cross_val_predict(gw.KrigingRegressor("Exp", **fixed), *samples, cv=LeaveOneOut())
    np.testing.assert_allclose(left_out, model.validation.mean)


def test_its_predictions_and_their_errors_are_gstats(reference):
    known = reference("geostatistics_meuse")
    run = known["kriging"][0]
    kriging = gw.KrigingRegressor(**run["variogram"]).fit(known["xy"], known["z"])
    mean, std = kriging.predict(known["targets"], return_std=True)
    np.testing.assert_allclose(mean, run["expect"]["mean"], atol=1e-6)
    np.testing.assert_allclose(std**2, run["expect"]["variance"], atol=1e-6)


def test_a_search_prefers_many_neighbours_to_one(samples):
    folds = KFold(3, shuffle=True, random_state=0)
    search = GridSearchCV(gw.KrigingRegressor(), {"neighbors": [1, 20]}, cv=folds).fit(*samples)
    assert search.best_params_ == {"neighbors": 20} and search.best_score_ > 0.5


def test_half_a_variogram_is_refused(samples):
    with pytest.raises(gw.DataError, match="together"):
        gw.KrigingRegressor(range=300).fit(*samples)
