"""Voila, set up to serve one dashboard."""

import json
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

_MOST_MESSAGE_BYTES = 256 * 2**20


def notebook(code: str, title: str = "geostat-widgets") -> str:
    """Give the text of a notebook with one cell."""
    cell = {"cell_type": "code", "id": "dashboard", "metadata": {}, "source": code}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    content = {
        "nbformat": 4,
        "nbformat_minor": 5,
        "metadata": {"title": title, "kernelspec": kernel},
        "cells": [{**cell, "outputs": [], "execution_count": None}],
    }
    return json.dumps(content, indent=1)


def serve(code: str, *, port: int, browser: bool) -> None:
    """Show what ``code`` displays on 127.0.0.1, until interrupted."""
    with TemporaryDirectory(prefix="geostat-widgets-", ignore_cleanup_errors=True) as name:
        path = Path(name, "dashboard.ipynb")
        path.write_text(notebook(code), encoding="utf-8")
        _use_this_python(Path(name, "jupyter"))
        from voila.app import Voila

        Voila.launch_instance(
            [
                str(path),
                "--Voila.ip=127.0.0.1",
                f"--port={port}",
                f"--Voila.open_browser={browser}",
                f"--Voila.tornado_settings=websocket_max_message_size={_MOST_MESSAGE_BYTES}",
            ]
        )


def _use_this_python(folder: Path) -> None:
    """Put our own kernel first, as the user's "python3" may be another environment's."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = folder / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": argv, "display_name": "Python 3", "language": "python"}))
    others = os.environ.get("JUPYTER_PATH")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), others]))
