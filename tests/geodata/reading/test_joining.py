import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geostat_widgets import DataError, join
from geostat_widgets.geodata._reading import propose_keys

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")


@pytest.fixture
def areas():
    columns = {"code": ["01101", "01102", "13101"], "name": [*"abc"]}
    shapes = [shapely.box(k, 0, k + 1, 1) for k in range(3)]
    return gpd.GeoDataFrame(columns, geometry=shapes, index=[9, 4, 7], crs=6677)


def test_a_full_match_keeps_the_order_and_says_nothing(areas):
    joined = join(areas, b"CODE,cases (n)\n13101,3\n01101,1\n01102,2\n", "code")
    assert joined["cases (n)"].to_dict() == {9: 1, 4: 2, 7: 3}
    assert joined.attrs == {"notices": (), "units": {"cases (n)": "n"}}
    assert "cases (n)" not in areas


def test_numbers_match_padded_codes_and_the_unmatched_are_reported(areas):
    table = pd.DataFrame({"id": [13101, 1101, 47201, None], "z": [3, 1, 8, 9], "name": [*"wxyz"]})
    joined = join(areas, table, "code", "id")
    np.testing.assert_equal(joined["z"].to_numpy(), [1, np.nan, 3])
    assert joined["name"].tolist() == [*"abc"]
    said = " ".join(joined.attrs["notices"])
    for fact in ("01101 = 1101", "table: 01102", "polygon: 47201, (blank)", "name_table"):
        assert fact in said


@pytest.mark.parametrize(("keys", "cause"), [([1101, 1101], "duplicate"), ([1, 2], "No key")])
def test_a_bad_key_is_refused(areas, keys, cause):
    with pytest.raises(DataError, match=cause):
        join(areas, pd.DataFrame({"code": keys, "z": [1, 2]}), "code")


def test_polygons_that_share_a_key_each_get_its_row_with_a_notice(areas):
    areas["code"] = ["01101", None, "01101"]
    joined = join(areas, pd.DataFrame({"code": [1101, 5], "rate": [0.5, 9]}), "code")
    np.testing.assert_equal(joined["rate"].to_numpy(), [0.5, np.nan, 0.5])
    assert "2 polygons have duplicate keys in 'code' (01101)" in " ".join(joined.attrs["notices"])


def test_the_proposed_keys_are_the_shared_codes_and_not_the_row_numbers(areas):
    areas.insert(0, "id", [1, 2, 3])
    table = pd.DataFrame({"id": [1, 2, 3], "cases": [8, 2, 5], "JIS": [13101, 1101, 47201]})
    assert propose_keys(areas, table) == ("code", "JIS")
    assert propose_keys(areas, table, "id") == ("id", "id")
    assert propose_keys(areas[["name"]], table) == (None, None)
