import copy
import pickle
import subprocess
import sys
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest
from joblib import Parallel, delayed

import geostat_widgets as gw
from geostat_widgets.models._live import Engine
from geostat_widgets.models._sandbox import SandboxModel

data = gw.datasets


def sandbox():
    model = SandboxModel(seed=3)
    model.sample_at_random(40)
    return model


MODELS = {
    "kriging": (
        lambda: gw.KrigingModel(data.meuse(), "zinc", transform="log", family="Exp", excluded=[3]),
        lambda model: model.validation.residual,
    ),
    "areas": (
        lambda: gw.AreaModel(data.nc_sids(), "SID74", denominator="BIR74"),
        lambda model: model.box_plot.median,
    ),
    "autocorrelation": (
        lambda: gw.AutocorrelationModel(data.nc_sids(), "SID74", permutations=19, seed=4),
        lambda model: model.moran.statistic,
    ),
    "scan": (
        lambda: gw.ScanModel(data.nc_sids(), "SID74", population="BIR74", replications=9, seed=2),
        lambda model: model.null_maxima,
    ),
    "power": (
        lambda: gw.PowerModel(data.nc_sids(), trials=9, replications=19, tests=["circular"]),
        lambda model: model.tables["circular"].counts,
    ),
    "areal": (
        lambda: gw.ArealModel.from_preset("boston", method="regression"),
        lambda model: model.result["prediction"],
    ),
    "pattern": (
        lambda: gw.PointPatternModel(data.snow_deaths(), data.snow_pumps(), simulations=39),
        lambda model: model.nearest_test.p_value,
    ),
    "sandbox": (sandbox, lambda model: model.score.rmse),
}


@pytest.fixture
def meuse():
    return gw.KrigingModel(data.meuse(), "zinc")


@pytest.mark.parametrize("name", MODELS)
def test_a_pickled_or_copied_model_gives_the_same_numbers_and_is_its_own(name):
    make, result = MODELS[name]
    model = make()
    model.observe(lambda _change: pytest.fail("A copy changed the original."))
    model.remark = ["mine"]
    for twin in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        np.testing.assert_array_equal(result(twin), result(model))
        assert twin.remark == model.remark and twin.remark is not model.remark
        assert repr(twin) == repr(model)
        twin.opacity = 0.3


def test_models_travel_to_the_workers_of_joblib(meuse):
    def with_family(model, family):
        model.family = family
        return model, model.validation.rmse

    ((returned, rmse),) = Parallel(n_jobs=2)([delayed(with_family)(meuse, "Exp")])
    assert (meuse.family, returned.family) == ("Sph", "Exp")
    assert rmse == pytest.approx(with_family(meuse, "Exp")[1])


@pytest.mark.parametrize("name", MODELS)
def test_showing_a_model_computes_nothing(name):
    model = MODELS[name][0]()
    before = [cell.outcome for cell in Engine.of(model).cells.values()]
    assert len(repr(model)) < 220 and type(model).__name__ in model._repr_html_()
    after = [cell.outcome for cell in Engine.of(model).cells.values()]
    assert all(a is b for a, b in zip(before, after, strict=True))


def test_a_repr_tells_what_matters_and_keeps_text_as_text():
    model = gw.KrigingModel(data.meuse().rename(columns={"zinc": "<b>"}), "<b>", transform="log")
    assert "value='<b>'" in repr(model) and "transform='log'" in repr(model)
    assert f"rmse={model.validation.rmse:.4g}" in repr(model.validation)
    assert len(repr(model.validation)) < 220
    assert "rmse=" in model._repr_html_() and "&lt;b&gt;" in model._repr_html_()


@pytest.mark.parametrize(("name", "ours"), [("neighbours", "neighbors"), ("psill", "partial_sill")])
def test_a_misspelt_setting_warns_and_stays_an_attribute(meuse, name, ours):
    with pytest.warns(gw.DataNotice, match=ours):
        setattr(meuse, name, 5)
    assert getattr(meuse, name) == 5 and getattr(meuse, ours) is None


@pytest.mark.filterwarnings("error")
def test_an_attribute_of_ones_own_is_no_mistake(meuse):
    meuse.author = "me"
    assert meuse.author == "me"


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("model", "family"),
        ("variogram_model", "family"),
        ("nmax", "neighbors"),
        ("psill", "partial_sill"),
        ("nlags", "width"),
        ("block", r"model\.average"),
        ("x", r"gw\.read"),
        ("crs", r"gw\.read"),
    ],
)
def test_a_peers_word_leads_to_ours_before_the_data_are_judged(theirs, ours):
    with pytest.raises(gw.DataError, match=f"no setting '{theirs}'.*{ours}"):
        gw.KrigingModel(pd.DataFrame({"a": [1], "b": [2]}), **{theirs: 1})


@pytest.mark.parametrize(
    ("called", "theirs", "ours"),
    [
        ("explore", "crs", r"gw\.read"),
        ("KrigingRegressor", "nmax", "neighbors"),
        ("core.Variogram", "psill", "partial_sill"),
        ("core.empirical_variogram", "nlags", "width"),
        ("core.krige", "model", "variogram"),
        ("core.cokrige", "newdata", "targets"),
        ("core.cross_validate", "nmax", "neighbors"),
        ("core.simulate", "nsim", "realizations"),
    ],
)
def test_functions_know_the_peers_words_too(called, theirs, ours):
    with pytest.raises(TypeError, match=f"no argument '{theirs}'.*{ours}"):
        attrgetter(called)(gw)(**{theirs: 1})


def test_a_function_of_the_core_is_pointed_to():
    with pytest.raises(AttributeError, match=r"gw\.core\.krige"):
        _ = gw.krige


def test_the_package_and_its_models_do_without_scikit_learn():
    code = "import sys, geostat_widgets as gw; gw.KrigingModel; sys.exit('sklearn' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
