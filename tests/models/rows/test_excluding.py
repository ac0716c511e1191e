"""To exclude rows gives the results of data that never had them."""

import numpy as np
import pytest

import geostat_widgets as gw

ROWS = [0, 14]
RESULTS = {
    "kriging": lambda m: m.validation_table[["observed", "predicted", "std"]],
    "areas": lambda m: m.hot_spots[["value", "prediction", "z_score"]].join(
        m.observed_expected[["expected"]]
    ),
    "autocorrelation": lambda m: m.local_moran[["value", "statistic", "p_value"]].assign(
        whole=lambda table: table["value"] * m.moran.statistic
    ),
    "scan": lambda m: m.regions[["expected"]].assign(llr=m.clusters[0].llr),
    "areal": lambda m: m.result[["prediction", "population", "coverage"]],
    "pattern": lambda m: m.source_table[["nearest", "in_buffer"]].assign(
        area=m.study_area["area"][0], p=m.nearest_test.p_value
    ),
}
SETTINGS = {"areas": {"smoothing": True}, "autocorrelation": {"rate_adjusted": True}}


def spoilt(data):
    """Make the rows such that any use of them would show."""
    data = data.copy()
    if "cases" in data:
        data.loc[ROWS, ["cases", "population"]] = [[-999, -999], [900, 10]]
    else:
        data.loc[ROWS, "lead (mg/kg)"] = [-999, 1e6]
        data.loc[0, "geometry"] = data.translate(900, 900)[0]
    return data


@pytest.mark.parametrize("kind", RESULTS)
def test_excluded_rows_take_part_in_nothing(builders, kind):
    data, build = builders[kind]
    data, settings = spoilt(data), SETTINGS.get(kind, {})
    model, without = build(data, excluded=ROWS, **settings), build(data.drop(ROWS), **settings)
    found, expected = RESULTS[kind](model).dropna(), RESULTS[kind](without)
    assert found.index.equals(expected.index)
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    names = data.loc[ROWS, "NAME" if "NAME" in data else "sample_id"]
    assert not [notice for notice in model.notices if any(name in notice for name in names)]


@pytest.mark.parametrize("kind", RESULTS)
def test_marks_are_saved_and_written_as_code_and_can_be_taken_back(builders, kind, tmp_path):
    data, build = builders[kind]
    model = build(data)
    before = RESULTS[kind](model)
    model.exclude(ROWS)
    model.selected = [3, 5]
    model.save(tmp_path / "a.geostat")
    names = {}
    exec(model.to_python().partition("Panel(model)")[0].rpartition("\n")[0], names)
    for again in gw.load(tmp_path / "a.geostat"), names["model"]:
        assert again.excluded == (0, 14)
        np.testing.assert_allclose(RESULTS[kind](again), RESULTS[kind](model), rtol=1e-6)
    assert gw.load(tmp_path / "a.geostat").selected == (3, 5)
    assert not RESULTS[kind](model).equals(before)
    model.restore()
    assert RESULTS[kind](model).equals(before)


@pytest.mark.parametrize("kind", RESULTS)
def test_with_every_row_excluded_the_error_says_so(builders, kind):
    data, build = builders[kind]
    model = build(data)
    model.exclude(range(len(data)))
    with pytest.raises(gw.DataError, match=r"(?i)restore|exclude"):
        RESULTS[kind](model)


def test_a_summary_on_a_mesh_leaves_them_out(soil):
    model = gw.ArealModel(soil, "lead (mg/kg)", statistic="sum", cell_size=250, excluded=ROWS)
    assert model.result["sum"].sum() == pytest.approx(soil["lead (mg/kg)"].drop(ROWS).sum())


def test_an_excluded_control_is_no_control(soil, wells):
    data = soil.assign(status=np.where(np.arange(40) % 2, "case", "control"))
    model = gw.PointPatternModel(data, wells, case_column="status", excluded=ROWS)
    without = gw.PointPatternModel(data.drop(ROWS), wells, case_column="status")
    assert model.source_table["expected"].tolist() == without.source_table["expected"].tolist()
    assert any("against 18 controls" in notice for notice in model.notices)
