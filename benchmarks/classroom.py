"""A class at work on one server: how long each visitor waits, and what each one weighs."""

import asyncio
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import geostat_widgets as gw
from benchmarks.harness import Row, duration
from benchmarks.visitor import PATIENCE, Visitor
from geostat_widgets.core._messages import number
from tests.browser import kit
from tests.browser.kit import Screen, chromium
from tests.browser.launching import COMMAND, come_to_rest, kernel_id, launch

FAMILIES = ("Exp", "Cir", "Sph")
VARIABLES = ("lead", "copper", "cadmium", "elev")
HEAVIER = (("Lucas houses", "Kriging"), ("Tokyo mortality", "Scan"))
CLASS, DRAGS, LOOK_SECONDS = 30, 6, (2, 8)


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


def _megabytes(server: Any) -> float:
    """Weigh the server with all its kernels. What they share counts once, where that is known."""
    processes = server.process, *server.process.children(recursive=True)
    weights = [process.memory_full_info() for process in processes]
    return sum(getattr(weight, "pss", weight.uss) for weight in weights) / 1e6


def _own_megabytes(process: Any) -> float:
    return process.memory_full_info().uss / 1e6


def _await_idleness(server: Any) -> None:
    """Wait until the server and its kernels have been idle for longer than a pool's refill."""
    used, before = 0.0, -np.inf
    while used - before > 1:
        time.sleep(5)
        family = server.process, *server.process.children(recursive=True)
        before, used = used, sum(sum(process.cpu_times()[:2]) for process in family)


def _in_browsers(site: Path, count: int) -> tuple[list[Row], list[str]]:
    """Give the rows of real pages, and the files that one of them fetched."""
    with chromium() as browser, launch(site) as server, visitors(browser, server, count) as screens:
        fetched = screens[0].page.evaluate("performance.getEntriesByType('resource')")
        files = [entry["name"].removeprefix(server.url) for entry in fetched]
        problems, rows = work(screens), []
        kernels = [server.kernels()[kernel_id(screen)] for screen in screens]
        lightest = sorted(zip(screens, kernels, strict=True), key=lambda x: _own_megabytes(x[1]))
        for (screen, kernel), (example, panel) in zip(lightest, HEAVIER, strict=False):
            screen.choose("Data", example)
            come_to_rest(screen)
            screen.press(panel)
            come_to_rest(screen)
            weight = f"{number(_own_megabytes(kernel))} MB"
            rows.append(Row(f"Memory of a visitor: {example}, {panel.lower()}", weight))
            problems += screen.errors
        problems += ["The server logged a traceback."] * ("Traceback" in server.output())
    errors, said = f"{len(problems)} errors", "; ".join(problems)
    rows.append(Row(f"{count} browsers at once", errors, "", said, "0 errors", not problems))
    return rows, [name for name in files if name.startswith("voila/") and "/api/" not in name]


async def _lesson(server: Any, files: list[str], count: int) -> dict[str, Any]:
    """Let all arrive at once, and then drag at once, with a look at the map after each drag."""

    async def drags(visitor: Visitor, looks: Sequence[float]) -> list[float]:
        waits = []
        for look in looks:
            await asyncio.sleep(look)
            waits.append(await asyncio.wait_for(visitor.drag(), PATIENCE))
        return waits

    everyone = [Visitor(server.url, files) for _ in range(count)]
    arrivals = await asyncio.gather(*(visitor.arrive() for visitor in everyone))
    looks = np.random.default_rng(1).uniform(*LOOK_SECONDS, (count, DRAGS))
    found = {"First picture": arrivals}
    for job, pauses in {"Drag, all in the same second": 0 * looks[:, :1], "Drag": looks}.items():
        found[job] = np.ravel(await asyncio.gather(*map(drags, everyone, pauses)))
    await asyncio.to_thread(_await_idleness, server)
    kernels = server.kernels()
    each = median(_own_megabytes(kernels[visitor.kernel_id]) for visitor in everyone)
    memory = each, _megabytes(server)
    for visitor in everyone:
        visitor.leave()
    assert "Traceback" not in server.output(), server.output()
    return {"waits": found, "memory": memory}


def _served(site: Path, files: list[str], count: int, preheated: int) -> dict[str, Any]:
    with launch(site, f"--preheat={preheated}") as server:
        _await_idleness(server)
        return asyncio.run(_lesson(server, files, count))


def run(quick: bool = False) -> list[Row]:
    count = 5 if quick else CLASS
    with TemporaryDirectory() as name:
        saved, site = Path(name, "zinc.geostat"), Path(name, "site")
        gw.KrigingModel(gw.datasets.meuse(), "zinc", transform="log").save(saved)
        subprocess.run([COMMAND, "publish", saved, site], check=True, capture_output=True)
        rows, files = _in_browsers(site, 5 if quick else 10)
        alone = _served(site, files, 1, 1)["waits"]
        for preheated in (count, 1):
            found, who = _served(site, files, count, preheated), f"--preheat {preheated}"
            each, total = (f"{number(weight)} MB" for weight in found["memory"])
            rows.insert(0, Row(f"Memory, {who}", f"{each} each", result=f"{total} in all"))
            rows[:0] = [
                Row(
                    f"{job}, {who}",
                    duration(median(waits)),
                    f"alone {duration(median(alone[job]))}",
                    f"slowest {duration(max(waits))}",
                )
                for job, waits in found["waits"].items()
            ]
    return rows
