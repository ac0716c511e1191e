"""From a slider step to the painted picture, beside a page that does nothing else."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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
    const before = selectors.map(look), start = performance.now();
    const observer = new MutationObserver(async () => {
        if (selectors.some((selector, k) => look(selector) === before[k])) return;
        observer.disconnect();
        const images = [...document.querySelectorAll(".leaflet-image-layer")];
        await Promise.all(images.map(image => image.decode().catch(() => {})));
        requestAnimationFrame(() => setTimeout(() => done((performance.now() - start) / 1000)));
    });
    observer.observe(document.body, {subtree: true, childList: true, attributes: true});
    setTimeout(() => fail(new Error("A step changed nothing on the page.")), 30000);
    handle.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true, cancelable: true}));
})"""
IMAGES = ".leaflet-image-layer"
CURVES = ".bqplot path.line"


def step_seconds(
    screen: Any,
    slider: str,
    changes: Sequence[str] = (IMAGES,),
    steps: int = 21,
    key: str = "PageUp",
) -> float:
    """Give the median time until all of ``changes`` are painted anew. Steps go to and fro."""
    handle = screen.control(slider).locator(".noUi-handle").element_handle()
    keys = key, {"PageUp": "PageDown", "ArrowRight": "ArrowLeft"}[key]
    seconds = []
    for step in range(steps + 3):
        seconds.append(screen.page.evaluate(_STEP, [handle, keys[step // 3 % 2], list(changes)]))
        screen.settle()
    return median(seconds[3:])


@contextmanager
def beside_bare_page(steps: int = 21) -> Iterator[tuple[Any, float]]:
    """Give a Voila `Stage`, and the median seconds of a step on the bare page there."""
    with chromium() as browser, stage(browser) as voila:
        with voila.show(BARE_PAGE) as screen:
            bare = step_seconds(screen, "Step", steps=steps, key="ArrowRight")
        yield voila, bare
