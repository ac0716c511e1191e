"""What is asked of every screen: axe-core's rules, and a fit to a phone that is worked by touch."""

from contextlib import contextmanager

from tests.browser.install import install_axe
from tests.browser.kit import AXE

_VIOLATIONS = """async within => {
    const {violations} = await axe.run(within ?? document, {resultTypes: ["violations"]});
    return violations.flatMap(({id, nodes}) => nodes.map(n => `${id}: ${n.html.slice(0, 200)}`));
}"""
# A table may be wider than the screen, as it scrolls; the line of notices ends in "…" and unfolds.
_CLIPPED = """() => {
    const spared = "table *, .leaflet-pane *, .gw-notices > summary, style";
    const writes = e => [...e.childNodes].some(n => n.nodeType === 3 && n.data.trim());
    // bqplot follows a new width only once it is scrolled into sight.
    const waits = e => e.closest(".bqplot")?.getBoundingClientRect().bottom > innerHeight;
    const isCut = e => {
        const {left, right} = e.getBoundingClientRect();
        if (left < -1 || right > innerWidth + 1) return true;
        if (e.matches("select, input, textarea")) return false;
        const range = document.createRange();
        range.selectNodeContents(e);
        const text = range.getBoundingClientRect();
        for (let box = e; box.closest(".gw"); box = box.parentElement) {
            if (getComputedStyle(box).overflowX === "visible" || !box.clientWidth) continue;
            const room = box.getBoundingClientRect();
            if (text.left < room.left - 1 || text.right > room.right + 1) return true;
        }
        return text.right > innerWidth + 1;
    };
    return [...document.querySelectorAll(".gw *")]
        .filter(e => writes(e) || e.matches("select, input, textarea"))
        .filter(e => e.checkVisibility({visibilityProperty: true}) && !e.matches(spared))
        .filter(e => e.getBoundingClientRect().width > 1 && !waits(e) && isCut(e))
        .map(e => e.textContent.slice(0, 60) || e.outerHTML.slice(0, 100));
}"""
_FOCUSED = """() => {
    const e = document.activeElement;
    if (e === document.body || !e.checkVisibility()) return "";
    return (e.ariaLabel ?? e.labels?.[0]?.innerText ?? e.innerText).trim();
}"""
_SCROLLED = "() => document.querySelector('#rendered_cells').scrollTop"


def violations(screen, within=None):
    """List what axe-core finds on the whole page or within a selector, by all its usual rules."""
    if not AXE.exists():
        install_axe()
    if not screen.page.evaluate("() => 'axe' in window"):
        screen.page.add_script_tag(path=AXE)
    return screen.page.evaluate(_VIOLATIONS, within)


def clipped(screen):
    """List the words and controls that are cut off at the side."""
    return screen.page.evaluate(_CLIPPED)


def focused(screen):
    """Give the words of what has the focus; nothing if the page has dropped it."""
    return screen.page.evaluate(_FOCUSED)


def tab_to(screen, words):
    """Press Tab until the focus is on something with these words."""
    for _ in range(120):
        screen.page.keyboard.press("Tab")
        if focused(screen) == words:
            return
    raise AssertionError(f"The Tab key does not reach {words}.")


def hit(screen, key):
    screen.page.keyboard.press(key)
    screen.settle()


class Phone:
    def __init__(self, screen):
        self._screen, self._page = screen, screen.page
        self.session = screen.page.context.new_cdp_session(screen.page)

    def _touch(self, kind, *places):
        points = [{"x": x, "y": y} for x, y in places]
        self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def _middle(self, target):
        target.evaluate("e => e.scrollIntoView({block: 'center'})")
        return self._screen.point(target, 0.5, 0.5)

    def tap(self, label):
        """The page must have been opened with ``has_touch``."""
        self._screen.button(label).tap()
        self._screen.settle()

    def swipe(self, selector):
        """Draw one finger over something, the way that there is room; give the pixels scrolled."""
        x, y = self._middle(self._screen.visible(selector).first)
        before = self._page.evaluate(_SCROLLED)
        self._touch("touchStart", (x, y))
        for step in range(1, 7):
            self._touch("touchMove", (x, y + (20 if before > 100 else -20) * step))
        # A finger that is lifted in motion flings the page, and the next tap only stops that.
        self._page.wait_for_timeout(150)
        self._touch("touchEnd")
        self._screen.settle()
        return abs(self._page.evaluate(_SCROLLED) - before)


@contextmanager
def on_a_phone(screen):
    """Make the page 390 pixels wide, with a touch screen and no mouse."""
    phone, size = Phone(screen), screen.page.viewport_size
    phone.session.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    screen.page.set_viewport_size({"width": 390, "height": 750})
    screen.settle()
    try:
        yield phone
    finally:
        phone.session.send("Emulation.setTouchEmulationEnabled", {"enabled": False})
        screen.page.set_viewport_size(size)
        screen.settle()


def assert_suits_everyone(screen):
    assert not (found := violations(screen)), found
    with on_a_phone(screen):
        assert not (found := clipped(screen)), found
