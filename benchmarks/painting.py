"""From a slider step to the painted picture, beside a page that does nothing else."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count, islice
from statistics import median
from typing import Any

from tests.browser.kit import chromium, stage

BARE_PAGE = """
import base64, io
import bqplot, ipyleaflet, ipywidgets, numpy as np
from PIL import Image

y, x = np.mgrid[:512, :512] / 40
def picture(phase):
    image = Image.fromarray((127 + 60 * (np.sin(x + phase) + np.cos(y))).astype(np.uint8))
    image.putpalette([part for k in range(256) for part in (k, 255 - k, 128)])
    image.save(buffer := io.BytesIO(), "PNG", compress_level=1)
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()

overlay = ipyleaflet.ImageOverlay(url=picture(0), bounds=[[-20, -20], [20, 20]])
slider = ipywidgets.IntSlider(50, description="Step")
slider.observe(lambda change: setattr(overlay, "url", picture(change.new)), "value")
control = ipywidgets.Box([slider], _dom_classes=["gw-control"])
ipywidgets.VBox([control, ipyleaflet.Map(layers=[overlay], center=(0, 0), zoom=4)])
"""

# The clock runs in the page, from the key press to the frame after the last of the changes.
_STEP = """([handle, key, selectors]) => new Promise((done, fail) => {
    const look = (selector) => [...document.querySelectorAll(selector)].map(
        e => e.getAttribute("src") ?? e.getAttribute("d") ?? e.textContent).join();
    const images = () => [...document.querySelectorAll(".leaflet-image-layer")];
    const old = images().map(image => image.getAttribute("src"));
    const before = selectors.map(look), start = performance.now();
    const observer = new MutationObserver(async () => {
        if (selectors.some((selector, k) => look(selector) === before[k])) return;
        observer.disconnect();
        const fresh = images().filter(image => !old.includes(image.getAttribute("src")));
        await Promise.all(fresh.map(image => image.decode().catch(() => {})));
        requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
    });
    const watched = {subtree: true, childList: true, attributeFilter: ["src", "d"]};
    observer.observe(document.body, watched);
    setTimeout(() => fail(new Error("A step changed nothing on the page.")), 30000);
    handle.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true, cancelable: true}));
})"""
IMAGES = ".leaflet-image-layer"
CURVES = ".bqplot path.line"


def _steps(screen: Any, slider: str, changes: Sequence[str], key: str) -> Iterator[float]:
    """Step to and fro without end, giving the time until all of ``changes`` are painted anew."""
    handle = screen.control(slider).locator(".noUi-handle").element_handle()
    keys = key, {"PageUp": "PageDown", "ArrowRight": "ArrowLeft"}[key]
    for step in count():
        seconds = screen.page.evaluate(_STEP, [handle, keys[step // 3 % 2], list(changes)])
        screen.settle()
        yield seconds


@dataclass
class BarePage:
    """A Voila `Stage`, with the bare page open on it."""

    voila: Any
    screen: Any
    steps: int

    def race(
        self, screen: Any, slider: str, changes: Sequence[str] = (IMAGES,), key: str = "PageUp"
    ) -> tuple[float, float]:
        """Give the median seconds of a step on ``screen``, and of one on the bare page.

        The two take turns, as a shared machine's speed drifts. The first three steps warm up.
        """
        bare = _steps(self.screen, "Step", (IMAGES,), "ArrowRight")
        pairs = islice(zip(_steps(screen, slider, changes, key), bare, strict=True), 3, None)
        ours, theirs = zip(*islice(pairs, self.steps), strict=True)
        return median(ours), median(theirs)


@contextmanager
def bare_page(steps: int = 21, no_delay: bool = False) -> Iterator[BarePage]:
    with (
        chromium() as browser,
        stage(browser, no_delay=no_delay) as voila,
        voila.show(BARE_PAGE) as screen,
    ):
        yield BarePage(voila, screen, steps)
