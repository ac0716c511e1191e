"""Every model and panel takes its columns from their roles."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geostat_widgets as gw
from geostat_widgets.app._catalogue import PANELS, Start
from geostat_widgets.core._messages import Caution
from geostat_widgets.geodata._casework import Calendar, Dates
from geostat_widgets.models._live import Engine
from geostat_widgets.models._variable import Areas

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")

RNG = np.random.default_rng(0)
PEOPLE = RNG.integers(500, 9000, 36)
CASES = RNG.poisson(PEOPLE / 300)
LEVEL = RNG.normal(8, 1, 36)


def squares(n=6, side=1000, **columns):
    row, col = np.divmod(np.arange(n * n), n)
    x, y = 5e5 + col * side, 5e6 + row * side
    return gpd.GeoDataFrame(columns, geometry=shapely.box(x, y, x + side, y + side), crs=32631)


def points(**columns):
    table = squares(**columns)
    return table.set_geometry(table.centroid)


def first_model(start, title):
    return PANELS[title].first_model(start.data, start.value)


@pytest.mark.parametrize("labels", [["column 1"], ["UID", "AreaKey"]])
def test_an_identifier_is_not_kriged(labels):
    ids = {name: 1 + 7000 * k + (k + 1) * np.arange(36) for k, name in enumerate(labels)}
    model = gw.KrigingModel(points(**ids, nickel=LEVEL))
    assert model.value == "nickel"
    with pytest.raises(gw.DataError, match=f"one of: {labels[0]}"):
        gw.KrigingModel(points(**ids))


def test_a_share_is_not_scanned_as_the_population():
    data = points(ob=CASES, eb=PEOPLE / 300, POP75=LEVEL / 100)
    model = gw.ScanModel(data, "ob")
    assert (model.population, model.expected) == (None, "eb")


@pytest.mark.parametrize(
    ("name", "low", "high", "target"),
    [("median_income", 30_000, 90_000, (3, 2000)), ("pct_owners", 40, 90, (12, 500))],
)
def test_whole_number_averages_are_averaged(name, low, high, target):
    zones = squares(**{name: np.random.default_rng(1).integers(low, high, 36)})
    model = gw.ArealModel(zones, name, target=squares(*target))
    assert model.result["prediction"].mean() == pytest.approx(zones[name].mean())


def test_a_doubt_offers_the_runner_up_and_ends_with_a_choice():
    data = squares(a=CASES, b=CASES * 2 + 1, population=PEOPLE)
    model = gw.ScanModel(data)
    (warning,) = model.warnings
    Engine.of(model).remedy(warning)
    assert (model.cases, model.warnings) == ("b", ())
    model = gw.ScanModel(data)
    model.cases = "b"
    model.cases = "a"
    assert model.warnings == gw.ScanModel(data, "a").warnings == ()


def test_centroids_with_counts_open_on_the_scan():
    start = Start.on(points(cases=CASES, population=PEOPLE))
    assert start.title == "Scan"
    assert "Power" in start.titles
    rates = first_model(start, "Autocorrelation")
    assert (rates.value, rates.denominator, rates.per) == ("cases", "population", 1000)
    assert any("mostly shows population" in w for w in first_model(start, "Kriging").warnings)


def test_an_area_is_neither_mapped_nor_scanned():
    model = Start.on(squares(AREA_KM2=LEVEL, cases=CASES, population=PEOPLE)).model
    assert (model.value, model.denominator, model.warnings) == ("cases", "population", ())
    start = Start.on(squares(AREA_KM2=LEVEL))
    assert (start.title, "Scan" in start.titles) == ("Change zones", False)
    with pytest.raises(gw.DataError, match="one of: AREA_KM2"):
        gw.ScanModel(start.data)


@pytest.mark.parametrize(
    ("shapes", "title"), [(points, "Point pattern"), (squares, "Change zones")]
)
def test_no_tab_is_a_dead_end_without_a_variable(shapes, title):
    start = Start.on(shapes(id=np.arange(36)))
    assert start.title == title
    models = {title: first_model(start, title) for title in start.titles}
    assert "may mean nothing" in models["Autocorrelation"].warnings[0]


def test_too_few_samples_open_as_events():
    start = Start.on(points(zinc=LEVEL).iloc[[0, 7]])
    assert start.title == "Point pattern"
    assert "at least three samples" in start.model.warnings[0]


def test_own_roles_win_in_every_panel():
    data = gw.datasets.nc_sids()
    data.attrs["roles"] = {"cases": "SID79", "population": "BIR74", "name": "FIPS"}
    start = Start.on(data)
    assert (start.model.value, start.model.denominator) == ("SID79", "BIR74")
    assert start.model.name_column == first_model(start, "Scan").label == "FIPS"
    for title in ("Scan", "Power", "Change zones"):
        assert first_model(start, title).population == "BIR74"


@pytest.mark.parametrize(
    ("dates", "name", "is_a_span"),
    [
        (["2020-02-01", "2020-03-01"], "2020-03", True),
        (["2019-12-31", "2020-12-31"], "2020", True),
        (["2020-03-02", "2020-03-03"], "2020-03-03", True),
        (["2020-03-02", "2020-03-09"], "2020-03-09 to 2020-03-15", True),
        (["2000-01-01", "2010-01-01"], "2010-01-01", False),
        (["2020-03-02 06:00", "2020-03-02 18:00"], "2020-03-02 18:00:00", False),
    ],
)
def test_a_dated_period_has_one_name_and_is_also_found_by_its_date(dates, name, is_a_span):
    moments = pd.to_datetime(dates)
    rows = [squares(cases=CASES, population=PEOPLE).assign(date=moment) for moment in moments]
    data = pd.concat(rows, ignore_index=True)
    data.attrs["roles"] = {"time": "date"}
    model = gw.AreaModel(data)
    assert model.groups == (name,) == model.group_names[1:]
    assert f"One period is shown at a time: date {name}." in model.notices
    if is_a_span:
        assert Calendar.of(Dates.of(data["date"])).words(range(1, 2)) == name
    for spelling in (moments[0], str(moments[0]), model.group_names[0]):
        model.groups = spelling
        assert np.flatnonzero(Areas.of(model).shown).tolist() == list(range(36))


def test_periods_are_analysed_one_at_a_time(tmp_path):
    codes = [f"Z{row}" for row in range(36)]
    last = {"code": codes, "cases": CASES, "population": PEOPLE}
    years = [pd.DataFrame(last).assign(year=2021), pd.DataFrame(last).assign(year=2020, cases=3)]
    data = gw.join(squares(code=codes), pd.concat(years), "code", time="year")
    alone = gw.AutocorrelationModel(squares(**last), rate_adjusted=True)
    model = gw.AutocorrelationModel(data, rate_adjusted=True)
    assert model.moran.statistic == pytest.approx(alone.moran.statistic)
    assert [text for text in model.notices if "period" in text or "Identical" in text] == [
        "One period is shown at a time: year 2021."
    ]
    model.groups = ()
    Engine.of(model).remedy(model.warnings[0])
    assert (model.groups, model.warnings) == (("2021",), ())
    spots = gw.AreaModel(data).hot_spots["residual"], gw.AreaModel(alone.data).hot_spots["residual"]
    np.testing.assert_allclose(*spots)
    for kind in (gw.PowerModel, gw.ArealModel):
        assert kind(data).data["cases"].tolist() == CASES.tolist()
    assert gw.ScanModel(data).periods["cases"].tolist() == [3 * 36, CASES.sum()]
    gw.ScanModel(data).save(tmp_path / "scan.gw")
    assert len(gw.load(io.BytesIO((tmp_path / "scan.gw").read_bytes())).data) == 72


def test_a_layers_warning_stays_a_warning():
    window = squares(1, 9000)
    window.attrs["notices"] = (Caution("It may be misplaced."),)
    model = gw.PointPatternModel(points(), window=window)
    assert model.warnings == ("Window: It may be misplaced.",)


def test_an_empty_window_is_not_blamed_on_the_events():
    model = gw.PointPatternModel(points())
    model.window = squares(1, 100)
    with pytest.raises(gw.DataError, match="No event lies in the window"):
        _ = model.default_bandwidth


def test_the_button_widens_a_narrow_kernel():
    model = gw.PointPatternModel(points(), bandwidth=1)
    _ = model.surface
    Engine.of(model).remedy(*model.warnings)
    _ = model.surface
    assert model.warnings == ()
