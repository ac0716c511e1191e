"""Run the benchmarks, each in a process of its own, and print the table of docs/performance.md."""

import argparse
import platform
import re
import subprocess
from concurrent.futures import ProcessPoolExecutor
from importlib import metadata
from multiprocessing import get_context
from pathlib import Path

import psutil

from benchmarks.harness import Row, has_python, has_r, rows_of, run_r
from geostat_widgets.core._work import CORES
from tests.browser.kit import installed_browser

TITLES = {
    "kriging": "Variograms and kriging",
    "autotune": "Auto",
    "surveys": "Real surveys",
    "autocorrelation": "Autocorrelation",
    "areas": "Areas",
    "scan": "Scans and power",
    "satscan": "Beside SaTScan",
    "areal": "Areal interpolation",
    "pattern": "Point patterns",
    "reading": "Reading",
    "figures": "Figures",
    "rows": "The table of rows",
    "live": "Live updates",
    "startup": "First picture",
    "scale": "Scale",
    "sitting": "A long sitting",
    "classroom": "A class",
    "sizes_pattern": "Size and power: point patterns",
    "sizes_zones": "Coverage: zones",
    "sizes_scan": "Size and power: scans",
    "sizes_over_time": "Size and power: scans over time",
    "sizes_autocorrelation": "Size and power: autocorrelation and hot spots",
}
_PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
_VERDICTS = {True: "met", False: "**missed**", None: ""}


def table(rows: list[Row]) -> str:
    lines = ["| Job | Ours | Beside | Result | Target | |", "|---|---|---|---|---|---|"]
    for row in rows:
        cells = row.job, row.ours, row.peer, row.result, row.target, _VERDICTS[row.met]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    memory = psutil.virtual_memory().total / 2**30
    versions = [f"Python {platform.python_version()}"]
    for name in ("numpy", "scipy", "numba", "voila", "pykrige", "pygeoda", "tobler", "gpboost"):
        versions += [f"{name} {metadata.version(name)}"] if has_python(name) else []
    for name in filter(has_r, ("gstat", "rflexscan")):
        found = run_r(f"result <- list(version = format(packageVersion('{name}')))")
        versions.append(f"{name} {found['version']}")
    if has_r("gstat"):
        found = run_r("result <- list(r = format(getRversion()), blas = sessionInfo()$BLAS)")
        versions.append(f"R {found['r']} with {Path(found['blas']).parent.name}")
    if browser := installed_browser():
        said = subprocess.run([browser, "--version"], capture_output=True, text=True).stdout
        versions.append(" ".join(said.split()[:2]))
    processor = named[1] if named else platform.machine()
    hardware = f"{CORES} cores of {processor}, {memory:.0f} GB, {platform.system()}"
    return f"{hardware}. {', '.join(versions)}."


def put(title: str, content: str) -> None:
    """Replace what stands under a heading of the page, up to the next."""
    section = re.compile(rf"(^### {re.escape(title)}\n).*?(?=^#|\Z)", re.M | re.S)
    page = section.sub(
        lambda found: f"{found[1]}\n{content}\n\n", _PAGE.read_text(encoding="utf-8")
    )
    _PAGE.write_text(page.rstrip() + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(TITLES)}")
    parser.add_argument("--quick", action="store_true", help="small jobs, to see that all runs")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    options = parser.parse_args()
    if unknown := set(options.names) - set(TITLES):
        parser.error(f"there is no benchmark {', '.join(unknown)}")

    def report(title: str, content: str) -> None:
        print(f"### {title}\n\n{content}\n", flush=True)
        if options.write and not options.quick:
            put(title, content)

    report("Machine", machine())
    for name in options.names or TITLES:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            report(TITLES[name], table(process.submit(rows_of, name, options.quick).result()))


if __name__ == "__main__":
    main()
