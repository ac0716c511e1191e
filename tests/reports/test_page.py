"""A report holds the model's numbers, keeps text as text, needs no network, and can be repeated."""

import re
from functools import cache
from threading import Thread

import numpy as np
import pytest

import geostat_widgets as gw
from geostat_widgets.core._work import Cancelled, monitored
from geostat_widgets.models._sandbox import SandboxModel
from geostat_widgets.reports._report import chapter, html, pictures
from tests.reports import cases
from tests.reports.reading import Page
from tests.reports.settings import OUTBREAK, TIMED

pytestmark = pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
KINDS = [name for name in gw.__all__ if name.endswith("Model")]
MARKUP = '<b id="x">{{7*7}} & $a$\'</b>'
TAGS = {
    *("html", "head", "meta", "title", "style", "body", "main", "header", "article", "section"),
    *("h1", "h2", "h3", "p", "b", "a", "small", "ul", "li", "pre", "code", "figure", "img"),
    *("figcaption", "table", "caption", "thead", "tbody", "tr", "th", "td"),
}


def marked(table, column):
    """Put markup in the name of a column, and in those of the rows."""
    names = [f"{MARKUP} {row}" for row in range(len(table))]
    return (
        table.drop(columns="NAME", errors="ignore")
        .assign(name=names)
        .rename(columns={column: MARKUP})
    )


def counties():
    return marked(cases.counties(), "SID74")


MODELS = {
    "KrigingModel": lambda: cases.kriging(
        marked(cases.soil(), "zinc"), value=MARKUP, threshold=600
    ),
    "AreaModel": lambda: cases.atlas(counties(), value=MARKUP, denominator="BIR74", per=1000),
    "AutocorrelationModel": lambda: cases.autocorrelation(counties(), value=MARKUP),
    "ScanModel": lambda: cases.scan(counties(), cases=MARKUP),
    "PowerModel": lambda: cases.power(counties()),
    "ArealModel": lambda: cases.areal(
        marked(cases.districts(), "SID74"), value=MARKUP, target=counties(), truth=MARKUP
    ),
    "PointPatternModel": lambda: cases.pattern(marked(cases.deaths(), "deaths"), weights=MARKUP),
}


@cache
def reported(kind):
    model = MODELS[kind]()
    return model, html(model)


def page_of(kind):
    model, text = reported(kind)
    return model, Page(text)


def holds(text, *values):
    """Tell whether a text has some values in this order, each rightly rounded, and not coarsely."""
    figures = iter(re.findall(r"(?<![\w.])-?\d[\d,]*(?:\.\d+)?", text))

    def gives(figure, value):
        half = 0.5001 * 10.0 ** -len(figure.partition(".")[2])
        return abs(float(figure.replace(",", "")) - value) <= min(
            half, max(0.05 * abs(value), 0.005)
        )

    return all(any(gives(figure, value) for figure in figures) for value in values)


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(chapter, "pictures_of", lambda model, figures, above: [])


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_is_whole_and_starts_with_the_finding(kind):
    model, page = page_of(kind)
    order = [name for name in page.texts if name not in ("head", "header", "warnings", "pre")]
    assert order == [
        *("finding", "figures", "tables", "notices", "validation", "method", "references", "code")
    ]
    assert "Not available" not in "".join(page.texts.values())
    assert page.count("img") >= 2
    assert all(text in page.texts["warnings"] for text in model.warnings)
    assert all(text in page.texts["notices"] + page.texts["warnings"] for text in model.notices)
    assert f"numpy {np.__version__}" in page.texts["code"]
    assert ("Random seed: 0" in page.texts["code"]) == ("seed" in model.settings)


@pytest.mark.parametrize("kind", KINDS)
def test_text_from_data_stays_text_and_nothing_is_loaded(kind):
    _, page = page_of(kind)
    assert MARKUP in page.texts["method"]
    assert {tag for tag, _ in page.tags} <= TAGS
    assert not [given for _, given in page.tags if given.get("id") == "x"]
    addresses = [given[key] for _, given in page.tags for key in ("src", "href") if key in given]
    assert all(address.startswith(("data:image/png;", "#")) for address in addresses)
    assert not re.search(r"url\(|@import", page.texts["head"])


