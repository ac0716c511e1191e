import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geostat_widgets.geodata import _roles
from geostat_widgets.geodata._roles import Roles, guess_value, numeric_columns

random = np.random.default_rng(0)
WHOLE = random.integers(100, 90_000, 40)
SMALL = random.integers(0, 30, 40)
REAL = random.uniform(1, 90, 40)


def role_of(table, name):
    return Roles(table)[name].role


@pytest.mark.parametrize(
    ("role", "values", "names"),
    [
        (
            "identifier",
            WHOLE,
            "UID,PID,SAMPLE_NO,HOLEID,AreaKey,GEOID10,STATEFP,TRACTCE10,KEY_CODE,Unnamed: 0,X,"
            "column 1,OBJECTID_1,AREA_NUMBE,Station,No.,地点番号,市区町村コード,Messstellennummer,"
            "Gemeindeschlüssel,code_insee,Código postal,CVE_MUN,zip",
        ),
        (
            "size",
            REAL,
            "AREA_KM2,AREA_PL,ALAND10,AWATER,Shape_Leng,Shape__Area,"
            "面積,Fläche,superficie,Area (ha)",
        ),
        (
            "population",
            WHOLE,
            "TotPop90,POPULATIO,JINKO,総人口,Einwohner,Bevölkerung,habitants,población,BIR74,"
            "pop_age_65,population at risk,zip_population",
        ),
        (
            "count",
            SMALL,
            "cases,SID74,死亡数,Todesfälle,décès,defunciones,No. of wells,SETAI,age_0_14",
        ),
        (
            "rate",
            SMALL,
            "pct_owners,PCTAGE65P,Owners (%),death_rate,cases_per_1000,pop_density,高齢化率,"
            "Arbeitslosenquote,Ausländeranteil,taux de chômage,tasa_paro",
        ),
        (
            "measurement",
            WHOLE,
            "median_income,平均年齢,Einkommen,prix,precio,Boron (mg/kg),median age of population",
        ),
        ("measurement", REAL, "life_expectancy,Lebenserwartung,NO2,COD,humid,acid,geoid_height,y"),
        ("expected", REAL, "expected,期待死亡数,erwartete Fälle,cas attendus,casos esperados"),
        ("bearing", REAL * 4, "wind_direction,AZIMUTH,風向,Windrichtung,dirección,aspect"),
        ("class", SMALL % 7, "landuse,soil_type,Facies,zone,土地利用区分,class_code"),
        ("date", 1990 + SMALL, "year,YEAR_BUILT,birth_year,観測年,Jahr,année,año,unsaid"),
        ("date", 20200101 + SMALL % 28, "date,death_date,Datum,採取日,unsaid"),
        ("date", [f"2020-01-{day % 28 + 1:02}" for day in SMALL], "fecha,unsaid"),
        ("name", [f"Upper {'elm' * k}"[:50] + str(k) for k in range(40)], "NAME,市区町村名,nom"),
        ("identifier", [f"{value:05}" for value in WHOLE], "FIPS,unsaid"),
        ("identifier", [f"S-{k:03}" for k in range(40)], "sample,unsaid"),
        ("text", [f"{'A long remark. ' * 6}{k}" for k in range(40)], "remarks"),
        ("constant", [7] * 40, "zinc"),
        ("empty", [np.nan] * 40, "zinc"),
    ],
)
def test_a_name_and_values_give_the_role(areas, role, values, names):
    roles = Roles(areas(dict.fromkeys(names.split(","), values)))
    assert {c.name: c.role for c in roles.having() if c.role != role} == {}


@pytest.mark.parametrize(
    ("name", "values", "role"),
    [
        ("POP75", REAL / 100, "rate"),
        ("POP75", REAL, "rate"),
        ("years_of_school", SMALL, "count"),
        ("working_class", WHOLE, "count"),
        ("direction", WHOLE, "count"),
        ("covid", SMALL, "count"),
        ("NO", REAL, "measurement"),
    ],
)
def test_values_overrule_a_name(areas, name, values, role):
    assert role_of(areas({name: values}), name) == role


@pytest.mark.parametrize(
    "numbers",
    [
        np.arange(40),
        np.arange(40.0) + 501,
        random.permutation(40) + 1,
        random.permutation(70)[:40],
        np.delete(np.arange(1, 15), [3, 9]),
        7000 + 7 * np.arange(12),
        36_007_000_000 + WHOLE * 100,
    ],
)
def test_a_numbering_needs_no_name(points, numbers):
    table = points({"lfd": numbers, "boron": REAL[: len(numbers)]})
    assert (role_of(table, "lfd"), guess_value(Roles(table)).column) == ("identifier", "boron")


def test_whole_measurements_seldom_pass_for_a_numbering():
    draws = np.random.default_rng(3)
    roles = [
        column.role
        for n in (6, 12, 30, 100)
        for top in (2 * n, 10 * n, 100 * n)
        for column in Roles(pd.DataFrame(draws.integers(0, top, (n, 50)))).having()
    ]
    assert roles.count("identifier") < len(roles) / 100


