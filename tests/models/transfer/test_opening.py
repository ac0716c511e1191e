import ast
import io
import re
from pathlib import Path

import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.geodata import _reading
from geostat_widgets.geodata._reading import Upload
from geostat_widgets.models._opening import NO_COLUMN, Opening, on_screen

pytestmark = pytest.mark.filterwarnings("error::geostat_widgets.DataNotice")


def opened(content, name="a.csv"):
    opening = Opening()
    opening.start((Upload(name, content),))
    return opening


def test_no_remedy_of_the_reader_asks_a_visitor_for_a_keyword():
    keyword = re.compile(
        r"\b(?:x|y|crs|layer|encoding|decimal|censored|sentinels|swap|time)=(?!\{)"
    )
    left = []
    for file in Path(_reading.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                is_docstring = "\n" in node.value or "``" in node.value
                text = on_screen(re.sub(r"(censored=: )$", r"\1missing.", node.value))
                left += [text] * bool(not is_docstring and " " in text and keyword.search(text))
    # The lists on the screen offer only known choices.
    assert [text for text in left if "is unknown" not in text] == []


def test_a_visitor_cannot_name_a_path_in_any_setting(tmp_path):
    (path := tmp_path / "private.csv").write_text("x,y,secret\n1,2,3\n")
    for name in ("source", "polygons"):
        with pytest.raises(gw.DataError, match="an upload or one of the examples"):
            Opening().update(**{name: str(path)})
    assert "secret" not in repr(opened(str(path).encode(), str(path)).draft.table)
    opening = Opening()
    opening.update(source="meuse", crs=f"+init={path}:1")
    assert "is not known" in opening.draft.error


def test_another_sheet_gets_proposals_of_its_own():
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        pd.DataFrame({"a": [1, 2], "b": [3, 5], "z": [7, 9]}).to_excel(
            book, sheet_name="one", index=False
        )
        pd.DataFrame({"lon": [9, 8], "lat": [51, 52], "w": [1, 4]}).to_excel(
            book, sheet_name="two", index=False
        )
    opening = opened(content.getvalue())
    assert "Choose x and y" in opening.draft.error
    opening.update(x=1, y="b")
    assert opening.draft.value == "z"
    opening.layer = "two"
    assert (opening.draft.crs_code, opening.draft.value) == ("EPSG:4326", "w")


def test_a_join_made_on_screen_is_made_again_by_its_code(rerun, assert_same):
    counties = gw.datasets.nc_sids()
    rows = "".join(f"{code};{k},5\n" for k, code in enumerate(counties["FIPS"]))
    opening = opened(content := f"code;rate\n{rows}".encode(), "rates.csv")
    opening.update(polygons="nc_sids", decimal=",")
    draft = opening.draft
    assert (draft.keys, opening.opens_on(draft)) == (("FIPS", "code"), "rate")
    Path("rates.csv").write_bytes(content)
    model = gw.AreaModel(draft.data, "rate")
    assert_same(rerun(model).data, model.data)


def long_table():
    codes = gw.datasets.nc_sids()["FIPS"]
    rows = [
        f"{code},{year},{sex},{k + year % 10 + 100 * (sex == 'M')}\n"
        for k, code in enumerate(codes)
        for year in (2021, 2022)
        for sex in "FM"
    ]
    return f"code,year,sex,deaths\n{''.join(rows)}".encode()


def test_repeated_keys_are_refused_with_ways_on_that_the_code_repeats(rerun, assert_same):
    opening = opened(content := long_table(), "long.csv")
    opening.update(polygons="nc_sids", key="FIPS", table_key="code")
    assert "=" not in opening.draft.error and "repeated rows" in opening.draft.error
    for label in ("One row for each year", "Sum them"):
        opening.update(**next(way.reading for way in opening.draft.ways if way.label == label))
    data = opening.draft.data
    assert (len(data), data["year"][:2].tolist()) == (200, [2021, 2022])
    assert data["deaths"][:4].tolist() == [102, 104, 104, 106]
    assert (opening.draft.guesses["cases"].column, opening.draft.value) == ("deaths", "deaths")
    Path("long.csv").write_bytes(content)
    model = gw.AreaModel(data, "deaths")
    with pytest.warns(gw.DataNotice):
        assert_same(rerun(model).data, model.data)


def test_the_roles_that_a_visitor_chooses_go_with_the_data_and_into_the_code():
    rows = "".join(f"{k},{k * k % 7},{k % 3},{k % 5},{900 + k * k}\n" for k in range(12))
    opening = opened(f"x,y,cases,deaths,population\n{rows}".encode())
    assert opening.draft.guesses["cases"].column == "cases"
    opening.update(cases="deaths", population=NO_COLUMN)
    draft = opening.draft
    assert draft.data.attrs["roles"] == {"cases": "deaths", "population": None}
    assert (draft.guesses["cases"].column, draft.guesses["population"].column) == ("deaths", None)
    code = gw.KrigingModel(draft.data, "deaths").to_python()
    assert 'data.attrs["roles"] = {"cases": "deaths", "population": None}' in code
    opening.start(opening.source)
    assert "roles" not in opening.draft.data.attrs
