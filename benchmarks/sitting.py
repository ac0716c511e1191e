"""A long sitting in a real kernel and browser: memory, widgets and threads must stay flat."""

from benchmarks.harness import Row
from tests.browser.kit import chromium, stage

_PAGE = """
import gc, itertools, psutil, threading
from ipywidgets.widgets.widget import _instances

def census():
    gc.collect()
    return psutil.Process().memory_info().rss / 1e6, len(_instances), threading.active_count()

dashboard = gw.explore(gw.datasets.meuse())
dashboard"""
_DATASETS = ("German PM10", "Tokyo mortality", "Soho cholera", "NY leukaemia", "Meuse soil")
_BUTTONS = ("Exp", "Std. error", "Cloud", "Gau", "Prediction", "Validation", "Sph", "Variogram")
_KEYS = ("PageUp", "ArrowLeft", "PageDown", "ArrowRight")


def work(screen, rounds: int) -> None:
    """Make 100 changes of controls and 5 switches of dataset in each round."""
    for _ in range(rounds):
        for change in range(92):
            handle = screen.control(("Cutoff", "Width")[change // 4 % 2]).locator(".noUi-handle")
            handle.press(_KEYS[change % 4])
        for label in _BUTTONS:
            screen.press(label)
        for name in _DATASETS:
            screen.choose("Data", name)


def run(quick: bool = False) -> list[Row]:
    rounds = 1 if quick else 10
    with chromium() as browser, stage(browser) as voila, voila.show(_PAGE) as screen:
        work(screen, 2)
        before = screen.ask("census()")
        work(screen, rounds)
        after = screen.ask("census()")
    job = f"after {100 * rounds:,} changes and {5 * rounds} datasets"
    return [
        Row(
            f"{name} {job}",
            f"{now:,.0f}",
            f"before: {then:,.0f}",
            f"{now - then:+,.0f}",
            target,
            now <= most * then,
        )
        for name, then, now, target, most in zip(
            ("Memory (MB)", "Live widgets", "Threads"),
            before,
            after,
            ("within 10 %", "no more", "no more"),
            (1.1, 1, 1),
            strict=True,
        )
    ]
