"""The ``geostat-widgets`` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ._serving import serve


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="geostat-widgets", description="Serve the dashboard.")
    parser.add_argument("file", nargs="?", type=Path, help="data or a saved analysis")
    parser.add_argument("--value", metavar="COLUMN", help="the variable to start on")
    parser.add_argument("--port", type=int, default=8866, metavar="N")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    options = parser.parse_args(arguments)
    data = "gw.datasets.meuse()" if options.file is None else repr(str(options.file.resolve()))
    code = f"import geostat_widgets as gw\n\ngw.explore({data}, {options.value!r})"
    serve(code, port=options.port, browser=not options.no_browser)