def test_units_may_come_from_the_attrs(areas):
    table = areas({"owners": SMALL})
    table.attrs["units"] = {"owners": "%"}
    assert role_of(table, "owners") == "rate"


@pytest.mark.parametrize("count", [8, 40])
def test_copies_of_the_place_are_coordinates_under_any_name(points, count):
    table = points({"boron": REAL[:count]})
    utm = table.to_crs(32632).geometry
    table = table.assign(a=table.geometry.y, b=table.geometry.x, c=utm.y.round(), d=utm.x / 1000)
    assert numeric_columns(Roles(table)) == ["boron"]


def test_a_trend_is_no_coordinate(points):
    table = points({"boron": REAL})
    x, y = table.geometry.x, table.geometry.y
    assert numeric_columns(Roles(table.assign(a=x, b=y, slope=3 * x + y))) == ["boron", "slope"]


def test_coordinates_are_known_by_name_or_from_the_attrs():
    table = pd.DataFrame(dict.fromkeys(["a", "b", "Easting", "Northing", "sales_north"], REAL))
    table.attrs["coordinates"] = ("a", "b")
    assert numeric_columns(Roles(table)) == ["sales_north"]


def test_polygons_give_away_their_centres_and_sizes(areas):
    table = areas({"boron": REAL})
    centres = table.centroid
    table = table.assign(INTPTLAT=centres.y, INTPTLON=centres.x, a=table.area * 247, b=table.length)
    roles = [column.role for column in Roles(table).having()]
    assert roles == ["measurement", "coordinate", "coordinate", "size", "size"]


def test_a_million_rows_are_judged_on_a_sample_that_misses_nothing_rare():
    n, draws = 10**6, np.random.default_rng(4)
    rare, sparse = np.zeros(n), np.full(n, np.nan)
    rare[[77, 78]], sparse[[5, 6, 7]] = (2.5, 4.5), (1.5, 8.1, 3.3)
    table = pd.DataFrame(
        {
            "shuffled": draws.permutation(n),
            "wide": draws.integers(0, n, n),
            "cycle": 2000 + np.arange(n) % 10,
            "rare": rare,
            "sparse": sparse,
        }
    )
    columns = Roles(table).having()
    assert [c.role for c in columns] == [
        "identifier",
        "count",
        "date",
        "measurement",
        "measurement",
    ]
    assert max(column.sample.size for column in columns) < 5000


def test_labels_and_dtypes_of_every_kind():
    table = pd.DataFrame(
        {
            0: pd.array([None, None], dtype="Float64"),
            (1, "a"): pd.array([3, None], dtype="Int64"),
            2.5: pd.array([0.5, 7.5], dtype="double[pyarrow]"),
            "lists": [[1], {"a": 2}],
            "when": pd.to_datetime(["2020-01-01", "2021-01-01"], utc=True),
        }
    )
    roles = Roles(table)
    assert numeric_columns(roles) == [(1, "a"), 2.5]
    assert _roles.date_columns(roles) == ["when"]


CELLS = {
    "float64": st.floats(width=32),
    "Int64": st.none() | st.integers(-5, 2**40),
    "uint8": st.integers(0, 3),
    "boolean": st.none() | st.booleans(),
    "category": st.none() | st.sampled_from(["a", "07", "2020-01-05", ""]),
    "object": st.none() | st.text(max_size=4) | st.integers(),
    "datetime64[s]": st.none() | st.sampled_from(["2020-01-05", "1999-12-31"]),
}
NAMES = ["cases", "pop", "e", "expected", "year", "date", "name", "id", "x", "y", "", 0, "n", "q"]


@given(st.data(), st.integers(0, 13), st.lists(st.sampled_from(NAMES), max_size=5), st.booleans())
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_table_gets_answers_among_its_columns_and_stays_unchanged(data, rows, names, placed):
    table = pd.DataFrame(index=range(rows))
    for name in names:
        kind = data.draw(st.sampled_from(list(CELLS)))
        cells = pd.Series(
            data.draw(st.lists(CELLS[kind], min_size=rows, max_size=rows)), dtype=kind
        )
        table.insert(0, name, cells, allow_duplicates=True)
    if placed:
        table = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(REAL[:rows], SMALL[:rows]))
    before, roles = table.copy(), Roles(table)
    cases = _roles.guess_cases(roles)
    guesses = [cases, _roles.guess_baseline(roles, cases.column)[1]]
    for what in ("value", "label", "group", "time", "weights"):
        guesses.append(getattr(_roles, f"guess_{what}")(roles))
    for guess in guesses:
        assert {guess.column, *guess.others} <= {None, *names}
        assert guess.column not in guess.others
    for name in numeric_columns(roles):
        assert _roles.guess_kind(roles, name).answer in ("count", "rate")
        assert _roles.implied_bounds(roles, name)[0] in (None, 0)
    assert _roles.guess_analysis(roles).answer in ("counts", "samples", "events")
    pd.testing.assert_frame_equal(table, before)
