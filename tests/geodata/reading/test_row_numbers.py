"""Messages call a row by its number in a spreadsheet, and a join can keep every row."""

import io

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.geodata._naming import RowNames

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
LINES = ["x,y,zinc", "1,2,30", "2,3,<5", "4,1,50", "5,5,70"]


@pytest.mark.parametrize("above", [[], ["Soil survey of 2024", ""], ["", "", ""]])
@pytest.mark.parametrize("workbook", [False, True])
def test_titles_above_the_table_count_as_rows(above, workbook):
    lines = [*above, *LINES]
    content = "\n".join(lines).encode()
    if workbook:
        sheet = pd.DataFrame([[*line.split(","), "", ""][:3] for line in lines])
        sheet.to_excel(file := io.BytesIO(), header=False, index=False)
        content = file.getvalue()
    data, row = gw.read(content), lines.index("2,3,<5") + 1
    assert any(f": row {row}." in notice for notice in data.attrs["notices"])
    assert RowNames.of(data)[1] == f"Row {row}"


def test_an_index_of_ones_own_names_the_rows():
    table = pd.DataFrame({"x": [1, 2, None], "y": [1, 2, 3]}, index=["a", "b", "well 7"])
    assert gw.read(table).attrs["notices"][-1].endswith(": well 7.")


def test_a_list_of_cases_keeps_its_rows_and_the_regions_without_any():
    squares = gpd.GeoDataFrame(
        {"code": list("ABC")}, geometry=shapely.box([0, 1, 2], 0, [1, 2, 3], 1)
    )
    cases = pd.DataFrame({"code": list("CACXA"), "age": [70, 5, 33, 8, 41]})
    with pytest.raises(gw.DataError, match="repeated='keep'"):
        gw.join(squares, cases, "code")
    joined = gw.join(squares, cases, "code", repeated="keep")
    assert joined["code"].tolist() == list("CACAB")
    assert joined["age"].tolist()[:4] == [70, 5, 33, 41]
    assert joined["in_table"].tolist() == [True] * 4 + [False]
    assert RowNames.of(joined)[3] == "Row 6"
    assert joined.bounds["minx"].tolist() == [2, 0, 2, 0, 1]
    assert "X (row 5). Their cases are left out" in joined.attrs["notices"][-1]
