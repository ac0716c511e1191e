import numpy as np
import pytest

OPEN = """
import ipywidgets
count_widgets = lambda: len(ipywidgets.widgets.widget._instances)
before = count_widgets()
data = gw.datasets.nc_sids()
data.loc[4, "NAME"] = "<img src=x onerror=alert(1)>"
panel = gw.ScanPanel(data); model = panel.model
from geostat_widgets.models._regions import Regions
from geostat_widgets.views._kit.bound import descendants
map = next(w for w in descendants(panel) if isinstance(w, gw.views.ScanMap))._map
panel
"""


def table_rows(screen):
    return [line.split() for line in screen.text(".gw-table tbody").splitlines()]


@pytest.mark.long_walk
def test_scan_panel_from_first_screen_to_close(voila, reference):
    runs = {(run["window"], run["max_regions"]): run for run in reference("scan_nc_sids")["runs"]}

    def shows(window, size):
        top, row = runs[window, size]["clusters"][0], table_rows(screen)[0]
        return int(row[1]) == len(top["regions"]) and abs(float(row[5]) - top["llr"]) <= 0.05

    with voila.show(OPEN) as screen:
        assert screen.fits()
        assert shows("circular", 15)
        assert "<img src=x" in screen.text(".gw-names")
        assert "Cluster 1: 13.4, p = 0.001" in screen.text(".gw-chart-legend")

        # The map, the table and the chart share one selection.
        second = runs["circular", 15]["clusters"][1]["regions"][0]
        screen.click(screen.on_map("map", f"Regions.of(model).xy[{second}]"))
        assert screen.text("tr.gw-selected").split()[0] == "2"
        assert "Cluster 2: 11.9" in screen.text(".gw-chart-legend")
        before = screen.pixels(".gw-map")
        screen.visible(".gw-table tbody tr").nth(2).click()
        screen.settle()
        assert screen.ask("model.selected_cluster") == 2
        assert not np.array_equal(screen.pixels(".gw-map"), before)

        screen.press("Flexible")
        screen.type("At most", 10)
        assert shows("flexible", 10)
        screen.press("Cases / expected")
        assert "Cases / expected" in screen.text(".gw-legend")
        screen.press("Compare windows")
        assert [row[0] for row in table_rows(screen)] == ["Circular", "Flexible", "Annealing"]
        assert "all three" in screen.text(".gw-legend")
        assert screen.fits()
        screen.press("Clusters")

        screen.choose("Population", "SID74")
        assert "compared with itself" in screen.text(".gw-errors")
        screen.choose("Population", "BIR74")

        # A scan of hours waits with its forecast, and can be cancelled once started.
        screen.run("import geostat_widgets.core._scan.timing as t; t._MOST_PATIENCE = 0.2")
        screen.run("model.update(max_regions=62, replications=999_999)")
        screen.settle()
        assert screen.ask("model.run_time.seconds") > 600
        assert "This scan takes" in screen.text(".gw-forecast")
        screen.visible("button").get_by_text("Start", exact=True).click()
        screen.press("Cancel")
        assert "Cancelled" in screen.text(".gw-status")
        screen.run("model.update(window='circular', max_regions=15, replications=999)")
        screen.settle()
        assert shows("circular", 15)

        assert screen.run("panel.close()", "count_widgets() - before") == 0


@pytest.mark.long_walk
def test_the_buttons_of_the_warnings_take_them_away(voila):
    code = "panel = gw.ScanPanel(gw.datasets.ny_leukemia()); model = panel.model; panel"
    with voila.show(code) as screen:
        assert "times as much as the Poisson" in screen.text(".gw-warnings")
        assert screen.fits()
        screen.visible(".gw-warning button").get_by_text("regions").click()
        screen.settle()
        assert screen.ask("model.max_regions") > 15
        screen.press("Allow for overdispersion")
        assert "risks ±" in screen.text(".gw-chart-legend")
        assert not screen.visible(".gw-warning").count()
        assert screen.fits()
