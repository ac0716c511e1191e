"""A row has one name: the data's own, or else its number in a spreadsheet."""

import numpy as np
import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.geodata._naming import RowNames
from geostat_widgets.models._naming import Naming

KINDS = ("kriging", "areas", "autocorrelation", "scan", "areal", "pattern")


def with_a_gap(data, kind):
    data = data.copy()
    if kind == "pattern":
        data.loc[10, "geometry"] = None
    else:
        column = "cases" if "cases" in data else "lead (mg/kg)"
        data[column] = data[column].mask(data.index == 10)
    return data


@pytest.mark.parametrize("kind", KINDS)
def test_a_notice_calls_a_row_by_its_name_or_code_or_as_a_spreadsheet_does(builders, kind):
    data, build = builders[kind]
    data = with_a_gap(data, kind)
    labels = [name for name in ("NAME", "code", "sample_id") if name in data]
    for dropped in range(len(labels) + 1):
        model = build(data.drop(columns=labels[:dropped]))
        name = data.loc[10, labels[dropped]] if dropped < len(labels) else "Row 12"
        assert Naming.of(model).names[10] == name
        assert any(f"({name})" in notice for notice in model.notices), model.notices


def test_errors_from_the_core_name_the_row(soil, districts):
    soil.loc[3, "lead (mg/kg)"] = 0
    with pytest.raises(gw.DataError, match=rf"1 row \({soil.sample_id[3]}\)"):
        gw.KrigingModel(soil, "lead (mg/kg)", transform="log")
    districts.loc[7, "cases"] = -1
    with pytest.raises(gw.DataError, match=r"\(Elmford\)"):
        gw.AreaModel(districts, "cases", denominator="population", smoothing=True)
    with pytest.raises(gw.DataError, match="Elmford"):
        gw.ScanModel(districts, "cases", population="population")


def test_another_name_column_renames_the_rows_in_the_notices(builders):
    data, build = builders["areas"]
    model = build(with_a_gap(data, "areas"))
    model.name_column = None
    assert any(f"({data.code[10]})" in notice for notice in model.notices)
    assert not any("Elmton" in notice for notice in model.notices)


def test_a_further_layer_has_names_of_its_own(builders, zones):
    data, build = builders["areal"]
    zones.loc[2, "geometry"] = zones.translate(0, 50_000)[2]
    model = build(data, target=zones.assign(zone=["West", "Mid", "Far", "East"]))
    assert any("gets no value (Far)" in notice for notice in model.notices)


def test_rows_count_from_where_the_file_has_them(soil_file, tmp_path):
    lines = [line.partition(",")[2] for line in soil_file.read_text().splitlines()]
    lines[5] = lines[5].rpartition(",")[0] + ","
    lines = ["Survey of 2024", "", *lines]
    (tmp_path / "titled.csv").write_text("\n".join(lines))
    line = 1 + next(k for k, text in enumerate(lines) if text.endswith(","))
    model = gw.KrigingModel(tmp_path / "titled.csv")
    assert any(f"(Row {line})" in notice for notice in model.notices)


def test_rows_keep_their_numbers_when_a_stray_place_is_removed(soil):
    soil = soil.drop(columns=["sample_id", "x", "y"])
    soil.loc[2, "geometry"] = soil.translate(9e5, 0)[2]
    (warning,) = (text for text in gw.KrigingModel(soil).warnings if "Row 4 lies" in text)
    model = gw.KrigingModel(warning.remedy.rereading.read())
    assert list(Naming.of(model).names[:3]) == ["Row 2", "Row 3", "Row 5"]
    assert model.validation_table["spreadsheet_row"].tolist()[:3] == [2, 3, 5]


@pytest.mark.parametrize(
    ("columns", "index", "names"),
    [
        ({"name": ["Ota", "Ota", "Kita"], "code": [11, 12, 13]}, None, ["Ota (11)", "Ota (12)"]),
        ({"name": [None, "Ota", "Kita"], "code": ["a", "b", "c"]}, None, ["a", "Ota"]),
        ({"name": None, "code": [11, np.nan, 13]}, None, ["code 11", "Row 3"]),
        ({"name": None, "code": None}, pd.Index(["p", "q", "r"]), ["p", "q"]),
        ({"name": None, "code": None}, pd.Index([0, 1, 0]), ["Row 2", "Row 3"]),
        ({"name": None, "code": None}, pd.Index([9, 4, 1], name="well"), ["well 9", "well 4"]),
    ],
)
def test_what_stands_in_for_a_name_that_is_missing_or_shared(columns, index, names):
    table = pd.DataFrame(columns, index=pd.RangeIndex(3) if index is None else index)
    assert list(RowNames.of(table, "name", "code")[:2]) == names
