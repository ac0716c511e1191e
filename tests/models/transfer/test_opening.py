import ast
import io
import re
from pathlib import Path

import pandas as pd
import pytest

import geostat_widgets as gw
from geostat_widgets.geodata import _reading
from geostat_widgets.geodata._reading import Upload
from geostat_widgets.models._opening import Opening, on_screen

pytestmark = pytest.mark.filterwarnings("error::geostat_widgets.DataNotice")


def opened(content, name="a.csv"):
    opening = Opening()
    opening.start((Upload(name, content),))
    return opening


def test_no_remedy_of_the_reader_asks_a_visitor_for_a_keyword():
    keyword = re.compile(r"\b(?:x|y|crs|layer|encoding|decimal|censored|sentinels|swap)=(?!\{)")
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
    assert opening.value_in(opening.draft) == "z"
    opening.layer = "two"
    assert (opening.draft.crs_code, opening.value_in(opening.draft)) == ("EPSG:4326", "w")


def test_a_join_made_on_screen_is_made_again_by_its_code(rerun, assert_same):
    counties = gw.datasets.nc_sids()
    rows = "".join(f"{code};{k},5\n" for k, code in enumerate(counties["FIPS"]))
    opening = opened(content := f"code;rate\n{rows}".encode(), "rates.csv")
    opening.update(polygons="nc_sids", decimal=",")
    draft = opening.draft
    assert (draft.keys, opening.value_in(draft)) == (("FIPS", "code"), "rate")
    Path("rates.csv").write_bytes(content)
    model = gw.AreaModel(draft.data, "rate")
    assert_same(rerun(model).data, model.data)
