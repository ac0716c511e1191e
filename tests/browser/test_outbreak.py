import numpy as np

import geostat_widgets as gw
from tests.browser.judging import assert_suits_everyone

OPEN = """
from geostat_widgets.views._kit.bound import descendants
board = gw.explore(gw.datasets.nc_sids())
shown = lambda kind: next(w for w in descendants(board) if isinstance(w, kind) and w._active)
board
"""


def first_cluster(screen):
    return screen.text(".gw-in-time tbody").splitlines()[0].split()


def test_the_simulated_outbreak_is_found_played_and_replayed_with_no_code(voila, tmp_path):
    with voila.show(OPEN) as screen:
        screen.choose("Data", "Simulated outbreak")
        screen.visible(".gw-in-time").wait_for()
        screen.run("chart = shown(gw.views.CourseChart); model = chart.model")
        assert first_cluster(screen)[2:4] == ["2024-06-17", "2024-07-28"]
        assert "3 times the risk" in screen.text(".gw-names")
        assert "adjusted for age" in screen.text(".gw-footer")
        screen.press("Going on now")
        assert "once in 19 years, or more rarely" in screen.text(".gw-names")
        assert screen.fits()

        # The chart, the player and the map share one period.
        screen.click(screen.on_chart("chart._chart", 4, 5))
        assert screen.text(".gw-date") == screen.text(".gw-caption") == "2024-01-29 to 2024-02-04"
        before = screen.pixels(".gw-map")
        screen.visible("button").get_by_text("Play", exact=True).click()
        screen.page.wait_for_function(
            "!document.querySelector('.gw-date').innerText.includes('01-29')"
        )
        screen.press("Pause")
        assert screen.ask("model.period") > 4
        assert not np.array_equal(screen.pixels(".gw-map"), before)

        screen.run("model.replications = 199")
        screen.press("Replay")
        assert "still on came at the end of 2024-06-30, in Wayne" in screen.text(".gw-replay")
        screen.press("Show the first signal")
        first = screen.ask("str(model.first_signal.end.date())")
        assert screen.text(".gw-caption").startswith(f"As of {first}: a signal")
        screen.press("Time")
        assert screen.fits()
        assert_suits_everyone(screen)

        screen.press("Clusters")
        screen.type("to", "2024-07-07")
        screen.type("Periods of", "some")
        assert "is no number" in screen.text(".gw-errors")
        screen.press("Limits")
        screen.type("Radius up to (km)", 30)
        assert screen.ask("(model.end, model.max_radius)") == ("2024-07-07", 30_000)

        people = gw.datasets.nc_outbreak().drop_duplicates(["county", "age"])
        people[["county", "age", "population"]].to_csv(tmp_path / "people.csv", index=False)
        with_column = first_cluster(screen)
        screen.press("Strata, files")
        with screen.page.expect_file_chooser() as chooser:
            screen.visible("button").get_by_text("Populations…").click()
        chooser.value.set_files(tmp_path / "people.csv")
        screen.page.get_by_text("people.csv").wait_for()
        screen.settle()
        assert screen.ask("model.population") is None and first_cluster(screen) == with_column
        assert "file" in screen.control("Population").locator(":checked").inner_text()
        screen.press("age ×")
        assert "adjusted" not in screen.text(".gw-footer")
        screen.press("Time")
        screen.tick("Space alone")
        assert "Replay" not in screen.text(".gw-side") and "llr" in screen.text(".gw-side")
