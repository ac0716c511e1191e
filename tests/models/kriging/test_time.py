import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geostat_widgets as gw
from geostat_widgets.models._kriging import Sampling, Selection


@pytest.fixture(scope="module")
def days():
    data = gw.datasets.pm10_daily()
    return data[data.date < "2005-01-11"]


def test_a_period_equals_a_model_of_that_day_alone(days):
    model = gw.KrigingModel(days, "pm10", time="date", period=4, pooled=False)
    alone = gw.KrigingModel(days[days.date == "2005-01-05"], "pm10", cutoff=model.cutoff)
    place = days.iloc[:5].translate(0.1, 0.1).to_frame("geometry")
    assert_allclose(model.predict(place).prediction, alone.predict(place).prediction, rtol=1e-3)


def test_the_pooled_variogram_pairs_samples_within_each_day(days):
    model = gw.KrigingModel(days, "pm10", time="date", cutoff=200_000, width=200_000)
    squares = []
    for _, rows in days.reset_index().groupby("date"):
        xy, z = Sampling.of(model).xy[rows.index], rows.pm10.to_numpy()
        i, j = np.triu_indices(len(z), 1)
        squares += list(((z[i] - z[j]) ** 2)[np.hypot(*(xy[i] - xy[j]).T) <= 200_000])
    assert model.empirical.count.tolist() == [len(squares)]
    assert model.empirical.gamma[0] == pytest.approx(np.mean(squares) / 2)


@pytest.mark.parametrize("pooled", [True, False])
def test_dry_days_are_mapped_and_count_as_below_the_threshold(days, pooled):
    rain = days.assign(mm=(days.pm10 + 100).where(days.date < "2005-01-03", 0))
    settings = {"pooled": pooled, "cell_size": 50_000, "threshold": 1, "selected_point": (10, 51)}
    model = gw.KrigingModel(rain, "mm", time="date", period=5, layer="frequency", **settings)
    mapped = ~np.isnan(model.surface.prediction)
    assert_allclose(model.surface.prediction[mapped], 0)
    assert_allclose(model.surface.frequency[mapped], 20)
    assert_allclose(model.series.prediction[2:], 0)


@pytest.mark.parametrize("pooled", [True, False])
def test_a_variable_that_differs_by_day_alone_is_refused(days, pooled):
    model = gw.KrigingModel(days.assign(day=days.date.dt.day), "day", time="date", pooled=pooled)
    with pytest.raises(gw.DataError, match="Within each period, day is constant"):
        _ = model.surface


@pytest.mark.parametrize(
    "how", [{"pooled": True}, {"pooled": False}, {"transform": "sqrt", "back_transform": "mean"}]
)
def test_the_series_and_the_frequency_repeat_the_maps_of_the_periods(days, how):
    settings = {"cell_size": 50_000, "threshold": 12, "selected_point": (10, 51)}
    model = gw.KrigingModel(days, "pm10", time="date", **settings, **how)
    maps = []
    for model.period in range(10):
        maps.append(model.surface.prediction)
    x, y = Selection.of(model).selected_place[0]
    row, column = np.argmin(abs(model.surface.y - y)), np.argmin(abs(model.surface.x - x))
    assert_allclose(model.series.prediction, np.array(maps)[:, row, column])
    model.layer = "frequency"
    expected = np.where(np.isnan(maps[0]), np.nan, 100 * (np.array(maps) > 12).mean(axis=0))
    assert_allclose(model.surface.frequency, expected)


def test_a_day_with_too_few_stations_is_a_gap_with_a_notice(days):
    thinned = days.drop(days.index[days.date == "2005-01-03"][2:])
    model = gw.KrigingModel(thinned, "pm10", time="date", selected_point=(10, 51))
    assert model.series.prediction.isna().tolist() == [k == 2 for k in range(10)]
    assert any("2005-01-03" in notice for notice in model.notices)


def test_ambiguous_dates_are_asked_about(days):
    written = days.assign(date=days.date.dt.strftime("%d/%m/%Y"))
    with pytest.raises(gw.DataError, match="day_first"):
        gw.KrigingModel(written, "pm10", time="date")
    model = gw.KrigingModel(written, "pm10", time="date", day_first=True)
    assert list(model.periods) == list(pd.date_range("2005-01-01", "2005-01-10"))
