"""A visitor without a browser: it asks of the server what a page asks, and paints nothing.

Thirty browsers on the server's own cores would measure the browsers.
"""

import asyncio
import json
import re
import time
from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any
from uuid import uuid4

from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

PATIENCE = 600
_PICTURE = b'"url": "data:image/png'
_PARTS = ("header", "parent_header", "metadata", "content")
_SIZES = {"map": [736, 651, 1], "chart": [584, 455, 1]}
_CONNECTIONS = 6
_STEPS, _STEP_SECONDS = 20, 0.05


class Visitor:
    """``files`` are the scripts and style sheets that a real page fetched, relative to ``url``."""

    def __init__(self, url: str, files: Sequence[str]) -> None:
        self._url, self._files, self._session = url, files, uuid4().hex
        self._waiting: list[tuple[Callable[[list[bytes]], bool], asyncio.Future[Any]]] = []
        self._ends = cycle((0.6, 0.3, 0.7, 0.35))

    async def arrive(self) -> float:
        """Give the seconds until the page has all that it needs to paint its first picture."""
        start = time.perf_counter()
        web = AsyncHTTPClient(force_instance=True, max_clients=_CONNECTIONS)
        page = await web.fetch(self._url, request_timeout=PATIENCE)
        self.kernel_id = re.findall(r'"kernelId": "([\w-]+)"', page.body.decode())[0]
        await asyncio.gather(
            *(
                web.fetch(self._url + name, connect_timeout=PATIENCE, request_timeout=PATIENCE)
                for name in self._files
            )
        )
        web.close()
        link = f"ws{self._url[4:]}api/kernels/{self.kernel_id}/channels?session_id={self._session}"
        self._socket = await websocket_connect(
            link, connect_timeout=PATIENCE, subprotocols=["v1.kernel.websocket.jupyter.org"]
        )
        self._listening = asyncio.create_task(self._listen())
        widgets = await self._copy_widgets()
        assert any(str(state.get("url")).startswith("data:") for state in widgets.values())
        seconds = time.perf_counter() - start
        await self._report_in(widgets)
        return seconds

    async def _copy_widgets(self) -> dict[str, dict[str, Any]]:
        control = uuid4().hex
        opening = {"comm_id": control, "target_name": "jupyter.widget.control", "data": {}}
        self._send("comm_open", opening, {"version": "1.0.0"})
        copied = self._next(lambda parts: b'"update_states"' in parts[3][:100])
        self._send("comm_msg", {"comm_id": control, "data": {"method": "request_states"}})
        states = json.loads((await copied)[3])["data"]["states"]
        return {id: entry["state"] for id, entry in states.items()}

    async def _report_in(self, widgets: dict[str, dict[str, Any]]) -> None:
        """Say that the widgets are built and how large they are, and find the slider."""
        for id, state in widgets.items():
            if "restoredStatus" in state.get("_esm", ""):
                await self._tell(id, method="custom", content={})
            elif state.get("kind") in _SIZES:
                await self._tell(id, method="custom", content={"size": _SIZES[state["kind"]]})
            elif state.get("description") == "Cutoff" and "Slider" in state["_model_name"]:
                self._slider, self._span, self._value = id, state["max"], state["value"]

    async def drag(self) -> float:
        """Drag the cutoff for a second. Give the seconds from letting go to the last picture.

        Like a page, it skips the steps that fall due while the kernel has not taken the last.
        """
        start, first, last = time.perf_counter(), self._value, self._span * next(self._ends)
        step = 0
        while step < _STEPS:
            step = min(_STEPS, max(step + 1, int((time.perf_counter() - start) / _STEP_SECONDS)))
            await asyncio.sleep(start + step * _STEP_SECONDS - time.perf_counter())
            self._value = first + (last - first) * step / _STEPS
            taken = self._tell(self._slider, method="update", state={"value": self._value})
            if step < _STEPS:
                await taken
        # A late result is never shown, so a picture after the last step's receipt is that step's.
        await self._next(lambda parts: taken.done() and _PICTURE in parts[3][:100])
        return time.perf_counter() - start - _STEPS * _STEP_SECONDS

    def leave(self) -> None:
        self._socket.close()

    def _tell(self, widget: str, **data: Any) -> asyncio.Future[Any]:
        """Send a widget's message. The future is done once the kernel has handled it."""
        id = self._send("comm_msg", {"comm_id": widget, "data": data}).encode()
        return self._next(lambda parts: id in parts[1] and b'"idle"' in parts[3][:40])

    def _send(self, kind: str, content: dict[str, Any], metadata: Any = None) -> str:
        header = {"msg_id": uuid4().hex, "msg_type": kind, "session": self._session}
        header |= {"username": "", "version": "5.3", "date": "2000-01-01T00:00:00Z"}
        message = dict(zip(_PARTS, (header, {}, metadata or {}, content), strict=True))
        packed = serialize_msg_to_ws_v1(message, "shell", lambda part: json.dumps(part).encode())
        self._socket.write_message(packed, binary=True)
        return header["msg_id"]

    def _next(self, matches: Callable[[list[bytes]], bool]) -> asyncio.Future[Any]:
        self._waiting.append((matches, asyncio.get_running_loop().create_future()))
        return self._waiting[-1][1]

    async def _listen(self) -> None:
        while (message := await self._socket.read_message()) is not None:
            parts = deserialize_msg_from_ws_v1(message)[1]
            for entry in [entry for entry in self._waiting if entry[0](parts)]:
                self._waiting.remove(entry)
                entry[1].set_result(parts)
