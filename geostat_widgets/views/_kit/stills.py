"""The picture that a view leaves in a saved notebook, for readers who have no kernel."""

import asyncio
import math
import os
from base64 import b64encode
from collections.abc import Callable
from functools import partial
from io import BytesIO
from typing import Any

from IPython import get_ipython
from IPython.display import DisplayHandle, display
from ipywidgets import Widget
from PIL import Image

from ...core._work import Cancelled, monitored
from ...figures._choosing import compose
from ...models._errand import Errand
from ...models._live import Engine, ref
from .showing import shown_figures, shown_models, shown_words

_PATIENCE = 5.0
"""Seconds to wait for the results, for a client that may have a person behind it."""
_AFTER_THE_PAGE = 1.5
"""Seconds in which the page builds the live view, and has the kernel to itself."""


def leave_picture(view: Widget) -> dict[str, str]:
    """Give the picture for the view's own output, or see that it follows in one of its own."""
    if "VOILA_KERNEL_ID" in os.environ or os.environ.get("GEOSTAT_PICTURES") == "0":
        return {}
    still, patience = _Still(view), _patience()
    if patience and still.settle(patience):
        return {"image/png": b64encode(still.job()()).decode()}
    still.follow()
    return {}


def _patience() -> float:
    kernel: Any = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    # nbconvert and papermill take no input, and stop the kernel as soon as the last cell is done.
    if not request.get("content", {}).get("allow_stdin") or not _has_loop():
        return math.inf
    is_editor = {"cellId", "colab"} & request.get("metadata", {}).keys()
    return 0.0 if is_editor else _PATIENCE


def _has_loop() -> bool:
    try:
        return asyncio.get_running_loop() is not None
    except RuntimeError:
        return False


class _Still:
    """Keeps what a view showed, and the settings that it had, when its cell ran."""

    def __init__(self, view: Widget) -> None:
        self._view = view
        self._note_state()

    def _note_state(self) -> None:
        self._engines = [Engine.of(model) for model in shown_models(self._view)]
        self._figures = [
            partial(compose, model, what, now=Engine.of(model).snapshot(), wait=False)
            for model, what in shown_figures(self._view)
        ]
        self._words = shown_words(self._view) if not self._figures and self.settle(-1) else []

    def settle(self, seconds: float) -> bool:
        return all(engine.scheduler.settle(seconds) for engine in self._engines)

    def job(self) -> Callable[[], bytes]:
        """Read the widgets now; the rest may be done on any thread."""
        # Not on a worker, where the import could cross with the user's own of Matplotlib.
        from ...figures._printing import picture_of

        cancelled = any(engine.scheduler.status.cancelled for engine in self._engines)
        figures = [] if cancelled else self._figures
        words = [] if figures else self._words or shown_words(self._view)
        return partial(picture_of, figures, words or [[type(self._view).__name__]])

    def follow(self) -> None:
        """To replace the view's own output would make the page build it anew."""
        self._output: DisplayHandle = display(_marked(""), raw=True, display_id=True)
        self._later()

    def _later(self) -> None:
        asyncio.get_running_loop().call_later(_AFTER_THE_PAGE, self._begin)

    def _begin(self) -> None:
        if self._view.comm is None:
            return
        if not self.settle(-1):
            return self._later()
        errand = Errand()
        errand.task = partial(self._giving_way, self.job())
        outcome = ref(lambda: errand.outcome).key
        Engine.of(errand).scheduler.watch([outcome], self._publish, once=True)

    def _giving_way(self, job: Callable[[], bytes]) -> bytes | None:
        """Old settings may need a long computation, for which the live view must not wait."""

        def check(_done: float | None) -> None:
            if self._view.comm is None or not self.settle(-1):
                raise Cancelled

        try:
            with monitored(check):
                return job()
        except Cancelled:
            return None

    def _publish(self, png: bytes | None) -> None:
        if png is None:
            self._note_state()
            return self._later()
        data, width = b64encode(png).decode(), Image.open(BytesIO(png)).width
        name = type(self._view).__name__
        tag = f'<img alt="Picture of a {name}" width="{width}" src="data:image/png;base64,{data}">'
        return self._output.update({**_marked(tag), "image/png": data}, raw=True)


def _marked(html: str) -> dict[str, Any]:
    """A live view's style sheet hides this, so that it shows only where the view does not."""
    return {"text/html": f'<div class="gw-still">{html}</div>', "text/plain": ""}
