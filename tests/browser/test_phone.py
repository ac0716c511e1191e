"""A published dashboard, on a screen of 390 pixels that is worked by touch."""

import geostat_widgets as gw
from tests.browser.judging import clipped, on_a_phone, violations

PUBLISHED = """
model = gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log", threshold=500)
board = gw.explore(
    model, title="Zinc in the flood plain of the Meuse", text="From **155** samples.", hide="data"
)
board"""


def test_a_visitor_finds_the_area_above_the_limit_and_takes_the_analysis_away(voila):
    with (
        voila.show(PUBLISHED, size=(390, 750), has_touch=True) as screen,
        on_a_phone(screen) as phone,
    ):
        phone.tap("Above a limit")
        assert "Area above 500 ppm" in screen.text() and not clipped(screen)
        before = screen.ask("model.settings")
        for part in (".gw-map", ".gw-plot", ".noUi-base"):
            assert phone.swipe(part) > 50, part
        assert screen.ask("model.settings") == before
        for menu in ("Colours, contours", "Export"):
            phone.tap(menu)
            assert screen.visible(".gw-popup").count() == 1, menu
            assert not clipped(screen), menu
        assert not violations(screen)
        with screen.page.expect_download() as download:
            phone.tap("Save analysis")
        assert gw.explore(download.value.path()).model.layer == "exceedance"
