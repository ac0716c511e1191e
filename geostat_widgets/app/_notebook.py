"""The notebook that shows a dashboard, and how Voila is to serve it."""

import json
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

NOTEBOOK = "dashboard.ipynb"
MOST_MESSAGE_BYTES = 256 * 2**20
CULL_SECONDS = 300
_CONNECTION = {"kernel_websocket_connection_class": f"{__package__}.connection.NoDelayConnection"}
_PATIENCE: dict[str, dict[str, Any]] = {
    # When many arrive at once, Voila would give up on the output, and serve empty pages.
    "VoilaExecutor": {"iopub_timeout": 600, "startup_timeout": 600},
    # A new panel is a burst of messages, and none of them may be dropped.
    "ZMQChannelsWebsocketConnection": {"limit_rate": False},
}
# Where Notebook 7 is installed, Voila would fetch this part of it, and fail to start it.
_EXTENSIONS = {"extension_denylist": ["@jupyter-notebook/lab-extension"]}
_POST_BUILD = """\
#!/usr/bin/env bash
set -euo pipefail

# Under Binder, Voila runs inside the Jupyter server, so that server's limit is the one to raise.
settings="$(python -c 'import sys; print(sys.prefix)')/etc/jupyter"
mkdir -p "$settings"
cp "$(dirname "$0")/jupyter_server_config.json" "$settings/"
"""


def call(function: str, *sources: str, options: Mapping[str, Any]) -> str:
    """Write a call. ``sources`` are code; ``options`` are values, and stay so whatever they hold.

    >>> call("gw.read", "path", options={"x": "it's"})
    'gw.read(\\n    path,\\n    x="it\\'s",\\n)'
    """
    arguments = [*sources, *(f"{name}={value!r}" for name, value in options.items())]
    if len(arguments) == 1:
        return f"{function}({arguments[0]})"
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"


def notebook(source: str, options: Mapping[str, Any]) -> str:
    """Give the text of a notebook that explores what the code ``source`` gives."""
    code = f"import geostat_widgets as gw\n\n{call('gw.explore', source, options=options)}"
    cell = {"cell_type": "code", "id": "dashboard", "metadata": {}, "source": code}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    content = {
        "nbformat": 4,
        "nbformat_minor": 5,
        "metadata": {"title": options.get("title", "geostat-widgets"), "kernelspec": kernel},
        "cells": [{**cell, "outputs": [], "execution_count": None}],
    }
    return json.dumps(content, indent=1) + "\n"


def _message_limit(uploads: bool) -> dict[str, int]:
    return {"websocket_max_message_size": MOST_MESSAGE_BYTES} if uploads else {}


def binder_files(*, uploads: bool = True) -> dict[str, str]:
    """Give the files that set up Binder's server, which reads no voila.json for that."""
    server = {"ServerApp": {"tornado_settings": _message_limit(uploads), **_CONNECTION}}
    settings = json.dumps(server | {"VoilaConfiguration": _EXTENSIONS} | _PATIENCE, indent=2) + "\n"
    return {"jupyter_server_config.json": settings, "postBuild": _POST_BUILD}


def voila_settings(
    *, preheated: int = 1, cull_seconds: int = CULL_SECONDS, uploads: bool = True
) -> dict[str, dict[str, Any]]:
    """Give the content of a voila.json."""
    # A preheated page has no XSRF cookie, so a closing tab could not end its kernel. That is all
    # that a request can change, and it takes the kernel's id, which no other site knows.
    web = {**_message_limit(uploads), "disable_check_xsrf": True}
    return {
        "Voila": {"ip": "127.0.0.1", "tornado_settings": web, **_CONNECTION},
        "VoilaConfiguration": {
            "preheat_kernel": preheated > 0,
            "default_pool_size": preheated,
            "multi_kernel_manager_class": f"{__package__}._kernels.VisitorKernels",
            "file_allowlist": [],
            **deepcopy(_EXTENSIONS),
        },
        "MappingKernelManager": {
            "cull_idle_timeout": cull_seconds,
            "cull_interval": max(1, cull_seconds // 10),
        },
        **deepcopy(_PATIENCE),
        "VoilaExporter": {"preprocessors": [f"{__package__}._pages.CompileOnce"]},
        # The next kernel would take the cores from the page that is opening.
        "VoilaKernelManager": {"fill_delay": 4},
    }
