from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from geostat_widgets import DataError, join
from geostat_widgets.core._messages import Caution
from geostat_widgets.geodata._origin import origin_of
from geostat_widgets.geodata._reading import RepeatedKeys, open_source, propose_keys

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
FILES = Path(__file__).parent / "layouts"
NAN = np.nan
RATES = [5.1, 6.3, 4.8, 7.7, NAN, 3.9, 8.2, 6.0, 5.5]
LONG = pd.DataFrame(
    [
        (code, year, sex, 100 * k + year % 10 * 10 + len(sex))
        for year in (2021, 2020)
        for k, code in enumerate("cab")
        for sex in ("female", "male")
    ],
    columns=["code", "year", "sex", "cases"],
)


def areas(*codes):
    shapes = [shapely.box(k, 0, k + 1, 1) for k in range(len(codes))]
    return gpd.GeoDataFrame({"code": codes}, geometry=shapes, crs=6677)


def joined(polygons, table, *keys, **choices):
    return join(FILES / f"{polygons}.geojson", FILES / table, *keys, **choices)


def said(frame):
    return " ".join(frame.attrs["notices"])


def test_codes_with_letters():
    frame = joined("zones", "mixed_codes.csv", "zone")
    assert (frame["cases"].tolist(), said(frame)) == ([4, 9, 2, 7, 5, 3, 11, 6], "")


def test_a_key_loses_no_cell_whatever_it_is_called():
    frame = join(
        areas("1", "20", "300", "X", "5 e"), b"n,k\n1,1\n2,20\n3,300\n4,X\n5,5 e\n", 1, "k"
    )
    assert (frame["n"].tolist(), said(frame)) == ([1, 2, 3, 4, 5], "")


def test_top_coded_incomes():
    frame = joined("tracts", "top_coded.csv", "GEOID", censored="limit")
    incomes = [51200, 250000, 2500, 68450, NAN, 73900, 44100, 90250]
    np.testing.assert_equal(frame["income"].to_numpy(), incomes)
    assert "decimal" not in said(frame)
    assert joined("tracts", "top_coded.csv", "GEOID")["income"][1:3].isna().all()


def test_census_keys_match_after_their_prefix():
    frame = joined("tracts", "prefixed_ids.csv", "GEOID", "GEO_ID")
    assert frame["T01_001E"].tolist() == [100, 113, 126, 139, 152, 165, 178, 191]
    assert "8 keys matched only without a prefix" in said(frame)
    sides = (open_source(FILES / name).frame for name in ("tracts.geojson", "prefixed_ids.csv"))
    assert propose_keys(*sides) == ("GEOID", "GEO_ID")


@pytest.mark.parametrize("prefix", ["geoId/", "DE", "FIPS:", "1400000US", "860Z200US"])
def test_a_prefix_on_either_side(prefix):
    bare = ["01001", "01003", "01005"]
    long = [prefix + code for code in bare]
    for ours, theirs in ((bare, long), (long, [1001, 1003, 1005])):
        table = pd.DataFrame({"code": theirs, "n": [1, 2, 3]})[::-1]
        assert join(areas(*ours), table, "code")["n"].tolist() == [1, 2, 3]


def test_different_prefixes_do_not_match():
    with pytest.raises(DataError, match="No key matches"):
        join(areas("A1", "A2"), pd.DataFrame({"code": ["B1", "B2"]}), "code")


def test_flags_after_numbers():
    frame = joined("regions", "flags_lost.tsv", "geo")
    shares = [5.4, 6.1, 7.0, 7.2, 4.4, 3.6, 2.9, 6.6, 5.0]
    np.testing.assert_equal(frame[["rate", "share"]].to_numpy().T, [RATES, shares])


@pytest.mark.parametrize("table_key", [None, 1])
@pytest.mark.parametrize("name", ["flags.tsv", "flags_packed_key.tsv"])
def test_eurostat_tables(name, table_key):
    frame = joined("regions", name, "geo", table_key)
    later = [5.4, 6.1, NAN, 7.2, 4.4, 3.6, NAN, 6.6, 5.0]
    np.testing.assert_equal(frame[["2031", "2032"]].to_numpy().T, [RATES, later])


def test_years_as_headers_can_become_periods():
    frame = joined("regions", "flags.tsv", "geo", time="year")
    np.testing.assert_equal(frame.loc[frame["year"] == 2031, "value"].to_numpy(), RATES)
    assert origin_of(frame)["options"] == {"time": "year"}


def test_a_long_table_gives_a_row_for_each_polygon_and_period():
    table = LONG[LONG["sex"] == "male"].iloc[1:]
    frame = join(areas(*"abcd"), table, "code", time="Year")
    panel = pd.DataFrame([(c, y) for c in "abcd" for y in (2020, 2021)], columns=["code", "year"])
    expected = panel.merge(table, how="left")
    pd.testing.assert_frame_equal(frame[expected.columns], expected)
    assert frame.bounds["minx"].tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    assert (frame.attrs["time"], frame.crs) == ("year", 6677)
    assert "1 row has missing values" in said(frame)


def test_repeated_keys_are_refused_with_ways_that_lead_on():
    with pytest.raises(RepeatedKeys, match=r"time='year'.*where=.*repeated='sum'") as first:
        join(areas(*"abc"), LONG, "code")
    assert (first.value.keyword, first.value.choices) == ("time", ("year",))
    with pytest.raises(RepeatedKeys) as second:
        join(areas(*"abc"), LONG, "code", time="year")
    assert second.value.choices == ({"sex": "female"}, {"sex": "male"})
    for remedy in second.value.remedies:
        rows = len(LONG) if remedy.reading == {"repeated": "keep"} else 6
        assert len(join(areas(*"abc"), LONG, "code", time="year", **remedy.reading)) == rows


@pytest.mark.parametrize("how", ["sum", "mean", "first"])
def test_repeated_rows_are_combined_as_pandas_does(how):
    frame = join(areas(*"abc"), LONG, "code", repeated=how)
    assert frame["cases"].tolist() == LONG.groupby("code")["cases"].agg(how).tolist()
    assert ("year" in frame) == ("sex" in frame) == (how == "first")
    assert not any(isinstance(text, Caution) for text in frame.attrs["notices"])


def test_a_level_is_picked():
    frame = join(areas(*"abc"), LONG, "code", where={"year": "2020", "SEX": "male"})
    assert frame["cases"].tolist() == [104, 204, 4]
    with pytest.raises(DataError, match="Choose from: female, male"):
        join(areas(*"abc"), LONG, "code", where={"sex": "m"})


def test_a_sum_over_a_total_or_of_a_population_is_a_warning():
    table = LONG.replace("male", "Total").assign(population=500)
    notices = join(areas(*"abc"), table, "code", time="year", repeated="sum").attrs["notices"]
    total, population = (text for text in notices if isinstance(text, Caution))
    assert total.remedy.reading["where"] == {"sex": "Total"}
    assert "'population'" in population


def test_repeats_that_match_no_polygon_do_no_harm():
    frame = join(areas("a"), b"code,n\na,1\nunknown,2\nunknown,3\n", "code")
    assert frame["n"].tolist() == [1]
