"""Notebook 7 shows the live panel where it can, and else the still picture alone."""

from tests.browser.kit import stage

PANEL = "panel = gw.KrigingPanel(cell_size=150); panel"


def test_the_panel_is_live_and_its_picture_stands_in_without_scripts_or_kernel(browser):
    with stage(browser, notebook=True) as server, server.show(PANEL, size=(1366, 1000)) as screen:
        page, picture = screen.page, screen.page.locator(".gw-still-picture")
        formula, painted = screen.text(".gw-formula"), screen.pixels(".gw-map")
        screen.slide("Cutoff", 0.1)
        assert screen.ask("panel.model.cutoff") < 800 and screen.text(".gw-formula") != formula
        assert (screen.pixels(".gw-map") != painted).any(axis=2).mean() > 0.01
        picture.wait_for(state="attached")
        assert not picture.is_visible()
        # Notebook complains of its own settings, with or without a panel.
        assert not [error for error in screen.errors if "notebook_core" not in error]
        page.evaluate("jupyterapp.commands.execute('docmanager:save')")

        # As on a server that has ipywidgets, but not ipyleaflet.
        page.route("**/extensions/jupyter-leaflet/**", lambda route: route.abort())
        page.reload()
        page.locator(".gw-map .jupyter-widgets-error-widget").wait_for(state="attached")
        assert picture.is_visible() and not screen.visible(".gw").count()
        assert "install ipywidgets, anywidget, bqplot and ipyleaflet" in screen.text()

        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        page.reload()
        excuse = page.get_by_text("model not found")
        excuse.wait_for(state="attached")
        assert picture.is_visible() and not excuse.is_visible()
        screen.errors.clear()
