import re

import numpy as np
import pytest

OPEN = """
import ipywidgets
count_widgets = lambda: len(ipywidgets.widgets.widget._instances)
before = count_widgets()
panel = gw.PowerPanel(); model = panel.model
from geostat_widgets.models._regions import Regions
from geostat_widgets.views._kit.bound import descendants
map = next(w for w in descendants(panel) if isinstance(w, gw.views.PowerMap))._map
panel
"""


@pytest.fixture(scope="module")
def screen(voila):
    with voila.show(OPEN) as opened:
        yield opened


def powers(screen, measure):
    line = next(row for row in screen.text(".gw-powers").splitlines() if row.startswith(measure))
    return [float(value) for value in re.findall(r"([\d.]+) ±", line)]


def test_opens_on_the_finished_study_of_the_bent_hot_spot(screen):
    assert screen.fits()
    assert "1,000 trials done" in screen.text(".gw-run")
    assert powers(screen, "Usual") == pytest.approx([0.99, 1.0], abs=0.03)
    assert "found in % of trials" in screen.text(".gw-legend")
    screen.choose("Study", "Tokyo, hot spot C")
    assert "a small circle nearly fits it" in screen.text(".gw-header")
    assert screen.fits()


def test_penalty_sliders_rescore_the_published_tables_and_keep_their_order(screen, reference):
    screen.choose("Study", "Published tables, A")
    tables = reference("extended_power_tables")["tables"][:2]
    assert powers(screen, "Extended") == [table["extended_power"][4]["value"] for table in tables]
    screen.slide("False w⁺", 1.1)
    assert screen.ask("tuple(model.penalties)") == (1, 1)
    assert powers(screen, "Extended") == [0.738, 0.142]
    screen.press("P(l, s) and W(l, s)")
    assert "73.8" in screen.text(".gw-grids")
    assert screen.text(".gw-grids").count("1.00") == 1
    screen.slide("Missed w⁻", -0.1)
    assert "I(0, 0): Circular 0.980 · Flexible 0.964" in screen.text(".gw-side")
    assert screen.text(".gw-grids").count("1.00") == 2 + 3 + 13 * 4
    assert screen.fits()
    screen.press("Reset")
    screen.press("Powers")


def test_planted_clusters_are_drawn_run_cancelled_and_taken_up_again(screen):
    screen.press("Clear")
    assert "Plant a cluster first" in screen.text(".gw-run")
    for row in (170, 169):
        screen.click(screen.on_map("map", f"Regions.of(model).xy[{row}]"))
    screen.press("Add another")
    screen.click(screen.on_map("map", "Regions.of(model).xy[182]"))
    screen.type("Relative risk", 5)
    assert screen.ask("(model.hotspots, model.relative_risks)") == (((169, 170), (182,)), (3, 5))
    assert "gw-stale" in screen.visible(".gw-powers").get_attribute("class")

    screen.press("Draw one map")
    assert re.search(r"Flexible: \d of 3 true regions", screen.text(".gw-caption"))
    assert "False negative" in screen.text(".gw-legend")
    first = screen.pixels(".gw-map")
    screen.press("Draw one map")
    assert not np.array_equal(screen.pixels(".gw-map"), first)
    screen.press("All trials")

    screen.type("Trials", 50_000_000)
    assert "It takes about" in screen.text(".gw-run")
    screen.visible("button").get_by_text("Run", exact=True).click()
    screen.page.get_by_text(re.compile(r"[1-9][\d,]{2,} of 50,000,000 trials")).wait_for()
    screen.press("Cancel")
    kept = screen.ask("model.tables['flexible'].trials")
    assert f"Cancelled, with {kept:,} of 50,000,000 trials kept" in screen.text(".gw-run")
    usual = screen.ask("model.summary.usual_power.tolist()")
    assert powers(screen, "Usual") == pytest.approx(usual, abs=6e-4)

    screen.type("Trials", kept + 10)
    screen.press("Run")
    assert f"{kept + 10:,} trials done" in screen.text(".gw-run")


def test_an_outbreak_shows_its_delay_and_its_false_alarms(screen):
    screen.run("model.update(trials=60, replications=199, max_regions=5, selected=[160, 161])")
    screen.press("Plant the selected")
    assert screen.ask("model.hotspots") == ((169, 170), (160, 161))
    screen.press("Outbreak")
    screen.tick("Plant as an outbreak")
    assert "60 trials done" in screen.text(".gw-run") and "a week" in screen.text(".gw-run")
    delays = screen.ask("model.timeliness.delay.tolist()")
    assert powers(screen, "Delay in weeks") == pytest.approx(delays, abs=0.006)
    weekly = np.array(powers(screen, "False alarms a year"))
    screen.choose("from", "day")
    assert powers(screen, "False alarms a year") == pytest.approx(7 * weekly, rel=0.01)
    assert "Days since the outbreak began" in screen.text(".gw-side")
    assert screen.fits()
    screen.type("Watch for", 3)
    assert "gw-stale" in screen.visible(".gw-powers").get_attribute("class")


def test_closing_releases_every_widget(screen):
    assert screen.run("panel.close()", "count_widgets() - before") == 0


@pytest.mark.long_walk
def test_there_is_a_way_back_from_tokyo_to_ones_own_data(voila):
    code = "panel = gw.PowerPanel(gw.datasets.nc_sids(), trials=20); own = panel.model; panel"
    with voila.show(code) as screen:
        assert "Back to your data" not in screen.text()
        screen.choose("Study", "Tokyo, hot spot A")
        assert screen.ask("len(panel.model.data)") == 262
        screen.press("Back to your data")
        assert screen.ask("panel.model is own")
        assert "Back to your data" not in screen.text()
        assert screen.visible(".leaflet-image-layer").count()
