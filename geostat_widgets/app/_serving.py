"""Voila, set up to serve one notebook until it is interrupted, and to leave nothing behind."""

import asyncio
import json
import logging
import os
import signal
import socket
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from traitlets.config import Config
from voila.app import Voila

from ._forking import CAN_FORK
from ._notebook import voila_settings

_STOP_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_KERNEL_START_SECONDS = 10
_MOST_REFILLED = 4
_OFFLINE_PAGE = """\
{%- extends "voila/templates/lab/index.html.j2" -%}
{%- block notebook_css -%}
{{ super().replace('rel="stylesheet" href="https:' | safe, 'data-unused="https:' | safe) }}
{%- endblock -%}
"""


def serve(
    notebook: Path, door: socket.socket, scratch: Path, *, token: str, public: bool, **options: Any
) -> None:
    """Serve on a socket that listens already. ``options`` go to `voila_settings`."""
    host, port = door.getsockname()[:2]
    config = Config(voila_settings(**options))
    # Without a token, only the name in a request keeps other web sites from reading the page.
    config.Voila.tornado_settings["allow_remote_access"] = bool(token) or public
    config.Voila.update(
        ip=host,
        port=port,
        token=token,
        notebook_path=str(notebook),
        connection_dir_root=str(scratch),
        config_file_paths=[],
        log_level=logging.ERROR,
    )
    _use_this_python(scratch / "jupyter")
    config.VoilaConfiguration.template = _offline_template(scratch / "jupyter")
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    server = _Server(config=config)
    server.initialize([])
    asyncio.run(server.run(door))


class _Server(Voila):
    def listen(self) -> None:
        """Leave the socket and the loop to `run`."""

    async def run(self, door: socket.socket) -> None:
        loop, stop = asyncio.get_running_loop(), asyncio.Event()

        def interrupt(*_: object) -> None:
            with suppress(RuntimeError):
                loop.call_soon_threadsafe(stop.set)

        for number in _STOP_SIGNALS:
            # Under nohup, a closed terminal is no reason to stop.
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, interrupt)
        self.start()
        self._refill_sparingly()
        try:
            await self._first_kernel(stop)
            door.setblocking(False)
            http = HTTPServer(self.app)
            http.add_socket(door)
            await stop.wait()
            http.stop()
        finally:
            await self._end_kernels()

    def _refill_sparingly(self) -> None:
        """Once a class has come, a second set of kernels would only take its cores and memory.

        A fork is ready in a second, so a few are enough for whoever is late.
        """
        if CAN_FORK and self.voila_configuration.preheat_kernel:
            pool = self.kernel_manager.kernel_pools_config["default"]
            pool["pool_size"] = min(pool["pool_size"], _MOST_REFILLED)

    async def _first_kernel(self, stop: asyncio.Event) -> None:
        """Wait until Voila knows of it, or the first visitor would get a second one beside it."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + _KERNEL_START_SECONDS * self.voila_configuration.preheat_kernel
        while not (self.kernel_manager.notebook_data or stop.is_set() or loop.time() >= deadline):
            await asyncio.sleep(0.01)

    async def _end_kernels(self) -> None:
        # Pages and kernels that are cut off halfway would each complain.
        logging.disable()
        warnings.simplefilter("ignore")
        # Voila would first start the kernels that its pool waits for.
        for pool in getattr(self.kernel_manager, "_pools", {}).values():
            while pool:
                pool.pop().cancel()
        await self.kernel_manager.shutdown_all(now=True)


def _offline_template(folder: Path) -> str:
    """Drop Voila's links to icon fonts. Where a firewall swallows them, the page stays blank."""
    template = folder / "voila" / "templates" / "offline"
    template.mkdir(parents=True)
    (template / "conf.json").write_text(json.dumps({"base_template": "lab"}))
    (template / "index.html.j2").write_text(_OFFLINE_PAGE)
    return template.name


def _use_this_python(folder: Path) -> None:
    """Put our own kernel first, as the user's "python3" may be another environment's."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    # The kernels of a class would queue for the one history file.
    argv.append("--HistoryManager.enabled=False")
    # Each would warn that its link to the server, which stays on loopback, is not encrypted.
    argv.append("--IPKernelApp.log_level=ERROR")
    spec = folder / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": argv, "display_name": "Python 3", "language": "python"}))
    others = os.environ.get("JUPYTER_PATH")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [str(folder), others]))
