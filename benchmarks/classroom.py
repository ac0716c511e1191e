"""A class at work on one server: whether anybody meets an error, and what each visitor weighs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from statistics import median
from typing import Any

from benchmarks.harness import Row
from geostat_widgets.core._messages import number
from tests.browser import kit
from tests.browser.kit import Screen, chromium
from tests.browser.launching import come_to_rest, kernel_id, launch

FAMILIES = ("Exp", "Cir", "Sph")
VARIABLES = ("lead", "copper", "cadmium", "elev")
HEAVIER = (("Lucas houses", "Kriging"), ("Tokyo mortality", "Scan"))
CLASS = 30


@contextmanager
def visitors(browser: Any, server: Any, count: int) -> Iterator[list[Screen]]:
    """Open all pages at once, each with cookies of its own."""
    screens = [Screen(browser) for _ in range(count)]
    try:
        for screen in screens:
            screen.page.set_default_timeout(1000 * kit.PATIENCE * count)
            screen.page.evaluate("url => { setTimeout(() => location.assign(url)); }", server.url)
        for screen in screens:
            server.arrive(screen)
        yield screens
    finally:
        for screen in screens:
            screen.close()


def work(screens: Sequence[Screen]) -> list[str]:
    """Let all make different choices at once. List what went wrong."""
    choices = [
        (VARIABLES[k % len(VARIABLES)], FAMILIES[k % len(FAMILIES)]) for k in range(len(screens))
    ]
    for screen, (variable, _) in zip(screens, choices, strict=True):
        screen.control("Variable").locator("select").select_option(label=variable)
    for screen, (_, family) in zip(screens, choices, strict=True):
        screen.visible("button").get_by_text(family, exact=True).first.click()
    problems = []
    for screen, (variable, family) in zip(screens, choices, strict=True):
        come_to_rest(screen)
        shown = screen.text(".gw-legend") + screen.text(".gw-formula")
        if variable not in shown or f"{family}(" not in shown:
            problems.append(f"{variable} and {family} were chosen, but the page says {shown!r}.")
        problems += screen.errors + screen.visible(".gw-errors, .gw-stale").all_inner_texts()
    return problems


def _megabytes(process: Any) -> float:
    """Count the memory that is a process's alone. Libraries are in memory once for all."""
    return process.memory_full_info().uss / 1e6


def run(quick: bool = False) -> list[Row]:
    count = 3 if quick else 10
    with chromium() as browser, launch() as server, visitors(browser, server, count) as screens:
        problems = work(screens)
        kernels = [server.kernels()[kernel_id(screen)] for screen in screens]
        each = median(map(_megabytes, kernels))
        shared = (server.process.memory_info().rss + kernels[0].memory_info().rss) / 1e6 - each
        weights = {"Meuse": each}
        for screen, kernel, (example, panel) in zip(screens, kernels, HEAVIER, strict=False):
            screen.choose("Data", example)
            come_to_rest(screen)
            screen.press(panel)
            come_to_rest(screen)
            weights[f"{example}, {panel.lower()}"] = _megabytes(kernel)
            problems += screen.errors
        problems += ["The server logged a traceback."] * ("Traceback" in server.output())
    errors = f"{len(problems)} errors"
    rows = [
        Row(f"{count} visitors at once", errors, "", "; ".join(problems), "0 errors", not problems),
        Row("Memory of the server and the shared libraries", f"{number(shared)} MB"),
    ]
    for job, weight in weights.items():
        need = f"{number((shared + (CLASS + 1) * weight) / 1000)} GB for {CLASS}"
        rows.append(Row(f"Memory per visitor: {job}", f"{number(weight)} MB", result=need))
    return rows
