"""The table under the map, by keyboard alone, by mouse and on a phone."""

from tests.browser.judging import on_a_phone, violations

SAMPLES = """
data = gw.datasets.meuse()
data.insert(0, "sample_id", [f"S-{k + 1:03}" for k in range(len(data))])
data.loc[1, "sample_id"] = "<img src=x> $a$"
panel = gw.KrigingPanel(data)
model = panel.model
panel
"""
ROWS = ".gw-listing tbody tr"


def test_samples_are_found_selected_and_excluded(voila):
    with voila.show(SAMPLES, has_touch=True) as screen:
        page = screen.page

        def keys(*names):
            for name in names:
                page.keyboard.press(name)
                screen.settle()

        def focused():
            return page.evaluate("() => document.activeElement.ariaLabel")

        screen.button("Table").focus()
        keys("Enter", "Tab")
        assert screen.fits() and "<img src=x> $a$" in screen.visible(ROWS).nth(1).inner_text()
        page.keyboard.type("s-011")
        keys("Enter")
        assert screen.visible(ROWS).count() == 1 and screen.text(".gw-card b") == "S-011"
        keys("ArrowDown", "Delete")
        assert screen.ask("model.excluded") == (10,) and focused() == "S-011, excluded"

        screen.visible(".gw-listing input[type=search]").focus()
        keys("Escape", "ArrowDown", "End", "Enter", "Shift+ArrowUp", "PageUp", "Space")
        assert screen.ask("model.selected") == (154, 153, 103) and focused() == "S-104"
        keys("Shift+Tab", "ArrowRight", "Enter", "Enter")
        assert screen.text(f"{ROWS} td") == "1839"
        assert violations(screen) == []

        screen.run("model.selected_sample = int(model.data.zinc.argmin())")
        screen.settle()
        chosen, box = (
            screen.visible(s).bounding_box() for s in (f"{ROWS}.gw-selected", ".gw-listing-rows")
        )
        assert box["y"] < chosen["y"] < box["y"] + box["height"]
        assert screen.text(f"{ROWS}.gw-selected td") == "113"

        with on_a_phone(screen) as phone:
            phone.tap("Exclude")
            assert screen.ask("model.data.zinc[model.excluded[-1]].item()") == 113
            assert page.evaluate("() => document.documentElement.scrollWidth") <= 390
            assert violations(screen) == []