@pytest.mark.parametrize("kind", KINDS)
def test_the_code_prints_the_numbers_that_stand_beside_it(kind, tmp_path, monkeypatch):
    model, page = page_of(kind)
    monkeypatch.chdir(tmp_path)
    if "analysis.geostat" in page.texts["code"]:
        model.save("analysis.geostat")
    printed = []
    exec(page.texts["pre"], {"print": printed.append})
    stated = [float(figure) for figure in re.findall(r"(?m)\)  # (\S+)$", page.texts["pre"])]
    assert len(stated) >= 2
    np.testing.assert_allclose(printed, stated, rtol=1e-5)


def test_kriging_gives_both_areas_and_the_validation():
    model, page = page_of("KrigingModel")
    above, cells = np.array(model.area_above) / 1e6, model.surface.to_geodataframe()["prediction"]
    on_map = np.sum(cells > 600) * 0.2**2
    assert holds(page.texts["finding"], 52, cells.min(), cells.max(), np.median(cells))
    assert holds(page.texts["finding"], above[3], above[0], 600, above[1], above[2], on_map)
    assert "smooths" in page.texts["finding"]
    table = model.validation_table
    rmse = np.sqrt(np.mean((table["observed"] - table["predicted"]) ** 2))
    assert holds(page.row("Kriging, spherical (used)")[0], rmse)
    assert holds(page.texts["validation"], rmse, 100 * np.mean(table["z_score"].abs() <= 1.96))
    curve = model.variogram
    assert holds(page.texts["method"], curve.nugget, curve.partial_sill, curve.range)


def test_the_atlas_names_its_extremes_and_ranks_as_the_model_does():
    model, page = page_of("AreaModel")
    rate = 1000 * model.data[MARKUP] / model.data["BIR74"]
    assert f"({model.data['name'][rate.idxmax()]})" in page.texts["finding"]
    assert holds(page.texts["finding"], rate.max(), rate.median())
    first = model.ranking.iloc[0]
    expected = first[["value", "prediction", "residual", "z_score"]]
    assert holds(" ".join(page.row(first["name"])), *expected)


def test_the_tests_of_autocorrelation_are_the_models():
    model, page = page_of("AutocorrelationModel")
    for test in model.tests.itertuples():
        figures = test.statistic, test.expected, test.z_score, test.p_value
        assert holds(" ".join(page.row(test.name)), *figures)
    assert holds(page.texts["finding"], model.moran.statistic, model.local_moran.significant.sum())


def test_the_clusters_are_the_models():
    model, page = page_of("ScanModel")
    for rank, row in model.table.iterrows():
        figures = row[["cases", "expected", "relative_risk", "llr", "p_value"]]
        assert holds(" ".join(page.row(str(rank))[1:]), *figures)
    assert holds(page.texts["finding"], *model.table.loc[1, ["cases", "expected", "relative_risk"]])


def test_a_scan_in_time_and_an_outbreak_give_the_models_dates_and_delays(monkeypatch):
    monkeypatch.setattr(pictures, "_drawn", lambda composed, figure, room: composed.title)
    model = cases.scan(**TIMED, prospective=True, layer="replay", replay_periods=2)
    page, first = Page(html(model)), model.clusters[0]
    assert f"during {first.start.date()} to {first.end.date()}" in page.texts["finding"]
    assert "2 scans" in page.texts["finding"]
    assert re.search(r"(?s)Cases over time.*Replay", page.texts["figures"])
    model = cases.power(**OUTBREAK)
    page, timely = Page(html(model)), model.timeliness.loc["circular"]
    assert holds(page.texts["finding"], 100 * timely["detection"], timely["delay"])
    assert holds(page.row("False alarms a year")[0], timely["false_alarms_a_year"])
    assert "Delay of detection" in page.texts["figures"]


