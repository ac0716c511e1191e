"""The kriging panel in a browser: from a slider step to the painted chart and map."""

import time
from dataclasses import replace
from itertools import product
from statistics import median
from typing import Any

import psutil

from benchmarks.harness import Row, overhead, within
from benchmarks.painting import CURVES, IMAGES, bare_page

_MEUSE = """
import shapely
data = gw.datasets.meuse()
square = shapely.box(178_000, 329_640, 182_000, 333_640)
model = gw.KrigingModel(data, "zinc", transform="log", outline=square, cell_size=20)
assert model.surface.prediction.shape == (200, 200)
gw.KrigingPanel(model)
"""
_LIMITS = {"": 1.3, ", anisotropy": 1.6}
_ELLIPSE = ".leaflet-pane path"
_LUCAS = "panel = gw.KrigingPanel(gw.datasets.lucas_houses()); model = panel.model; panel"

# Gives the seconds from the last of some steps to the last change of the map.
_DRAG = """async ([handle, key, steps]) => {
    let changed = 0;
    const observer = new MutationObserver(() => { changed = performance.now(); });
    const map = document.querySelector(".leaflet-map-pane");
    observer.observe(map, {subtree: true, attributeFilter: ["src"]});
    const pause = (milliseconds) => new Promise(done => setTimeout(done, milliseconds));
    for (let step = 0; step < steps; step++) {
        await pause(16);
        handle.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true, cancelable: true}));
    }
    const released = performance.now();
    while (changed < released || performance.now() - changed < 1200) await pause(50);
    observer.disconnect();
    return (changed - released) / 1000;
}"""


def settling_seconds(screen: Any, rounds: int) -> tuple[float, float]:
    """Give the medians after one step and after 50, which take turns as the machine drifts."""
    handle = screen.control("Cutoff").locator(".noUi-handle").element_handle()
    seconds: dict[int, list[float]] = {1: [], 50: []}
    for _, steps, key in product(range(rounds), seconds, ("ArrowLeft", "ArrowRight")):
        seconds[steps].append(screen.page.evaluate(_DRAG, [handle, key, steps]))
        assert screen.ask("model.cutoff") == round(float(handle.get_attribute("aria-valuenow")), -1)
    return median(seconds[1]), median(seconds[50])


def run(quick: bool = False) -> list[Row]:
    servers = {"Our server": True, "Stock Voila": False}
    return [
        replace(row, job=f"{server}: {row.job}")
        for server, no_delay in servers.items()
        for row in _under(no_delay, quick)
    ]


def _under(no_delay: bool, quick: bool) -> list[Row]:
    rows, steps = [], 3 if quick else 57
    with bare_page(steps, no_delay) as page:
        with page.voila.show(_MEUSE) as screen:
            for name, settings in {
                "": "",
                ", anisotropy": "anisotropic=True",
                ", quadratic trend": "anisotropic=False, trend='quadratic'",
                ", two structures": "trend='none', nested='Exp'",
                ", uncertain variogram": "nested=None, parameter_uncertainty=True",
                ", likelihood": "fit_method='likelihood', nested='Exp'",
            }.items():
                screen.run(f"model.update({settings})")
                screen.settle()
                # No cutoff changes a fit by likelihood, so only the chart is drawn again.
                changes = (*[IMAGES] * ("likelihood" not in name), CURVES)
                changes += (_ELLIPSE,) * ("anisotropy" in name)
                ours, bare = page.race(screen, "Cutoff", changes)
                job, limit = f"Meuse, 200 × 200 cells{name}", _LIMITS.get(name, 2)
                rows.append(overhead(job, ours, "bare page", bare, limit if no_delay else 2))
        if no_delay:
            with page.voila.show(_MEUSE.replace("gw.KrigingPanel(", "gw.explore(")) as screen:
                ours, bare = page.race(screen, "Cutoff", (IMAGES, CURVES))
                rows.append(overhead("Meuse in the dashboard", ours, "bare page", bare, 2))
        start = time.perf_counter()
        with page.voila.show(_LUCAS) as screen:
            rows.append(
                Row("Lucas houses, opened and finished", f"{time.perf_counter() - start:.1f} s")
            )
            screen.type("Cutoff", 12)  # In km, like the chart.
            screen.type("Width", 0.1)
            one, fifty = settling_seconds(screen, 1 if quick else 10)
            rows.append(
                overhead("Lucas houses, after a drag of 50 steps", fifty, "one step", one, 1.5)
            )
            kernel = psutil.Process(screen.ask("__import__('os').getpid()"))
            rows.append(
                within("Lucas houses, the kernel's memory", _peak(kernel) / 1e6, 1000, "MB")
            )
    return rows


def _peak(process: psutil.Process) -> int:
    """Give the most memory that a process has had, or where that is unknown, what it has now."""
    try:
        with open(f"/proc/{process.pid}/status") as status:  # noqa: PTH123
            return next(1024 * int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    except (OSError, StopIteration):
        return getattr(process.memory_info(), "peak_wset", process.memory_info().rss)
