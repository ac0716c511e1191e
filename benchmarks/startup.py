"""From the command to the first picture, beside a bare Voila page with one map and one chart."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import nbformat

from benchmarks.harness import Row, overhead
from benchmarks.painting import BARE_PAGE, CURVES
from tests.browser.kit import Screen, chromium, free_port, serving
from tests.browser.launching import PICTURE, launch

HEAVY = ("numpy", "scipy", "pandas", "geopandas", "shapely", "numba", "matplotlib", "ipywidgets")

_WITH_CHART = """
scales = {"x": bqplot.LinearScale(), "y": bqplot.LinearScale()}
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], orientation="vertical")]
bqplot.Figure(marks=[bqplot.Lines(x=x[0], y=np.sin(x[0]), scales=scales)], axes=axes)
"""


def heavy_imports(code: str) -> list[str]:
    """Name the heavy libraries that some code loads in a new process."""
    report = f"import sys; print('\\n', *(name for name in {HEAVY} if name in sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", f"{code}\n{report}"], text=True)
    return output.splitlines()[-1].split()


@contextmanager
def _ours(folder: Path) -> Iterator[str]:
    with launch(env={"NUMBA_CACHE_DIR": str(folder)}) as server:
        yield server.url


def _bare(folder: Path) -> AbstractContextManager[str]:
    cells = [nbformat.v4.new_code_cell(code) for code in (BARE_PAGE, _WITH_CHART)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "bare.ipynb")
    port = free_port()
    options = ["--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
    return serving([sys.executable, "-m", "voila", "bare.ipynb", *options], port, folder)


def _seconds(browser: Any, serve: Callable[[Path], AbstractContextManager[str]]) -> float:
    """Time a new server, with empty caches in numba and the browser, until map and curve show."""
    screen = Screen(browser)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        start = time.perf_counter()
        with serve(Path(name)) as url:
            screen.page.goto(url, wait_until="commit")
            for selector in (PICTURE, f"{CURVES}[d]"):
                screen.page.wait_for_function("s => document.querySelector(s)", arg=selector)
            seconds = time.perf_counter() - start
            screen.close()
    return seconds


def run(quick: bool = False) -> list[Row]:
    with chromium() as browser:
        rounds = [[_seconds(browser, s) for s in (_bare, _ours)] for _ in range(1 if quick else 5)]
    bare, ours = map(median, zip(*rounds, strict=True))
    loaded = heavy_imports("import geostat_widgets")
    return [
        overhead("From the command to the first picture, Meuse", ours, "bare page", bare, 2),
        Row("Heavy libraries on import", ", ".join(loaded) or "none", "", "", "none", not loaded),
    ]
