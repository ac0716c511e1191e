"""A lesson and the sandbox, as a student meets them under Voila."""

from pathlib import Path

import nbformat
import pytest

from tests.browser.judging import assert_suits_everyone

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
FIELD = "sandbox.children[3].children[0].children[0]._map"


def cells_of(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells


def test_a_lesson_folds_its_answers_and_its_panel_bears_them_out(voila):
    with voila.show("", cells=cells_of("01-variogram")) as screen:
        assert "How far does one soil sample speak" in screen.text()
        assert "import" not in screen.text()
        answer = screen.page.locator("details", has_text="only nears its sill")
        assert not answer.locator("blockquote").is_visible()
        answer.locator("summary").click()
        assert "1,502 m" in answer.inner_text()
        screen.press("Exp")
        assert "practical range 1,502 m" in screen.text(".gw-formula")
        assert screen.visible(".gw-map").count() == 2
        assert screen.visible("[role=alert]").count() == 0


@pytest.mark.long_walk
def test_the_sandbox_is_sampled_by_clicks_and_reveals_its_truth(voila):
    code = "sandbox = gw.Sandbox(); model = sandbox.model; sandbox"
    with voila.show(code, ready=".gw-caption") as screen:
        assert "Click in the square" in screen.text() and screen.fits()
        for place in [(205, 205), (505, 605), (805, 305), (505, 605)]:
            screen.click(screen.on_map(FIELD, place))
        assert screen.ask("model.samples.get_coordinates().values.tolist()") == [
            [205, 205],
            [805, 305],
        ]
        assert "too few pairs" in screen.text() and screen.visible("[role=alert]").count() == 0

        screen.press("Grid")
        screen.press("Exp")
        assert "Prediction" in screen.text(".gw-legend") and "?" in screen.text(".gw-table")
        predicted = screen.pixels(".gw-map")
        screen.press("Reveal the truth")
        assert (screen.pixels(".gw-map") != predicted).any(axis=2).mean() > 0.3
        assert "Truth" in screen.text(".gw-chart-legend")
        assert f"{screen.ask('model.score.rmse'):.2f}" in screen.text(".gw-table")
        assert_suits_everyone(screen)
        screen.press("Error")
        screen.press("Field")
        screen.press("My own")
        screen.type("True range", 150)
        assert screen.ask("model.true_variogram.range") == 150 and screen.fits()

        screen.press("New field")
        assert "Truth" not in screen.text(".gw-chart-legend")
        screen.press("Clear")
        assert "Click in the square" in screen.text()
        assert screen.visible("[role=alert], .gw-stale").count() == 0