def test_the_powers_estimates_and_distances_are_the_models():
    model, page = page_of("PowerModel")
    powers = model.summary.loc["circular", ["usual_power", "marginal_power", "joint_power"]]
    assert holds(page.texts["finding"], *100 * powers)
    model, page = page_of("ArealModel")
    estimates, truth = model.result["prediction"], cases.counties()["SID74"]
    rmse = np.sqrt(np.mean((estimates - truth) ** 2))
    assert holds(page.texts["finding"], estimates.min(), estimates.max(), truth.sum(), rmse)
    model, page = page_of("PointPatternModel")
    test = model.nearest_test
    assert holds(page.texts["finding"], model.data[MARKUP].sum(), test.statistic, test.expected)


def test_export_writes_it_and_a_bundled_datasets_code_needs_no_file(tmp_path, no_figures):
    model = gw.KrigingModel(gw.datasets.meuse(), "cadmium", cell_size=200)
    model.export(tmp_path / "report.HTML", title="東京 <1>")
    page = Page((tmp_path / "report.HTML").read_text(encoding="utf-8"))
    assert page.texts["header"].split("\n")[1] == "東京 <1>"
    assert "gw.datasets.meuse()" in page.texts["pre"]
    assert ".geostat" not in page.texts["code"]
    assert model.warnings
    assert model.warnings[0] in page.texts["warnings"]


def test_the_code_does_not_print_the_rows_of_the_data():
    model, page = page_of("PointPatternModel")
    assert "points_from_xy" in model.to_python()
    assert "data = saved.data" in page.texts["pre"]


def test_several_analyses_get_a_summary_and_a_part_each(no_figures):
    page = Page(html({"Scan": cases.scan(), "Areas": cases.atlas()}))
    assert page.count("article") == 2
    assert re.search(r"(?s)1\. Clusters of SID74.*2\. Map and hot spots", page.texts["summary"])
    with pytest.raises(gw.DataError, match="no analysis"):
        html([])


def test_a_result_that_cannot_be_had_leaves_its_cause_and_the_rest(no_figures):
    page = Page(html(cases.atlas(cases.counties().iloc[:3])))
    assert "Over 3 areas" in page.texts["finding"]
    assert re.search(r"Not available: Hot spots\..*at least four", page.texts["finding"])


def test_cokriging_which_cannot_be_simulated_still_gives_the_area_on_the_map(no_figures):
    model = cases.kriging(second="lead", threshold=600)
    page = Page(html(model))
    assert holds(page.texts["finding"], model.predicted_area_above / 1e6, 600)
    assert "Not available: The likely area" in page.texts["finding"]
    assert "conditional simulations" not in page.texts["method"]


def test_the_sandbox_keeps_its_secret_until_it_is_revealed(no_figures):
    model = SandboxModel(truth=gw.core.Variogram("Exp", 0.123, 2, 77))
    model.sample_at_random(40)
    assert "0.123" not in Page(html(model)).texts["method"]
    model.revealed = True
    page = Page(html(model))
    assert "nugget of 0.123" in page.texts["method"]
    assert holds(page.texts["finding"], model.score.rmse, model.true_score.rmse)


def test_a_report_is_of_one_state_though_a_setting_changes_meanwhile(monkeypatch):
    model = cases.scan()

    def draw(model, figures, above):
        (user := Thread(target=model.update, kwargs={"cases": "SID79"})).start()
        user.join()
        return []

    monkeypatch.setattr(chapter, "pictures_of", draw)
    page = Page(html(model))
    assert model.cases == "SID79"
    assert "(column SID74)" in page.texts["method"]
    assert 'cases="SID74"' in page.texts["pre"]
    assert holds(page.texts["pre"], cases.scan().clusters[0].llr)


def test_a_cancelled_report_leaves_the_old_file(tmp_path):
    def cancel(done):
        raise Cancelled

    (path := tmp_path / "report.html").write_text("old")
    with pytest.raises(Cancelled), monitored(cancel):
        cases.scan().export(path)
    assert path.read_text() == "old"
