import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw


def table(n=40, **columns):
    x, y = np.random.default_rng(0).uniform(0, 100, (2, n))
    return pd.DataFrame({"x": x, "y": y, "z": 5 + np.sin(x / 20) + np.cos(y / 25), **columns})


def assert_tame(model):
    values, z = model.surface.prediction, model.data[model.value]
    z = z[np.isfinite(z)]
    assert np.isfinite(values).sum() > 10
    assert z.min() - np.ptp(z) < np.nanmin(values) <= np.nanmax(values) < z.max() + np.ptp(z)


@pytest.mark.parametrize(
    ("data", "settings", "cause"),
    [
        (table(2), {}, "at least three"),
        (table(z=7.0), {}, "constant"),
        (table(x=1.0, y=2.0), {}, "1 location"),
        (table(z=np.arange(40.0)), {"transform": "log"}, "zero or negative in 1 row"),
        (table(z=np.arange(40.0) - 1), {"transform": "sqrt"}, "negative in 1 row"),
        (table(z="high"), {}, "does not hold numbers"),
        (table(z=np.nan), {}, "0 locations|does not hold"),
        (table(), {"cutoff": -1}, "cutoff must be a number above 0"),
        (table(), {"family": "Lin"}, "family"),
        (table(), {"cutof": 3}, "Did you mean cutoff"),
        (table(), {"neighbors": 2.5}, "whole number"),
    ],
)
def test_what_cannot_be_kriged_is_refused_with_its_cause(data, settings, cause):
    with pytest.raises(gw.DataError, match=cause):
        gw.KrigingModel(data, "z", **settings)


@pytest.mark.parametrize(
    ("data", "settings", "notice"),
    [
        (pd.concat([table(), table().iloc[:3].assign(z=5.0)], ignore_index=True), {}, "averaged"),
        (table().assign(y=lambda t: 2 * t.x, z=lambda t: np.sin(t.x / 9)), {}, "one line"),
        (table().assign(y=3.0, z=lambda t: np.sin(t.x / 9)), {}, "one line"),
        (table().assign(z=lambda t: t.z.mask(t.index < 2, np.inf)), {}, "2 rows are left out"),
        (table().assign(z=lambda t: t.z.mask(t.index == 7)), {}, "1 row is left out"),
        (table(300), {"family": "Gau", "nugget": 0, "partial_sill": 2, "range": 60}, "nugget"),
    ],
)
def test_what_is_mended_gives_a_notice_and_a_tame_surface(data, settings, notice):
    model = gw.KrigingModel(data, "z", **settings)
    assert_tame(model)
    assert any(notice in text for text in model.notices), model.notices


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"cutoff": 3}, "Raise the cutoff"),
        ({"cell_size": 1e-4}, "Choose larger cells"),
        ({"mesh_level": "3rd"}, "Japan"),
        ({"drift": "w"}, "Give a grid"),
        ({"drift": "w", "grid": table()}, "The grid has no column w"),
        ({"drift": "twice_x", "trend": "linear", "grid": table(twice_x=1.0)}, "collinear"),
    ],
)
def test_a_setting_that_leaves_no_result_says_so_and_can_be_undone(settings, cause):
    model = gw.KrigingModel(table(w=np.arange(40.0) % 7).assign(twice_x=lambda t: 2 * t.x), "z")
    before = model.settings
    model.update(**settings)
    with pytest.raises(gw.DataError, match=cause):
        _ = model.surface
    assert any(cause in notice for notice in model.notices)
    model.update(**before)
    assert_tame(model)


@pytest.mark.parametrize("count", [3, 4, 5, 8])
def test_a_handful_of_samples_gives_a_map_or_a_reason(count):
    model = gw.KrigingModel(table(count), "z")
    if len(model.empirical.lag) >= 3:
        assert_tame(model)
    else:
        assert any("a fit needs three" in notice for notice in model.notices)


def test_the_users_table_is_never_changed():
    data = table()
    before = data.copy()
    model = gw.KrigingModel(data, "z", transform="log")
    model.predict(data)
    pd.testing.assert_frame_equal(data, before)
