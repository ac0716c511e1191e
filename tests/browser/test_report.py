"""A report in a browser with no network, and on paper."""

import re

import pytest

from geostat_widgets.reports._report import write_report
from tests.reports import cases
from tests.reports.reading import Page

TEXT_WIDTH = round(176 / 25.4 * 96)
"""Of an A4 page within its margins, in pixels."""


@pytest.mark.filterwarnings("ignore::geostat_widgets.DataNotice")
def test_it_loads_nothing_and_prints_on_a4_with_long_names(browser, tmp_path):
    table = cases.counties()
    model = cases.scan(table.assign(NAME=table["NAME"] + "_and_more" * 20 + "東京都"))
    write_report(model, path := tmp_path / "report.html")
    with browser.new_page(viewport={"width": TEXT_WIDTH, "height": 900}, offline=True) as page:
        asked, complaints = [], []
        page.on("request", lambda request: asked.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(path.as_uri())
        page.emulate_media(media="print")
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth") <= TEXT_WIDTH
        pdf = page.pdf(prefer_css_page_size=True)
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
    assert not complaints
    assert len(widths) == 3
    assert min(widths) > 600
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)
    assert {(round(float(across)), round(float(down))) for across, down in sizes} == {(595, 842)}


def test_the_menu_gives_the_report_of_a_tab_and_of_all_tabs(voila):
    with voila.show("gw.explore(gw.datasets.nc_sids().iloc[:30])", ready=".gw-legend") as screen:
        screen.press("Export")
        pages = []
        for label in ("Report", "Full report"):
            with screen.page.expect_download() as started:
                screen.button(label).click()
            assert started.value.suggested_filename.endswith(".html")
            pages.append(started.value.path().read_text(encoding="utf-8"))
    for text in pages:
        assert "Over 30 areas" in Page(text).texts["finding"]
        assert "Not available" not in text
